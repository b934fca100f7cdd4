"""Latent dimensions, where the user leaves them open."""

from __future__ import annotations

import math

import numpy as np

from rdmm.fitting.health import safe_nu
from rdmm.fitting.initialisation.directions import leading_directions, shrink_rows
from rdmm.fitting.problem import Problem
from rdmm.fitting.settings import FitSettings
from rdmm.model.parameters import Architecture, Array

# Six serve nearly collinear columns. With eight, a second layer seldom earns its parameters.
_MOST_FACTORS = 6
# Without the prior, the smallest cluster has to estimate every factor from its own rows.
ROWS_PER_FACTOR = 10
_MOST_WITHOUT_PRIOR = 8
# A direction must beat the best of these, which one of pure noise does one time in four.
_SHUFFLES = 3
# Where only a ν this far beyond its usual bound would be safe, clusters do collapse.
_MOST_SAFE_NU = 1000.0


def choose_dims(problem: Problem, rows: Array | slice, labels: Array) -> tuple[int, ...]:
    """For all layers. ``labels`` is a rough partition of these rows of the sample."""
    settings = problem.settings
    if settings.latent_dims or problem.n_features < 2:
        return settings.latent_dims or (0,)
    if problem.prior_rows:
        first = enough_factors(problem.filled_sample)
    else:
        first = clear_factors(problem.filled_sample[rows], labels, problem.rng)
    while True:
        dims = tapering_dims(first, len(settings.n_components))
        if first == 1 or Architecture(settings.n_components, dims).min_rows <= len(problem.sample):
            return dims
        first -= 1


def enough_factors(rows: Array) -> int:
    """As many as AIC gives probabilistic PCA of the whole table's correlations.

    That is generous, as it counts the directions between clusters too. With the prior, too many
    factors cost less than too few.
    """
    rows = _standardised(shrink_rows(rows))
    n_rows, n_features = rows.shape
    counts = np.arange(min(_MOST_FACTORS, math.ceil(_ledermann_bound(n_features)))) + 1
    # Collinear columns leave variances of zero, or a rounding error below it.
    least = np.sqrt(np.finfo(float).eps)
    variances = np.maximum(leading_directions(rows, len(counts))[0], least)
    rest = np.maximum((rows.var(axis=0).sum() - variances.cumsum()) / (n_features - counts), least)
    log_dets = np.log(variances).cumsum() + (n_features - counts) * np.log(rest)
    n_loadings = n_features * counts - counts * (counts - 1) / 2
    return int(counts[np.argmin(n_rows * log_dets + 2 * n_loadings)])


def clear_factors(rows: Array, labels: Array, rng: np.random.Generator) -> int:
    """Parallel analysis within clusters, capped by what the smallest can estimate with no prior.

    A direction counts when it has more variance than its like in tables with shuffled columns.
    """
    n_features = rows.shape[1]
    groups = [rows[labels == label] for label in np.unique(labels)]
    smallest = min(map(len, groups))
    identifiable = math.floor(_ledermann_bound(n_features))
    most = min(_MOST_WITHOUT_PRIOR, identifiable, smallest // ROWS_PER_FACTOR)
    while most > 1 and safe_nu(smallest, most + 1, most, n_features) > _MOST_SAFE_NU:
        most -= 1
    if most <= 1:
        return 1

    residuals = _standardised(
        np.concatenate([shrink_rows(group - np.median(group, axis=0)) for group in groups])
    )
    variances = leading_directions(residuals, most)[0]
    by_chance = np.max(
        [leading_directions(rng.permuted(residuals, axis=0), most)[0] for _ in range(_SHUFFLES)],
        axis=0,
    )
    return max(int(np.cumprod(variances > by_chance).sum()), 1)


def tapering_dims(first: int, depth: int) -> tuple[int, ...]:
    """Dimensions that halve from layer to layer, leaving room for the layers below."""
    return tuple(max(first >> layer, depth - layer) for layer in range(depth))


def smallest_shape(settings: FitSettings, n_features: int) -> Architecture:
    """The architecture with the fewest factors that the settings allow."""
    depth = len(settings.n_components)
    fewest = (0,) if n_features < 2 and depth == 1 else tapering_dims(1, depth)
    return Architecture(settings.n_components, settings.latent_dims or fewest)


def _ledermann_bound(n_features: int) -> float:
    """The number of factors that have as many parameters as a full covariance matrix."""
    return (2 * n_features + 1 - math.sqrt(8 * n_features + 1)) / 2


def _standardised(rows: Array) -> Array:
    rows = rows - rows.mean(axis=0)
    spread = rows.std(axis=0)
    rows /= np.where(spread > 0, spread, 1.0)
    return rows
