"""The rows on which numbers of clusters are tried, with whatever is no evidence taken out.

Copies of a row count once. A row with gaps counts for less. Equal values are spread out, since each
heap of them would pass for a cluster.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri

from rdmm.fitting.initialisation.directions import real_directions, shrink_rows
from rdmm.fitting.initialisation.views import CLIP, gap_weights
from rdmm.fitting.problem import Problem
from rdmm.model.columns.categories import indicators
from rdmm.model.columns.levels import CategoryPrior
from rdmm.model.parameters import Array
from rdmm.model.repeats import Repeats, find_repeats, tie_chances
from rdmm.model.weights import resample

_MOST_ROWS, _MOST_DONORS = 2000, 500
# The sketch keeps as many components as its rows can estimate, within these limits.
_ROWS_PER_COMPONENT, _LEAST_COMPONENTS, _MOST_COMPONENTS = 10, 3, 20
# By the chance that two rows tie in a column: below the first ties make no heap, and above the
# second only the order of the values means much.
_RARE, _COARSE = 0.01, 0.1
# A step between values is a gap by as much as it exceeds this many times the steps beside it.
_MOST_GROWTH = 1.5
# A cell further out than this many spreads is no more telling, and its square would cost digits.
_FURTHEST = 100.0
# Clusters show in how cells go together, so a row counts by its share of the pairs of cells.
_GAP_POWER = 2


@dataclass(frozen=True, eq=False)
class Sketch:
    """n rows that stand for a table.

    Attributes
    ----------
    positions : (n,) their places in it
    points : (n, q) their measurements, or the leading components of those, without gaps
    codes : (n, c) their categories
    weights : (n,) how much each counts
    levels : None without categories
    """

    positions: Array
    points: Array
    codes: Array
    weights: Array
    repeats: Repeats
    levels: CategoryPrior | None

    @cached_property
    def indicators(self) -> csr_array | None:
        return None if self.levels is None else indicators(self.codes, self.levels.n_levels)


def sketch_of(problem: Problem, rng: np.random.Generator) -> Sketch:
    repeats = find_repeats(problem.data, problem.order, problem.weights)
    places = resample(np.arange(len(repeats.counts)), repeats.counts, _MOST_ROWS, rng)
    positions = repeats.positions[places]
    cells = np.asarray(problem.data[positions], dtype=float)
    points, codes = cells[:, : problem.n_features], cells[:, problem.n_features :]
    if problem.n_features:
        points = np.clip(problem.scaling.transform(points), -_FURTHEST, _FURTHEST)
        points = _reduced(_filled(_untied(points, rng)), problem)
    # A survey's unequal weights leave it the evidence of fewer rows than it has.
    weights = repeats.weights[places]
    weights *= weights.sum() / (weights @ weights) * (~np.isnan(cells)).mean(axis=1) ** _GAP_POWER
    return Sketch(positions, points, codes, weights, repeats, problem.levels)


def _untied(points: Array, rng: np.random.Generator) -> Array:
    """A rounded value moves within its step, and a coarse column becomes normal scores."""
    chances, untied = tie_chances(points, with_gaps=False), points.copy()
    for column in np.flatnonzero((chances > _RARE) & (chances < 1)):
        seen = np.flatnonzero(~np.isnan(points[:, column]))
        values, places = np.unique(points[seen, column], return_inverse=True)
        steps, noise = np.diff(values), rng.uniform(-0.5, 0.5, len(seen))
        beside = np.pad(steps, 1, mode="reflect")
        plain = np.minimum(steps, _MOST_GROWTH * np.maximum(beside[:-2], beside[2:]))
        if chances[column] > _COARSE:
            scores = ndtri((np.argsort(np.argsort(places + noise)) + 0.5) / len(seen))
            scores += np.cumulative_sum(steps - plain, include_initial=True)[places]
            untied[seen, column] = scores - np.median(scores)
        else:
            widths = np.pad(plain, 1, mode="edge")
            untied[seen, column] += noise * widths[places + (noise > 0)]
    return untied


def _filled(points: Array) -> Array:
    """Each gap takes the value of the nearest row that has one. Means would pile up in a heap."""
    gaps = np.isnan(points)
    if not gaps.any():
        return points
    donors, rows = points[:: len(points) // _MOST_DONORS + 1], np.flatnonzero(gaps.any(axis=1))
    own, theirs = np.nan_to_num(points[rows]), np.nan_to_num(donors)
    # A donor's own gap is taken for a value of mean 0 and variance 1.
    distances = ~gaps[rows] @ (theirs**2 + np.isnan(donors)).T - 2 * own @ theirs.T
    filled = points.copy()
    for column in np.flatnonzero(gaps.any(axis=0)):
        able, needy = np.flatnonzero(~np.isnan(donors[:, column])), gaps[rows, column]
        if len(able):
            nearest = able[distances[needy][:, able].argmin(axis=1)]
            filled[rows[needy], column] = donors[nearest, column]
    return np.nan_to_num(filled)


def _reduced(points: Array, problem: Problem) -> Array:
    """Few enough dimensions for each cluster to have a full scale matrix.

    With factors, a second cluster would stand in for any factor that one cloud lacks. Columns that
    have a gap count for more, or one telling column would be lost among many.
    """
    count = min(max(len(points) // _ROWS_PER_COMPONENT, _LEAST_COMPONENTS), _MOST_COMPONENTS)
    if points.shape[1] <= count:
        return points
    shared = problem.settings.shared_unit
    points = points * (problem.units if shared else gap_weights(np.clip(points, -CLIP, CLIP)))
    shrunk = shrink_rows(points)
    variances, directions = real_directions(shrunk - shrunk.mean(axis=0), count)
    return np.asarray(points @ directions / np.sqrt(variances.mean() or 1.0))
