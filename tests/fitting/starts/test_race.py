"""Runs side by side, the legs of a race, and the sketches that judge them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from rdmm import RDMM
from rdmm.data.designs import simulation_1
from rdmm.fitting import driver
from rdmm.fitting.starts import heats
from rdmm.fitting.starts.layers import first_layer_from_labels
from rdmm.fitting.starts.sketches import Sketch, describe
from rdmm.fitting.steps.abreast import run_abreast
from rdmm.fitting.steps.loops import run_exact
from rdmm.model.inference import RowPosterior
from tests.models import blobs, mixed_table


def problem_of(table, monkeypatch):
    found, best_run = [], driver._best_run
    monkeypatch.setattr(driver, "_best_run", lambda *own: found.append(own[0]) or best_run(*own))
    RDMM(3, max_iter=0, random_state=0).fit(table)
    return found[0]


@pytest.fixture(params=["measurements", "gaps", "mixed"])
def field(request, monkeypatch):
    """Three starts with their blocks, and constraints whose floors of ν differ."""
    table = mixed_table()[0] if request.param == "mixed" else blobs()[0]
    if request.param == "gaps":
        table[np.random.default_rng(0).random(table.shape) < 0.1] = np.nan
    problem = problem_of(table, monkeypatch)
    ranks = problem.filled_sample[:, :3].argsort(axis=0).argsort(axis=0)
    starts = [first_layer_from_labels(problem, 3 * r // len(r), 1) for r in ranks.T]
    limits = [problem.constraints(np.zeros(3, int), (low, 200)) for low in (2.05, 9, 2.05)]
    return starts, problem.sample_blocks(starts[0].architecture), limits


def silent(*_):
    return False


def test_a_plain_step_abreast_is_each_models_own(field):
    starts, blocks, limits = field
    together = run_abreast(starts, blocks, limits, 1, 0.0, [silent] * 3)
    for start, own, run in zip(starts, limits, together, strict=True):
        alone = run_exact(start, blocks, own, 1, 0.0, silent)
        assert run.log_likelihood == pytest.approx(alone.log_likelihood, abs=1e-7)
        assert run.parameters.nu == pytest.approx(alone.parameters.nu)
        assert run.counts == pytest.approx(alone.counts)


def test_runs_abreast_never_fall_and_do_not_sway_each_other(field):
    starts, blocks, limits = field
    traces = [[], [], []]
    reports = [lambda _, value, nu, own=own: own.append(value) or False for own in traces]
    together = run_abreast(starts, blocks, limits, 14, 0.0, reports)
    assert np.diff(traces).min() >= 0 and together[1].parameters.nu[0] >= 9
    for start, own, run in zip(starts, limits, together, strict=True):
        (alone,) = run_abreast([start], blocks, [own], 14, 0.0, [silent])
        assert run.log_likelihood == pytest.approx(alone.log_likelihood, abs=1e-3)
        again = run_exact(run.parameters, blocks, own, 0, 0.0, silent)
        assert run.log_likelihood == pytest.approx(again.log_likelihood, abs=1e-7)


def test_the_hopeless_drop_out_and_the_winner_is_the_same(monkeypatch):
    values = simulation_1(4, seed=0).values
    quick = RDMM((2,), (5,), random_state=0).fit(values)
    monkeypatch.setattr(heats, "_still_hopeful", lambda runners, *_: list(runners))
    full = RDMM((2,), (5,), random_state=0).fit(values)
    assert len(quick.trace_) < 0.8 * len(full.trace_)
    assert quick.log_likelihood_ == pytest.approx(full.log_likelihood_, abs=0.1)
    for _, rows in quick.trace_.query("phase == 'first layer'").groupby("start"):
        assert rows["iteration"].tolist() == list(range(len(rows)))


def test_those_that_lost_to_an_unsound_run_get_another_turn(monkeypatch):
    problem = problem_of(simulation_1(4, seed=0).values, monkeypatch)
    sample = simulation_1(4, seed=0).pathways[problem.sample_positions]
    starts = [
        first_layer_from_labels(problem, labels, n_factors)
        for labels, n_factors in ((np.arange(1000) % 3, 5), (np.minimum(sample, 2), 5))
    ]
    monkeypatch.setattr(heats, "_HORIZON", 0)
    (leader,) = heats.race(problem, starts)
    judge = heats._judge

    def harsh(problem, runner):
        entrant = judge(problem, runner)
        return replace(entrant, soundness=(runner.number % 2 != leader.number % 2, True, True))

    monkeypatch.setattr(heats, "_judge", harsh)
    (sound,) = heats.race(problem, starts)
    assert not sound.is_degenerate and sound.run.log_likelihood < leader.run.log_likelihood


@pytest.mark.parametrize("has_own_shapes", [False, True])
def test_a_sketch_recovers_the_density_of_two_ts(has_own_shapes):
    shape = np.array([[2.0, 1], [1, 1]])
    other = np.diag([1.0, 5]) if has_own_shapes else 3 * shape
    laws = [
        stats.multivariate_t([0, 0], shape, 4, seed=0),
        stats.multivariate_t([9, 0], other, 4, 1),
    ]
    points = np.vstack([laws[0].rvs(6000, random_state=0), laws[1].rvs(2000, random_state=1)])
    shares = np.eye(2)[np.repeat([0, 1], [6000, 2000])]
    ones = np.ones(len(points))
    posterior = RowPosterior(ones, shares, shares, ones, ones, ones, 2)
    joint, size = describe(Sketch(points, np.zeros((2, 2)), has_own_shapes), posterior)
    expected = np.log([[0.75], [0.25]]) + [law.logpdf(points) for law in laws]
    assert np.abs((joint - expected).T[shares > 0]).mean() < 0.06
    assert size == (12 if has_own_shapes else 8)
