"""The comparisons are fair to the peers."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import public_tables
from benchmarks.comparison import by_table, run_trials
from benchmarks.peers import CLUSTERERS, DETECTORS, for_peers
from benchmarks.trials import cluster_trial, outlier_trial
from rdmm.data import Dataset


def write(folder, name, frame):
    path = folder / f"{name}.csv"
    path.parent.mkdir(exist_ok=True)
    frame.rename(columns=lambda c: f"v{c}" if isinstance(c, int) else c).to_csv(path, index=False)
    return path


def test_peers_get_the_assay_transform_and_keep_the_shared_unit(tmp_path):
    """Brightness hides the classes in the raw values, and the transform removes it."""
    rng, classes = np.random.default_rng(0), np.arange(24) % 2
    logs = rng.normal(6, 1, 60) + np.outer(classes, rng.normal(size=60))
    logs += rng.normal(0, 0.3, (24, 60)) + rng.normal(0, 2, (24, 1))
    path = write(tmp_path, "genes/chips", pd.DataFrame(np.exp(logs)).assign(**{"class": classes}))

    expected = (logs - logs.mean(axis=1, keepdims=True)) / logs.std(axis=1, keepdims=True)
    np.testing.assert_allclose(for_peers(public_tables.load(path)), expected, atol=1e-9)
    runs = run_trials([path], lambda *run: cluster_trial(*run, auto=False), ["Ward"], n_jobs=1)
    assert by_table(runs, "ARI")["Ward"].to_dict() == {("genes, development", "chips"): 1.0}


def test_peers_get_the_fitted_columns_and_no_others():
    frame = pd.DataFrame(
        {
            "mass": [1.0, np.nan, 2.0, 9.0],
            "length": [2.5, 2.5, 7.5, 7.5],
            "ignored": [3.1, 4.1, 5.9, 2.6],
            "site": [7, 3, np.nan, 7],
            "class": [0, 0, 1, 1],
        }
    )
    dataset = Dataset.from_frame(frame, labels="class", ignore=["ignored"], categories=["site"])
    mass = np.array([1, 2, 2, 9])
    expected = [(mass - mass.mean()) / mass.std(), [-1, -1, 1, 1], [0, 1, 0, 0], [1, 0, 0, 1]]
    np.testing.assert_allclose(for_peers(dataset).T, expected)


@pytest.mark.parametrize("peer", CLUSTERERS)
def test_a_peer_chooses_its_clusters_without_the_labels(peer):
    """Three clouds, of which the labels join two."""
    clouds = np.arange(90) % 3
    values = np.random.default_rng(0).normal(size=(90, 3)) + 12 * np.eye(3)[clouds]
    frame = pd.DataFrame(values, columns=["a", "b", "c"]).assign(known=clouds > 0)
    dataset = Dataset.from_frame(frame, labels="known")
    found = [cluster_trial(dataset, peer, 0, auto=auto)["K"] for auto in (False, True)]
    assert found == [2, 3]


@pytest.mark.parametrize("tool", ["rdmm", *DETECTORS])
def test_every_detector_is_scored_the_right_way_up(tmp_path, tool):
    values = np.random.default_rng(0).normal(size=(100, 3))
    values[:3] += 15 * np.eye(3)
    frame = pd.DataFrame(values).assign(**{"class": (np.arange(100) < 3).astype(int)})
    trial = outlier_trial(public_tables.load(write(tmp_path, "outliers/far", frame)), tool, 0)
    # MCD flags a tenth of the rows, which gives 6 / 13.
    assert trial["AUC"] == 1 and trial["F1"] > 0.4


def test_every_other_table_is_held_out_but_those_of_outliers_go_by_name(tmp_path):
    names = ["mixed/b", "mixed/a", "mixed/c", "outliers/a.gamma", "outliers/hepatitis"]
    paths = [write(tmp_path, name, pd.DataFrame()) for name in names]
    assert [tuple(public_tables.describe(path).values()) for path in paths] == [
        ("mixed, held out", "b"),
        ("mixed, development", "a"),
        ("mixed, development", "c"),
        ("outliers, held out", "a.gamma"),
        ("outliers, development", "hepatitis"),
    ]


def test_a_folder_without_tables_is_refused(tmp_path):
    with pytest.raises(SystemExit, match="holds no CSV files"):
        public_tables.find(tmp_path, "genes")
