"""The partitions of the rows from which the default starts are built."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np
from scipy.cluster.hierarchy import cut_tree, linkage
from scipy.spatial.distance import squareform

from rdmm.fitting.initialisation.kmeans import kmeans
from rdmm.fitting.initialisation.views import clipped_view, views
from rdmm.fitting.problem import Problem
from rdmm.model.parameters import Array

# Twice as many find no better starts.
_KMEANS_TRIES = 10
# Partitions that agree on this share of the rows lead to the same optimum.
_SAME = 0.97
# A pair's share of the consensus's votes is then known to about ±0.07.
_VOTES = 50


def first_partitions(problem: Problem, rows: Array) -> list[Array]:
    """Distinct partitions of these rows of the sample.

    A wide table in one unit gets only its consensus. There the objective is a poor judge of
    partitions: letting it choose lowers the mean ARI on gene tables from 0.43 to 0.32.
    """
    settings = problem.settings
    n_groups = settings.n_components[0]
    if n_groups == 1:
        return [np.zeros(len(rows), dtype=int)]
    if settings.shared_unit and problem.n_features > len(problem.sample):
        agreed = consensus(clipped_view(problem, rows), n_groups, problem.rng)
        if np.bincount(agreed, minlength=n_groups).min() > 1:
            return [agreed]
    found = partitions(views(problem, rows), n_groups, problem.rng, settings.n_init)
    # Among categories alone k-means finds groups even in noise, so groups all alike compete too.
    return found if problem.n_features else [*found, np.arange(len(rows)) % n_groups]


def partitions(
    views: Sequence[Array], n_groups: int, rng: np.random.Generator, count: int | None = None
) -> list[Array]:
    """The tightest partition of each view, then single tries up to ``count``, less any repeats."""
    found: list[Array] = []
    for number, view in enumerate(islice(cycle(views), count or len(views))):
        labels = kmeans(view, n_groups, rng, _KMEANS_TRIES if number < len(views) else 1)
        if all(agreement(labels, other) < _SAME for other in found):
            found.append(labels)
    return found


def agreement(labels: Array, other: Array) -> float:
    """The share of rows that two partitions group alike, whatever their numbering."""
    size = max(labels.max(), other.max()) + 1
    table = np.bincount(labels * size + other, minlength=size * size).reshape(size, size)
    return float(min(table.max(axis=0).sum(), table.max(axis=1).sum()) / len(labels))


def consensus(rows: Array, n_groups: int, rng: np.random.Generator) -> Array:
    """Ward's method votes on which rows belong together, each time from half of the variables.

    A real group shows in any half, and a chance one does not. Ward's method, unlike k-means, lets
    groups differ much in size.
    """
    centred = rows - rows.mean(axis=0)
    n_rows, n_features = rows.shape
    apart = np.zeros((n_rows, n_rows))
    for _ in range(_VOTES):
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
