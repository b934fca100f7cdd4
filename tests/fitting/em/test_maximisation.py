"""The loop ends at a step that lowers the objective, so the steps are tested without it."""

from dataclasses import replace

import numpy as np
import pytest

from rdmm import DGMM, RDMM
from rdmm.fitting.em.expansion import expanded_step
from rdmm.fitting.em.loops import plain_step
from rdmm.fitting.em.maximisation import Constraints, floor_noise
from rdmm.fitting.em.objective import Objective
from rdmm.model.blocks import iter_blocks
from rdmm.model.columns.levels import CategoryPrior
from rdmm.model.inference import infer
from rdmm.model.sampling import sample
from tests.models import SHAPES, naive_penalty, random_model


def expanded(objective, state):
    return objective.expect(expanded_step(state, objective.constraints), state.volumes)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["diagonal", "full", "gaps", "ties", "categories", "weights"])
@pytest.mark.parametrize("gaussian", [False, True])
@pytest.mark.parametrize(("step", "prior_rows"), [(plain_step, 0), (plain_step, 40), (expanded, 0)])
def test_every_step_raises_the_objective(shape, kind, gaussian, prior_rows, step):
    rng = np.random.default_rng(0)
    model = random_model(*shape, full=kind == "full", gaussian=gaussian)
    rows, pathways = sample(model, 400, rng)
    cutting, levels = {}, None
    if kind == "gaps":
        rows[rng.random(rows.shape) < 0.1] = np.nan
    if kind == "ties":
        cutting["tie_variances"] = lambda cells: 0.5 * (cells > 0)
    if kind == "weights":
        cutting["weights"] = rng.exponential(size=400)
    if kind == "categories":
        clusters = model.architecture.pathways[pathways, 0]
        codes = np.c_[(clusters + (rng.random(400) < 0.3)) % 3, rng.integers(2, size=400)] * 1.0
        rows, cutting["n_levels"] = np.c_[rows, codes], np.array([3, 2])
        levels = CategoryPrior.of(codes, cutting["n_levels"])
        model = replace(model, categories=levels.from_labels(codes, clusters, shape[0][0]))
    groups = None if gaussian else np.arange(len(model.nu))
    constraints = Constraints(np.full(6, 1e-6), 1e-6, groups, (2.05, 200), levels)
    blocks = list(iter_blocks(rows, model.architecture, **cutting))
    objective = Objective(blocks, constraints, prior_rows)
    states = [objective.expect(model)]
    for _ in range(12):
        states.append(step(objective, states[-1]))
    assert np.diff([state.value for state in states]).min() > 0


@pytest.mark.parametrize("estimator", [RDMM, DGMM])
@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize(
    ("shape", "prior_rows"), [(((2,), (1,)), 0), (((2,), (1,)), 50), (((2, 2), (2, 1)), 50)]
)
def test_exact_em_ends_where_no_nudge_raises_the_objective(estimator, gaps, shape, prior_rows):
    rng = np.random.default_rng(0)
    truth = random_model(*shape, gaussian=estimator is DGMM)
    rows = sample(truth, 600, rng)[0]
    rows[rng.random(rows.shape) < 0.1 * gaps] = np.nan
    model = estimator(*shape, init=truth, algorithm="em", tol=1e-11, prior_rows=prior_rows)
    fitted = model.set_params(max_iter=5000).fit(rows).parameters_
    layer, nudged = fitted.layers[0], []
    for factor in (0.999, 1.001):
        weights = layer.weights * [factor, 1]
        nudged += [fitted.with_layer(0, replace(layer, weights=weights / weights.sum()))]
        nudged += [replace(fitted, nu=fitted.nu * factor)] if estimator is RDMM else []
        nudged += [
            fitted.with_layer(0, replace(layer, **{name: getattr(layer, name) * factor}))
            for name in ("means", "loadings", "noise")
        ]
    best, *others = (
        infer(each, rows).log_density.sum() - (prior_rows and naive_penalty(each, prior_rows))
        for each in (fitted, *nudged)
    )
    assert max(others) < best
    assert model.trace_["log_likelihood"].iloc[-1] == pytest.approx(best, abs=1e-4)


def test_full_noise_is_floored_along_its_thin_direction_only():
    turn = np.array([[0.6, -0.8], [0.8, 0.6]])
    floored = floor_noise((turn * [3.0, 1e-9] @ turn.T)[None], np.full(2, 0.01))
    assert floored[0] == pytest.approx(turn * [3.0, 0.01] @ turn.T)
