import itertools
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from rdmm.model.columns.categories import Categories
from rdmm.model.inference import infer
from rdmm.model.moments import pathway_distributions
from rdmm.model.parameters import Layer, Parameters
from rdmm.model.sampling import sample
from rdmm.model.separation import outlying_clusters, populations
from rdmm.outliers import line
from rdmm.outliers.answers import answers_log_chance
from rdmm.outliers.remoteness import remoteness
from tests.models import random_model


@pytest.mark.parametrize("gaussian", [False, True])
def test_remoteness_is_the_distance_times_the_pathways_room_and_gaps_keep_their_chance(gaussian):
    model = random_model((2, 2), (3, 2), gaussian=gaussian)
    rows = sample(model, 40, np.random.default_rng(0))[0]
    rows[20:, :4], rows[-1] = np.nan, np.nan
    posterior, flat = infer(model, rows), pathway_distributions(model)
    found = remoteness(model, posterior, model.nu[posterior.pathways])
    for row, s, value in zip(rows[:-1], posterior.pathways, found, strict=False):
        seen = ~np.isnan(row)
        offset, p = (row - flat.means[s])[seen], seen.sum()
        d2 = offset @ np.linalg.solve(flat.scales[s][np.ix_(seen, seen)], offset)
        some, whole = (
            stats.chi2(k) if gaussian else stats.f(k, flat.nu[s], scale=k) for k in (p, 6)
        )
        room = (np.sqrt(np.linalg.det(flat.scales[s])) / flat.weights[s]) ** (1 / 6)
        assert np.exp(value) == pytest.approx(np.sqrt(whole.isf(some.sf(d2))) * room)
    assert np.isnan(found[-1])


def test_wild_rows_with_gaps_stay_in_proportion_where_their_chances_underflow():
    model = random_model((1,), (1,), gaussian=True)
    rows = np.full((2, 6), np.nan)
    rows[:, 0] = [1e5, 1e6]
    found = remoteness(model, infer(model, rows), np.full(2, np.inf))
    assert np.exp(found[1] - found[0]) == pytest.approx(10, rel=1e-3)


def test_the_chance_of_a_set_of_answers_is_that_of_all_less_probable_sets():
    columns = [[[0.9, 0.09, 0.01], [0.2, 0.3, 0.5]], [[0.998, 0.002], [0.35, 0.65]]]
    columns += [[[0.7, 0.3], [0.96, 0.04]]]
    categories = Categories(np.array([3, 2, 2]), np.hstack(columns), np.ones(3, dtype=bool))
    codes = np.array(list(itertools.product(range(3), range(2), range(2))))
    for k in (0, 1):
        own = np.prod([np.array(c[k])[codes[:, j]] for j, c in enumerate(columns)], axis=0)
        expected = [own[own < value].sum() + value / 2 for value in own]
        found = answers_log_chance(categories, codes.astype(float), np.full(12, k))
        assert np.exp(found) == pytest.approx(expected, rel=1e-6)
    gappy = np.array([[np.nan, 1, np.nan], [0, np.nan, np.nan], [np.nan] * 3])
    rare, usual, blank = np.exp(answers_log_chance(categories, gappy, np.zeros(3, dtype=int)))
    assert rare < 0.002 and usual > 0.3 and np.isnan(blank)


def test_a_long_table_of_answers_is_scored_alike_and_without_copies():
    categories = Categories(np.full(20, 2), np.tile([[0.7, 0.3]], 20), np.ones(20, dtype=bool))
    codes, clusters = np.tile(np.tri(20), (5001, 1)), np.zeros(100_020, dtype=int)
    tracemalloc.start()
    logs = answers_log_chance(categories, codes, clusters)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    few = answers_log_chance(categories, codes[:20], clusters[:20])
    assert np.array_equal(logs, np.tile(few, 5001))
    assert peak < codes.nbytes


def test_very_improbable_answers_keep_their_order():
    categories = Categories(np.full(40, 2), np.tile([[0.99, 0.01]], 40), np.ones(40, dtype=bool))
    logs = answers_log_chance(categories, np.tri(40), np.zeros(40, dtype=int))
    assert (np.diff(logs) < 0).all()


def test_the_two_group_likelihood_and_its_gradient():
    logs, point = np.linspace(-2, 4, 50), np.array([0.2, np.log(6), 0.3, 1.7])
    near, far = (stats.f(5, 6, scale=np.exp(c)).pdf(np.exp(logs)) for c in (0.2, 1.9))
    loss = -np.log((0.7 * near + 0.3 * far) * np.exp(logs)).mean()
    assert line._two_groups(point, logs, 5)[0] == pytest.approx(loss)
    for function, at in ((line._two_groups, point), (line._one_group, point[:2])):
        slope = optimize.approx_fprime(at, lambda x, f=function: f(x, logs, 5)[0])
        assert function(at, logs, 5)[1] == pytest.approx(slope, abs=1e-5)


def scores_of(p, nu, n=2000):
    return np.sqrt(stats.f(p, nu).ppf((np.arange(n) + 0.5) / n))


@pytest.mark.parametrize("p", [1, 3, 20, 500])
@pytest.mark.parametrize(("nu", "basis"), [(300, "tail"), (9, "tail"), (3.5, "heaviest tail")])
def test_one_clean_group_gets_the_line_of_its_own_tail_or_of_the_heaviest(p, nu, basis):
    scores, trusted = scores_of(p, nu), stats.f(p, max(nu, 5))
    found = line.draw_line(scores, scores, p)
    expected = np.median(scores) * np.sqrt(trusted.isf(0.01) / trusted.median())
    assert (found.basis, found.threshold) == (basis, pytest.approx(expected, rel=0.02))


def test_a_second_group_begins_where_its_odds_are_one_to_three():
    scores = np.concatenate([scores_of(20, 10, 1400), 2.5 * scores_of(20, 10, 600)])
    found = line.draw_line(scores, scores, 20)
    near, far = (stats.f(20, 10, scale=s**2).pdf(found.threshold**2) for s in (1, 2.5))
    assert found.basis == "second group"
    assert 0.3 * far / (0.7 * near) == pytest.approx(1 / 3, rel=0.1)


def test_a_few_wild_rows_do_not_move_the_line_of_the_others():
    clean = scores_of(10, 30)
    mixed = np.concatenate([clean, 50 * scores_of(10, 30, 30)])
    before, after = (line.draw_line(s, s, 10).threshold for s in (clean, mixed))
    assert after == pytest.approx(before, rel=0.02)


def test_a_far_second_group_does_not_move_the_middle_from_which_the_tail_is_measured():
    clean = scores_of(10, 30, 1850)
    mixed = np.concatenate([clean, 50 * scores_of(10, 30, 150)])
    found, law = line.draw_line(mixed, mixed, 10), stats.f(10, 30)
    assert (found.basis, found.threshold) == ("tail", pytest.approx(law.isf(0.01) ** 0.5, rel=0.01))


def test_a_long_tail_with_no_gap_loses_only_its_last_tenth():
    scores = scores_of(10, 1.2)
    found = line.draw_line(scores, scores, 10)
    assert (found.basis, np.mean(scores > found.threshold)) == ("long tail", 0.1)


def round_clusters(centres, weights, spreads=1.0):
    means = np.outer(centres, [1.0, 0.0])
    noise = np.ones_like(means) * np.square(spreads).reshape(-1, 1)
    layer = Layer(np.array(weights), means, np.zeros((*means.shape, 1)), noise)
    return Parameters((layer,), np.full(len(means), 10.0))


def test_clusters_are_joined_by_a_chain_of_gaps_under_two_spreads_each():
    model = round_clusters([0, 3.9, 7.8, 11.9, 19.7], [0.2] * 5, [1, 1, 1, 1, 3])
    assert populations(model).tolist() == [0, 0, 0, 1, 1]


def test_only_a_cluster_that_is_both_small_and_apart_is_outlying():
    assert outlying_clusters(round_clusters([0, 5], [0.95, 0.05])).tolist() == [1]
    assert not len(outlying_clusters(round_clusters([0, 3], [0.95, 0.05])))
    assert not len(outlying_clusters(round_clusters([0, 50], [0.9, 0.1])))
    stretched = round_clusters([0, 50], [0.95, 0.05], [1, 40])
    assert outlying_clusters(stretched).tolist() == [1]
    assert outlying_clusters(replace(stretched, nu=np.full(2, np.inf))).tolist() == [1]
