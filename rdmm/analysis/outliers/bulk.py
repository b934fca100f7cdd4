"""Rows set against the bulk of the table, and the groups that far rows form."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import connected_components
from sklearn.metrics import euclidean_distances

from rdmm.analysis.factor_scale import FactorScale
from rdmm.analysis.result import FitResult, once_per_result, read_only, score_views
from rdmm.model.inference import impute
from rdmm.model.moments import pathway_variances
from rdmm.model.parameters import Array, Parameters

NO_GROUP = -1
_LEAST_GROUP = 3
# Pairs are compared among at most this many far rows, and this many ordinary ones.
_MOST_COMPARED = 1000
# Two ordinary rows lie about 1.4 times as far from each other as from the centre.
_NEIGHBOUR_LENGTHS = 2.0


def bulk_of(result: FitResult) -> Parameters:
    """The one cluster that describes the bulk of a table with measurements."""
    whole = result.model._calibrated().whole
    assert whole is not None
    return whole


def bulk_offsets(result: FitResult, rows: Array) -> Array:
    """Each value's distance (rows, p) from the bulk's centre, in the bulk's spreads."""
    bulk = bulk_of(result)
    offsets = result.dataset.values[rows] - bulk.layers[0].means
    return np.asarray(offsets / np.sqrt(pathway_variances(bulk)))


@once_per_result
def far_groups(result: FitResult) -> Array:
    """For each row, the number of its group of far rows that lie together, or `NO_GROUP`."""
    groups = np.full(result.n_rows, NO_GROUP)
    scores, line = np.fmax.reduce(score_views(result)[:2]), result.model.outlier_threshold_
    far, ordinary = np.flatnonzero(scores > line), np.flatnonzero(scores <= line)
    if len(far) >= _LEAST_GROUP and len(ordinary):
        groups[far] = _gather(_whitened(result, far), _whitened(result, _some(ordinary)))
    return read_only(groups)


def _gather(far: Array, ordinary: Array) -> Array:
    """Chains of close neighbours, each kept if it is narrow for its gap to the ordinary rows."""
    compared = _some(far)
    lengths = np.linalg.norm(compared, axis=1)
    usual = _NEIGHBOUR_LENGTHS * np.median(np.linalg.norm(ordinary, axis=1))
    reach = np.minimum(np.minimum.outer(lengths, lengths) / 2, usual)
    chains = connected_components(euclidean_distances(compared) < reach, directed=False)[1]
    groups = np.full(len(far), NO_GROUP)
    for chain in np.flatnonzero(np.bincount(chains) >= _LEAST_GROUP):
        centre = np.median(compared[chains == chain], axis=0)
        radii, gaps, offsets = (
            np.linalg.norm(points - centre, axis=1)
            for points in (compared[chains == chain], ordinary, far)
        )
        if gaps.min() > max(2 * np.median(radii), usual):
            groups[offsets <= max(radii.max(), min(2 * np.median(radii), usual))] = chain
    return groups


def _whitened(result: FitResult, rows: Array) -> Array:
    bulk = bulk_of(result)
    layer, filled = bulk.layers[0], impute(bulk, result.dataset.values[rows])
    return FactorScale(layer.noise[0], layer.loadings[0]).whiten(filled - layer.means)


def _some(items: Array) -> Array:
    if len(items) <= _MOST_COMPARED:
        return items
    return items[np.random.default_rng(0).choice(len(items), _MOST_COMPARED, replace=False)]
