"""The workbooks that are handed over, each cluster's probability, and a file's own wording."""

import html
import io

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from rdmm import analysis, output, plots
from rdmm.analysis.wording import format_intervals
from rdmm.data import Dataset, load_dataset
from rdmm.data.dataset import title_of
from rdmm.output.findings import rules_workbook
from rdmm.output.printed import how_to_read_others
from rdmm.plots.variables import variable_scatter
from tests import cases, surveys
from tests.formulas import evaluate


@pytest.fixture
def travel():
    return surveys.fit_spss()


def test_intervals_are_written_to_the_digits_that_they_support():
    assert format_intervals([(3.1956, 2.777, 3.614), (5.3621, 5.277, 5.448), (2, 1.5, 2.5)]) == [
        "3.20 (2.78 to 3.61)",
        "5.36 (5.28 to 5.45)",
        "2.00 (1.50 to 2.50)",
    ]
    assert format_intervals([(10573.8, 9000.7, 12273.4)]) == ["10,574 (9,001 to 12,273)"]
    shares = [(0.5979, 0.5319, 0.6623), (0.25, np.nan, np.nan), (np.nan,) * 3]
    assert format_intervals(shares, True) == ["59.8% (53.2 to 66.2)", "25.0%", "–"]


def test_the_printed_tables_hold_each_clusters_own_figures(tmp_path):
    result = surveys.fitted().with_cluster_names(["Variable", "=1+1"])
    output.write_table(tmp_path / "t.xlsx", output.summary_tables(result))
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert {cell.data_type for sheet in book for line in sheet for cell in line} <= {"s", "n", "b"}
    profiles, others = (
        {line[0].strip(): line[1:] for line in book[name].values}
        for name in ("Profiles", "Other columns")
    )
    assert profiles["Variable"] == ("Variable", "=1+1")
    assert [cell[:4] for cell in profiles["b"]] == [
        f"{m:.2f}"[:4] for m in result.model.means_[:, 1]
    ]
    found = analysis.compare_other_columns(result).estimates.query("level == 'woman'")
    assert others["woman"][:2] == tuple(
        f"{line.estimate:.1%} ({100 * line.low:.1f} to {100 * line.high:.1f})"
        for line in found.itertuples()
    )
    assert others["age (mean)"][-1] == "< 0.001"
    assert book["Rules"]["C2"].value == f"{analysis.assignment_rules(result).table['share'][0]:.0%}"
    methods = [line[0] for line in book["Methods"].values]
    assert methods[1] == analysis.methods_paragraph(result).partition("\n")[0]
    for sheets in (output.summary_tables(result), output.parameter_tables(result)):
        means = sheets["Classification"].iloc[:, 1:].to_numpy()
        assert means == pytest.approx(analysis.classification_table(result).to_numpy())


def test_intervals_of_other_columns_are_called_narrow_where_the_clusters_blur():
    for apart, is_narrow in ((0.9, True), (3, False)):
        result = surveys.fit(surveys.survey(apart=apart)[0])
        assert ("too narrow" in how_to_read_others(result)) == is_narrow


def test_a_colleague_types_a_row_and_reads_its_cluster(travel):
    named = travel.with_cluster_names(["Drivers", "Cyclists"])
    sheet = openpyxl.load_workbook(io.BytesIO(rules_workbook(named)))["New rows"]
    headings, formula = [cell.value for cell in sheet[1]], sheet[7][-1].value
    assert set(headings[:-1]) <= set(surveys.QUESTIONS.values()) and "A7" in formula

    def typed(*answers):
        given = dict(zip(surveys.QUESTIONS.values(), answers, strict=False))
        return evaluate(formula, [given.get(heading) for heading in headings])

    assert typed("Always", "Never", "Rarely") == "Drivers"
    assert typed("Never", "Always ", "Often") == "Cyclists" and typed() == ""


def test_each_clusters_probability_joins_the_rows_and_is_never_fitted_again():
    result = cases.fit("two layers")
    rows = output.row_table(result, probabilities=True)
    chances = result.model.predict_proba(result.dataset.features)
    assert rows[["probability_1", "probability_2"]].to_numpy() == pytest.approx(chances)
    assert "probability_1" not in output.row_table(result)
    again = Dataset.from_frame(rows)
    assert again.variables == result.dataset.variables
    twice = analysis.FitResult.from_model(again, result.model)
    assert "probability_1 (input)" in output.row_table(twice, probabilities=True)


def test_questions_and_answers_are_shown_in_the_files_words_and_exported_by_name(travel):
    content = io.BytesIO()
    output.save_analysis(content, travel)
    result, wording = output.open_analysis(content).result(), list(surveys.QUESTIONS.values())
    assert "“How often do you cycle?” (median “" in " ".join(analysis.describe_clusters(result))
    others = analysis.compare_other_columns(result)
    assert "differ in “Age in years”" in others.sentence
    levels = others.estimates.query("variable == 'Q5'")["level"].unique().tolist()
    assert levels == ["School", "College", "Doctorate"]
    lines = plots.profile_plot(result).layout
    assert [html.unescape(t).replace("<br>", " ") for t in lines.xaxis.ticktext] == wording[:3]
    assert not any("<b>" in text for text in lines.xaxis.ticktext)
    for axis in (lines.yaxis, variable_scatter(result, ["Q2", "Q3"]).layout.xaxis):
        assert dict(zip(axis.tickvals, axis.ticktext, strict=True)) == surveys.STEPS
    assert list(output.row_table(result))[:5] == list(surveys.QUESTIONS)


def test_stata_has_wording_too_and_a_shared_one_keeps_the_name(tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 4)), columns=list("wxyz"))
    labels = {"w": "Rate  the\nfood", "x": "Please rate", "y": "Please rate"}
    pyreadstat.write_dta(frame, str(tmp_path / "t.dta"), column_labels=labels)
    dataset = load_dataset(tmp_path / "t.dta")
    titles = [title_of(dataset, name) for name in dataset.variables]
    assert titles == ["Rate the food", "Please rate (x)", "Please rate (y)", "z"]
