"""Every kind of file that a release saved opens whole. That release wrote the files here."""

import io
import json
import runpy
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rdmm
from rdmm.analysis import OutlierRule, ScoreRule, adjusted_rand_index
from rdmm.archive import VERSION
from rdmm.data import load_dataset
from rdmm.estimator.base import DeepMixture
from rdmm.output import open_analysis, save_analysis
from rdmm.studies import StudyResults
from tests.released import record
from tests.released.contents import contents

HERE = Path(__file__).parent
FITS = sorted(HERE.glob("version-*/*.rdmm"))
WHOLE = sorted(path.parent for path in HERE.glob("version-*/surface.json"))


def test_every_version_of_the_format_has_files_that_it_wrote():
    for version in range(1, VERSION + 1):
        with zipfile.ZipFile(next(HERE.glob(f"version-{version}/*.rdmm"))) as archive:
            assert json.loads(archive.read("manifest.json"))["version"] == version


@pytest.fixture(params=WHOLE, ids=lambda folder: folder.name)
def written(request, tmp_path, monkeypatch):
    """What the release read from its own files. The test runs in a copy of their folder."""
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / "files"))
    return json.loads(Path("contents.json").read_text())


def assert_holds(found, expected, place=""):
    """Equal but for rounding, and for keys that a later release has added."""
    if isinstance(expected, dict):
        for key, item in expected.items():
            assert_holds(found[key], item, f"{place}/{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), place
        for own, item in zip(found, expected, strict=True):
            assert_holds(own, item, place)
    elif isinstance(expected, float):
        # With full noise, distances differ between processors in the seventh digit.
        assert found == pytest.approx(expected, rel=2e-6, nan_ok=True), place
    else:
        assert found == expected, place


@pytest.mark.parametrize("path", FITS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_saved_fit_opens_whole_and_scores_as_it_did(path):
    expected = json.loads(path.with_name("contents.json").read_text())[path.name]
    # Before there was a score, rows were flagged by their distance.
    rule = ScoreRule() if "outlier_score" in expected["rows"] else OutlierRule()
    assert_holds(contents(path, record.scored_by(path), rule), expected)
    assert rdmm.load(path).log_likelihood_ == expected["log_likelihood"]


@pytest.mark.parametrize("path", FITS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_saved_fit_of_any_age_scores_outliers_and_saves_again(path):
    saved = open_analysis(path)
    result = saved.score_file(record.scored_by(path)) if saved.dataset is None else saved.result()
    scores = result.outlier_scores[result.assigned]
    assert 0.5 < np.median(scores) < 2 and result.outliers.mean() < 0.15
    content = io.BytesIO()
    save_analysis(content, result)
    assert np.array_equal(open_analysis(content).result().outlier_scores[result.assigned], scores)


@pytest.mark.parametrize("kind", ["search", "bootstrap", "study"])
def test_a_checkpoint_resumes_without_fitting_again(kind, written, monkeypatch):
    monkeypatch.setattr(DeepMixture, "fit", lambda *_, **__: pytest.fail("A fit was repeated."))
    assert_holds(getattr(record, f"run_{kind}")(), written["runs"][kind])


def test_a_folder_of_study_results_loads(written):
    results = StudyResults.load("study")
    assert results.plan == record.STUDY and results.is_complete
    expected = pd.DataFrame(written["runs"]["study"])
    pd.testing.assert_frame_equal(results.tables["simulation-1"], expected, atol=1e-4)


@pytest.mark.parametrize("name", ["rows.csv", "rows.xlsx"])
def test_exported_rows_open_as_their_table_with_the_results_set_aside(name, written):
    exported, original = load_dataset(name), load_dataset("table.csv")
    assert exported.preparation == original.preparation
    assert np.array_equal(exported.values, original.values)
    expected = written["analysis.rdmm"]["rows"]["weight"]
    assert exported.table["weight"][: len(expected)].tolist() == pytest.approx(expected)


def test_an_exported_script_runs_and_finds_the_same_clusters(written, monkeypatch):
    monkeypatch.setattr("sys.argv", ["repeat_fit.py"])
    runpy.run_path("repeat_fit.txt")
    clusters = [pd.read_csv(name)["cluster"] for name in ("rows.csv", "repeated_rows.csv")]
    assert adjusted_rand_index(*clusters) == 1
