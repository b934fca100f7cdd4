import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rdmm import RDMM
from rdmm.analysis import OutlierRule
from rdmm.data import load_dataset
from rdmm.output import open_analysis
from rdmm.ui.locations import SAMPLE_DATA
from tests import surveys
from tests.shells import SHELLS

ORCHARD = SAMPLE_DATA / "orchard.xlsx"


def test_simulate_fit_and_predict(run):
    assert run("simulate", "--nu", 4, "--rows", 400, "--out", "t.csv")[0] == 0
    shape = ["--components", "2,2", "--latent-dims", "5,2", "--nu-sharing", "first-layer"]
    files = ["--out", "rows.csv", "--save", "f.rdmm", "--json"]
    status, out, _ = run("fit", "t.csv", *shape, "--labels", "true_cluster", *files)
    summary, rows = json.loads(out), pd.read_csv("rows.csv")
    assert (status, summary["n_rows"], summary["n_features"]) == (0, 400, 20)
    assert summary["ari"] > 0.85 and len(set(summary["nu"])) == 2
    assert rows.iloc[:, :22].equals(pd.read_csv("t.csv"))

    pd.read_csv("t.csv").iloc[:, ::-1].to_csv("turned.csv", index=False, sep=";")
    assert run("predict", "f.rdmm", "turned.csv", "--out", "again.csv")[0] == 0
    pd.testing.assert_frame_equal(pd.read_csv("again.csv").iloc[:, -8:], rows.iloc[:, -8:])
    status, _, message = run("predict", "f.rdmm", ORCHARD)
    assert status == 1 and "lacks: “y1”" in message


def test_a_gene_table_is_fitted_and_scored_in_its_own_orientation(run):
    genes = SAMPLE_DATA / "genes.tsv"
    options = ["--transpose", "--transform", "log", "--model", "dgmm", "--save", "f.rdmm"]
    fitted = json.loads(run("fit", genes, *options, "--json")[1])
    assert fitted["nu"] is None and fitted["ari"] > 0.9
    assert json.loads(run("predict", "f.rdmm", genes, "--json")[1])["bic"] == fitted["bic"]


def test_a_doubt_is_a_warning_and_comes_before_the_notes(run):
    SHELLS.assign(unit=7, mass=SHELLS["mass"].mask(SHELLS.index < 3, 999)).to_csv("t.csv")
    second, third = run("fit", "t.csv")[2].splitlines()[1:3]
    assert second.startswith("Warning: 999 is fitted") and third.startswith("Note: ")


def test_select_ranks_the_grid(run):
    out = run("select", ORCHARD, "-k", "2-4", "--folds", 0, "--jobs", 1, "--json")[1]
    assert len(json.loads(out)["cells"]) == 3
    assert json.loads(out)["best"]["components"].startswith("(3")


def test_reproduce_writes_its_tables_and_report(run, tmp_path):
    counts = ["--replications", 1, "--plain-replications", 0]
    status, out, _ = run("reproduce", "simulation-1", *counts, "--jobs", 1, "--out", "study")
    assert status == 0 and "RDMM, our defaults" in out
    assert (tmp_path / "study" / "report.html").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["fit", "absent.csv"], "no file"),
        (["fit", ORCHARD, "-k", "two"], "whole numbers"),
        (["fit", ORCHARD, "-k", "3,2", "--latent-dims", "9,2"], "at most 7"),
        (["fit", ORCHARD, "-k", 200], "Too few rows"),
        (["fit", ORCHARD, "--labels", "Varietty"], "Did you mean “Variety”"),
        (["fit", ORCHARD, "--model", "dgmm", "--nu", 4], "no ν"),
        (["fit", ORCHARD, "--out", ORCHARD], "being read"),
        (["fit", ORCHARD, "--out", "nowhere/rows.csv"], "does not exist"),
        (["predict", ORCHARD, ORCHARD], "not a fit saved by rdmm"),
        (["select", ORCHARD, "-k", "5-2"], "at least one value"),
        (["simulate", "--epsilon", 30], "give 0.3"),
    ],
)
def test_bad_input_ends_in_one_message(words, message, run):
    status, out, error = run(*words)
    assert (status, out, error.count("Error:")) == (1, "", 1)
    assert message in error


def test_categories_are_chosen_fitted_searched_and_scored(run):
    commuters = SAMPLE_DATA / "commuters.csv"
    _, out, notes = run("fit", commuters, "-k", 3, "--json")
    plain = json.loads(out)
    assert plain["categories"] == [] and "can be fitted too" in notes
    mixed = json.loads(
        run("fit", commuters, "-k", 3, "--categories", "all", "--save", "f.rdmm", "--json")[1]
    )
    assert len(mixed["categories"]) == 4 and mixed["ari"] > plain["ari"] + 0.15
    assert json.loads(run("predict", "f.rdmm", commuters, "--json")[1])["bic"] == mixed["bic"]
    some = run("fit", commuters, "--categories", "Home", "Owns a car", "--json")[1]
    assert json.loads(some)["categories"] == ["Home", "Owns a car"]
    search = ["-k", "2-4", "--folds", 0, "--jobs", 1, "--categories", "all", "--json"]
    assert json.loads(run("select", commuters, *search)[1])["best"]["components"] == "(3)"


def test_the_assay_transform_lets_nu_off_its_limit(run):
    genes = ["fit", SAMPLE_DATA / "genes.tsv", "--transpose"]
    _, out, notes = run(*genes, "--transform", "log")
    assert "ν is at its limit. It was held there" in out and 'the transform "assay"' in notes
    fitted = json.loads(run(*genes, "--transform", "assay", "--json")[1])
    assert fitted["ari"] == 1 and fitted["nu_limit"] is None


def test_each_outlier_option_chooses_its_rule(run):
    run("simulate", "--epsilon", 0.2, "--rows", 400, "--out", "t.csv")
    run("fit", "t.csv", "--algorithm", "em", "--n-init", 1, "--save", "f.rdmm")
    result = open_analysis("f.rdmm").result()
    scores, tails, core = (
        result.outlier_scores,
        result.chances(),
        result.chances(OutlierRule("core")),
    )
    for options, expected in {
        "": scores > result.model.outlier_threshold_,
        "--outlier-threshold 2": scores > 2,
        "--outlier-top 7": scores >= np.sort(scores)[-7],
        "--outlier-share 0.1": scores >= np.sort(scores)[-40],
        "--outlier-rule tails": tails < 0.01,
        "--outlier-rule core": core < 0.01,
        "--outlier-level 0.2": tails < 0.2,
        "--outlier-rule core --outlier-level 0.2": core < 0.2,
    }.items():
        out = run("predict", "f.rdmm", "t.csv", "--json", "--out", "r.csv", *options.split())[1]
        assert json.loads(out)["n_outliers"] == expected.sum(), options
        assert pd.read_csv("r.csv")["outlier"].tolist() == expected.tolist(), options
    for options, cause in {
        "--outlier-top 3 --outlier-level 0.1": "of one kind",
        "--outlier-top 3 --outlier-share 0.1": "only one",
        "--outlier-share 5": "For 5%, give 0.05",
        "--outlier-level 0": "between 0 and 1",
    }.items():
        status, _, message = run("predict", "f.rdmm", "t.csv", *options.split())
        assert status == 1 and cause in " ".join(message.split())


def test_the_files_to_hand_over_and_the_figures_for_a_methods_section(run):
    surveys.survey(n=200, apart=3)[0].to_csv("t.csv", index=False)
    fit = ["fit", "t.csv", "--ignore", "age", "noise", "region", "--algorithm", "em"]
    files = ["--tables", "t.xlsx", "--rules", "r.xlsx", "--out", "r.csv", "--probabilities"]
    summary = json.loads(run(*fit, *files, "--json", "--by-clusters", "--max-iter", 20)[1])
    chances = pd.read_csv("r.csv")[["probability_1", "probability_2"]].to_numpy()
    assert summary["entropy"] == pytest.approx(1 - stats.entropy(chances, base=2, axis=1).mean())
    sheets = pd.read_excel("t.xlsx", sheet_name=None, engine="openpyxl")
    assert sheets["By clusters"]["sabic"][1] == pytest.approx(summary["sabic"])
    assert pd.read_excel("r.xlsx", "Rules", engine="openpyxl").iloc[-1, 0].startswith("If “")
    assert "the clusters differ in “age”" in run(*fit)[1]
    assert "End the name in .xlsx" in run(*fit, "--tables", "t2.csv")[2]
    assert "--out" in run(*fit, "--probabilities")[2]


def test_a_poor_fit_is_said_in_the_output_and_the_report(run, monkeypatch):
    monkeypatch.setattr("rdmm.output.report._quick_check", lambda _: None)
    run("simulate", "--nu", 3, "--rows", 400, "--out", "t.csv")
    for model, is_poor in (["--model", "dgmm"], True), ([], False):
        out = run("fit", "t.csv", "--algorithm", "em", "--report", "r.html", *model)[1]
        assert ("does not fit" in out) == ("does not fit" in Path("r.html").read_text()) == is_poor


def test_the_script_and_the_workbook_follow_the_rule_and_the_rows_read_back(run, monkeypatch):
    files = ["--script", "s.py", "--parameters", "p.xlsx", "--out", "r.csv"]
    assert run("fit", ORCHARD, "-k", 3, "--outlier-top", 11, *files)[0] == 0
    assert pd.read_excel("p.xlsx", "Pathways", engine="openpyxl")["outliers"].sum() == 11
    monkeypatch.setattr("sys.argv", ["s.py", str(ORCHARD)])
    runpy.run_path("s.py")
    assert pd.read_csv("repeated_rows.csv")["outlier"].sum() == 11
    again, original = (load_dataset(path, categories="all") for path in ("r.csv", ORCHARD))
    assert (again.variables, again.categories) == (original.variables, original.categories)


def test_auto_gives_its_evidence_as_text_as_json_and_in_the_report(run):
    status, out, _ = run("fit", ORCHARD, "--components", "auto", "--report", "r.html")
    assert status == 0 and out.startswith("3 clusters; ")
    assert "chosen from the data. 3 clusters; " in Path("r.html").read_text(encoding="utf-8")
    summary = json.loads(run("fit", ORCHARD, "-k", "auto,2", "--max-components", 2, "--json")[1])
    assert summary["n_components"] == [2, 2]
    assert [row["n_clusters"] for row in summary["cluster_choice"]["candidates"]] == [1, 2]
    assert json.loads(run("fit", ORCHARD, "--json")[1])["cluster_choice"] is None
    assert "Add --components auto" in run("fit", ORCHARD, "--max-components", 4)[2]
    assert "or auto, but got" in run("fit", ORCHARD, "-k", "best")[2]


def test_as_published_is_the_librarys_preset_and_yields_to_other_values(run):
    # The polish is the usual default, and counts only because it is typed.
    own = ("--n-init", 2, "--max-iter", 30, "--polish")
    run("fit", ORCHARD, "--as-published", *own, "--save", "f.rdmm")
    expected = RDMM.as_published(n_init=2, max_iter=30, polish=True, random_state=0)
    assert open_analysis("f.rdmm").model.get_params() == expected.get_params()


def test_fit_and_select_print_one_table_of_evidence(run):
    rows = np.exp(
        np.random.default_rng(0).normal(size=(120, 3)) + 4 * (np.arange(120) % 2)[:, None]
    )
    pd.DataFrame(rows, columns=["a", "b", "c"]).to_csv("t.csv", index=False)
    given = ("t.csv", "--transform", "auto", "--algorithm", "em")
    fitted = json.loads(run("fit", *given, "-k", "auto", "--check-model", "--json")[1])
    selected = json.loads(
        run("select", *given, "-k", "2-3", "--folds", 0, "--jobs", 1, "--json")[1]
    )
    assert fitted["by_clusters"][1:3] == selected["by_clusters"]
    assert fitted["by_clusters"][1]["bic"] == pytest.approx(fitted["bic"])
    assert fitted["against_auto"] == selected["against_auto"] == "Auto and BIC agree on 2 clusters."
    assert fitted["model_check"]["needs_tails"] is False
    assert "SABIC" not in run("fit", *given, "-k", "auto", "--no-by-clusters")[1]
    assert "19 to 9,999 draws" in run("fit", *given, "--bootstrap", 3)[2]


def test_a_division_of_one_population_is_called_one(run):
    pd.DataFrame(np.random.default_rng(0).random((600, 2))).add_prefix("v").to_csv(
        "t.csv", index=False
    )
    assert "To divide it anyway" in run("fit", "t.csv", "-k", "auto", "--no-by-clusters")[1]
    assert run("fit", "t.csv", "-k", 3)[1].startswith("One population, divided into 3 segments")
