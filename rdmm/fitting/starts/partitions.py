"""Varied partitions of the rows, from which starts are built."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np
from scipy.stats import rankdata

from rdmm.fitting.problem import Problem
from rdmm.fitting.starts.categories import category_scores
from rdmm.fitting.starts.directions import real_directions, shrink_rows
from rdmm.fitting.starts.kmeans import kmeans
from rdmm.model.parameters import Array

# Tries are cheap on few rows, which is also where k-means has the most false optima.
_LEAST_TRIES, _MOST_TRIES, _ROWS_TRIED = 12, 100, 12_000
# A whitened view keeps a direction for each group and these for factors that may outrank them,
# but no more than the rows can estimate.
_SPARE_DIRECTIONS = 6
_ROWS_PER_DIRECTION = 10
# The gentlest view pulls in only the rows beyond this quantile, so a far cluster stays far.
_GENTLE_QUANTILE = 0.95
# Pulling rows in to this quantile puts nearly all on a sphere, with no division by zero.
_SPHERE_QUANTILE = 0.05
# Keeps whitening finite when every row is the same.
_TINY_VARIANCE = 1e-300
# Partitions that agree on this share of the rows lead to the same optimum.
_SAME = 0.97
# Gives ranks a variance of 1/2, which is that of a balanced yes/no answer in the scores.
_RANK_SCALE = 6**0.5


def sample_views(problem: Problem) -> list[Array]:
    """Views of the measurements, then of measurements and categories, then of categories.

    Measurements lead because a category such as sex always offers a clean split, which has to be
    clearly better to win.
    """
    n_groups = problem.settings.n_components[0]
    views = row_views(problem.comparable_sample, n_groups) if problem.n_features else []
    if problem.levels is None:
        return views
    scores = category_scores(problem.sample_codes, problem.levels, n_groups + _SPARE_DIRECTIONS)
    leading = scores[:, : max(n_groups - 1, 1)]
    if not views:
        return [scores, leading, shrink_rows(scores, _SPHERE_QUANTILE), _whiten(scores, n_groups)]
    ranks, shrunk = views[:2]
    joint = [np.column_stack([rows, scores]) for rows in (ranks * _RANK_SCALE, shrunk)]
    return [*views, *joint, scores, leading]


def plain_view(problem: Problem) -> Array:
    """The one view of the starts that hold no race, with any categories beside the measurements."""
    if problem.levels is None:
        return problem.comparable_sample
    count = problem.settings.n_components[0] + _SPARE_DIRECTIONS
    scores = category_scores(problem.sample_codes, problem.levels, count)
    return np.column_stack([problem.comparable_sample, scores])


def row_views(rows: Array, n_groups: int) -> list[Array]:
    """The rows as k-means should see them, from the view that outliers sway least."""
    shrunk = _narrow(shrink_rows(rows))
    ranks = _narrow(rankdata(rows, axis=0) / len(rows) - 0.5)
    most = count_directions(len(rows), n_groups)
    whitened = [_whiten(shrunk, count) for count in (most, (most + n_groups) // 2)]
    return [ranks, shrunk, *whitened, _narrow(shrink_rows(rows, _GENTLE_QUANTILE))]


def count_directions(n_rows: int, n_groups: int) -> int:
    """How many leading directions to search for groups."""
    return max(min(n_groups + _SPARE_DIRECTIONS, n_rows // _ROWS_PER_DIRECTION), n_groups)


def score_views(scores: Array, strengths: Array) -> list[Array]:
    """Factor scores, weighted by how much each direction shows in the data, and unweighted."""
    return [shrink_rows(scores @ strengths), shrink_rows(scores)]


def partitions(
    views: Sequence[Array], n_groups: int, count: int, rng: np.random.Generator
) -> list[Array]:
    """Up to ``count`` distinct partitions: the tightest of each view, then single tries."""
    n_tries = min(max(_ROWS_TRIED // len(views[0]), _LEAST_TRIES), _MOST_TRIES)
    found: list[Array] = []
    for number, view in enumerate(islice(cycle(views), count if n_groups > 1 else 1)):
        labels = kmeans(view, n_groups, rng, n_tries if number < len(views) else 1)
        if all(agreement(labels, other) < _SAME for other in found):
            found.append(labels)
    return found


def random_partition(rows: Array, n_groups: int, rng: np.random.Generator) -> Array:
    """Groups of equal size, drawn without a look at the values."""
    return rng.permutation(len(rows)) % n_groups


def agreement(labels: Array, other: Array) -> float:
    """The share of rows that two partitions group alike, whatever their numbering."""
    size = max(labels.max(), other.max()) + 1
    table = np.bincount(labels * size + other, minlength=size * size).reshape(size, size)
    return float(min(table.max(axis=0).sum(), table.max(axis=1).sum()) / len(labels))


def _whiten(rows: Array, count: int) -> Array:
    """The leading components at equal variance, on a sphere.

    Here k-means finds a gap between groups even when factors spread the rows more than it does.
    """
    rows = rows - rows.mean(axis=0)
    variances, directions = real_directions(rows, count)
    whitened = rows @ directions / np.sqrt(variances + _TINY_VARIANCE)
    return shrink_rows(whitened, _SPHERE_QUANTILE)


def _narrow(rows: Array) -> Array:
    """The same distances in no more columns than there are rows."""
    if rows.shape[1] <= len(rows):
        return rows
    values, vectors = np.linalg.eigh(rows @ rows.T)
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0.0)))
