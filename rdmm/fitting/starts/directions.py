"""Outlier-resistant views of a table, its leading directions, and k-means."""

from __future__ import annotations

import numpy as np

from rdmm.model.parameters import Array

_POWER_STEPS = 6
_SPARE_DIRECTIONS = 4
_KMEANS_STEPS = 25


def shrink_rows(rows: Array, quantile: float = 0.5) -> Array:
    """Pull rows in to the sphere about the origin that holds this share of them."""
    norms = np.sqrt(np.vecdot(rows, rows))
    if not norms.any():
        return rows
    radius = np.quantile(norms[norms > 0], quantile)
    return rows * (radius / np.maximum(norms, radius))[:, None]


def leading_directions(rows: Array, count: int) -> tuple[Array, Array]:
    """The largest mean squares (count,) of the rows, and their directions (p, count).

    Subspace iteration needs no p × p matrix. Directions beyond the rank are zero.
    """
    width = min(count + _SPARE_DIRECTIONS, *rows.shape)
    basis = np.random.default_rng(0).standard_normal((rows.shape[1], width))
    for _ in range(_POWER_STEPS):
        basis = np.linalg.qr(rows.T @ (rows @ basis))[0]
    scores = rows @ basis
    values, vectors = np.linalg.eigh(scores.T @ scores / len(rows))
    found = min(count, width)
    variances, directions = np.zeros(count), np.zeros((rows.shape[1], count))
    variances[:found] = np.maximum(values[::-1][:found], 0.0)
    directions[:, :found] = basis @ vectors[:, ::-1][:, :found]
    # LAPACK's signs can turn on rounding; these do not.
    return variances, directions * np.where(directions.sum(axis=0) < 0, -1.0, 1.0)


def kmeans(points: Array, n_clusters: int, rng: np.random.Generator, n_tries: int = 1) -> Array:
    """Labels of the tightest of several k-means++ runs.

    The runs advance together as one array. On the small tables that starts use, scikit-learn's
    KMeans spends longer setting up each run than this takes for all of them.
    """
    norms = np.vecdot(points, points)
    centres = np.empty((n_tries, n_clusters, points.shape[1]))
    nearest = np.ones((n_tries, len(points)))
    for cluster in range(n_clusters):
        cumulative = np.cumsum(nearest, axis=1)
        chosen = (cumulative < rng.random((n_tries, 1)) * cumulative[:, -1:]).sum(axis=1)
        centres[:, cluster] = points[chosen]
        distances = np.maximum(norms + norms[chosen, None] - 2 * points[chosen] @ points.T, 0.0)
        nearest = np.minimum(nearest, distances) if cluster else distances

    members = np.zeros((n_tries, n_clusters, len(points)), dtype=bool)
    for _ in range(_KMEANS_STEPS):
        costs = (centres.reshape(-1, points.shape[1]) @ points.T).reshape(members.shape)
        costs = np.vecdot(centres, centres)[:, :, None] - 2 * costs
        lowest = costs.min(axis=1, keepdims=True)
        previous, members = members, costs == lowest
        if np.array_equal(previous, members):
            break
        sizes = members.sum(axis=2, keepdims=True)
        totals = (members.reshape(-1, len(points)).astype(float) @ points).reshape(centres.shape)
        centres = np.where(sizes > 0, totals / np.maximum(sizes, 1), centres)
    return np.asarray(members[lowest.sum(axis=(1, 2)).argmin()].argmax(axis=0))
