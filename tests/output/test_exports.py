import io
import re
import runpy

import numpy as np
import openpyxl
import pandas as pd
import pytest

from rdmm import RDMM, output
from rdmm.analysis import fit_counterpart, fit_dataset
from rdmm.data import load_dataset
from rdmm.output.spreadsheets import to_csv, to_xlsx
from rdmm.output.tables import row_table_notes
from tests.models import blobs
from tests.pages import cases

NAMES = ["=SUM(A1)", "<b>x</b></script>", 'it\'s "x" \\ {y}', "weight"]


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    frame = pd.DataFrame(blobs(n=90, p=4)[0].round(3), columns=NAMES)
    frame.iloc[0, 1], frame.iloc[1] = 500.0, np.nan
    frame.insert(0, "id", [f"=SUM(A{i})<b>x</b>" for i in range(90)])
    path = tmp_path_factory.mktemp("data") / "it's.csv"
    frame.to_csv(path, index=False, sep=";", decimal=",", na_rep="-999")
    return path, fit_dataset(load_dataset(path, missing=("-999",)), RDMM(3, random_state=0))


def test_rows_keep_their_order_and_columns(hostile):
    result = hostile[1]
    rows = pd.read_csv(io.BytesIO(to_csv(output.row_table(result))))
    assert list(rows)[4:] == [
        "weight (input)",
        "cluster",
        "pathway",
        "probability",
        "weight",
        "distance2",
        "outlier",
    ]
    assert rows["weight (input)"].equals(result.dataset.table["weight"])
    assert rows["id"][7] == "'=SUM(A7)<b>x</b>"
    assert rows["outlier"][0] and rows.iloc[1, 5:].isna().all()
    assert set(rows["cluster"].dropna()) == {1, 2, 3}
    assert len(row_table_notes(result, as_text=True)) == 2


def test_a_workbook_holds_no_formula(hostile):
    sheets = {"Rows": output.row_table(hostile[1]), **output.parameter_tables(hostile[1])}
    book = openpyxl.load_workbook(io.BytesIO(to_xlsx(sheets)))
    assert book["Rows"]["B1"].value == "=SUM(A1)"
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_parameters_are_in_the_original_units():
    result = cases.fit("two layers")
    tables = output.parameter_tables(result)
    assert np.array_equal(tables["Layer 1"]["mean"], result.model.layers_[0].means.ravel())
    medians = tables["Profiles"].set_index("variable")["Cluster 1"]
    assert medians["y2"] == pytest.approx(np.median(result.dataset.values[result.clusters == 0, 1]))


def test_the_report_keeps_text_as_text_and_links_to_nothing(hostile):
    body = output.html_report(hostile[1]).partition("<body>")[2]
    assert "&lt;b&gt;x&lt;/b&gt;" in body and "<b>x</b>" not in body
    assert body.count("</script>") == body.count("<script")
    assert not re.search(r"(src|href)=", body)


@pytest.mark.parametrize("name", cases.CASES)
def test_every_kind_of_fit_has_a_report(name):
    assert f"Cluster {cases.fit(name).n_clusters} (" in output.html_report(cases.fit(name))


@pytest.mark.parametrize("origin", ["file", "no file", "another fit's start"])
def test_the_script_repeats_the_fit(origin, hostile, tmp_path, monkeypatch):
    path, result = hostile
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["repeat_fit.py"])
    (tmp_path / path.name).write_bytes(path.read_bytes())
    if origin != "file":
        result = cases.fit("gaps") if origin == "no file" else fit_counterpart(cases.fit("gaps"))
        output.write_table("data.csv", {"Rows": result.dataset.table})
        output.save_analysis("fit.rdmm", result)
    (tmp_path / "repeat_fit.py").write_text(output.repeat_script(result), encoding="utf-8")
    repeated = runpy.run_path("repeat_fit.py")["result"]
    assert repeated.model.log_likelihood_ == pytest.approx(result.model.log_likelihood_)
    assert np.array_equal(repeated.pathways, result.pathways)
