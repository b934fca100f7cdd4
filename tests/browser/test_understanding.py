"""From a file to the answer, and from a dot to its row, on a desk and on a phone."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from rdmm.data import load_dataset
from rdmm.output import open_analysis
from rdmm.ui.locations import SAMPLE_DATA
from rdmm.ui.shell.navigation import PAGES
from tests.browser.harness import PLACE_OF_ROW
from tests.browser.looks import CUT_OFF, TOO_PALE

pytestmark = pytest.mark.browser

ORCHARD = SAMPLE_DATA / "orchard.xlsx"


def with_a_fit(visitor):
    visitor.open("data").upload(ORCHARD).sees("300 rows").press("Fit")
    return visitor.sees("In your own variables").settle()


def bottom(element):
    box = element.bounding_box()
    return box["y"] + box["height"]


def close(visitor):
    visitor.settle().page.get_by_role("dialog").get_by_role("button", name="Close").click()
    expect(visitor.page.get_by_role("dialog")).to_have_count(0)
    return visitor.settle()


def test_three_clicks_give_a_verdict_in_words_and_names_reach_the_files(visitor):
    visitor.open().press("Use my own table").upload(ORCHARD).sees("300 rows").press("Fit")
    visitor.sees(re.compile(r"3 well-separated clusters, and \d+ outliers")).settle()
    for text in ("well-separated", "Cluster 3", "all “Late”"):
        expect(visitor.main.get_by_text(text).first).to_be_in_viewport()
    assert not re.search("ν|BIC|ARI|K =|RDMM", visitor.page.inner_text("body"))

    visitor.press("Name the clusters")
    visitor.page.get_by_label("Cluster 1", exact=True).fill("Tart")
    visitor.page.get_by_role("button", name="Save the names").click()
    expect(visitor.page.get_by_role("button", name="Save the names")).to_have_count(0)
    visitor.sees("Tart").refresh().go("Members").sees("Most doubtful")
    with visitor.page.expect_download() as download:
        visitor.press("Download")
    assert set(pd.read_csv(download.value.path())["cluster_name"]) == {"Tart"}
    with visitor.page.expect_download() as download:
        visitor.go("Export").press("Saved fit")
    assert open_analysis(download.value.path()).cluster_names[0] == "Tart"


def test_a_download_carries_the_whole_name_of_the_file(visitor, tmp_path):
    path = tmp_path / "apples of the north orchard, harvest 2024.xlsx"
    path.write_bytes(ORCHARD.read_bytes())
    visitor.open("data").upload(path).sees("300 rows").press("Fit").sees("In your own variables")
    with visitor.page.expect_download() as download:
        visitor.go("Export").press("Saved fit")
    assert download.value.suggested_filename == "apples_of_the_north_orchard_harvest_2024.rdmm"


def test_a_dot_opens_its_row_in_every_scatter(visitor):
    dialog = with_a_fit(visitor).click_dot("clusters.scatter", 203)
    expect(dialog).to_contain_text("A-0204")
    expect(dialog).to_contain_text("Firmness (N) is")
    expect(dialog.locator("canvas th").nth(2)).to_have_text(re.compile("^A-0"))

    close(visitor).fill("Find a row", "a-0088").sees("1 row found").press("A-0088")
    expect(dialog).to_contain_text("Sugar (°Brix) is")
    close(visitor).choose("Label dots by", "Variety")
    expect(visitor.chart("clusters.scatter").get_by_text("Late").first).to_be_visible()

    visitor.go("Compare").press("Fit a DGMM from the same start").sees("change cluster")
    for page, key in ("Compare", "compare.map.0"), ("Latent space", "latent.map"):
        expect(visitor.go(page).click_dot(key, 16)).to_contain_text("A-0017")
        close(visitor)
    visitor.go("Outliers")
    for key in ("outliers.weights", "outliers.quantiles"):
        expect(visitor.click_dot(key, 16)).to_contain_text("Mass (g) is")
        close(visitor)


def test_on_a_phone_a_finger_opens_a_row_and_nothing_is_covered(browser, new_visitor):
    screen = {"width": 390, "height": 800}
    visitor = new_visitor(
        context=browser.new_context(viewport=screen, has_touch=True, is_mobile=True)
    )
    chart = with_a_fit(visitor).sees("Tap a dot").settle().chart("clusters.scatter")
    chart.scroll_into_view_if_needed()
    visitor.settle().page.touchscreen.tap(*chart.evaluate(PLACE_OF_ROW, 203))
    expect(visitor.page.get_by_role("dialog")).to_contain_text("A-0204")
    close(visitor)
    assert bottom(chart.locator(".modebar")) <= chart.locator(".legend").bounding_box()["y"]

    visitor.page.get_by_test_id("stExpandSidebarButton").tap()
    visitor.settle().go("Members")
    expect(visitor.page.get_by_test_id("stSidebarNavLink").first).not_to_be_in_viewport()
    table = visitor.main.locator(".st-key-members-table")
    table.scroll_into_view_if_needed()
    box = visitor.settle().main.locator(".st-key-members-table canvas").first.bounding_box()
    tools = table.get_by_test_id("stElementToolbarButtonContainer").bounding_box()
    assert bottom(visitor.main.get_by_role("button", name="Select all")) <= tools["y"]
    name = table.get_by_test_id("glide-cell-0-1").text_content()
    visitor.page.touchscreen.tap(box["x"] + 40, box["y"] + 90)
    expect(visitor.page.get_by_role("dialog").get_by_text(name).first).to_be_in_viewport()


def test_a_sorted_list_of_members_explains_the_row_that_is_clicked(visitor):
    table = with_a_fit(visitor).go("Members").main.locator(".st-key-members-table canvas").first
    table.scroll_into_view_if_needed()
    box = table.bounding_box()
    visitor.page.mouse.click(box["x"] + 20, box["y"] + 17)
    first = visitor.main.locator(".st-key-members-table [role=gridcell]").first
    expect(first).to_have_text(re.compile(r"^A-000\d$"))
    visitor.page.mouse.click(box["x"] + 30, box["y"] + 52)
    expect(visitor.main.locator(".st-key-members-explanation")).to_contain_text(
        first.text_content()
    )


def test_a_wide_table_opens_on_a_heat_map_whose_columns_are_its_rows(visitor, tmp_path):
    path, rng = tmp_path / "wide.csv", np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(40, 150)), index=[f"s{i}" for i in range(40)])
    frame.iloc[:15, :30] += 4
    frame.add_prefix("g").rename_axis("id").to_csv(path)
    visitor.open("data").upload(path).sees("40 rows").press("Fit").sees("24 of 150 variables")
    chart = visitor.settle().chart("clusters.heat")
    row = chart.evaluate("chart => chart._fullData[0].customdata[0][39]")
    cells = chart.locator(".nsewdrag")
    cells.scroll_into_view_if_needed()
    size = cells.bounding_box()
    spot = {"x": size["width"] - 5, "y": size["height"] / 2}
    cells.hover(position=spot)
    expect(chart.locator(".hovertext")).to_be_visible()
    cells.click(position=spot, force=True)
    name = load_dataset(path).row_ids[row]
    expect(visitor.page.get_by_role("dialog").get_by_text(name, exact=True).first).to_be_visible()


@pytest.mark.parametrize(("theme", "size"), [("light", (390, 800)), ("dark", (1280, 720))])
def test_every_page_is_legible_and_whole(new_visitor, theme, size):
    visitor = with_a_fit(new_visitor(theme=theme, size=size))
    visitor.open("compare").press("Fit a DGMM from the same start").sees("change cluster")

    # With other data, the pages also show their warning.
    visitor.open("data").upload(SAMPLE_DATA / "commuters.csv").sees("400 rows")

    def check(name):
        # Plotly lays a chart out some time after the script has ended.
        for script in (CUT_OFF, TOO_PALE):
            try:
                visitor.page.wait_for_function(f"!({script})().length", timeout=20_000, polling=200)
            except Exception:
                pytest.fail(f"{name}: {visitor.page.evaluate(script)}")

    for name, page in PAGES.items():
        # A phone's menu is out of sight. Loading a page afresh takes far longer.
        visitor.open("" if name == "home" else name) if size[0] < 640 else visitor.go(page.title)
        for summary in visitor.main.locator("summary").all():
            summary.click()
            visitor.settle()
        check(name)
        if name == "fit":
            visitor.press("Expert settings")
            check("expert settings")
            visitor.page.keyboard.press("Escape")
        for view in {
            "pathways": ["Spreads", "Other columns"],
            "members": ["Rules for a new row"],
        }.get(name, []):
            visitor.press(view)
            check(view)
        if name == "clusters":
            expect(visitor.click_dot("clusters.scatter", 203)).to_contain_text("Nearest rows")
            check("a row")
            close(visitor)
