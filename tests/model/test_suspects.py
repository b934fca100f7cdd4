"""The test of cells, against SciPy's densities of the row with and without each cell."""

import itertools
from unittest.mock import patch

import numpy as np
import pytest
from scipy import optimize, special, stats

from rdmm.model.inference import impute, infer
from rdmm.model.sampling import sample
from rdmm.model.suspects.estimates import estimate_suspects, infer_without
from rdmm.model.suspects.law import FAR, USUAL_LAW, CellLaw, estimate_law
from rdmm.model.suspects.odds import CellOdds
from rdmm.model.suspects.search import as_gaps, find_suspects, gather_evidence
from tests.models import SHAPES, naive_posterior, random_model

LAW = CellLaw(0.02, 200.0)


def density(model, row, without=()):
    row = row.copy()
    row[list(without)] = np.nan
    return special.logsumexp([joint for joint, *_ in naive_posterior(model, row)])


def log_prior(odds, row):
    return np.log(odds.share / (1 - odds.share)) + stats.cauchy.logpdf(
        row, odds.centre, 10 * odds.spread
    )


def spoiled(model, n, share, seed=0):
    rng = np.random.default_rng(seed)
    rows = sample(model, n, rng)[0]
    wrong = rng.random(rows.shape) < share
    return rows + wrong * rng.choice([-1, 1], rows.shape) * rng.uniform(40, 80, rows.shape), wrong


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", [{}, {"gaussian": True}, {"full": True}])
def test_one_pass_gives_the_odds_of_every_cell(shape, kind):
    model = random_model(*shape, **kind)
    rows = sample(model, 4, np.random.default_rng(0))[0]
    rows[1, 2], rows[2, [0, 4]] = rows[1, 2] + 6, np.nan
    odds = CellOdds(model, 0.01)
    standard, roughness = odds.standardise(rows)
    found = odds.leave_one_out(standard, roughness).gains + odds.log_prior(standard)
    for row, own in zip(rows, found, strict=True):
        gains = [density(model, row, [j]) - density(model, row) for j in range(6)]
        assert own == pytest.approx(np.nan_to_num(gains + log_prior(odds, row), nan=-np.inf))


def test_the_search_finds_the_likeliest_set_of_cells_even_where_two_hide_each_other():
    model = random_model((2,), (2,))
    rows, wrong = spoiled(model, 25, 0.2)
    rows, wrong = rows[wrong.sum(axis=1) <= 2], wrong[wrong.sum(axis=1) <= 2]
    odds, found = CellOdds(model, LAW.share), find_suspects(model, LAW, rows)
    sets = [own for size in range(4) for own in itertools.combinations(range(6), size)]
    for row, mask, gain in zip(rows, found.mask, found.log_odds, strict=True):
        scores = [density(model, row, own) + log_prior(odds, row)[list(own)].sum() for own in sets]
        assert tuple(np.flatnonzero(mask)) == sets[np.argmax(scores)]
        assert mask.any() == (0 < gain <= max(scores) - scores[0] + 1e-8)
    assert (found.mask.sum(axis=1) == 2).sum() >= 3


@pytest.mark.parametrize("gaussian", [False, True])
def test_the_quick_bound_passes_over_no_row_that_has_a_suspect(gaussian):
    model, rng = random_model((2, 2), (3, 2), gaussian=gaussian), np.random.default_rng(0)
    rows = sample(model, 3000, rng)[0] + (rng.random((3000, 6)) < 0.05) * rng.normal(
        0, 9, (3000, 6)
    )
    rows[rng.random(rows.shape) < 0.05] = np.nan
    odds = CellOdds(model, LAW.share)
    every = gather_evidence(odds, rows, np.arange(3000), None).suspects(LAW, 3000, 6).mask
    assert np.array_equal(find_suspects(model, LAW, rows).mask, every) and every.sum() > 50
    assert odds.might_be_wrong(*odds.standardise(rows)).mean() < 0.4


@pytest.mark.parametrize("gaussian", [False, True])
def test_a_row_that_is_far_in_most_columns_has_no_suspects(gaussian):
    model = random_model((2,), (1,), p=8, gaussian=gaussian)
    rows = sample(model, 2, np.random.default_rng(0))[0]
    rows[0, :6] += [90, -70, 80, -60, 75, -85]
    rows[1, :2] += [90, -70]
    assert find_suspects(model, LAW, rows).mask.sum(axis=1).tolist() == [0, 2]


def test_a_wide_row_can_have_hundreds():
    model = random_model((2,), (2,), p=3000)
    rows, wrong = spoiled(model, 4, 0.06)
    assert np.array_equal(find_suspects(model, LAW, rows).mask, wrong)


def test_a_wide_row_that_is_a_little_noisy_throughout_takes_few_passes():
    model = random_model((1,), (2,), p=3000)
    rng = np.random.default_rng(0)
    rows = sample(model, 4, rng)[0]
    rows += np.sqrt(model.layers[0].noise) * rng.normal(size=rows.shape)
    odds = CellOdds(model, LAW.share)
    with patch.object(odds, "leave_one_out", wraps=odds.leave_one_out) as passes:
        evidence = gather_evidence(odds, rows, np.arange(4), None)
    assert passes.call_count <= 10 and evidence.is_candidate.sum() < 0.01 * rows.size


def test_expected_values_are_conditional_means_and_ranges_hold_95_percent():
    model = random_model((2, 2), (3, 2))
    truth = sample(model, 3000, np.random.default_rng(0))[0]
    mask = np.eye(6, dtype=bool)[np.arange(3000) % 6]
    table = estimate_suspects(model, LAW, truth + 100 * mask, mask)
    assert table["expected"].to_numpy() == pytest.approx(impute(model, as_gaps(truth, mask))[mask])
    inside = (table["low"] < truth[mask]) & (truth[mask] < table["high"])
    assert inside.mean() == pytest.approx(0.95, abs=0.012)


def test_a_cell_shares_its_probability_with_those_that_could_be_wrong_instead():
    model = random_model((1,), (2,), p=3, gaussian=True)
    row, odds = sample(model, 1, np.random.default_rng(0))[0], CellOdds(model, 0.02)
    row[0, 0] += 4
    whole = density(model, row[0])
    each = np.exp([density(model, row[0], [j]) - whole for j in range(3)] + log_prior(odds, row[0]))
    found = estimate_suspects(model, CellLaw(0.02, 1e7), row, np.array([[True, False, False]]))
    assert found["probability"].item() == pytest.approx(each[0] / (1 + each.sum()), rel=1e-4)
    assert each[1:].sum() > 0.03 * each[0]


def test_the_likelihood_takes_suspects_as_draws_from_the_wide_law():
    model = random_model((2,), (2,))
    rows, _ = spoiled(model, 30, 0.05)
    found, odds = find_suspects(model, LAW, rows), CellOdds(model, LAW.share)
    expected = [
        density(model, row, np.flatnonzero(mask)) + log_prior(odds, row)[mask].sum()
        for row, mask in zip(rows, found.mask, strict=True)
    ]
    posterior = infer_without(model, rows, found)
    assert posterior.log_density == pytest.approx(expected + 6 * np.log1p(-found.mask.mean()))
    assert np.array_equal(posterior.clusters, infer(model, as_gaps(rows, found.mask)).clusters)


@pytest.mark.parametrize(("share", "nu"), [(0.0, 4.0), (0.03, 200.0), (0.03, 6.0)])
def test_the_law_tells_a_heavy_tail_from_wrong_cells(share, nu):
    rng, n = np.random.default_rng(0), 100_000
    scores = np.where(rng.random(n) < share, 20 * rng.standard_cauchy(n), rng.standard_t(nu, n))
    far = np.abs(scores[np.abs(scores) > FAR])
    law = estimate_law(far, stats.cauchy.logpdf(far, 0, 20), n)
    assert law.share == pytest.approx(share, abs=0.004)
    assert 1 / law.nu == pytest.approx(1 / nu, abs=0.035)


def test_the_share_is_the_likeliest_for_its_tail():
    far = np.r_[np.linspace(2.1, 3, 40), np.geomspace(8, 500, 30)]
    wrong = stats.cauchy.pdf(far, 0, 20)
    law = estimate_law(far, np.log(wrong), 1000)

    def loss(share):
        mixed = np.log(share * wrong + (1 - share) * stats.t.pdf(far, law.nu)).sum()
        return -(mixed + 931 * np.log1p(-share) + np.log(share))

    assert law.share == pytest.approx(
        optimize.minimize_scalar(loss, bounds=(1e-4, 0.5)).x, rel=1e-3
    )
    assert law.nu > USUAL_LAW.nu / 5
