"""A summary of a table's rows under a model, by which another table can be compared with it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rdmm.model.columns.categories import indicators
from rdmm.model.inference import infer
from rdmm.model.parameters import Array, Parameters
from rdmm.model.suspects.law import USUAL_LAW
from rdmm.model.suspects.odds import CellOdds, with_diagonal_noise

# Of each end, so that a few wrong cells or far rows make no shift.
_TRIMMED_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Baseline:
    """It holds no row. The two kinds of residual are those of `CellOdds.residuals`.

    Attributes
    ----------
    means, variances : (2, p) the residuals' trimmed means, and their variances times the counts
    counts : (p,) the cells of each measurement
    clusters : (K,) the sum of each cluster's probabilities
    levels : (L,) the cells at each level of the categories
    """

    means: Array
    variances: Array
    counts: Array
    clusters: Array
    levels: Array

    @classmethod
    def of(cls, parameters: Parameters, cells: Array) -> Baseline:
        n_features, n_levels = parameters.n_features, parameters.n_levels
        posterior = infer(with_diagonal_noise(parameters), cells)
        shares = posterior.responsibilities[posterior.has_values].sum(axis=0)
        codes = cells[:, n_features:]
        return cls(
            *_trimmed(_residuals(parameters, cells)),
            np.count_nonzero(~np.isnan(cells[:, :n_features]), axis=0),
            shares.reshape(len(parameters.layers[0].weights), -1).sum(axis=1),
            np.empty(0) if n_levels is None else indicators(codes, n_levels).sum(axis=0),
        )


def _residuals(parameters: Parameters, cells: Array) -> Array:
    if not parameters.n_features:
        return np.empty((2, len(cells), 0))
    odds = CellOdds(parameters, USUAL_LAW.share)
    parts = [odds.residuals(*odds.standardise(cells[part])) for part in odds.parts(len(cells))]
    return np.asarray(np.concatenate(parts, axis=1) * odds.spread)


def _trimmed(residuals: Array) -> tuple[Array, Array]:
    """Along the rows, as in Yuen's test. SciPy's functions take one column with gaps at a time."""
    ordered, ranks = np.sort(residuals, axis=1), np.arange(residuals.shape[1])[:, None]
    counts = np.count_nonzero(~np.isnan(residuals[0]), axis=0)
    cut = (_TRIMMED_SHARE * counts).astype(int)
    kept = np.maximum(counts - 2 * cut, 1)
    means = ordered.sum(axis=1, where=(ranks >= cut) & (ranks < counts - cut)) / kept
    places = np.clip(ranks, cut, np.maximum(counts - cut - 1, 0))
    winsorised = np.take_along_axis(ordered, places[None], axis=1)
    centres = winsorised.sum(axis=1, keepdims=True, where=ranks < counts) / np.maximum(counts, 1)
    squares = np.square(winsorised - centres).sum(axis=1, where=ranks < counts)
    return means, squares * counts / (kept * np.maximum(kept - 1, 1))
