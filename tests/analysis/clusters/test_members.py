import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from rdmm import RDMM
from rdmm.analysis import fit_dataset
from rdmm.analysis.clusters.members import doubtful_first, runners_up, typical_first
from rdmm.analysis.clusters.neighbours import nearest_rows
from rdmm.analysis.clusters.variables import suggested_pair, telling_variables
from rdmm.analysis.lookup import find_rows
from rdmm.analysis.profiles import spread_within
from rdmm.data import Dataset
from tests import cases


def fitted(frame, clusters):
    return fit_dataset(Dataset.from_frame(pd.DataFrame(frame)), RDMM(clusters, random_state=0))


def test_the_typical_row_is_the_whole_one_at_the_centre_and_the_doubtful_one_is_between():
    rows = np.random.default_rng(0).normal(size=(400, 4))
    rows[200:, 0] += 9
    rows[:3] = [[0, 0, 0, 0], [0, np.nan, np.nan, np.nan], [4.4, 0, 0, 0]]
    result = fitted(rows, 2)
    assert typical_first(result, result.clusters[0])[0] == 0
    assert doubtful_first(result, result.clusters[2])[0] == 2
    (other,), (chance,) = runners_up(result, np.array([2]))
    assert other == 1 - result.clusters[2] and chance == pytest.approx(1 - result.probabilities[2])


def test_neighbours_are_those_of_a_search_through_every_row():
    result = cases.fit("two layers")
    scaled = result.dataset.values / spread_within(result, "cluster")
    distances = cdist(scaled[[7]], scaled)[0] / np.sqrt(2 * 8)
    nearest = nearest_rows(result, 7)
    assert nearest.index.tolist() == np.argsort(distances)[1:6].tolist()
    assert nearest.to_numpy() == pytest.approx(np.sort(distances)[1:6])


def test_without_measurements_neighbours_give_the_same_answers():
    result = cases.mixed_fit("only categories")
    row = int(np.flatnonzero(~np.isnan(result.codes).any(axis=1))[0])
    nearest = nearest_rows(result, row, 3)
    assert (result.codes[nearest.index] == result.codes[row]).all() and not nearest.any()


def test_a_whole_name_finds_its_row_alone_and_a_part_finds_all():
    assert find_rows(cases.fruit(), " 10 ").tolist() == [9]
    assert find_rows(cases.fit("one layer"), "s01").tolist() == list(range(9, 19))
    assert not len(find_rows(cases.fruit(), " "))


def test_the_suggested_pair_parts_all_clusters_and_passes_over_a_copy_and_a_sparse_column():
    rng, kinds = np.random.default_rng(0), np.arange(600) % 3
    frame = pd.DataFrame(rng.normal(size=(600, 5)), columns=["noise", "a", "copy", "b", "sparse"])
    frame["a"] += 12 * (kinds == 0)
    frame["copy"] = frame["a"] + 0.3 * frame["copy"]
    frame["b"] += 6 * (kinds == 1)
    frame["sparse"] = (frame["sparse"] + 20 * kinds).where(rng.random(600) < 0.3)
    result = fitted(frame, 3)
    assert set(suggested_pair(result)) in ({"a", "b"}, {"copy", "b"})
    assert 4 not in telling_variables(result, 5)


def test_rows_that_are_mostly_gaps_are_not_everyones_neighbours():
    values = np.random.default_rng(0).normal(size=(400, 12))
    values[:40, 2:] = np.nan
    model = RDMM((1,), (1,), algorithm="em", random_state=0)
    result = fit_dataset(Dataset.from_frame(pd.DataFrame(values)), model)
    neighbours = np.concatenate([nearest_rows(result, row).index for row in range(40, 140)])
    # They are a tenth of the table.
    assert np.mean(neighbours < 40) < 0.1
    offsets = (values[0] - values[1:]) / spread_within(result, "cluster")
    expected = np.sqrt(np.nan_to_num(offsets**2, nan=2.0).sum(axis=1).min() / (2 * 12))
    assert nearest_rows(result, 0).iloc[0] == pytest.approx(expected)
