"""Ties and categories in the density and the posterior, against brute force."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from rdmm.model import inference
from rdmm.model.blocks import iter_blocks
from rdmm.model.columns.categories import Categories, count_levels, slots_of
from rdmm.model.columns.ties import Ties
from rdmm.model.posterior import Evaluator
from rdmm.model.sampling import sample
from tests.models import joint_moments, random_model

N_LEVELS = np.array([2, 4, 3])
TIES = Ties(
    np.array([0.0, 0.1, 0.0, 0.2]), np.array([1, 2]), np.array([3.0, 0.0]), np.array([0.5, 0.7])
)


def mixed_model(**options):
    model, rng = random_model((3, 2), (2, 1), p=4, **options), np.random.default_rng(1)
    tables = [rng.dirichlet(np.ones(size), 3) for size in N_LEVELS]
    categories = Categories(N_LEVELS, np.hstack(tables), np.ones(3, dtype=bool))
    return replace(model, categories=categories), tables


def log_joints(model, tables, row):
    """By pathway, from SciPy's density and a product of the row's probabilities."""
    seen, found = np.flatnonzero(~np.isnan(row[:4])), []
    for pathway, (weight, mean, scale) in enumerate(joint_moments(model)):
        own = (
            stats.multivariate_t(mean[seen], scale[np.ix_(seen, seen)], df=model.nu[pathway])
            if len(seen)
            else None
        )
        chances = [t[pathway // 2, int(c)] for t, c in zip(tables, row[4:], strict=True) if c == c]
        found.append(np.log(weight * np.prod(chances)) + (own.logpdf(row[seen]) if own else 0))
    return np.array(found)


@pytest.fixture(scope="module")
def rows():
    cells = sample(mixed_model()[0], 40, np.random.default_rng(2))[0]
    cells[np.random.default_rng(3).random(cells.shape) < 0.15] = np.nan
    cells[0], cells[1, :4], cells[1, 4], cells[2, 4:] = np.nan, np.nan, 1, np.nan
    return cells


def test_the_density_is_the_t_times_the_probabilities_of_the_levels(rows):
    model, tables = mixed_model()
    joints = np.array([log_joints(model, tables, row) for row in rows])
    posterior = inference.infer(model, rows)
    assert posterior.log_density == pytest.approx(special.logsumexp(joints, axis=1))
    assert posterior.responsibilities == pytest.approx(special.softmax(joints, axis=1))
    assert posterior.has_values[:3].tolist() == [False, True, True]


def test_a_gap_in_a_category_is_the_sum_over_its_levels():
    model, values = mixed_model()[0], [0.5, -1.0, 2.0, 0.0]
    every = [[*values, *codes] for codes in itertools.product(*map(range, N_LEVELS))]
    summed = special.logsumexp(inference.infer(model, np.array(every)).log_density)
    gaps = np.array([[*values, np.nan, np.nan, np.nan]])
    assert inference.infer(model, gaps).log_density[0] == pytest.approx(summed)


def test_a_gap_gets_the_level_that_makes_its_row_likeliest(rows):
    model, tables = mixed_model()
    filled, gaps = inference.impute(model, rows), np.argwhere(np.isnan(rows[:, 4:]))
    for row, column in gaps:
        tried = np.tile(rows[row], (N_LEVELS[column], 1))
        tried[:, 4 + column] = range(N_LEVELS[column])
        densities = [special.logsumexp(log_joints(model, tables, one)) for one in tried]
        assert filled[row, 4 + column] == np.argmax(densities)
    assert len(gaps) > 10
    assert np.array_equal(filled[~np.isnan(rows)], rows[~np.isnan(rows)])


def test_draws_have_their_clusters_probabilities():
    model, tables = mixed_model()
    cells, pathways = sample(model, 60_000, np.random.default_rng(0))
    for cluster, (column, table) in itertools.product(range(3), enumerate(tables)):
        codes = cells[pathways // 2 == cluster, 4 + column].astype(int)
        assert np.bincount(codes) / len(codes) == pytest.approx(table[cluster], abs=0.015)


def test_levels_are_counted_as_a_one_hot_table_would(rows):
    shares = np.random.default_rng(0).random((3, len(rows)))
    one_hot = np.hstack([rows[:, [4 + j]] == np.arange(size) for j, size in enumerate(N_LEVELS)])
    counts = count_levels(slots_of(rows[:, 4:], N_LEVELS), shares, N_LEVELS.sum())
    assert counts == pytest.approx(shares @ one_hot)


def test_the_probabilities_follow_their_clusters_and_are_counted_once_if_shared():
    model = mixed_model()[0]
    kept = model.select(0, np.array([2, 0])).categories
    assert np.array_equal(kept.probabilities, model.categories.probabilities[[2, 0]])
    assert model.select(1, np.array([1, 0])).categories is model.categories
    assert replace(model.categories, differs=np.array([True, False, True])).n_parameters == 12


def test_a_listed_value_has_its_own_variance_and_a_gap_none():
    cells = np.array([[3.0, 3.0, 3.0, 0.0], [0.0, 3.001, 0.0, np.nan]])
    assert TIES.variances_of(cells).tolist() == [[0, 0.5, 0, 0.2], [0, 0.1, 0.7, 0]]


@pytest.mark.parametrize("full", [False, True])
def test_ties_add_what_jitter_would_add_to_the_noises_distance_on_average(full):
    model, rng = random_model((3, 2), (2, 1), p=4, full=full), np.random.default_rng(0)
    cells = np.array([[1.0, 3.0, 0.0, 2.0], [1.0, 2.0, 0.5, 2.0 if full else np.nan]])
    exact, rough = (inference.infer(replace(model, ties=t), cells) for t in (None, TIES))
    for row, variances in enumerate(TIES.variances_of(cells)):
        jitter = (rng.random((200_000, 4)) - 0.5) * np.sqrt(12 * variances)
        for cluster, noise in enumerate(model.layers[0].noise_matrices):
            added = np.vecdot(jitter @ np.linalg.inv(noise), jitter).mean()
            found = (rough.distances - exact.distances)[row, 2 * cluster : 2 * cluster + 2]
            assert found == pytest.approx([added] * 2, rel=0.01)
    assert np.array_equal(rough.log_density, exact.log_density)
    assert np.array_equal(rough.responsibilities, exact.responsibilities)
    weights = (model.nu + rough.n_observed[:, None]) / (model.nu + rough.distances)
    assert rough.precision_weights == pytest.approx(np.vecdot(weights, rough.responsibilities))

    # The fit's blocks carry the ties, and must give the same distances.
    for block in iter_blocks(cells, model.architecture, tie_variances=TIES.variances_of):
        distances = Evaluator(model)(block).distances.reshape(6, -1).T
        assert distances == pytest.approx(rough.distances[block.rows])
