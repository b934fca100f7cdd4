"""The loop rejects a step that lowers the likelihood, so the steps are tested without it."""

from dataclasses import replace

import numpy as np
import pytest

from rdmm import DGMM, RDMM
from rdmm.fitting.em.exact import exact_regressions, exact_sums
from rdmm.fitting.em.expansion import expanded_step
from rdmm.fitting.em.maximisation import Constraints, floor_noise, maximise
from rdmm.model.blocks import iter_blocks
from rdmm.model.inference import infer
from rdmm.model.posterior import Evaluator
from rdmm.model.sampling import sample
from tests.models import SHAPES, random_model


def plain_step(evaluator, sums, constraints):
    return maximise(evaluator.parameters, sums, exact_regressions(evaluator, sums), constraints)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["diagonal", "full", "gaps"])
@pytest.mark.parametrize("gaussian", [False, True])
@pytest.mark.parametrize("step", [plain_step, expanded_step])
def test_every_step_raises_the_likelihood(shape, kind, gaussian, step):
    rng = np.random.default_rng(0)
    model = random_model(*shape, full=kind == "full", gaussian=gaussian)
    rows = sample(model, 400, rng)[0]
    if kind == "gaps":
        rows[rng.random(rows.shape) < 0.1] = np.nan
    blocks = list(iter_blocks(rows, model.architecture))
    groups = None if gaussian else np.arange(len(model.nu))
    constraints, history = Constraints(np.full(6, 1e-6), 1e-6, groups, (2.05, 200)), []
    for _ in range(25):
        history.append(infer(model, rows).log_density.sum())
        evaluator = Evaluator(model)
        model = step(evaluator, exact_sums(evaluator, blocks), constraints)
    assert np.diff(history).min() > 0


@pytest.mark.parametrize("estimator", [RDMM, DGMM])
@pytest.mark.parametrize("gaps", [False, True])
def test_exact_em_ends_where_no_nudge_raises_the_likelihood(estimator, gaps):
    rng = np.random.default_rng(0)
    truth = random_model((2,), (1,), gaussian=estimator is DGMM)
    rows = sample(truth, 600, rng)[0]
    rows[rng.random(rows.shape) < 0.1 * gaps] = np.nan
    fitted = estimator((2,), (1,), init=truth, algorithm="em", tol=1e-12).fit(rows).parameters_
    layer, nudged = fitted.layers[0], []
    for factor in (0.999, 1.001):
        weights = layer.weights * [factor, 1]
        nudged += [fitted.with_layer(0, replace(layer, weights=weights / weights.sum()))]
        nudged += [replace(fitted, nu=fitted.nu * factor)] if estimator is RDMM else []
        nudged += [
            fitted.with_layer(0, replace(layer, **{name: getattr(layer, name) * factor}))
            for name in ("means", "loadings", "noise")
        ]
    best, *others = (infer(model, rows).log_density.sum() for model in (fitted, *nudged))
    assert max(others) < best


def test_full_noise_is_floored_along_its_thin_direction_only():
    turn = np.array([[0.6, -0.8], [0.8, 0.6]])
    floored = floor_noise((turn * [3.0, 1e-9] @ turn.T)[None], np.full(2, 0.01))
    assert floored[0] == pytest.approx(turn * [3.0, 0.01] @ turn.T)
