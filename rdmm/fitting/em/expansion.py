"""Parameter expansion (PX-EM), which speeds exact EM along its slowest directions.

When a row nearly determines its W and its factors, EM can hardly change their overall scale or
position. Letting the complete-data model rescale W and move z, and then folding those changes
back into the parameters, does it in one step and keeps the same fixed points. The prior's rows
have no W to rescale, so with them the step may lose a little, and the loop then takes a plain one.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rdmm.fitting.em.exact import exact_regressions
from rdmm.fitting.em.maximisation import Constraints, is_on_floor, maximise
from rdmm.fitting.em.objective import Expectation
from rdmm.fitting.em.statistics import Regression, Sums
from rdmm.model.parameters import Array, Layer, Parameters
from rdmm.model.posterior import Evaluator


def expanded_step(state: Expectation, constraints: Constraints) -> Parameters:
    evaluator, sums = state.evaluator, state.sums
    if evaluator.tails.lowers_weights:
        scales = _precision_scales(evaluator, sums, constraints.column_floors)
        sums = _rescale_precisions(sums, scales)
    regressions = exact_regressions(evaluator, sums)
    updated = maximise(state.parameters, sums, regressions, state.prior, constraints)
    if len(regressions) == 1:
        counts, gram = sums.counts[:, 0], sums.latent_gram[:, 0]
    else:
        counts, gram = regressions[-1].counts[:, 0], regressions[-1].gram[:, 0]
    if state.prior:
        counts, gram = counts + state.prior[-1].counts[:, 0], gram + state.prior[-1].gram[:, 0]
    return updated.with_layer(len(regressions) - 1, _absorb(updated.layers[-1], counts, gram))


def _precision_scales(evaluator: Evaluator, sums: Sums, floors: Array) -> Array:
    """For each first-layer component, the best factor by which to divide W. Shape (K,)."""
    conditional, gram = evaluator.conditionals[0], sums.latent_gram
    prior_distance = np.vecdot(conditional.prior_means, conditional.prior_shift)
    nu = evaluator.tails.nu[:, :, 0]
    observed = (
        (gram[:, :, 1:, 1:] * conditional.prior_precision).sum(axis=(2, 3))
        - 2 * np.vecdot(gram[:, :, 0, 1:], conditional.prior_shift)
        + sums.precisions * (nu + prior_distance)
    ).sum(axis=1)
    expected = np.vecdot(sums.counts, nu + conditional.prior_means.shape[1])

    # A variance on the floor cannot follow the rescaling, so its residuals count as well.
    first = evaluator.parameters.layers[0]
    if not first.has_full_noise and (pinned := is_on_floor(first.noise, floors)).any():
        regression = sums.observations
        coefficients = np.concatenate([first.means[:, :, None], first.loadings], axis=2)
        fitted = (regression.gram @ coefficients[..., None])[..., 0]
        residuals = regression.squares + np.vecdot(coefficients, fitted - 2 * regression.cross.mT)
        observed += np.vecdot(np.maximum(residuals, 0.0) / floors, pinned)
        expected += (regression.counts * pinned).sum(axis=1)
    return np.asarray(observed / expected)


def _rescale_precisions(sums: Sums, scales: Array) -> Sums:
    by_row, by_matrix = scales[:, None], scales[:, None, None]
    first = sums.observations
    return Sums(
        sums.log_likelihood,
        sums.counts,
        sums.precisions / by_row,
        sums.log_precisions - sums.counts * np.log(by_row),
        sums.latent_gram / by_matrix[..., None],
        Regression(
            first.counts,
            first.gram / by_matrix[..., None],
            first.cross / by_matrix,
            first.squares / (by_row if first.squares.ndim == 2 else by_matrix),
        ),
        sums.levels,
    )


def _absorb(layer: Layer, counts: Array, gram: Array) -> Layer:
    """Fold the mean and spread of each component's deepest factors into its parameters."""
    centre = gram[:, 1:, :1] / gram[:, :1, :1]
    spread = (gram[:, 1:, 1:] - centre * gram[:, :1, 1:]) / counts[:, None, None]
    # The symmetric root does not turn the factors, which would spoil the extrapolation.
    values, vectors = np.linalg.eigh(spread)
    root = (vectors * np.sqrt(np.abs(values))[:, None]) @ vectors.mT
    means = layer.means + (layer.loadings @ centre)[:, :, 0]
    return replace(layer, means=means, loadings=layer.loadings @ root)
