"""Cheap descriptions of a model's clusters, among the leading principal components.

In the model each cluster has loadings on every variable. Unless the rows far outnumber the
variables, those gain more by chance than a real group does, and BIC's price for them hides it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rdmm.fitting.problem import Problem
from rdmm.fitting.starts.directions import real_directions, shrink_rows
from rdmm.model.inference import RowPosterior
from rdmm.model.parameters import Array
from rdmm.model.tails import StudentTails

# From this many rows for each measurement, the model's own likelihood is a good judge.
_ROWS_PER_MEASUREMENT = 20
# Clusters of one shape can afford more components than clusters with a shape each.
_LEAST_COMPONENTS, _MOST_FOR_OWN_SHAPES, _MOST_FOR_ONE_SHAPE = 3, 10, 20
_ROWS_PER_COMPONENT = 10
# The weights begin as those of the race, so they need only a few steps, and ν only a coarse grid.
_STEPS = 5
_NU_GRID = StudentTails(np.array([2.05, 3, 4, 6, 10, 20, 100])[:, None, None])
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Sketch:
    """The sample's components (n, m), and the covariance (m, m) to which they are known."""

    points: Array
    roughness: Array
    has_own_shapes: bool


def has_few_rows(problem: Problem) -> bool:
    return len(problem.sample) < _ROWS_PER_MEASUREMENT * problem.n_features


def sketches(problem: Problem) -> tuple[Sketch, Sketch]:
    """One in which clusters differ in place and size, and one in which each has its own shape."""
    rows = problem.comparable_sample
    count = max(len(rows) // _ROWS_PER_COMPONENT, _LEAST_COMPONENTS)
    shrunk = shrink_rows(rows)
    _, directions = real_directions(
        shrunk - shrunk.mean(axis=0), min(count, _MOST_FOR_ONE_SHAPE, rows.shape[1])
    )
    noise = np.maximum(problem.mean_tie_variances, problem.settings.min_noise)
    roughness = (directions.T * noise * problem.comparable_units**2) @ directions
    roughness += _TINY * np.eye(len(roughness))
    points, few = rows @ directions, slice(_MOST_FOR_OWN_SHAPES)
    return Sketch(points, roughness, False), Sketch(points[:, few], roughness[few, few], True)


def describe(sketch: Sketch, posterior: RowPosterior) -> tuple[Array, int]:
    """Fit a t to each of the posterior's clusters, with one ν.

    Returns the logs (K, n) of each cluster's weight times its density, and the free parameters.
    """
    shares, row_weights = posterior.cluster_probabilities.T, posterior.precision_weights
    (n_rows, width), sizes = sketch.points.shape, shares.sum(axis=1) + _TINY
    weights, volumes = np.broadcast_to(row_weights, shares.shape), np.ones((len(shares), 1, 1))
    counts = sizes[:, None, None]
    for _ in range(_STEPS):
        # Dividing by their mean lets the weights and the scales settle together, and sooner.
        pull = shares * weights * (n_rows / np.vdot(shares, weights))
        centres = pull @ sketch.points / (pull.sum(axis=1, keepdims=True) + _TINY)
        residuals = sketch.points - centres[:, None]
        scatter = (residuals * pull[:, :, None]).mT @ residuals + counts * sketch.roughness
        pooled = (scatter / volumes).sum(axis=0) / n_rows
        # A few imaginary rows with the pooled scale keep a small cluster from gaining by chance.
        if sketch.has_own_shapes:
            scales = (scatter + width * pooled) / (counts + width)
        else:
            traces = (np.linalg.inv(pooled) * scatter).sum(axis=(1, 2), keepdims=True)
            volumes = (traces / width + 1) / (counts + 1)
            scales = volumes * pooled
        inverses = np.linalg.inv(scales)
        distances = np.maximum(np.vecdot(residuals @ inverses, residuals), 0.0)
        distances += (inverses * sketch.roughness).sum(axis=(1, 2))[:, None]
        constants = np.log(sizes / n_rows) - 0.5 * np.linalg.slogdet(scales)[1]
        joints = _NU_GRID.log_kernel(distances, width)[0]
        joints += _NU_GRID.normalise(constants[:, None], width)
        best = int((joints * shares).sum(axis=(1, 2)).argmax())
        weights = StudentTails(_NU_GRID.nu[best]).precision_means(distances, width)
    shape = width * (width + 1) // 2 if sketch.has_own_shapes else 1
    return joints[best], len(shares) * (1 + width + shape)
