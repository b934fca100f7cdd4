"""BIC for a partition of the rows, under several descriptions of its clusters.

In the model itself each cluster pays for loadings on every variable. Unless the rows far outnumber
the variables, that price hides real groups, and chance differences in noise invent others. So the
same clusters are also described where they are cheap: among the leading principal components.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from rdmm.fitting.problem import Problem
from rdmm.fitting.starts.directions import leading_directions, shrink_rows
from rdmm.fitting.starts.heats import Entrant
from rdmm.model.columns.categories import log_chances, log_table, slots_of
from rdmm.model.parameters import Array
from rdmm.model.tails import StudentTails

# The model's own BIC counts from this many rows for each measurement.
_ROWS_PER_MEASUREMENT = 20
# Clusters of one shape can afford more components than clusters with a shape each.
_LEAST_COMPONENTS, _MOST_FOR_OWN_SHAPES, _MOST_FOR_ONE_SHAPE = 3, 10, 20
_ROWS_PER_COMPONENT = 10
# A direction with less than this share of the first one's variance is rounding.
_LEAST_VARIANCE_SHARE = 1e-9
# The weights begin as those of the race, so they need only a few steps, and ν only a coarse grid.
_STEPS = 5
_NU_GRID = StudentTails(np.array([2.05, 3, 4, 6, 10, 20, 100])[:, None, None])
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class _Space:
    """The rows' components (n, m), and the covariance (m, m) to which they are known."""

    points: Array
    roughness: Array
    has_own_shapes: bool


class Scorer:
    """Scores runs of one layer on a problem's sample. The first must have one cluster."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._price = problem, math.log(len(problem.sample))
        self._spaces = _spaces(problem) if problem.n_features else []
        self._alone: Array | None = None
        self._has_seen_groups = not self._spaces

    def __call__(self, entrant: Entrant) -> float:
        """How much lower BIC is than for one cluster, under the most favourable description."""
        values = self._criteria(entrant)
        if self._alone is None:
            self._alone = values
        gains = self._alone - values
        # In the model, a second cluster can stand in for a factor that one cloud lacks. So it has
        # a say in how many groups there are, but not in whether there are any.
        by_components = gains[: len(self._spaces)]
        self._has_seen_groups |= bool((by_components > 0).any())
        return float((gains if self._has_seen_groups else by_components).max())

    def _criteria(self, entrant: Entrant) -> Array:
        """BIC under each description, less a constant of that description."""
        problem, categories = self._problem, entrant.run.parameters.categories
        answers: Array | float = 0.0
        penalty = 0.0
        if categories is not None and problem.levels is not None:
            slots = slots_of(problem.sample_codes, categories.n_levels)
            answers = log_chances(log_table(categories), slots)
            penalty = problem.levels.penalty(categories)
        shares, weights = entrant.posterior.responsibilities.T, entrant.posterior.precision_weights
        found = []
        for space in self._spaces:
            joint, size = _describe(space, shares, weights)
            log_likelihood = np.sum(logsumexp(joint + answers, axis=0)) - penalty
            found.append(size * self._price - 2 * log_likelihood)
        if len(problem.sample) >= _ROWS_PER_MEASUREMENT * problem.n_features:
            found.append(entrant.criterion(self._price))
        return np.array(found)


def _spaces(problem: Problem) -> list[_Space]:
    rows = problem.comparable_sample
    count = max(len(rows) // _ROWS_PER_COMPONENT, _LEAST_COMPONENTS)
    shrunk = shrink_rows(rows)
    variances, directions = leading_directions(
        shrunk - shrunk.mean(axis=0), min(count, _MOST_FOR_ONE_SHAPE, rows.shape[1])
    )
    directions = directions[:, variances >= _LEAST_VARIANCE_SHARE * variances[0]]
    noise = np.maximum(problem.mean_tie_variances, problem.settings.min_noise)
    roughness = (directions.T * noise * problem.comparable_units**2) @ directions
    roughness += _TINY * np.eye(len(roughness))
    points, few = rows @ directions, slice(_MOST_FOR_OWN_SHAPES)
    return [_Space(points, roughness, False), _Space(points[:, few], roughness[few, few], True)]


def _describe(space: _Space, shares: Array, row_weights: Array) -> tuple[Array, int]:
    """Fit a t to each cluster of the shares (K, n), with one ν.

    Returns the log of each row's density in each cluster times its weight, and the parameters.
    """
    (n_rows, width), sizes = space.points.shape, shares.sum(axis=1) + _TINY
    weights, volumes = np.broadcast_to(row_weights, shares.shape), np.ones((len(shares), 1, 1))
    counts = sizes[:, None, None]
    for _ in range(_STEPS):
        # Dividing by their mean lets the weights and the scales settle together, and sooner.
        pull = shares * weights * (n_rows / np.vdot(shares, weights))
        centres = pull @ space.points / (pull.sum(axis=1, keepdims=True) + _TINY)
        residuals = space.points - centres[:, None]
        scatter = (residuals * pull[:, :, None]).mT @ residuals + counts * space.roughness
        pooled = (scatter / volumes).sum(axis=0) / n_rows
        # A few imaginary rows with the pooled scale keep a small cluster from gaining by chance.
        if space.has_own_shapes:
            scales = (scatter + width * pooled) / (counts + width)
        else:
            traces = (np.linalg.inv(pooled) * scatter).sum(axis=(1, 2), keepdims=True)
            volumes = (traces / width + 1) / (counts + 1)
            scales = volumes * pooled
        inverses = np.linalg.inv(scales)
        distances = np.maximum(np.vecdot(residuals @ inverses, residuals), 0.0)
        distances += (inverses * space.roughness).sum(axis=(1, 2))[:, None]
        constants = np.log(sizes / n_rows) - 0.5 * np.linalg.slogdet(scales)[1]
        joints = _NU_GRID.log_kernel(distances, width)[0]
        joints += _NU_GRID.normalise(constants[:, None], width)
        best = int((joints * shares).sum(axis=(1, 2)).argmax())
        weights = StudentTails(_NU_GRID.nu[best]).precision_means(distances, width)
    shape = width * (width + 1) // 2 if space.has_own_shapes else 1
    return joints[best], len(shares) * (1 + width + shape)
