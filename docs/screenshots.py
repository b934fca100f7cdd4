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
        visitor.go("Learn").press("3 · Outliers pull")
        for _ in range(6):
            visitor.main.get_by_role("slider").first.press("ArrowRight")
        visitor.page.wait_for_timeout(1000)
        visitor.settle().screenshot(IMAGES / "learn.png")

        visitor = harness.Visitor(browser, server.url, size=(1280, 860)).open("data")
        visitor.upload(SAMPLE_DATA / "orchard.xlsx").sees("300 rows").go("Fit")
        visitor.press("Fit").sees("Converged").settle()
        visitor.screenshot(IMAGES / "fit.png", whole_page=True)
        for page in ("Pathways", "Outliers"):
            visitor.go(page).screenshot(IMAGES / f"{page.lower()}.png")


if __name__ == "__main__":
    main()
