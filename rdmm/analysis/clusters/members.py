"""Who is in each cluster, from the most typical row to the most doubtful."""

from __future__ import annotations

import numpy as np

from rdmm.analysis.outliers.answers import answer_chances
from rdmm.analysis.profiles import cluster_profiles
from rdmm.analysis.result import FitResult, once_per_result, read_only
from rdmm.model.parameters import Array


def typical_first(result: FitResult, cluster: int) -> Array:
    """The cluster's rows, the nearest to its centre first. A gap counts as an ordinary value."""
    rows = np.flatnonzero(result.clusters == cluster)
    # A row on a border may lie near a centre, and still be no example of the cluster.
    surprise = _surprise(result)[rows] - 2 * np.log(result.probabilities[rows])
    return np.asarray(rows[np.argsort(surprise, kind="stable")])


def doubtful_first(result: FitResult, cluster: int) -> Array:
    """The cluster's rows, the likeliest to belong to another first."""
    rows = np.flatnonzero(result.clusters == cluster)
    # The others' chances keep their order where the own has been rounded to 1.
    return np.asarray(rows[np.lexsort((-_surprise(result)[rows], -runners_up(result, rows)[1]))])


def runners_up(result: FitResult, rows: Array) -> tuple[Array, Array]:
    """Each row's second most probable cluster, and its probability."""
    shape = (len(rows), result.n_clusters, result.responsibilities.shape[1] // result.n_clusters)
    chances = result.responsibilities[rows].reshape(shape).sum(axis=2)
    chances[np.arange(len(rows)), result.clusters[rows]] = -1
    return chances.argmax(axis=1), chances.max(axis=1).clip(0)


def telling_columns(result: FitResult, limit: int) -> list[str]:
    """The table's columns but its identifier: labels, then the most telling of the fitted ones."""
    dataset, roles = result.dataset, result.dataset.preparation
    ranked = [dataset.variables[j] for j in cluster_profiles(result).order]
    fitted = {*ranked, *dataset.categories}
    rest = [name for name in dataset.table.columns if name not in fitted]
    n_ranked = max(limit - len(rest) - len(dataset.categories), limit // 2)
    names = dict.fromkeys([roles.labels, *ranked[:n_ranked], *dataset.categories, *rest])
    return [name for name in names if name is not None and name != roles.identifier][:limit]


@once_per_result
def _surprise(result: FitResult) -> Array:
    """On the scale of d², on which a cell adds about 1."""
    gaps = result.dataset.n_features - result.n_observed
    answers = -np.log(answer_chances(result, np.arange(result.n_rows)))
    return read_only(result.distances + gaps + np.nan_to_num(answers, nan=1.0).sum(axis=1))
