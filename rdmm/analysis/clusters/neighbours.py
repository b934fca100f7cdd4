"""Which rows are most alike, judged without the clusters' shapes."""

from __future__ import annotations

import numpy as np
import pandas as pd
from sklearn.metrics.pairwise import nan_euclidean_distances

from rdmm.analysis.profiles import spread_within
from rdmm.analysis.result import FitResult
from rdmm.model.moments import cluster_means
from rdmm.model.parameters import Array

# Squared, in standard deviations within clusters: two rows of one cluster differ by this much in
# a measurement, on average, and a different answer counts for twice that.
_USUAL_GAP, _OTHER_ANSWER = 2.0, 4.0
_CELLS_AT_ONCE = 2_000_000


def squared_distances(result: FitResult, rows: Array, others: Array) -> Array:
    """Between rows and others. A value that either lacks differs by the usual amount.

    Judged by their few values alone, rows that are mostly gaps would be everyone's neighbours.
    """
    total = np.zeros((len(rows), len(others)))
    if n_features := result.dataset.n_features:
        centre = cluster_means(result.parameters).mean(axis=0)
        spread = spread_within(result, "cluster")
        one, two = ((result.dataset.values[part] - centre) / spread for part in (rows, others))
        n_shared = np.isfinite(one).astype(float) @ np.isfinite(two).T
        # scikit-learn scales the sum over the shared values up to all of them.
        scaled_up = np.nan_to_num(nan_euclidean_distances(one, two, squared=True))
        total += scaled_up * n_shared / n_features + _USUAL_GAP * (n_features - n_shared)
    for own, theirs in zip(result.codes[rows].T, result.codes[others].T, strict=True):
        lacking = np.isnan(own)[:, None] | np.isnan(theirs)
        total += np.where(lacking, _USUAL_GAP, _OTHER_ANSWER * (own[:, None] != theirs))
    return total


def nearest_rows(result: FitResult, row: int, count: int = 5) -> pd.Series:
    """The distances of the rows most like this one, by position, the nearest first.

    Two rows of one cluster are about 1 apart.
    """
    others = np.flatnonzero(result.assigned & (np.arange(result.n_rows) != row))
    width = result.cells.shape[1]
    blocks = np.array_split(others, len(others) * width // _CELLS_AT_ONCE + 1)
    squares = np.concatenate(
        [squared_distances(result, np.array([row]), b)[0] for b in blocks if len(b)] or [[]]
    )
    nearest = np.argsort(squares, kind="stable")[:count]
    return pd.Series(np.sqrt(squares[nearest] / (_USUAL_GAP * width)), index=others[nearest])
