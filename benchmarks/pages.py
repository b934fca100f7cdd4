"""Each result page in Chromium at two sizes: python -m benchmarks.pages

A time runs from the click until the script has ended and the browser has drawn a frame. A first
visit also computes the page's results, which later visits and widgets reuse. Folded sections
are not opened, and the profiles are timed until their centres are drawn, without their intervals.
"""

from __future__ import annotations

import statistics
from typing import Any

from playwright.sync_api import expect

from benchmarks.timing import print_table
from tests.browser import harness

PAGES = ("Clusters", "Members", "Pathways", "Latent space", "Outliers", "Compare", "Export")
WIDGETS = {"Pathways": ("Own units", "Standardised"), "Latent space": ("Layer 1", "Clusters apart")}
# Each page is left on the view that it opens with.
VIEWS = {
    "Members": ("Rules for a new row", "These rows"),
    "Pathways": ("Spreads", "Other columns", "Inside the model", "Profiles"),
}

_PRESS_AND_LEAVE = """button => {
    button.click();
    document.querySelector('[data-testid=stSidebarNavLink]').click();
}"""
_TIMED_CLICK = """element => new Promise(resolve => {
    const app = document.querySelector('[data-test-script-state]'), began = performance.now();
    new MutationObserver((_, observer) => {
        if (app.dataset.testScriptState !== 'notRunning') return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve((performance.now() - began) / 1000)));
    }).observe(app, {attributeFilter: ['data-test-script-state']});
    element.click();
})"""


def fit_unseen(visitor: Any, page: str, button: str, count: str) -> None:
    """Leave before the fit ends, so that no page has drawn its results before it is timed."""
    visitor.go(page).main.get_by_role("button", name=button).last.evaluate(_PRESS_AND_LEAVE)
    expect(visitor.page).to_have_title("Home · rdmm")
    expect(visitor.sidebar).to_contain_text(count)
    visitor.settle()


def measure(browser: Any, url: str, n_rows: int) -> dict[str, tuple[float, float, float]]:
    """By page or widget: seconds at first, median seconds later, and the most MB sent."""
    visitor, received = harness.Visitor(browser, url), []
    visitor.page.on("websocket", lambda s: s.on("framereceived", lambda f: received.append(len(f))))
    visitor.open("data").press("Simulate").fill("Rows", n_rows).press("Generate").sees(
        "20 variables"
    )
    fit_unseen(visitor, "Fit", "Fit", "1 fit")
    fit_unseen(visitor, "Compare", "Fit a DGMM from the same start", "2 fits")
    costs: dict[str, list[tuple[float, float]]] = {}

    def click(name: str, target: Any) -> None:
        received.clear()
        elapsed = target.evaluate(_TIMED_CLICK)
        sent = sum(received)
        # The first visit to the profiles begins their intervals, which would slow the next click.
        expect(visitor.main.get_by_role("button", name="Stop")).to_have_count(0)
        visitor.settle().page.wait_for_timeout(500)
        costs.setdefault(name, []).append((elapsed, sent / 1e6))

    for _ in range(4):
        for page in PAGES:
            click(page, visitor.page.get_by_test_id("stSidebarNavLink").filter(has_text=page))
            for label in WIDGETS.get(page, ()):
                click(f"{page}: a widget", visitor.main.locator("button", has_text=label).first)
            for label in VIEWS.get(page, ()):
                click(f"{page}: {label}", visitor.main.locator("button", has_text=label).first)
    visitor.leave()
    return {
        name: (
            runs[0][0],
            statistics.median(run[0] for run in runs[1:]),
            max(run[1] for run in runs),
        )
        for name, runs in costs.items()
    }


if __name__ == "__main__":
    with harness.chromium() as chromium, harness.serve() as server:
        small, large = (measure(chromium, server.url, n) for n in (1000, 100_000))
    print_table(
        ["Change", "n = 1,000", "first time", "n = 100,000 ÷ that", "first time", "Most sent"],
        (
            [
                name,
                f"{later:.2f} s",
                f"{first:.2f} s",
                f"{large[name][1] / later:.1f}",
                f"{large[name][0] / first:.1f}",
                f"{large[name][2]:.2f} MB",
            ]
            for name, (first, later, _) in small.items()
        ),
    )
