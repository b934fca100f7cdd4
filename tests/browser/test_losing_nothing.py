"""Tabs, restarts, slips of the finger, cookies and memory, against a real server."""

import re
import time

import numpy as np
import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

from rdmm.ui.locations import SAMPLE_DATA
from tests.browser import harness
from tests.patience import PATIENCE_SECONDS

pytestmark = pytest.mark.browser

ORCHARD, MEGABYTE = SAMPLE_DATA / "orchard.xlsx", 2**20


def start_afresh(visitor):
    visitor.sidebar.get_by_role("button", name="Start afresh").click()
    visitor.page.get_by_role("button", name="Delete everything").click()
    expect(visitor.sidebar).not_to_contain_text("Start afresh")
    return visitor.settle()


def test_a_tab_with_a_dead_key_joins_the_other_after_start_afresh(visitor):
    visitor.open("data").upload(ORCHARD).sees("300 rows")
    second = visitor.new_tab().open("fit")
    start_afresh(visitor).upload(SAMPLE_DATA / "commuters.csv").sees("400 rows")
    second.go("Learn").go("Data").sees("commuters.csv")
    visitor.refresh().sees("commuters.csv")


def test_idle_tabs_say_that_a_restart_lost_the_work_and_share_a_new_workspace(browser):
    with harness.serve(RDMM_WORKSPACE_DIR="off") as server:
        first = harness.Visitor(browser, server.url).open("data").upload(ORCHARD).sees("300 rows")
        second = first.new_tab().open().sees("held in the server's memory only").go("Data")
    with harness.serve(server.port, RDMM_WORKSPACE_DIR="off"):
        for tab in (second, first):
            tab.sees("Your earlier tables and fits are gone").sees("No table to hand")
            expect(tab.sidebar).not_to_contain_text("300 rows")
        first.upload(SAMPLE_DATA / "commuters.csv").sees("400 rows")
        second.go("Home").go("Data").sees("commuters.csv")
        first.refresh().sees("commuters.csv").press("Dismiss")
        expect(first.main).not_to_contain_text("are gone")
        first.leave()


def test_work_outlasts_a_killed_server_and_a_closed_browser_until_start_afresh(browser, tmp_path):
    with harness.serve(XDG_DATA_HOME=str(tmp_path)) as server:
        first = harness.Visitor(browser, server.url).open().sees(str(tmp_path)).go("Data")
        first.upload(ORCHARD).press("Fit").sees("3 well-separated")
        wait_until(lambda: list(tmp_path.rglob("fit-*.rdmm")), first)
        # Only cookies with an age outlast the browser.
        cookies = [cookie for cookie in first.context.cookies() if cookie["expires"] > 0]
        first.leave()
        psutil.Process(server.pid).kill()
    with harness.serve(server.port, XDG_DATA_HOME=str(tmp_path)):
        second = harness.Visitor(browser, server.url)
        second.context.add_cookies(cookies)
        second.open("clusters").sees("3 well-separated").go("Data").sees("orchard.xlsx")
        expect(second.main).not_to_contain_text(re.compile("came prepared|are gone"))
        start_afresh(second).leave()
        assert not list(tmp_path.rglob("*.rdmm"))


def wait_until(condition, visitor):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        visitor.page.wait_for_timeout(100)


def test_a_press_outlives_a_change_of_page_and_a_delete_takes_one_fit_and_is_undone(visitor):
    visitor.open("data").upload(ORCHARD).sees("300 rows")
    for count, delay in enumerate((0, 0, 1, 0, 3), start=1):
        visitor.go("Fit").choose("Clusters", str(count)).page.evaluate(
            """delay => {
                document.querySelector('.st-key-fit-button button').click();
                const link = document.querySelector('[data-testid=stSidebarNavLink][href$=data]');
                setTimeout(() => link.click(), delay);
            }""",
            delay,
        )
        expect(visitor.page).to_have_title("Data · rdmm")
        expect(visitor.sidebar).to_contain_text(f"{count} fit")
    visitor.go("Fit").press("Delete")
    confirm = visitor.page.get_by_role("button", name="Delete this fit")
    confirm.dblclick()
    visitor.sees("Deleted orchard: 5 clusters").settle()
    expect(confirm).to_have_count(0)
    expect(visitor.sidebar).to_contain_text("4 fits")
    visitor.refresh().press("Undo")
    expect(visitor.sidebar).to_contain_text("5 fits")


def test_a_frame_of_another_site_says_why_it_cannot_upload(new_visitor):
    visitor = new_visitor()
    visitor.page.set_content(f'<iframe src="{visitor.url}/data" width=1200 height=700></iframe>')
    frame = visitor.page.frame_locator("iframe")
    expect(frame.get_by_text("inside another site's frame")).to_be_visible()
    expect(frame.locator("input[type=file]")).to_be_disabled()


def test_a_browser_that_keeps_no_cookies_is_told_so_and_can_load_an_example(new_visitor):
    visitor = new_visitor()
    visitor.page.add_init_script(
        "Object.defineProperty(document, 'cookie', {get: () => '', set() {}})"
    )
    visitor.open("data").sees("blocks cookies for this site").sees("Uploads need a cookie")
    visitor.press("Example").press("Load example").sees("300 rows")


def test_under_a_base_path_the_cookie_stays_there_and_work_outlasts_a_refresh(browser):
    with harness.serve(STREAMLIT_SERVER_BASE_URL_PATH="tools/rdmm") as server:
        visitor = harness.Visitor(browser, f"{server.url}/tools/rdmm").open("data")
        visitor.upload(ORCHARD).sees("300 rows").refresh().sees("300 rows")
        paths = [c["path"] for c in visitor.context.cookies() if c["name"].startswith("rdmm")]
        assert paths == ["/tools/rdmm"]
        visitor.leave()


def test_the_cap_holds_for_the_memory_that_the_process_really_has(browser, tmp_path):
    cap, rng = 100, np.random.default_rng(0)
    block = pd.DataFrame(rng.normal(size=(5000, 20))).to_csv(index=False, header=False)
    for name, copies in {"large0": 20, "large1": 20, "large2": 20, "allowed": 6}.items():
        (tmp_path / f"{name}.csv").write_text(block * copies)

    # Python's own pools keep up to 20 MB of freed small objects in some runs, and not in others.
    with harness.serve(RDMM_WORKSPACE_MB=str(cap), PYTHONMALLOC="malloc") as server:
        visitor = harness.Visitor(browser, server.url).open("data").upload(ORCHARD).sees("300 rows")
        process = psutil.Process(server.pid)
        before = process.memory_info().rss

        def grown():
            return (process.memory_info().rss - before) / MEGABYTE

        # Each is 38 MB, and reading it would take twice the cap.
        for number in range(3):
            visitor.upload(tmp_path / f"large{number}.csv")
            visitor.sees(re.compile(f"large{number}.csv” was not kept.*no room")).sees(
                "orchard.xlsx"
            )
        visitor.go("Fit").go("Data")
        assert grown() < 30
        visitor.upload(tmp_path / "allowed.csv").sees("30,000 rows").settle()
        holding = grown()
        assert holding < cap
        visitor.go("Fit").choose("Clusters", "9").expand("Model, layers").press("3")
        visitor.fill("Components K₂", 5).fill("Components K₃", 5).press("Fit")
        visitor.sees("no room to run this")
        start_afresh(visitor).go("Home")
        assert grown() < holding - 15
        visitor.leave()


def test_a_link_opens_cold_follows_the_screen_and_is_not_opened_again_by_a_refresh(browser):
    with harness.serve() as server:
        link = "clusters?example=iris&clusters=3"
        first = harness.Visitor(browser, server.url).open(f"{link}&fbclid=1").sees("Cluster 3")
        expect(first.page).to_have_url(f"{server.url}/{link}")
        first.go("Pathways").press("Spreads").press("Copy a link")
        spreads = f"{server.url}/pathways?example=iris&clusters=3&view=spreads"
        expect(first.page.get_by_test_id("stCode")).to_have_text(spreads)
        expect(first.page).to_have_url(spreads)
        second = first.new_tab().open("data").upload(ORCHARD).sees("300 rows")
        expect(second.page).to_have_url(f"{server.url}/data")
        first.refresh().go("Data").sees("orchard.xlsx")
        expect(first.main).not_to_contain_text("Go back")
        first.open(link).sees("put “orchard.xlsx” aside").sees("Cluster 3").go("Data")
        first.press("Go back to “orchard.xlsx”").sees("300 rows").leave()
        assert "Traceback" not in server.log()
