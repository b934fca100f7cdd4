import itertools

import numpy as np
import pytest
from scipy import optimize, special

from rdmm.model.columns.levels import CategoryPrior

N_LEVELS = np.array([2, 3])
# The first column differs much between the two clusters, and the second a little.
COUNTS = np.array([[50.0, 10, 22, 20, 18], [0, 40, 10, 16, 14]])


@pytest.fixture
def prior():
    totals = COUNTS.sum(axis=0).astype(int)
    columns = [np.repeat(range(2), totals[:2]), np.repeat(range(3), totals[2:])]
    codes = np.vstack([np.column_stack(columns), [np.nan, np.nan]])
    return CategoryPrior.of(codes, N_LEVELS)


def objective(prior, categories):
    return (COUNTS * np.log(categories.probabilities)).sum() - prior.penalty(categories)


def test_the_prior_has_the_tables_frequencies_and_bics_penalties(prior):
    assert prior.frequencies == pytest.approx([0.5, 0.5, 0.32, 0.36, 0.32])
    assert prior.penalties == pytest.approx([np.log(100) / 2, np.log(100)])


def test_the_estimate_is_the_maximum_that_an_optimiser_finds(prior):
    def best(differs):
        def loss(logs):
            values = special.softmax(logs.reshape(2, 5), axis=1)
            return -objective(prior, prior.categories(values, np.array(differs)))

        return -optimize.minimize(loss, np.zeros(10)).fun

    found = prior.estimate(COUNTS)
    assert objective(prior, found) == pytest.approx(
        max(map(best, itertools.product([False, True], repeat=2)))
    )
    assert found.differs.tolist() == [True, False]
    assert found.probabilities[1] == pytest.approx([0.5 / 41, 40.5 / 41, 0.32, 0.36, 0.32])


@pytest.mark.parametrize("k", [2, 3, 5])
def test_the_penalty_counts_the_probabilities_of_each_further_cluster(prior, k):
    alike = np.tile(prior.frequencies, (k, 1))
    found = [
        prior.penalty(prior.categories(alike, np.array(d))) for d in ([True, False], [True] * 2)
    ]
    assert found == pytest.approx(np.array([1, 3]) * (k - 1) * np.log(100) / 2)


def test_a_small_difference_counts_once_there_are_rows_enough(prior):
    assert prior.estimate(20 * COUNTS).differs.all()
    assert not prior.estimate(COUNTS.sum(axis=0, keepdims=True)).differs.any()
