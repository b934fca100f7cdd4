import html
import io
import re
import runpy

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

from rdmm import RDMM, output
from rdmm.analysis import OutlierRule, describe_clusters, fit_counterpart, fit_dataset
from rdmm.data import load_dataset
from rdmm.output.spreadsheets import to_csv, to_xlsx
from rdmm.output.tables import row_table_notes
from tests import cases
from tests.models import blobs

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
        "outlier_score",
        "outlier_reason",
    ]
    assert rows["outlier_score"].to_numpy() == pytest.approx(result.outlier_scores, nan_ok=True)
    assert rows["outlier_reason"].notna().tolist() == result.outliers.tolist()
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


def test_each_rows_results_are_the_estimators_under_the_chosen_rule():
    result = cases.fit("two layers")
    model, X = result.model, result.dataset.table.iloc[:, 1:9]
    rows = output.row_table(result, OutlierRule("core", 0.05))
    expected = {
        "cluster": model.predict(X) + 1,
        "pathway": model.predict_pathway(X) + 1,
        "probability": model.predict_proba(X).max(axis=1),
        "weight": model.precision_weights(X),
        "distance2": model.mahalanobis(X),
        "outlier": model.mahalanobis(X) > stats.chi2.isf(0.05, 8),
    }
    for name, values in expected.items():
        assert rows[name].to_numpy(float) == pytest.approx(values.astype(float)), name
    assert output.row_table(result, rows=np.array([9, 4]))["id"].tolist() == ["S010", "S005"]


def test_the_parameter_sheets_hold_the_models_numbers():
    result = cases.fit("two layers")
    tables, flat = output.parameter_tables(result), result.model.pathway_distributions()
    for number, layer in enumerate(result.model.layers_, start=1):
        second = tables[f"Layer {number}"].query("component == 2")
        assert set(second["proportion"]) == {layer.weights[1]}
        expected = np.c_[layer.means[1], layer.noise[1], layer.loadings[1]]
        names = [f"loading {factor + 1}" for factor in range(layer.loadings.shape[2])]
        assert np.array_equal(second[["mean", "noise", *names]], expected)
    assert tables["Pathways"]["proportion"].tolist() == flat.weights.tolist()
    centre, scale = (tables["Centres"][f"Pathway 3 (2→1) {word}"] for word in ("centre", "scale"))
    assert centre.to_numpy() == pytest.approx(flat.means[2])
    assert scale.to_numpy() == pytest.approx(np.sqrt(np.diag(flat.scales[2])))
    medians = tables["Profiles"].set_index("variable")["Cluster 1"]
    assert medians["y2"] == pytest.approx(np.median(result.dataset.values[result.clusters == 0, 1]))
    assert "nu" not in output.parameter_tables(cases.fit("gaussian"))["Pathways"]


@pytest.mark.parametrize(
    ("with_points", "with_commas"),
    [
        (["1.50", "-2.25", "3", "broken"], ["1,50", "-2,25", "3", "broken"]),
        (["0.7", "<0.6", "1.5e-3", "see p. 2.1"], ["0,7", "<0,6", "1,5e-3", "see p. 2.1"]),
        (["1.250 g", "2.500 g", "3.125 g", "1 g"], ["1,250 g", "2,500 g", "3,125 g", "1 g"]),
        (["1,234", "987", "12,500", "lost"], ["1.234", "987", "12.500", "lost"]),
        (["1.2 Aims", "1.3 Means", "2.1 Ends", "Index"], None),
        (["01.02.2024", "3.4.2024", "10.0.0.1", "soon"], None),
    ],
)
@pytest.mark.parametrize("mark", [".", ","])
def test_numbers_among_words_take_the_mark_that_is_asked_for(with_points, with_commas, mark):
    spelled = {".": with_points * 5, ",": (with_commas or with_points) * 5}
    frame = pd.DataFrame(blobs(n=20, p=3)[0].round(2)).add_prefix("x").assign(odd=spelled[mark])
    content = frame.to_csv(index=False, sep=";", decimal=mark).encode()
    result = fit_dataset(load_dataset(content, ignore=["odd"]), RDMM(1))
    for wanted, cells in spelled.items():
        written = to_csv(output.row_table(result), ";", wanted)
        assert pd.read_csv(io.BytesIO(written), sep=";", dtype=str)["odd"].tolist() == cells


def test_codes_keep_their_spelling_where_numbers_among_words_become_numbers():
    frame = pd.DataFrame({"plot": ["1.1", "1.10", "2.5", "spare"], "part": ["1.5", "007"] * 2})
    frame["mass"] = ["1.50", "2.125", "3", "lost"]
    lines = to_csv(frame, ";", ",").decode().replace('"', "").splitlines()
    assert lines[1:3] == ["1.1;1.5;1,50", "1.10;007;2,125"]
    cells = list(openpyxl.load_workbook(io.BytesIO(to_xlsx({"Rows": frame})))["Rows"].values)
    assert cells[2] == ("1.10", "007", 2.125) and [row[2] for row in cells[1::3]] == [1.5, "lost"]


def test_each_format_spells_numbers_gaps_flags_and_dates_in_its_own_way(tmp_path):
    frame = pd.DataFrame(
        {"x": [0.1 + 0.2, None], "ok": [True, False], "code": ["007", "a;b"], "day": "2024-03-01"}
    )
    assert to_csv(frame, ";", ",").decode().splitlines() == [
        "x;ok;code;day",
        "0,30000000000000004;TRUE;007;2024-03-01",
        ';FALSE;"a;b";2024-03-01',
    ]
    output.write_table(tmp_path / "t.tsv", {"Rows": frame})
    assert (tmp_path / "t.tsv").read_text().startswith("x\tok\tcode\tday\n0.3")
    sheet = openpyxl.load_workbook(io.BytesIO(to_xlsx({"Rows": frame})))["Rows"]
    cells = list(sheet.values)
    assert sheet["D2"].number_format == "yyyy-mm-dd"
    assert cells[1] == (pytest.approx(0.3), True, "007", pd.Timestamp("2024-03-01"))
    assert cells[2][:2] == (None, False)


def test_the_report_keeps_text_as_text_and_links_to_nothing(hostile):
    body = output.html_report(hostile[1]).partition("<body>")[2]
    assert "&lt;b&gt;x&lt;/b&gt;" in body and "<b>x</b>" not in body
    assert body.count("</script>") == body.count("<script")
    assert not re.search(r"(src|href)=", body)


@pytest.mark.parametrize("name", cases.CASES)
def test_the_report_gives_the_fits_own_figures_under_the_chosen_rule(name, monkeypatch):
    monkeypatch.setattr("rdmm.output.report._quick_check", lambda _: None)
    result, rule = cases.fit(name), OutlierRule("core", 0.001)
    page = html.unescape(output.html_report(result, rule).partition("<body>")[2])
    table = result.dataset.table[list(result.dataset.variables)]
    chances = stats.chi2.sf(result.distances, result.n_observed)
    summary = page.partition("</section>")[0]
    assert f", and {(chances < 0.001).sum() or 'no'} outlier" in summary
    assert f"<td>{result.model.bic(table, result.dataset.sample_weight):,.0f}<td>" in page
    assert "Chance of d²" not in page and "n_jobs" not in page
    assert "1 row in 1,000" in page
    if result.n_clusters > 1:
        assert all(sentence in page for sentence in describe_clusters(result))
        assert all(
            f"Cluster {k + 1}<td>{n}<td>" in summary for k, n in enumerate(result.cluster_sizes)
        )
    first = re.search(r"<p><b>(.*?)\.</b> This row", page)
    assert (first and first[1]) == (
        result.dataset.row_ids[np.nanargmin(chances)] if (chances < 0.001).any() else None
    )
    section = page.partition("<h3>The outliers")[2].partition("<h3>")[0]
    listed = re.findall(r"<tr><td>(.*?)<td", section)
    furthest = np.argsort(chances)[: min((chances < 0.001).sum(), 25)]
    assert listed == result.dataset.row_ids[furthest].tolist()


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


def test_the_script_names_only_the_options_that_were_set(hostile):
    script = output.repeat_script(hostile[1])
    assert "model = RDMM(\n    n_components=3,\n    random_state=0,\n)" in script


@pytest.mark.parametrize("stopped", [False, True])
def test_the_script_warns_of_a_fit_that_was_stopped(stopped):
    result = fit_dataset(cases.dataset(), RDMM(2, random_state=0), callback=lambda _: stopped)
    assert ("# The fit was stopped early" in output.repeat_script(result)) is stopped


def test_the_script_names_only_the_reading_choices_that_were_made(hostile):
    assert "ReadOptions(missing=('-999',))" in output.repeat_script(hostile[1])
