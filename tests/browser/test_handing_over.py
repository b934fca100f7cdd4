"""A survey, from its SPSS file to a figure, tables, rules and a printed report."""

import re
import struct

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests import surveys

pytestmark = pytest.mark.browser

# In CSS pixels, what Letter leaves between the report's margins. A4 leaves more.
PAGE_HEIGHT = 950


def download(visitor, button):
    with visitor.page.expect_download() as started:
        button.click()
    return started.value


def save_picture(visitor, chart, kind):
    chart.hover()
    return download(visitor, chart.get_by_role("button", name=f"Save as {kind}"))


def test_the_author(visitor, tmp_path):
    visitor.open("data").upload(surveys.write_spss(tmp_path / "travel.sav")).sees("300 rows")
    visitor.press("Fit").sees("How often do you cycle?").settle().press("Profiles")
    chart = visitor.sees("allow for uncertain membership").settle().chart("pathways.lines")
    svg, png = (save_picture(visitor, chart, kind) for kind in ("SVG", "PNG"))
    assert svg.suggested_filename == "travel_profile_plot_standardised.svg"
    drawing = svg.path().read_text(encoding="utf-8")
    assert "cycle?" in drawing and "errorbar" in drawing
    assert "<image" not in drawing
    width = struct.unpack(">I", png.path().read_bytes()[16:20])[0]
    assert width == pytest.approx(3 * chart.bounding_box()["width"], abs=3)

    tables = download(visitor, visitor.main.get_by_role("button", name="Tables"))
    profiles = pd.read_excel(tables.path()).set_index("Variable")
    assert re.fullmatch(r"1\.\d\d \(1\.\d\d to 1\.\d\d\)", profiles["Cluster 1"].iloc[3])

    report = download(visitor, visitor.go("Export").main.get_by_role("button", name="Report"))
    report.save_as(tmp_path / "report.html")
    page = visitor.page
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("#summary .js-plotly-plot .point").first).to_be_visible()
    assert page.locator("#summary").bounding_box()["height"] < PAGE_HEIGHT
    expect(page.get_by_text("Settings", exact=True)).to_be_hidden()
    picture = save_picture(visitor, page.locator("#profiles"), "SVG")
    assert picture.suggested_filename == "travel_profiles.svg"
    page.pdf()
    expect(page.get_by_text("Settings", exact=True)).to_be_visible()
