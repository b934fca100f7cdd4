"""Unlike views of the rows, in each of which k-means finds another kind of cluster.

Each stays for what was lost without it. docs/benchmarks.md has the figures.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from rdmm.fitting.initialisation.directions import leading_directions, real_directions, shrink_rows
from rdmm.fitting.problem import Problem
from rdmm.model.columns.categories import centred_indicators
from rdmm.model.parameters import Array

# Standard scores are cut off here, so that one wild cell cannot place its row.
CLIP = 3.0
# The plainest view pulls in only the rows beyond this quantile, so a small far cluster stays far.
NEARLY_ALL = 0.99
# A whitened view keeps a direction for each group and these for factors that may outrank them,
# but no more than the rows can estimate.
_SPARE_DIRECTIONS = 6
_ROWS_PER_DIRECTION = 10
_NEIGHBOURS = 10
# Subspace iteration on the graph: so many rounds, of so many steps along its edges.
_ROUNDS, _STEPS = 4, 12
# Caps the weight of a column that a split explains entirely, such as one of two values.
_LEAST_UNEXPLAINED = 0.01


def views(problem: Problem, rows: Array) -> list[Array]:
    """Of these rows of the sample: five of the measurements, and two with any categories."""
    n_groups, clipped = problem.settings.n_components[0], clipped_view(problem, rows)
    found = []
    if problem.n_features:
        given = problem.filled_sample[rows] * problem.units
        count = min(n_groups + _SPARE_DIRECTIONS, len(rows) // _ROWS_PER_DIRECTION)
        whitened = whiten(shrink_rows(given), max(count, n_groups))
        found += [
            # Directions alone find groups that differ in profile more than in size.
            _spectral(on_sphere(clipped - clipped.mean(axis=0)), n_groups),
            _narrow(shrink_rows(given, NEARLY_ALL)),
            whitened,
            _spectral(whitened, n_groups),
            _narrow(clipped * gap_weights(clipped)),
        ]
    if problem.n_levels is not None:
        scores = _category_scores(problem, rows)
        # A balanced yes/no answer has a variance of 1/2 in the scores, and a measurement has 1.
        joint = np.column_stack([_narrow(clipped), scores * 2**0.5])
        found += [scores, _spectral(joint, n_groups)]
    return found


def clipped_view(problem: Problem, rows: Array) -> Array:
    return np.asarray(np.clip(problem.filled_sample[rows], -CLIP, CLIP) * problem.units)


def plain_view(problem: Problem) -> Array:
    """The one view of the starts that have no short runs: the whole sample, as it is."""
    measurements = problem.filled_sample * problem.units
    if problem.n_levels is None:
        return np.asarray(measurements)
    return np.column_stack([measurements, _category_scores(problem, slice(None))])


def whiten(rows: Array, count: int) -> Array:
    """The leading components at equal variance, on a sphere.

    Here k-means finds a gap between groups even when factors spread the rows more than it does.
    """
    rows = rows - rows.mean(axis=0)
    variances, directions = real_directions(rows, count)
    return on_sphere(rows @ directions / np.sqrt(np.where(variances > 0, variances, 1.0)))


def _spectral(rows: Array, n_groups: int) -> Array:
    return on_sphere(spectral_basis(rows, n_groups, n_groups))


def spectral_basis(rows: Array, n_groups: int, n_vectors: int) -> Array:
    """The spectral embedding of the nearest neighbours' graph, which follows long or bent groups.

    The leading vector comes last. scikit-learn's warns when the groups are disconnected, and
    threads cannot silence that safely.
    """
    n_rows = len(rows)
    count = min(_NEIGHBOURS, max(n_rows // (2 * n_groups), 2))
    nearest = np.argpartition(np.vecdot(rows, rows) - 2 * rows @ rows.T, count - 1)[:, :count]
    starts = np.arange(n_rows + 1) * count
    roots = np.sqrt(count + np.bincount(nearest.ravel(), minlength=n_rows))
    weights = 1 / (roots[:, None] * roots[nearest])
    graph = csr_array((weights.ravel(), nearest.ravel(), starts), (n_rows, n_rows))
    graph = graph + graph.T
    basis = np.random.default_rng(0).standard_normal((n_rows, n_vectors + _SPARE_DIRECTIONS))
    for _ in range(_ROUNDS):
        for _ in range(_STEPS):
            basis = graph @ basis
        basis = np.linalg.qr(basis)[0]
    vectors = np.linalg.eigh(basis.T @ (graph @ basis))[1]
    return np.asarray(basis @ vectors[:, -n_vectors:])


def gap_weights(rows: Array) -> Array:
    """Factors that standardise each column, and divide it by the share that its best split leaves.

    A gap along one column adds to that column's spread, so standardising hides it.
    """
    ordered, left = best_splits(rows)
    variances = ordered.var(axis=0)
    variances[variances == 0] = 1.0
    return np.asarray(1 / np.sqrt(variances) / left.min(axis=0))


def best_splits(rows: Array) -> tuple[Array, Array]:
    """Each column in order, and the share (n − 1, p) of its variance left by a cut after each."""
    ordered = np.sort(rows, axis=0)
    centred, below = ordered - ordered.mean(axis=0), np.arange(1, len(rows))[:, None]
    between = np.cumsum(centred[:-1], axis=0) ** 2 / (below * (len(rows) - below))
    variances = ordered.var(axis=0)
    explained = np.minimum(between / np.where(variances > 0, variances, 1.0), 1.0)
    return ordered, 1 - explained + _LEAST_UNEXPLAINED


def _category_scores(problem: Problem, rows: Array | slice) -> Array:
    """The leading components of the categories' indicators, in which columns vary together."""
    assert problem.levels is not None
    levels = problem.levels
    table = centred_indicators(problem.sample_codes[rows], levels.n_levels, levels.frequencies)
    count = problem.settings.n_components[0] + _SPARE_DIRECTIONS
    return np.asarray(table @ leading_directions(table, count)[1])


def on_sphere(rows: Array) -> Array:
    norms = np.sqrt(np.vecdot(rows, rows))
    return np.asarray(rows / np.where(norms > 0, norms, 1.0)[:, None])


def _narrow(rows: Array) -> Array:
    """The same distances in no more columns than there are rows."""
    if rows.shape[1] <= len(rows):
        return rows
    values, vectors = np.linalg.eigh(rows @ rows.T)
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0.0)))
