"""The real server and a real browser, for tests, benchmarks and screenshots."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.patience import PATIENCE_SECONDS

QUIET_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# A test's page is gone before optimising its scripts has paid off.
BRIEF_FLAGS = ["--js-flags=--no-opt --no-maglev --initial-heap-size=512 --single-threaded"]

# A phone's page is drawn again, with new charts, once the server has heard of its width.
DRAWN = """() => document.querySelector('[data-test-script-state="notRunning"]')
    && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
    && (innerWidth > 640 || document.documentElement.dataset.drawnFor?.startsWith('narrow'))"""

# Spinners never end, so they are not waited for. This is polled, since Chromium never fulfils
# the `finished` promise of an animation inside a folded expander.
AT_REST = """() => !document.getAnimations().some(a => a.playState === 'running'
    && isFinite(a.effect.getComputedTiming().endTime) && a.effect.target.checkVisibility())"""

# A scroll is reported one frame late.
TWO_FRAMES = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"

PLACE_OF_ROW = """(chart, row) => {
    const trace = chart._fullData.find(one => one.customdata?.includes(row));
    const at = trace.customdata.indexOf(row), {xaxis, yaxis} = chart._fullLayout;
    const box = chart.getBoundingClientRect();
    return [box.x + xaxis._offset + xaxis.d2p(trace.x[at]),
        box.y + yaxis._offset + yaxis.d2p(trace.y[at])];
}"""

expect.set_options(timeout=PATIENCE_SECONDS * 1000)


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(), args=[*QUIET_FLAGS, *flags]
        )
        try:
            yield browser
        finally:
            browser.close()


class RunningServer:
    def __init__(self, port, log_path, pid):
        self.url = f"http://127.0.0.1:{port}"
        self.port, self.pid = port, pid
        self._log_path = log_path

    def log(self):
        return self._log_path.read_text(encoding="utf-8", errors="replace")


@contextmanager
def serve(port=0, **environment):
    """Start the dashboard on a free loopback port, from a folder outside the checkout."""
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    code = f"from rdmm.ui.launcher import launch; launch(port={port}, open_browser=False)"
    with tempfile.TemporaryDirectory() as folder:
        log_path = Path(folder) / "server.log"
        with log_path.open("w") as log:
            process = subprocess.Popen(
                [sys.executable, "-c", code],
                cwd=folder,
                env={**os.environ, "OMP_NUM_THREADS": "1", "XDG_DATA_HOME": folder, **environment},
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        try:
            server = RunningServer(port, log_path, process.pid)
            deadline = time.monotonic() + PATIENCE_SECONDS
            # Streamlit prints its address once it is listening.
            while server.url not in server.log():
                assert process.poll() is None and time.monotonic() < deadline, server.log()
                time.sleep(0.1)
            yield server
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()


class Visitor:
    """One person at the dashboard, with cookies of their own. `page` is Playwright's."""

    def __init__(self, browser, url, theme="light", size=(1280, 720), context=None):
        self.url = url
        self.size = {"width": size[0], "height": size[1]}
        self.context = context or browser.new_context(viewport=self.size, color_scheme=theme)
        self.context.set_default_timeout(PATIENCE_SECONDS * 1000)
        self.page = self.context.new_page()
        self.main = self.page.get_by_test_id("stMain")
        self.sidebar = self.page.get_by_test_id("stSidebar")
        self.outside_requests = []
        # Listening is enough, since no host resolves. A route would switch off the browser's cache.
        self.context.on("request", self._note)

    def new_tab(self):
        return Visitor(None, self.url, context=self.context)

    def _note(self, request):
        if request.url.startswith("http") and not request.url.startswith(f"{self.url}/"):
            self.outside_requests.append(request.url)

    def open(self, path=""):
        """Type a page's address, such as "fit"."""
        self.page.goto(f"{self.url}/{path}")
        return self._wait_for_title()

    def refresh(self):
        self.page.reload()
        return self._wait_for_title()

    def _wait_for_title(self):
        expect(self.main.locator("h1")).to_be_visible()
        return self.settle()

    def go(self, title):
        """Click a page in the menu, such as "Latent space", and wait until it is at rest."""
        return self.turn_to(title).settle()

    def turn_to(self, title):
        """For a page that draws a running fit: on a busy machine, that is never at rest."""
        self.page.get_by_test_id("stSidebarNavLink").filter(has_text=title).click()
        expect(self.page).to_have_title(f"{title} · rdmm")
        return self

    def settle(self):
        """Wait until the script has ended and its elements are drawn and at rest."""
        self.page.wait_for_timeout(150)
        self.page.wait_for_function(DRAWN)
        self.page.wait_for_function(AT_REST)
        self.page.wait_for_function(TWO_FRAMES)
        return self

    def press(self, label):
        """Click the button, or the option of a segmented control, that ends in this label."""
        button = self.main.locator("button:visible").filter(
            has=self.page.get_by_text(label, exact=True)
        )
        button.first.click()
        return self.settle()

    def expand(self, label):
        """Open an expander."""
        self.main.locator("summary").filter(has_text=label).click()
        return self.settle()

    def fill(self, label, value):
        """Type into a number or text box."""
        box = self.page.get_by_label(label, exact=True)
        box.fill(str(value))
        box.press("Enter")
        return self.settle()

    def choose(self, label, option):
        """Pick from a select box."""
        box = self.main.get_by_role("combobox", name=label)
        # Any scroll closes the list, even that of an expander which is still opening.
        box.scroll_into_view_if_needed()
        self.settle()
        box.click()
        self.page.get_by_role("option", name=option).first.click()
        return self.settle()

    def upload(self, path):
        self.main.locator("input[type=file]").first.set_input_files(path)
        return self.settle()

    def sees(self, text):
        """Wait until the page's body shows this text or regular expression."""
        expect(self.main.get_by_text(text).locator("visible=true").first).to_be_visible()
        return self

    def chart(self, key):
        """The Plotly element drawn under this key. Its ``data`` property holds the traces."""
        name = "".join(c if c.isalnum() or c in "_-" else "-" for c in key)
        return self.main.locator(f".st-key-{name} .js-plotly-plot")

    def click_dot(self, key, row):
        """Click where a chart draws this row, counted from 0."""
        chart = self.chart(key)
        chart.scroll_into_view_if_needed()
        self.settle()
        x, y = chart.evaluate(PLACE_OF_ROW, row)
        self.page.mouse.move(x - 1, y)
        self.page.mouse.move(x, y)
        expect(chart.locator(".hovertext")).to_be_visible()
        self.page.mouse.click(x, y)
        return self.page.get_by_role("dialog")

    def screenshot(self, path, whole_page=False):
        if whole_page:
            height = self.main.evaluate("main => main.scrollHeight")
            self.page.set_viewport_size({**self.size, "height": max(height, self.size["height"])})
        self.page.mouse.move(0, 0)
        self.page.wait_for_timeout(800)
        self.page.screenshot(path=path)
        self.page.set_viewport_size(self.size)

    def leave(self):
        self.context.close()
