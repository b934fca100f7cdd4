"""The M-step: a weighted regression for each component of each layer, then ν."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rdmm.fitting.em.degrees import pooled_mean, update_nu
from rdmm.fitting.em.statistics import Regression, Sums
from rdmm.model.columns.levels import CategoryPrior
from rdmm.model.parameters import Array, Layer, Parameters

# Keeps the regression solvable for a component, or a variable in it, that has no rows.
_RIDGE = 1e-10
_RELATIVE_RIDGE = 1e-14
# Residuals are differences of sums of squares; below this share of the sum they are rounding.
_RESOLUTION = 1e-11
# An accelerated step can leave a floored variance a rounding error above its floor.
_FLOOR_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Constraints:
    """What the M-step must respect.

    Attributes
    ----------
    column_floors : (p,) the least noise variance of each variable
    min_noise : the same for every latent coordinate
    nu_groups : (S,) which pathways share ν; None when it is not estimated
    levels : None without categories
    """

    column_floors: Array
    min_noise: float
    nu_groups: Array | None
    nu_bounds: tuple[float, float]
    levels: CategoryPrior | None = None

    def floor(self, layer: int) -> Array | float:
        return self.min_noise if layer else self.column_floors

    def penalty(self, parameters: Parameters) -> float:
        """What the M-step takes from the log-likelihood before it maximises it."""
        if self.levels is None or parameters.categories is None:
            return 0.0
        return self.levels.penalty(parameters.categories)


def maximise(
    current: Parameters,
    sums: Sums,
    regressions: Sequence[Regression],
    prior: Sequence[Regression],
    constraints: Constraints,
) -> Parameters:
    """The ``prior``'s imaginary rows join each regression, but not the weights or ν."""
    weights = [sums.counts.sum(axis=1), *(item.counts[:, 0] for item in regressions[1:])]
    if prior:
        regressions = [real + imaginary for real, imaginary in zip(regressions, prior, strict=True)]
    layers = tuple(
        _regress(regression, counts / counts.sum(), constraints.floor(index))
        for index, (regression, counts) in enumerate(zip(regressions, weights, strict=True))
    )
    categories = None if constraints.levels is None else constraints.levels.estimate(sums.levels)
    if constraints.nu_groups is None:
        return Parameters(layers, current.nu, categories)
    totals = sums.precisions - sums.log_precisions
    gaps = pooled_mean(constraints.nu_groups, totals, sums.counts) - 1
    return Parameters(layers, update_nu(gaps, constraints.nu_bounds), categories)


def floor_noise(noise: Array, floor: Array | float) -> Array:
    """Raise variances, or the eigenvalues of full matrices, to the floor."""
    if noise.ndim == 2:
        return np.maximum(noise, floor)
    unit = np.sqrt(np.outer(floor, floor))
    values, vectors = np.linalg.eigh(noise / unit)
    values = np.maximum(values, np.maximum(1.0, _RESOLUTION * values[:, -1:]))
    floored = (vectors * values[:, None]) @ vectors.mT * unit
    return np.asarray(0.5 * (floored + floored.mT))


def is_on_floor(variances: Array, floors: Array) -> Array:
    return variances <= floors * (1 + _FLOOR_ROUNDING)


def _regress(regression: Regression, weights: Array, floor: Array | float) -> Layer:
    cross, counts = regression.cross, regression.counts + _RIDGE
    gram = regression.gram + (_RIDGE + _RELATIVE_RIDGE * regression.gram) * np.eye(cross.shape[1])
    if gram.shape[1] == 1:
        coefficients = np.linalg.inv(gram[:, 0]) @ cross
    else:
        coefficients = np.linalg.solve(gram, cross.mT[..., None])[..., 0].mT
    squares = regression.squares
    if squares.ndim == 3:
        noise = (squares - coefficients.mT @ cross) / counts[:, :, None]
    else:
        residual = squares - (coefficients * cross).sum(axis=1)
        noise = (np.maximum(residual, _RESOLUTION * squares) + _RIDGE) / counts
    return Layer(weights, coefficients[:, 0], coefficients[:, 1:].mT, floor_noise(noise, floor))
