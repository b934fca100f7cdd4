import numpy as np
import pytest
from sklearn.cluster import KMeans

from rdmm import RDMM
from rdmm.analysis import adjusted_rand_index
from rdmm.fitting.initialisation.directions import leading_directions, shrink_rows
from rdmm.fitting.initialisation.kmeans import kmeans
from rdmm.fitting.initialisation.partitions import agreement, partitions
from rdmm.fitting.initialisation.views import _spectral, whiten
from tests.models import blobs

X, LABELS = blobs(nu=30)


def test_kmeans_finds_the_partition_that_scikit_learns_does():
    ours = kmeans(X, 3, np.random.default_rng(0), n_tries=5)
    assert adjusted_rand_index(ours, KMeans(3, n_init=5, random_state=0).fit_predict(X)) == 1


def test_leading_directions_are_those_of_the_singular_value_decomposition():
    variances, directions = leading_directions(X, 2)
    _, lengths, axes = np.linalg.svd(X, full_matrices=False)
    assert variances == pytest.approx(lengths[:2] ** 2 / len(X))
    assert np.abs(axes[:2] @ directions) == pytest.approx(np.eye(2), abs=1e-6)


def test_far_rows_are_pulled_in_to_the_median_distance():
    rows = np.array([[1.0, 0], [0, -5], [60, 80]])
    assert shrink_rows(rows) == pytest.approx(np.array([[1, 0], [0, -5], [3, 4]]))


def test_agreement_ignores_numbering_and_equal_partitions_are_tried_once():
    assert agreement(np.array([0, 0, 1, 1, 1]), np.array([1, 1, 0, 0, 1])) == 0.8
    rng = np.random.default_rng(0)
    assert len(partitions([X, 2 * X, rng.normal(size=X.shape)], 3, rng)) == 2


def test_each_view_gets_many_tries_first_and_then_a_single_one(monkeypatch):
    tries = []

    def counting(points, n_clusters, rng, n_tries):
        tries.append(n_tries)
        return kmeans(points, n_clusters, rng)

    monkeypatch.setattr("rdmm.fitting.initialisation.partitions.kmeans", counting)
    partitions([X, 2 * X], 3, np.random.default_rng(0), 4)
    assert tries == [10, 10, 1, 1]


def test_a_whitened_view_is_a_sphere_about_the_rows_mean_whatever_their_spreads():
    rows = np.random.default_rng(0).normal(size=(2000, 3)) * [1, 2, 4] + 30
    view = whiten(rows, 3)
    assert np.linalg.norm(view, axis=1) == pytest.approx(1)
    assert np.abs(view.mean(axis=0)).max() < 0.05
    assert view.std(axis=0) == pytest.approx(1 / np.sqrt(3), rel=0.05)


def test_the_spectral_view_parts_two_rings_that_kmeans_cuts_across():
    rng, labels = np.random.default_rng(0), np.arange(120) % 2
    angles = np.linspace(0, 2 * np.pi, 120)
    rings = np.c_[np.cos(angles), np.sin(angles)] * (1 + 1.5 * labels[:, None])
    found = [kmeans(view, 2, rng, 10) for view in (rings, _spectral(rings, 2))]
    assert [round(adjusted_rand_index(labels, own), 1) for own in found] == [0, 1]


def test_a_gap_along_one_column_is_found_among_columns_that_spread_together():
    scores = []
    for seed in range(6):
        rng, labels = np.random.default_rng(seed), np.arange(150) % 2
        others = rng.normal(size=(150, 5)) @ rng.normal(size=(5, 30)) + rng.normal(size=(150, 30))
        rows = np.c_[7 * labels + rng.normal(size=150), others]
        scores.append(adjusted_rand_index(labels, RDMM(2, random_state=0).fit_predict(rows)))
    assert min(scores) > 0.9


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_whitening_keeps_the_directions_that_vary_in_any_unit(unit):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(100, 2)) @ rng.normal(size=(2, 6))
    whitened = whiten(unit * rows, 4)
    assert whitened.shape == (100, 2)
    assert np.abs(whitened) == pytest.approx(np.abs(whiten(rows, 2)), abs=1e-6)
