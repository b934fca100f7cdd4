"""From a spoiled file to a cleaned one, in a real browser."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests import spoiled

pytestmark = pytest.mark.browser

ROW_HEIGHT = 35


def tick(visitor, line):
    """Tick a line of the list of cells, counted from 0."""
    canvas = visitor.main.locator(".st-key-outliers-cell_list canvas").first
    canvas.scroll_into_view_if_needed()
    box = visitor.settle() and canvas.bounding_box()
    x, y = box["x"] + 16, box["y"] + ROW_HEIGHT * (line + 1.5)
    visitor.page.mouse.move(x - 1, y)
    visitor.page.mouse.click(x, y, delay=50)
    return visitor.settle()


def button(visitor, part, label):
    return visitor.main.locator(f".st-key-outliers-{part} button:visible").filter(has_text=label)


def test_the_whole_loop(visitor, tmp_path):
    path, page = tmp_path / "iris.csv", visitor.page
    spoiled.frame().to_csv(path, index=False)
    typed = path.read_bytes()
    visitor.open("data").upload(path).press("Fit").sees("3 cells in 3 rows look wrong")
    visitor.go("Outliers").sees("It may be 10 times too large: 5.9 would fit")

    # The first row, from its explanation, with the value that is offered.
    visitor.main.locator(".st-key-outliers-row_actions").get_by_label("Remark").fill("Lab book")
    visitor.settle()
    button(visitor, "row_actions", "Correct it").click()
    expect(page.get_by_label(re.compile("sepal length.*now 59"))).to_have_value("5.9")
    page.get_by_role("button", name="Save", exact=True).click()
    visitor.sees("1 cell is corrected").sees("sepal length: Corrected to 5.9")
    page.keyboard.press("Escape")

    # The far row, with a double click.
    visitor.fill("Find a row", "F101").sees("Decide on F101")
    button(visitor, "row_actions", "Leave the row out").dblclick()
    visitor.sees("1 cell is corrected and 1 row is left out.")

    # One cell from the list, and then all that are left, which a second tab takes back.
    tick(visitor, 1)
    button(visitor, "cell_actions", "Treat as a gap").click()
    visitor.sees("1 cell is taken as a gap")
    visitor.main.get_by_text("All 1 undecided").click()
    visitor.settle()
    button(visitor, "cell_actions", "It is right").click()
    visitor.sees("2 cells in 2 rows look wrong")
    other = visitor.new_tab().open("outliers").sees("1 value is confirmed").press("Undo last")
    other.sees("3 cells in 3 rows look wrong")
    other.page.close()

    visitor.press("Fit again").sees("Before and after").sees("Suspect cells went from 3 to 1")
    visitor.press("Cleaned table")
    with page.expect_download() as download:
        page.get_by_role("button", name="Excel, with the log").click()
    sheets = pd.read_excel(download.value.path(), sheet_name=None)
    cleaned, log = sheets["Cleaned"].set_index("id"), sheets["Decisions"].astype(object).fillna("")
    assert len(cleaned) == 149 and "F101" not in cleaned.index
    assert cleaned.at["F071", "sepal length"] == 5.9 and cleaned.isna().sum().sum() == 1
    assert log["decision"].tolist() == ["Corrected", "Row left out", "A gap"]
    assert log["remark"].tolist() == ["Lab book", "", ""]
    assert path.read_bytes() == typed

    page.keyboard.press("Escape")
    visitor.press("Side by side").sees("From left to right")
