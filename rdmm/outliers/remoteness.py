"""How far out a row lies under one model, in a form that compares across pathways and gaps."""

from __future__ import annotations

import numpy as np

from rdmm.model.inference import RowPosterior
from rdmm.model.parameters import Array, Parameters
from rdmm.model.posterior import Evaluator
from rdmm.model.tails import tails_of

# A smaller chance loses its digits, and beyond it a distance is scaled in proportion.
_LEAST_CHANCE = 1e-12
# Keeps the logarithm of a row at its pathway's very centre finite.
_LEAST_DISTANCE = 1e-12


def remoteness(parameters: Parameters, posterior: RowPosterior, nu: Array) -> Array:
    """The log of each row's distance (n,), in a unit that all pathways share.

    A pathway's own unit is stretched by the room that each of its rows has: its volume over its
    weight, to the power 1 / p. So a row in the middle of a thin pathway is remote too. NaN for a
    row without measurements. ``nu`` (n,) gives the tails by which a row with gaps is judged.
    """
    log_room = 0.5 * Evaluator(parameters).log_dets - np.log(parameters.pathway_weights)
    distances = np.maximum(_completed(posterior, parameters.n_features, nu), _LEAST_DISTANCE)
    return np.asarray(
        0.5 * np.log(distances) + log_room[posterior.pathways] / parameters.n_features
    )


def _completed(posterior: RowPosterior, n_features: int, nu: Array) -> Array:
    """For each row, the d² that is as improbable for a row without gaps; NaN if it has none."""
    distances, counts = posterior.mahalanobis, posterior.n_observed
    partial = (counts > 0) & (counts < n_features)
    if partial.any():
        tails, own = tails_of(nu[partial]), distances[partial]
        near = np.minimum(own, tails.distance_at(_LEAST_CHANCE, counts[partial]))
        alike = tails.distance_at(tails.chance(near, counts[partial]), n_features)
        distances[partial] = alike * np.divide(own, near, np.ones_like(own), where=near > 0)
    return np.where(counts > 0, distances, np.nan)
