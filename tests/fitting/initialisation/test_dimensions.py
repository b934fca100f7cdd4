import numpy as np
import pytest

from rdmm.fitting.initialisation.dimensions import clear_factors, enough_factors, tapering_dims


def test_a_very_wide_table_gets_no_more_factors_than_its_clusters_can_carry():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(100, 5)) @ rng.normal(size=(5, 12_000)) + rng.normal(size=(100, 12_000))
    labels = np.arange(100) % 2
    assert [clear_factors(rows[:, :p], labels, rng) for p in (500, 12_000)] == [5, 2]


@pytest.mark.parametrize(("n", "found"), [(600, 4), (60, 3)])
def test_without_the_prior_factors_are_counted_up_to_a_tenth_of_the_smallest_cluster(n, found):
    rng, p = np.random.default_rng(0), 32
    blocks = np.arange(p) % 4 == np.arange(4)[:, None]
    rows = rng.normal(size=(n, 4)) @ blocks + 0.3 * rng.normal(size=(n, p))
    assert clear_factors(rows, np.arange(n) % 2, rng) == found


@pytest.mark.parametrize(
    ("rank", "p", "found"),
    [(0, 30, {1}), (1, 30, {1, 2, 3}), (5, 30, {5, 6}), (9, 30, {6}), (2, 3, {1})],
)
def test_with_the_prior_nearly_collinear_columns_get_enough_factors(rank, p, found):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(100, rank)) @ rng.choice([-1, 1], size=(rank, p))
    rows = rows + 0.05 * rng.normal(size=(100, p))
    assert enough_factors(rows) in found


def test_dimensions_halve_but_leave_room_for_the_layers_below():
    assert [tapering_dims(first, 3) for first in (8, 5, 1)] == [(8, 4, 2), (5, 2, 1), (3, 2, 1)]
