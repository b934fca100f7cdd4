"""Which clusters run into one another. A model with many parameters is sure of any split, so its
probabilities are checked against the rows' neighbours, and against the gap between the clusters.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import pdist, squareform
from sklearn.utils.extmath import randomized_svd

from rdmm.analysis.clusters.neighbours import squared_distances
from rdmm.analysis.profiles import cluster_profiles, spread_within
from rdmm.analysis.result import FitResult, beyond_the_line, once_per_result
from rdmm.model.parameters import Array

SURE = 0.9
# Two equal Gaussian clusters have this share in doubt when they are this many deviations apart.
# The halves of one Gaussian are 2.7 apart.
MOST_IN_DOUBT, LEAST_GAP = 0.15, 3.3
_NEIGHBOURS, _MOST_ROWS = 5, 1000
# With more directions to choose from, a gap appears by chance.
_MOST_DIRECTIONS, _ROWS_A_DIRECTION = 12, 15


def borders(result: FitResult) -> list[tuple[int, int]]:
    """The pairs of clusters that overlap, the worst first."""
    shares, partners = shares_in_doubt(result)
    pairs = [(k, partners[k]) for k in np.argsort(-shares) if shares[k] > MOST_IN_DOUBT]
    if not result.dataset.categories:
        pairs += [
            pair
            for pair in sorted(_nearest_pairs(result))
            if gap_between(result, *pair) < LEAST_GAP
        ]
    return list(dict.fromkeys((int(min(pair)), int(max(pair))) for pair in pairs))


@once_per_result
def shares_in_doubt(result: FitResult) -> tuple[Array, Array]:
    """By cluster: the share of its rows that are in doubt, and the cluster that most lean to.

    A row is in doubt if the model is not sure of it, or if most of its nearest rows are in other
    clusters. Outliers are left out, unless they make up a cluster.
    """
    rows = _sample(result)
    clusters, size = result.clusters[rows], result.n_clusters
    distances = squared_distances(result, rows, rows)
    np.fill_diagonal(distances, np.inf)
    count = min(_NEIGHBOURS, len(rows) - 1)
    nearest = clusters[np.argpartition(distances, count - 1, axis=1)[:, :count]]
    votes = (nearest[:, :, None] == np.arange(size)).sum(axis=1)
    sizes, own = np.bincount(clusters, minlength=size), (np.arange(len(rows)), clusters)
    is_outvoted = 2 * votes[own] < np.minimum(count, sizes[clusters] - 1)
    in_doubt = is_outvoted | (result.probabilities[rows] < SURE)
    leanings = result.cluster_probabilities[rows] + votes / count
    leanings[own] = 0
    pull = np.zeros((size, size))
    np.add.at(pull, clusters[in_doubt], leanings[in_doubt])
    return np.bincount(clusters, in_doubt, size) / np.maximum(sizes, 1), pull.argmax(axis=1)


def gap_between(result: FitResult, one: int, two: int) -> float:
    """In deviations, along the best line through the two clusters' main directions."""
    rows = _sample(result)
    rows = rows[np.isin(result.clusters[rows], (one, two))]
    values, is_one = result.dataset.values[rows], result.clusters[rows] == one
    spread, medians = spread_within(result, "cluster"), cluster_profiles(result).contrasts
    known = ~np.isnan(values)
    offsets = values / spread - medians[result.clusters[rows]]
    offsets -= np.nansum(offsets, axis=0) / np.maximum(known.sum(axis=0), 1)
    # A gap takes its cluster's usual value.
    scaled = np.nan_to_num(offsets) + np.nan_to_num(medians[result.clusters[rows]])
    count = min(_MOST_DIRECTIONS, max(len(rows) // _ROWS_A_DIRECTION, 1), values.shape[1])
    scores = randomized_svd(scaled - scaled.mean(axis=0), count, random_state=0)[0]
    centres = np.stack([scores[is_one].mean(axis=0), scores[~is_one].mean(axis=0)])
    within, apart = scores - centres[(~is_one).astype(int)], centres[0] - centres[1]
    scatter = within.T @ within / len(rows) + 1e-12 * np.eye(count)
    return float(np.sqrt(apart @ np.linalg.solve(scatter, apart)))


def _nearest_pairs(result: FitResult) -> set[tuple[int, int]]:
    present = np.flatnonzero(result.cluster_sizes)
    distances = squareform(pdist(np.nan_to_num(cluster_profiles(result).contrasts[present])))
    np.fill_diagonal(distances, np.inf)
    pairs = zip(present.tolist(), present[distances.argmin(axis=1)].tolist(), strict=True)
    return {(min(pair), max(pair)) for pair in pairs}


@once_per_result
def _sample(result: FitResult) -> Array:
    """Rows to judge by. A small cluster of a large table keeps enough to have neighbours."""
    rng, parts = np.random.default_rng(0), []
    share = _MOST_ROWS / max(int(result.assigned.sum()), 1)
    for cluster in np.flatnonzero(result.cluster_sizes):
        members = result.clusters == cluster
        usual = np.flatnonzero(members & ~beyond_the_line(result))
        rows = usual if 2 * len(usual) > members.sum() else np.flatnonzero(members)
        wanted = max(round(share * len(rows)), _MOST_ROWS // (4 * result.n_clusters), 1)
        parts.append(rng.choice(rows, wanted, replace=False) if len(rows) > wanted else rows)
    return np.concatenate(parts)
