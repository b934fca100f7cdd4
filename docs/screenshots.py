"""Take the pictures in docs/images again: python -m docs.screenshots"""

from pathlib import Path

from rdmm.ui.locations import SAMPLE_DATA
from tests.browser import harness

IMAGES = Path(__file__).parent / "images"


def main() -> None:
    with harness.chromium() as browser, harness.serve() as server:
        visitor = harness.Visitor(browser, server.url).open()
        visitor.press("Show me what robustness changes").sees("change cluster").settle()
        visitor.screenshot(IMAGES / "compare.png")
        visitor.go("Learn").press("Playground").press("One stray").sees("weight 0.01")
        visitor.screenshot(IMAGES / "learn.png")

        visitor = harness.Visitor(browser, server.url, size=(1280, 860)).open("data")
        visitor.upload(SAMPLE_DATA / "orchard.xlsx").sees("300 rows").press("Fit")
        visitor.sees("In your own variables").settle()
        visitor.screenshot(IMAGES / "clusters.png", whole_page=True)
        visitor.click_dot("clusters.scatter", 203).get_by_text("The rows most like it").wait_for()
        visitor.settle().screenshot(IMAGES / "row.png")
        visitor.page.keyboard.press("Escape")
        for page in ("Members", "Outliers"):
            visitor.go(page).screenshot(IMAGES / f"{page.lower()}.png")
        visitor.go("Pathways").sees("95% ones").settle().screenshot(IMAGES / "profiles.png")
        visitor.go("Fit").screenshot(IMAGES / "fit.png", whole_page=True)

        visitor.go("Outliers").press("Treat as a gap").fill("Find a row", "A-0088")
        visitor.press("Leave the row out").press("Fit again").sees("Before and after").settle()
        decisions = visitor.main.locator(".st-key-outliers-decisions")
        decisions.evaluate("box => box.scrollIntoView({block: 'start'})")
        visitor.page.mouse.wheel(0, -70)
        visitor.screenshot(IMAGES / "mending.png")


if __name__ == "__main__":
    main()
