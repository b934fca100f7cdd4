"""The trials' mathematics, against SciPy and against the model's own EM."""

import numpy as np
import pytest
from scipy import stats

from rdmm import RDMM
from rdmm.fitting.choice.mixtures import Mixtures
from rdmm.fitting.choice.sketch import Sketch
from rdmm.fitting.choice.thinning import thinning
from rdmm.model.repeats import find_repeats, tie_chances


def trial(points, labels, weights=None):
    n = len(points)
    weights = np.ones(n) if weights is None else weights
    heard, sketch = [], Sketch(np.arange(n), points, np.empty((n, 0)), weights, None, None)
    end = Mixtures(sketch).fit(np.atleast_2d(labels), labels.max() + 1, lambda *n: heard.append(n))
    return end, *heard[-1][1:]


def two_clouds():
    rng, labels = np.random.default_rng(0), np.arange(900) % 3 // 2
    shape = [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 0.3]]
    points = stats.multivariate_t(shape=shape, df=4).rvs(900, rng)
    return points * (1 - labels[:, None] / 2) + 3 * labels[:, None], labels


def test_a_trial_reports_the_likelihood_of_its_own_t_mixture():
    points, labels = two_clouds()
    weights = np.random.default_rng(1).uniform(0.2, 1, len(points))
    end, log_likelihood, nu = trial(points, labels, weights)
    shares = end.shares.sum(axis=1) / weights.sum()
    parts = zip(shares, end.means, end.scales, strict=True)
    density = sum(w * stats.multivariate_t(m, s, df=nu[0]).pdf(points) for w, m, s in parts)
    assert log_likelihood == pytest.approx(weights @ np.log(density), abs=0.01)


def test_a_trial_ends_where_the_models_own_em_does():
    points, labels = two_clouds()
    end, _, nu = trial(points, labels)
    model = RDMM((2,), (0,), noise="full", algorithm="em", init=labels, tol=1e-9).fit(points)
    own = model.pathway_distributions()
    assert end.means == pytest.approx(own.means, abs=0.005)
    assert end.scales == pytest.approx(own.scales, rel=0.04, abs=0.002)
    assert nu == pytest.approx(own.nu, rel=0.03)
    # A weight, three means and a volume, and part of a shape's five, under a prior of 30 rows.
    n_free = 5 + np.mean((np.array([600, 300]) / [630, 330]) ** 2) * 5 / 2
    objective = model.trace_["log_likelihood"].iloc[-1]
    assert end.criterion == pytest.approx(n_free * np.log(900) - 2 * objective, abs=1)


def test_the_best_of_several_starts_is_kept_unless_it_has_a_tiny_cluster():
    points, labels = two_clouds()
    points[:4] = 90 + points[:4] / 100
    tiny, poor = (np.arange(900) < 4).astype(int), np.arange(900) % 2
    end = trial(points, np.stack([tiny, poor, labels]))[0]
    assert end.is_sound and np.mean(end.labels == labels) > 0.97
    assert not trial(points, tiny)[0].is_sound


def split_in_two(line):
    end = trial(line[:, None], (line > np.median(line)).astype(int))[0]
    return thinning(line, end.shares, end.precisions)


@pytest.mark.parametrize("distance", [3.5, 4, 5])
def test_the_thinning_of_two_gaussians_is_that_of_their_density(distance):
    half = stats.norm.ppf((np.arange(2000) + 0.5) / 2000)
    expected = 2 * stats.norm.pdf(distance / 2) / (stats.norm.pdf(0) + stats.norm.pdf(distance))
    assert split_in_two(np.r_[half, half + distance]) == pytest.approx(1 - expected, abs=0.02)


@pytest.mark.parametrize("hump", [stats.uniform, stats.norm, stats.expon, stats.beta(1.2, 2.5)])
def test_a_single_hump_has_no_thinning(hump):
    assert split_in_two(hump.ppf((np.arange(2000) + 0.5) / 2000)) == 0


def test_the_chance_of_a_tie_is_the_share_of_equal_pairs():
    rows = np.random.default_rng(0).integers(4, size=(30, 3)).astype(float)
    rows[::4, 1] = np.nan
    pairs = np.triu_indices(30, 1)
    one, two = rows[pairs[0]], rows[pairs[1]]
    seen, both_gaps = ~np.isnan(one + two), np.isnan(one) & np.isnan(two)
    assert tie_chances(rows, with_gaps=False) == pytest.approx((one == two).sum(0) / seen.sum(0))
    assert tie_chances(rows) == pytest.approx(((one == two) | both_gaps).mean(axis=0))


def test_rows_that_are_equal_by_chance_all_count_but_a_doubled_table_counts_once():
    answers = np.random.default_rng(0).integers(2, size=(200, 4)).astype(float)
    once = find_repeats(answers, np.arange(200))
    assert (len(once.positions), once.counts.sum(), once.remark) == (16, 200, None)
    assert find_repeats(np.tile(answers, (2, 1)), np.arange(400)).counts.sum() == 200


def test_a_state_that_many_rows_are_in_keeps_its_share():
    rows = np.vstack(
        [np.zeros((60, 3)), np.random.default_rng(0).normal(size=(40, 3)).repeat(3, 0)]
    )
    rows[0, 0], rows[60:63] = -0.0, [np.nan, 1, 2]
    assert find_repeats(rows, np.arange(180)).counts.tolist() == [20] + [1] * 40
