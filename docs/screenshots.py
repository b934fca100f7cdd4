"""Follow the guides in a browser, and take their pictures again: python -m docs.screenshots"""

from pathlib import Path

from rdmm.ui.locations import SAMPLE_DATA
from tests.browser import harness
from tests.browser.harness import Visitor

IMAGES = Path(__file__).parent / "images"
_MARGIN = 8


def photograph(visitor: Visitor, name: str, first: str, last: str) -> None:
    """The page's body, without the menu, from the top of one element to the foot of another."""
    page = visitor.page
    page.set_viewport_size({**visitor.size, "height": 3000})
    page.mouse.move(0, 0)
    page.wait_for_timeout(800)
    visitor.settle()
    body = visitor.main.get_by_test_id("stVerticalBlock").first.bounding_box()
    top, foot = (visitor.main.locator(part).first.bounding_box() for part in (first, last))
    clip = {
        "x": body["x"] - _MARGIN,
        "y": top["y"] - _MARGIN,
        "width": body["width"] + 2 * _MARGIN,
        "height": foot["y"] + foot["height"] - top["y"] + 2 * _MARGIN,
    }
    page.screenshot(path=IMAGES / f"{name}.png", clip=clip)
    page.set_viewport_size(visitor.size)


def fit_the_orchard(visitor: Visitor) -> None:
    visitor.open("data").press("Example").press("Load example").sees("300 rows").press("Fit")
    visitor.sees("3 well-separated clusters, and 7 outliers").sees("In your own variables").settle()


def readme(visitor: Visitor) -> None:
    visitor.open().press("Show me what robustness changes").sees("change cluster").settle()
    panel = '[data-testid="stColumn"]:has-text("match their labels")'
    photograph(visitor, "compare", panel, panel)


def find_groups(visitor: Visitor) -> None:
    fit_the_orchard(visitor)
    photograph(visitor, "clusters", "h1", ".js-plotly-plot")
    visitor.press("Are they stable?").press("Check stability").sees("3 of 3")


def screen_for_errors(visitor: Visitor) -> None:
    fit_the_orchard(visitor)
    visitor.main.get_by_role("link", name="See the outliers").click()
    visitor.sees("It may be 10 times too large").settle()
    photograph(visitor, "outliers", "h1", ".st-key-outliers-row_actions")

    visitor.press("Correct it").page.get_by_role("button", name="Save", exact=True).click()
    visitor.main.get_by_text("All 4 undecided").click()
    actions = visitor.settle().main.locator(".st-key-outliers-cell_actions")
    actions.get_by_role("button", name="Treat as a gap").click()
    visitor.settle().press("Fit again").sees("Before and after").sees("Cleaned table")
    visitor.page.get_by_test_id("stToast").last.wait_for(state="detached")
    photograph(visitor, "mending", ".st-key-outliers-decisions", ".st-key-outliers-changes")

    visitor.go("Export").press("Score a new file").upload(SAMPLE_DATA / "orchard_next_month.csv")
    visitor.sees("60 rows placed, with 1 outlier").sees("No column has shifted")


def write_it_up(visitor: Visitor) -> None:
    visitor.open("data").press("Example").choose("Example", "Commuters").press("Load example")
    visitor.page.get_by_role("tab", name="Columns").click()
    visitor.choose("Leave out", "Age").page.keyboard.press("Escape")
    visitor.sees("2 measurements").press("Fit").sees("In your own variables")
    visitor.press("Name the clusters")
    for number, name in enumerate(["Non-drivers", "Drivers"], start=1):
        visitor.page.get_by_role("textbox", name=f"Cluster {number}").fill(name)
    visitor.page.get_by_role("button", name="Save the names").click()
    visitor.sees("Non-drivers").go("Fit").sees("Auto and BIC agree on 2 clusters")

    visitor.go("Clusters").press("Profiles").press("Answers").sees("95% ones").settle()
    photograph(visitor, "profiles", "h1", ".js-plotly-plot")
    visitor.press("Other columns").sees("34.7 to 47.2")
    visitor.go("Members").press("Rules for a new row").sees("These 6 rules place 98%")


def teach(visitor: Visitor) -> None:
    visitor.open("learn").press("Playground").press("One stray").sees("weight 0.01")
    photograph(visitor, "learn", "h1", 'p:has-text("The fainter a dot")')


def main() -> None:
    with harness.chromium() as browser, harness.serve() as server:
        for guide in readme, find_groups, screen_for_errors, write_it_up, teach:
            visitor = Visitor(browser, server.url)
            guide(visitor)
            visitor.leave()


if __name__ == "__main__":
    main()
