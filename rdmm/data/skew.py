"""Choosing each column's transform: the one that leaves it most symmetric within clusters.

A small far group, or a few wrong cells, make a whole column look skewed. So skew is measured by
quantiles, and within rough clusters.
"""

from __future__ import annotations

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from rdmm.data.transforms import COLUMN_TRANSFORMS, LOG, NO_TRANSFORM, floors_of, rectified
from rdmm.model.parameters import Array
from rdmm.model.repeats import find_repeats
from rdmm.model.weights import resample

_MOST_ROWS, _MOST_CLUSTERS, _ROWS_PER_CLUSTER = 1000, 4, 25
_QUANTILES = (0.1, 0.5, 0.9)
# A skew counts if it is two standard errors above a slight one. The error is this over √n.
_SLIGHT, _ERROR = 0.1, 0.85
# A transform must leave less than this share of the skew, or it is not worth explaining.
_MOST_LEFT = 0.8
# So few negative cells are slips, in a column of amounts.
_SLIPS = 0.02
# A column with no more values than this is a rating, whose steps are meant to be equal.
_FEW_VALUES = 7
_CLIP = 3.0


def choose_transforms(values: Array, weights: Array | None = None) -> list[str]:
    """For each column of ``values`` (n, p), a key of `COLUMN_TRANSFORMS`."""
    names = np.array(list(COLUMN_TRANSFORMS))
    rows = _sample(values, weights)
    if len(rows) < 2:
        return [NO_TRANSFORM] * values.shape[1]
    floors = floors_of(rows)
    candidates = np.stack([rectified(name).apply(rows, floors) for name in names])
    # Zeros are a pile that no transform spreads out, so the shape is that of the other values.
    shapes = np.where(rows == 0, np.nan, candidates)
    least, low = _quantiles(rows, (_SLIPS, _QUANTILES[0]))
    allowed = np.where((names == LOG)[:, None], low > 0, least >= 0) & (least >= 0)
    allowed &= (np.diff(np.sort(rows, axis=0), axis=0) > 0).sum(axis=0) >= _FEW_VALUES

    chosen = _most_symmetric(shapes, allowed, np.zeros(len(rows), dtype=int))
    if allowed.any():
        straightened = np.take_along_axis(candidates, chosen[None, None], axis=0)[0]
        chosen = _most_symmetric(shapes, allowed, _rough_clusters(straightened))
    return list(map(str, names[chosen]))


def skews_within(rows: Array, groups: Array, quantiles: tuple[float, float, float]) -> Array:
    """Each column's quantile skewness, from −1 to 1, averaged over the groups by their sizes.

    ``rows`` has shape (..., n, p), and may have gaps.
    """
    total = np.zeros(rows.shape[:-2] + rows.shape[-1:])
    for group in np.unique(groups):
        own = rows[..., groups == group, :]
        low, middle, high = _quantiles(own, quantiles)
        skews = np.divide(low + high - 2 * middle, high - low, np.zeros_like(low), where=high > low)
        total += skews * (~np.isnan(own)).sum(axis=-2)
    return np.asarray(total / np.maximum((~np.isnan(rows)).sum(axis=-2), 1))


def _sample(values: Array, weights: Array | None) -> Array:
    """The same rows whatever their order, less any copies."""
    order = np.flatnonzero(
        ~np.isnan(values).all(axis=1) & (True if weights is None else weights > 0)
    )
    if not len(order):
        return values[order]
    sizes = np.zeros(len(values))
    for column in values.T:
        sizes += np.nan_to_num(column / (np.fmax.reduce(np.abs(column)) or 1.0))
    repeats = find_repeats(values, order[np.argsort(sizes[order], kind="stable")], weights)
    places = np.arange(len(repeats.positions))
    taken = resample(places, repeats.counts * repeats.weights, _MOST_ROWS, np.random.default_rng(0))
    return np.asarray(values[repeats.positions[taken]])


def _most_symmetric(shapes: Array, allowed: Array, clusters: Array) -> Array:
    """Each column's place among the candidates (t, n, p), of which the first is no transform."""
    skews = skews_within(shapes, clusters, _QUANTILES)
    counts = np.maximum((~np.isnan(shapes[0])).sum(axis=0), 1)
    left = np.where(allowed, np.abs(skews), np.inf)
    is_skewed = skews[0] > _SLIGHT + 2 * _ERROR / np.sqrt(counts)
    return np.where(is_skewed & (left.min(axis=0) < _MOST_LEFT * skews[0]), left.argmin(axis=0), 0)


def _rough_clusters(rows: Array) -> Array:
    low, middle, high = _quantiles(rows, _QUANTILES)
    # These quantiles of a normal column lie 2.56 standard deviations apart.
    spreads = np.where(high > low, (high - low) / 2.56, np.inf)
    with np.errstate(over="ignore"):
        scores = np.clip(np.nan_to_num((rows - middle) / spreads), -_CLIP, _CLIP)
    count = min(_MOST_CLUSTERS, max(len(rows) // _ROWS_PER_CLUSTER, 1))
    return np.asarray(fcluster(linkage(scores, "ward"), count, "maxclust"))


def _quantiles(rows: Array, shares: tuple[float, ...]) -> list[Array]:
    """Down each column, past its gaps. NumPy's nanquantile takes the columns one at a time."""
    ordered = np.sort(rows, axis=-2)
    last = np.maximum((~np.isnan(ordered)).sum(axis=-2, keepdims=True) - 1, 0)
    places = (np.rint(share * last).astype(int) for share in shares)
    return [np.take_along_axis(ordered, place, axis=-2).squeeze(-2) for place in places]
