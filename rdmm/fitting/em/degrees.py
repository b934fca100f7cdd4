"""The update of the degrees of freedom ν, for groups of pathways that share one."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import digamma, zeta

from rdmm.model.parameters import Array

# The gap is about 1 / ν, so below this ν lies beyond any bound that can be set.
_GAUSSIAN_GAP = 1e-9


def pooled_mean(groups: Array, totals: Array, counts: Array) -> Array:
    """For each pathway, its group's total divided by its group's count."""
    pooled = np.bincount(groups, totals.ravel())[groups]
    return np.asarray(pooled / np.bincount(groups, counts.ravel())[groups])


def update_nu(gaps: Array, bounds: tuple[float, float]) -> Array:
    """Solve log(ν/2) − ψ(ν/2) = gap within the bounds, where gap = mean(E[W] − E[log W]) − 1."""
    values = gaps.tolist()
    roots = {gap: _solve(gap) for gap in set(values)}
    return np.array([min(max(roots[gap], bounds[0]), bounds[1]) for gap in values])


def _solve(gap: float) -> float:
    if not gap > _GAUSSIAN_GAP:
        return math.inf
    # This is the equation of a gamma shape: a closed form is within 2%, and Newton's method in
    # 1 / shape, where it is nearly linear, finishes in two steps.
    shape = (3 - gap + math.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(2):
        excess = math.log(shape) - float(digamma(shape)) - gap
        shape = 1 / (1 / shape + excess / (shape - shape**2 * float(zeta(2, shape))))
    return 2 * shape
