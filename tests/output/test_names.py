"""A cluster's name follows it into every export."""

import io
import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rdmm import InputError, analysis, output
from rdmm.data import load_dataset, read_table
from tests import cases

NAMES = ("Pears (ripe)", "Cluster 2", "<Figs>")


@pytest.fixture
def named():
    return cases.fruit().with_cluster_names([" Pears  (ripe)", "", "<Figs>"])


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (["A", "B"], "one name for each"),
        ("abc", "one name for each"),
        (["A", "A ", ""], "cannot both be"),
        (["Cluster 2", "", ""], "cannot both be"),
        (["variable", "", ""], "heading"),
        (["x" * 41, "", ""], "too long"),
    ],
)
def test_names_that_cannot_work_are_refused(names, cause):
    with pytest.raises(InputError, match=cause):
        cases.fruit().with_cluster_names(names)


def test_rows_sheets_sentences_and_the_report(named):
    rows = output.row_table(named)
    assert rows["cluster_name"].tolist() == np.repeat(NAMES, [50, 30, 20]).tolist()
    sheets = output.parameter_tables(named)
    assert tuple(sheets["Pathways"]["cluster_name"]) == NAMES
    assert set(NAMES) < set(sheets["Profiles"])
    assert analysis.describe_clusters(named)[0].startswith("Pears (ripe) (50 rows")
    report = output.html_report(named).rpartition("</head>")[2]
    assert "&lt;Figs&gt;" in report and "<Figs>" not in report and "Cluster 3" not in report
    assert analysis.fit_summary(named)["cluster_names"] == list(NAMES)


def test_without_names_the_export_is_as_it_was_even_beside_such_a_column(named):
    blank = named.with_cluster_names(["", "", ""])
    table = blank.dataset.table.assign(cluster_name="mine")
    own = replace(blank, dataset=replace(blank.dataset, table=table))
    assert output.row_table(own)["cluster_name"].eq("mine").all()
    assert list(output.row_table(own))[-1] == "outlier_reason"


@pytest.mark.parametrize("with_data", [True, False])
def test_a_saved_fit_keeps_them_and_gives_them_to_new_rows(named, with_data):
    content = io.BytesIO()
    output.save_analysis(content, named, with_data)
    saved = output.open_analysis(content)
    scored = saved.score(read_table(b"mass,acid,colour\n20.1,2.0,5.1\n201,2.1,4.9\n19,2,5\n"))
    assert output.row_table(scored)["cluster_name"].tolist() == [NAMES[2], NAMES[0], NAMES[2]]
    assert not with_data or saved.result().cluster_names == NAMES


def test_the_script_gives_them_again_and_its_rows_read_back(named, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["repeat_fit.py"])
    named.dataset.table.to_csv("data.csv", index=False)
    (tmp_path / "repeat_fit.py").write_text(output.repeat_script(named))
    runpy.run_path("repeat_fit.py")
    assert tuple(pd.read_csv("repeated_rows.csv")["cluster_name"].unique()) == NAMES
    assert load_dataset("repeated_rows.csv", categories="all").categories == ("kind",)
