"""Rules that choose latent dimensions from the data, and say which the data allow."""

from __future__ import annotations

import math

import numpy as np

from rdmm.errors import InputError
from rdmm.fitting.health import safe_nu
from rdmm.fitting.settings import FitSettings
from rdmm.fitting.starts.directions import leading_directions, shrink_rows
from rdmm.model.parameters import Architecture, Array

# Each factor costs p loadings in every cluster, and a wide table would go on offering more.
MAX_AUTO_FACTORS = 8
# The smallest cluster has to estimate every factor from its own rows.
ROWS_PER_FACTOR = 10
# A direction must beat the best of these, which one of pure noise does one time in four.
_SHUFFLES = 3
# Where only a ν this far beyond its usual bound would be safe, clusters do collapse.
_MOST_SAFE_NU = 1000.0


def count_factors(rows: Array, labels: Array, rng: np.random.Generator) -> int:
    """Parallel analysis within clusters, capped by what the smallest cluster can estimate.

    A direction counts when it has more variance than its like in tables with shuffled columns.
    """
    n_features = rows.shape[1]
    groups = [rows[labels == label] for label in np.unique(labels)]
    # Beyond Ledermann's bound, factors have more parameters than a full covariance matrix.
    identifiable = math.floor((2 * n_features + 1 - math.sqrt(8 * n_features + 1)) / 2)
    smallest = min(map(len, groups))
    most = min(MAX_AUTO_FACTORS, identifiable, smallest // ROWS_PER_FACTOR)
    while most > 1 and safe_nu(smallest, most, n_features) > _MOST_SAFE_NU:
        most -= 1
    if most <= 1:
        return 1

    residuals = np.concatenate([shrink_rows(group - np.median(group, axis=0)) for group in groups])
    residuals -= residuals.mean(axis=0)
    spread = residuals.std(axis=0)
    residuals /= np.where(spread > 0, spread, 1.0)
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
    fewest = (0,) if n_features < 2 else tapering_dims(1, len(settings.n_components))
    return Architecture(settings.n_components, settings.latent_dims or fewest)


def check_shape(shape: Architecture, n_features: int, n_rows: int, has_categories: bool) -> None:
    """Categories let a table do without factors, which take two measurements."""
    if n_features > 1 or not has_categories:
        shape.validate(n_features, n_rows)
    elif shape.latent_dims != (0,) or shape.depth > 1:
        raise InputError(
            f"Layers and latent dimensions describe measurements, and need at least two, but the "
            f"data have {n_features}. Give only the number of clusters."
        )
    elif n_rows < shape.min_rows:
        raise InputError(
            f"Too few rows: {shape.n_components[0]} cluster(s) need at least {shape.min_rows}, but "
            f"the data have {n_rows} sample(s). Add rows, or use fewer clusters."
        )
