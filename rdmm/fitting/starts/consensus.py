"""A partition on which random halves of the variables agree."""

from __future__ import annotations

import numpy as np
from scipy.cluster.hierarchy import cut_tree, linkage
from scipy.spatial.distance import squareform

from rdmm.model.parameters import Array

# A pair's share of the votes is then known to about ±0.07.
_VOTES = 50
# A vote costs n² steps, and on many rows the votes differ less.
_LEAST_VOTES, _PAIRS_VOTED_ON = 5, 10**7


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
