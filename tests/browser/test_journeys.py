"""Four people's ways through the dashboard, and a class at once, in a real browser."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from rdmm.data.designs import simulation_1
from rdmm.ui.locations import SAMPLE_DATA

pytestmark = pytest.mark.browser

CORRUPTED = {
    "A-0017": "Mass (g)",
    "A-0088": "Sugar (°Brix)",
    "A-0142": "Diameter (mm)",
    "A-0204": "Firmness (N)",
    "A-0269": "Acidity (g/L)",
}
ROW_HEIGHT = 35


def unfold(visitor):
    if not visitor.main.get_by_text("As published").is_visible():
        visitor.expand("Model, layers and tails")
    return visitor


def prolong(visitor):
    """Make the next fit run until it is stopped, however quick the machine."""
    unfold(visitor).press("Expert settings")
    visitor.page.get_by_role("tab", name="Iterations").click()
    for label, value in ("Most iterations", "1000000"), ("Tolerance", "0"):
        visitor.page.get_by_label(label, exact=True).fill(value)
        visitor.page.get_by_label(label, exact=True).press("Enter")
        visitor.settle()
    visitor.page.keyboard.press("Escape")


def start_fit(visitor):
    visitor.main.get_by_test_id("stBaseButton-primary").filter(has_text="Fit").click()


def test_the_trace_grows_while_sem_runs_and_stop_keeps_the_best(visitor):
    visitor.open("data").upload(SAMPLE_DATA / "heavy_tails.csv").sees("1,000 rows, 20 variables")
    prolong(visitor.go("Fit"))
    start_fit(visitor)
    reach = """() => Math.max(0, ...(document.querySelector('.st-key-live_trace .js-plotly-plot')
        ?._fullData ?? []).filter(t => /^SEM/.test(t.name))
        .flatMap(t => [...t.x]).filter(isFinite))"""
    seen = 0
    for _ in range(3):
        seen = visitor.page.wait_for_function(f"({reach})() > {seen} && ({reach})()").json_value()
    visitor.main.get_by_role("button", name="Stop").click()
    visitor.sees(re.compile(r"Stopped after [\d,]+ iterations")).go("Pathways")
    visitor.press("Other columns").sees("Against your labels")
    assert float(visitor.main.get_by_test_id("stMetricValue").first.inner_text()) > 0.85


def test_the_analyst(visitor):
    visitor.open("data").upload(SAMPLE_DATA / "orchard.xlsx").sees("300 rows, 8 variables")
    visitor.press("Choose settings").press("Fit").sees("3 clusters; ").press("See the clusters")
    visitor.sees("Cluster 3").sees(re.compile("Highest Acidity"))

    visitor.go("Outliers")
    table, named = visitor.main.locator(".st-key-outliers-table canvas").first, {}
    explanation = visitor.main.locator(".st-key-outliers-explanation p").first
    table.scroll_into_view_if_needed()
    for line in range(5):
        box = table.bounding_box()
        visitor.page.mouse.click(box["x"] + 90, box["y"] + ROW_HEIGHT * (line + 1.5))
        expect(explanation).not_to_contain_text(re.compile("|".join(named) or "^$"))
        named[explanation.inner_text()[:6]] = explanation.inner_text()
        visitor.settle()
    assert set(named) == set(CORRUPTED)
    assert all(f"{CORRUPTED[row]} is" in text for row, text in named.items())

    visitor.go("Latent space")
    box = visitor.chart("latent.map").locator(".nsewdrag").bounding_box()
    corners = [(0.02, 0.02), (0.5, 0.02), (0.5, 0.98), (0.02, 0.98), (0.02, 0.04)]
    for number, (x, y) in enumerate(corners):
        visitor.page.mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"], steps=4)
        if not number:
            visitor.page.mouse.down()
    visitor.page.mouse.up()
    count = int(visitor.main.get_by_text(re.compile(r"^\d+ rows selected")).inner_text().split()[0])
    for page in ("Pathways", "Outliers", "Export"):
        visitor.go(page).sees(f"{count} rows selected")
    with visitor.page.expect_download() as download:
        visitor.press("Download selected")
    rows = pd.read_csv(download.value.path())
    assert 100 < len(rows) == count < 150
    assert (rows["cluster"] == 1).mean() > 0.95


def test_the_statistician(visitor):
    visitor.open("data").press("Simulate").press("Simulation 2").fill("Share ε", 0.3)
    visitor.fill("Rows", 400).press("Generate").sees("Simulation 2 (ε = 0.3)").go("Fit")
    for count, sharing in enumerate(("Common", "Per cluster"), start=1):
        start_fit(unfold(visitor).press(sharing))
        expect(visitor.sidebar).to_contain_text(f"{count} fit")
    prolong(visitor.settle().press("Per pathway"))
    start_fit(visitor)
    visitor.sees("Fitting Simulation 2").go("Data").refresh().turn_to("Fit")
    visitor.main.get_by_role("button", name="Stop").click()
    expect(visitor.sidebar).to_contain_text("3 fits")
    for ending in ("", ", tails per cluster", ", tails per pathway, stopped"):
        name = f"Simulation 2 (ε = 0.3): 2 clusters, 4 pathways{ending}"
        expect(visitor.main.get_by_text(name, exact=True).last).to_be_attached()
    visitor.go("Compare").sees("change cluster")

    # Two small fits, where the page's own grid would make 32.
    visitor.go("Search").expand("Layers, latent dimensions and ν")
    visitor.press("1").sees("4 architectures").choose("Held-out likelihood", "Skip it")
    for _ in range(2):
        visitor.main.get_by_role("slider", name="end Clusters").press("ArrowLeft")
    visitor.sees("2 architectures").press("Run search").press("Adopt").sees("Adopted as")
    expect(visitor.sidebar).to_contain_text("4 fits")
    visitor.refresh().sees("Adopted as")


def test_the_survey_analyst(visitor, tmp_path):
    rng = np.random.default_rng(0)
    hours = np.r_[rng.normal(20, 3, 150), rng.normal(45, 3, 50)].round(1)
    table = pd.DataFrame({"hours": hours, "stands for": np.repeat([100, 900], [150, 50])})
    table.to_csv(tmp_path / "survey.csv", index=False)
    visitor.open("data").upload(SAMPLE_DATA / "orchard.xlsx").press("Fit").sees("Cluster 3")
    visitor.go("Data").upload(tmp_path / "survey.csv").sees("200 rows")
    visitor.page.get_by_role("tab", name="Columns").click()
    visitor.choose("Row weights", "stands for").sees("60,000 in all")
    visitor.press("Take them as survey weights").press("Fit").sees("50 rows, 75% by weight")
    for page in ("Clusters", "Latent space", "Outliers"):
        menu = visitor.go(page).main.get_by_role("combobox", name="Fit on show")
        expect(menu).to_have_value("survey: 2 clusters")


def test_the_teacher(visitor):
    visitor.open().press("Show me what robustness changes").sees("architecture and start")
    headlines = visitor.main.get_by_role("heading", name="match their labels").all_inner_texts()
    gaussian, robust = (int(text.split("%")[0]) for text in headlines)
    assert gaussian < 70 and robust > 90

    visitor.go("Learn").press("3 · Outliers pull")
    slider = visitor.main.get_by_role("slider").first
    for _ in range(2):
        slider.press("ArrowRight")

    def area(side):
        return visitor.main.locator(f".st-key-learn-pull-{side} strong").last

    expect(area(0)).to_have_text(re.compile(r"^([4-9]|\d\d)\."))
    assert float(area(1).inner_text().rstrip("×")) < 1.5
    visitor.press("By over a half").press("Try it").sees("Yes. Its area changes")


@pytest.mark.parametrize("source", ["Chowdary", "sample"])
def test_the_biologist(source, visitor, request):
    if source == "sample":
        path = SAMPLE_DATA / "genes.tsv"
    else:
        path = request.getfixturevalue("data_dir") / "chowdary-2006_database.txt"
    visitor.open("data").upload(path).press("Samples are in columns: transpose")
    visitor.sees("60 rows, 120" if source == "sample" else "104 rows, 182")
    visitor.go("Fit").press("Fit").sees("Match with labels")
    for page in ("Clusters", "Pathways", "Latent space", "Outliers"):
        expect(visitor.go(page).main.locator(".js-plotly-plot .ytick").first).to_be_attached()
        for chart in visitor.main.locator(".js-plotly-plot").all():
            assert chart.locator(".xtick text, .ytick text").count() <= 30


def test_visitors_see_only_their_own_data_and_wait_in_turn(new_visitor, tmp_path):
    visitors = [new_visitor() for _ in range(3)]
    for number, visitor in enumerate(visitors):
        path = tmp_path / f"own{number}.csv"
        np.savetxt(path, simulation_1(n=300, seed=number).values, delimiter=",")
        visitor.open("data").upload(path).sees("300 rows").go("Fit")
        if number < 2:
            prolong(visitor)
    # All are set up first, since running fits slow every page.
    for visitor in visitors:
        start_fit(visitor)
        expect(visitor.main.get_by_role("button", name="Stop")).to_be_visible()
    visitors[2].sees("number 1 in the queue")
    for visitor in visitors[:2]:
        visitor.main.get_by_role("button", name="Stop").click()
    for number, visitor in enumerate(visitors):
        visitor.sees("Your fits")
        assert set(re.findall(r"own\d", visitor.page.inner_text("body"))) == {f"own{number}"}


def test_a_cold_server_serves_a_pages_own_address(browser):
    from tests.browser import harness

    with harness.serve() as server:
        visitor = harness.Visitor(browser, server.url).open("outliers").sees("No data yet")
        visitor.press("Go to Data").sees("Is my table read correctly?").leave()


def test_the_auditor_moves_the_line(visitor):
    def count():
        return int(verdict.inner_text().split()[0])

    visitor.open().press("Show me what robustness changes").sees("change cluster").go("Outliers")
    verdict = visitor.main.get_by_text(re.compile(r"^\d+ of 1,000 rows stand apart"))
    found = count()
    assert 250 < found < 350
    box = visitor.main.get_by_role("slider").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    visitor.page.mouse.move(x, y)
    visitor.page.mouse.down()
    visitor.page.mouse.move(x + 70, y, steps=5)
    visitor.page.mouse.up()
    visitor.sees("where you put it").settle()
    moved = count()
    assert 0 < moved < found / 2
    figure = visitor.go("Fit").main.get_by_test_id("stMetric").filter(has_text="Outliers")
    expect(figure.get_by_test_id("stMetricValue")).to_have_text(str(moved))
    visitor.go("Outliers").press("Reset").sees(f"{found} of 1,000 rows")
    visitor.press("Top N").sees("10 of 1,000 rows")


def test_the_pollster(visitor):
    visitor.open("data").upload(SAMPLE_DATA / "commuters.csv").sees(
        "3 measurements and 4 categories"
    )
    visitor.page.get_by_role("tab", name="Columns").click()
    table = visitor.main.locator(".st-key-data-roles canvas").first
    expect(table).to_be_visible()
    box = table.bounding_box()
    # The role of the fourth column, which is Age.
    visitor.page.mouse.dblclick(box["x"] + 0.35 * box["width"], box["y"] + 4.5 * ROW_HEIGHT)
    visitor.page.get_by_role("option", name="Not fitted").click()
    visitor.sees("2 measurements and 4 categories")
    visitor.press("Choose settings").choose("Clusters", "3").press("Fit").press("See the clusters")
    visitor.sees(re.compile("mostly “car”")).go("Pathways").press("Spreads")
    visitor.sees(re.compile("No say in the clusters.*season"))


def test_the_newcomer_lets_auto_choose_and_then_takes_another_number(visitor):
    visitor.open("data").press("Example").choose("Example", "Wine-13").press("Load example")
    fit = visitor.sees("178 rows").go("Fit").main.locator(".st-key-fit-button button")
    fit.dblclick()
    visitor.sees("3 clusters; the next best is").sees("Auto takes the most support")
    expect(visitor.chart("fit.choice").locator(".point")).to_have_count(6)
    visitor.main.locator(".st-key-fit-take-2 button").click()
    visitor.sees("Auto found 3 clusters").go("Clusters").sees("Cluster 2")
    expect(visitor.main.get_by_text("Cluster 3")).to_have_count(0)
    expect(visitor.sidebar).to_contain_text("2 fits")

    # The same line of the list takes a click again after another fit has been shown.
    table = visitor.go("Fit").main.locator("[class*=st-key-fit-table] canvas").first
    for _ in range(3):
        table.scroll_into_view_if_needed()
        visitor.settle()
        box = table.bounding_box()
        visitor.page.mouse.click(box["x"] + 120, box["y"] + 2.5 * ROW_HEIGHT)
        visitor.sees("3 well-separated clusters").settle()
        visitor.main.locator(".st-key-fit-take-2 button").click()
        visitor.sees("2 well-separated clusters").settle()
    expect(visitor.sidebar).to_contain_text("2 fits")
