"""Suspect cells and decisions, in every file that a user takes away."""

import io
import runpy
from dataclasses import replace
from functools import cache

import numpy as np
import openpyxl
import pandas as pd
import pytest

from rdmm import RDMM, output
from rdmm.analysis import fit_dataset
from rdmm.data import Correction, apply_corrections, load_dataset
from rdmm.output import cleaning
from rdmm.output.spreadsheets import to_csv, to_xlsx
from tests import spoiled

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")

REMARK = "=1+1 <b>'''\"\"\" {x}"
FITTED = [Correction(70, "sepal length", "correct", 5.9, REMARK), Correction(3, None, "leave out")]
LATER = [Correction(120, "sepal width", "gap")]


@cache
def decided():
    dataset = load_dataset(to_csv(spoiled.frame()))
    dataset = apply_corrections(replace(dataset, name="iris.csv"), FITTED)
    return fit_dataset(dataset, RDMM(3, random_state=0)).with_corrections(FITTED + LATER)


def fills(sheets, marks):
    book = openpyxl.load_workbook(io.BytesIO(to_xlsx(sheets, marks)))
    cells = (cell for row in book.worksheets[0].iter_rows() for cell in row)
    return book, {
        c.coordinate: (c.value, c.fill.fgColor.rgb[2:]) for c in cells if c.fill.patternType
    }


def test_the_rows_in_excel_have_their_suspect_and_changed_cells_marked():
    book, marked = fills(*cleaning.marked_rows(decided()))
    assert marked == {"E48": (2, "FFC7CE"), "C122": (7.5, "FFC7CE"), "B72": (5.9, "FFEB9C")}
    assert book.sheetnames == ["Rows", "Suspect cells", "Decisions"]
    assert (book["Decisions"]["G2"].value, book["Decisions"]["G2"].data_type) == (REMARK, "s")


def test_the_cleaned_table_has_every_decision_and_nothing_else():
    sheets, expected = output.cleaned_tables(decided()), spoiled.frame().drop(index=3)
    expected.loc[70, "sepal length"], expected.loc[120, "sepal width"] = 5.9, np.nan
    pd.testing.assert_frame_equal(sheets["Cleaned"], expected, check_dtype=False)
    assert sheets["Decisions"].iloc[0].tolist() == [
        "F071",
        71,
        "sepal length",
        "Corrected",
        "59",
        "5.9",
        REMARK,
    ]
    assert fills(*cleaning.marked_cleaned(decided()))[1] == {
        "B71": (5.9, "FFEB9C"),
        "C121": (None, "FFEB9C"),
    }


def test_a_saved_analysis_has_the_untouched_table_and_both_logs():
    result = decided()
    output.save_analysis(content := io.BytesIO(), result)
    reopened = output.open_analysis(content).result()
    assert (reopened.corrections, reopened.dataset.corrections) == (
        result.corrections,
        result.corrections[:2],
    )
    assert reopened.dataset.untouched.table.at[70, "sepal length"] == 59
    assert reopened.dataset.digest == result.dataset.digest
    assert reopened.dataset.notes == result.dataset.notes
    pd.testing.assert_frame_equal(
        output.row_table(reopened), output.row_table(result), check_dtype=False
    )
    scored = output.open_analysis(content).score_file(to_csv(spoiled.frame()))
    assert scored.corrections == () and scored.suspects[70, 0]


def test_the_script_repeats_the_decisions_on_the_untouched_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["repeat_fit.py"])
    spoiled.frame().to_csv("iris.csv", index=False)
    (tmp_path / "repeat_fit.py").write_text(output.repeat_script(decided()), encoding="utf-8")
    repeated = runpy.run_path("repeat_fit.py")["result"]
    assert repeated.corrections == decided().corrections
    assert repeated.model.log_likelihood_ == pytest.approx(decided().model.log_likelihood_)


def test_the_report_lists_the_cells_and_the_decisions(monkeypatch):
    monkeypatch.setattr("rdmm.output.report._quick_check", lambda _: None)
    page = output.html_report(decided()).partition("<h3>Suspect cells</h3>")[2]
    assert "2 cells in 2 rows look wrong" in page
    assert '<td>F047<td class="text">petal width<td>2<td>0.29' in page
    assert "=1+1 &lt;b&gt;" in page and "has changed since this fit" in page
