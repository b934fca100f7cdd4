import numpy as np
import pytest
from sklearn.cluster import KMeans

from rdmm.analysis import adjusted_rand_index
from rdmm.fitting.starts.directions import leading_directions, shrink_rows
from rdmm.fitting.starts.kmeans import kmeans
from rdmm.fitting.starts.partitions import agreement, partitions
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


def test_agreement_ignores_numbering_and_equal_partitions_enter_the_race_once():
    assert agreement(np.array([0, 0, 1, 1, 1]), np.array([1, 1, 0, 0, 1])) == 0.8
    rng = np.random.default_rng(0)
    assert len(partitions([X, 2 * X, rng.normal(size=X.shape)], 3, 3, rng)) == 2
