"""The start for a wide table in one unit.

With more variables than rows, a cluster learns its own rows by heart. EM then moves hardly any,
and the likelihood is a poor judge of partitions, so the start has to be right.
"""

from __future__ import annotations

import numpy as np
from scipy.cluster.hierarchy import cut_tree, linkage
from scipy.spatial.distance import squareform

from rdmm.fitting.starts.directions import leading_directions, shrink_rows
from rdmm.fitting.starts.leads import clearest_leader
from rdmm.fitting.starts.partitions import count_directions, partitions, row_views
from rdmm.model.parameters import Array

# A pair's share of the votes is then known to about ±0.07.
_VOTES = 50
# A vote costs n² steps, and on many rows the votes differ less.
_LEAST_VOTES, _PAIRS_VOTED_ON = 5, 10**7
# Among splits of a cloud without gaps, one can lead another by about 0.3 of log-likelihood a row.
# A split at a real gap leads by more than this, and by this many standard errors.
_CLEAR_LEAD, _CLEAR_ERRORS = 0.5, 3.0
# Keeps the scatter of repeated rows invertible, as a share of the rows' variance.
_RIDGE = 1e-9


def wide_partition(rows: Array, n_groups: int, rng: np.random.Generator) -> Array:
    """The consensus, unless another partition lies at a much clearer gap.

    Distances follow the largest variation, which can be a factor within the groups.
    """
    agreed, views = consensus(rows, n_groups, rng), row_views(rows, n_groups)
    shrunk = shrink_rows(rows)
    centred = shrunk - shrunk.mean(axis=0)
    scores = centred @ leading_directions(centred, count_directions(len(rows), n_groups))[1]
    reference = _log_densities(scores, agreed)
    rivals = partitions(views, n_groups, len(views), rng)
    leads = ((labels, _log_densities(scores, labels) - reference) for labels in rivals)
    return clearest_leader(agreed, leads, _CLEAR_ERRORS, _CLEAR_LEAD)


def consensus(rows: Array, n_groups: int, rng: np.random.Generator) -> Array:
    """Ward's method votes on which rows belong together, each time from half of the variables.

    A real group shows in any half, and a chance one does not. Ward's method, unlike k-means, lets
    groups differ much in size.
    """
    centred = rows - rows.mean(axis=0)
    n_rows, n_features = rows.shape
    apart = np.zeros((n_rows, n_rows))
    for _ in range(min(max(_PAIRS_VOTED_ON // n_rows**2, _LEAST_VOTES), _VOTES)):
        half = centred[:, rng.permutation(n_features)[: (n_features + 1) // 2]]
        labels = _cut(_chords(half), "ward", n_groups)
        apart += labels[:, None] != labels
    return _cut(apart, "average", n_groups)


def _chords(rows: Array) -> Array:
    """Distances (n, n) between the rows' directions, which no far row can dominate."""
    products = rows @ rows.T
    lengths = np.sqrt(np.where(products.diagonal() > 0, products.diagonal(), 1.0))
    return np.asarray(np.sqrt(np.maximum(2 - 2 * products / np.outer(lengths, lengths), 0.0)))


def _cut(distances: Array, method: str, n_groups: int) -> Array:
    tree = linkage(squareform(distances, checks=False), method)
    return np.asarray(cut_tree(tree, n_groups)[:, 0])


def _log_densities(scores: Array, labels: Array) -> Array:
    """Of each row with its label, under Gaussian groups of one shape, less a constant."""
    _, groups, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    centres = np.array([scores[groups == group].mean(axis=0) for group in range(len(sizes))])
    residuals = scores - centres[groups]
    ridge = (_RIDGE * scores.var() or _RIDGE) * np.eye(scores.shape[1])
    scatter = residuals.T @ residuals / len(scores) + ridge
    distances = np.vecdot(residuals @ np.linalg.inv(scatter), residuals)
    return np.asarray(np.log(sizes[groups]) - 0.5 * (distances + np.linalg.slogdet(scatter)[1]))
