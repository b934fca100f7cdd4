"""k-means, many runs at once."""

from __future__ import annotations

import numpy as np

from rdmm.model.parameters import Array

# EM goes on from the partition, so the last few rows need not have settled.
_KMEANS_STEPS, _SETTLED = 25, 0.002


def kmeans(
    points: Array,
    n_clusters: int,
    rng: np.random.Generator,
    n_tries: int = 1,
    spread_out: bool = True,
) -> Array:
    """Labels of the tightest of several k-means++ runs; without ``spread_out``, from any rows.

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
        nearest = nearest if spread_out else np.sign(nearest)

    members = np.zeros((n_tries, n_clusters, len(points)), dtype=bool)
    for _ in range(_KMEANS_STEPS):
        costs = (centres.reshape(-1, points.shape[1]) @ points.T).reshape(members.shape)
        costs = np.vecdot(centres, centres)[:, :, None] - 2 * costs
        lowest = costs.min(axis=1, keepdims=True)
        previous, members = members, costs == lowest
        if np.count_nonzero(previous != members) <= 2 * _SETTLED * n_tries * len(points):
            break
        sizes = members.sum(axis=2, keepdims=True)
        totals = (members.reshape(-1, len(points)).astype(float) @ points).reshape(centres.shape)
        centres = np.where(sizes > 0, totals / np.maximum(sizes, 1), centres)
    return np.asarray(members[lowest.sum(axis=(1, 2)).argmin()].argmax(axis=0))
