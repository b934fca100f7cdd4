"""Rows with the far ones pulled in, and their leading directions."""

from __future__ import annotations

import numpy as np

from rdmm.model.parameters import Array

# A start needs only rough directions. The spare ones make the wanted ones converge sooner.
_POWER_STEPS = 6
_SPARE_DIRECTIONS = 4
# Up to this many columns, the whole decomposition is quicker than the steps.
_FEW_COLUMNS = 64
# A direction with less than this share of the first one's variance is rounding.
_LEAST_VARIANCE_SHARE = 1e-9


def shrink_rows(rows: Array, quantile: float = 0.5) -> Array:
    """Pull rows in to the sphere about the origin that holds this share of them."""
    norms = np.sqrt(np.vecdot(rows, rows))
    if not norms.any():
        return rows
    ordered = np.sort(norms[norms > 0])
    # The same as np.quantile, which takes longer than all the rest on a small cluster.
    radius = np.interp(quantile * (len(ordered) - 1), np.arange(len(ordered)), ordered)
    return rows * (radius / np.maximum(norms, radius))[:, None]


def leading_directions(rows: Array, count: int) -> tuple[Array, Array]:
    """The largest mean squares (count,) of the rows, and their directions (p, count).

    Subspace iteration needs no p × p matrix. Directions beyond the rank are zero.
    """
    width = min(count + _SPARE_DIRECTIONS, *rows.shape)
    if rows.shape[1] <= _FEW_COLUMNS:
        basis = np.eye(rows.shape[1])
    else:
        basis = np.random.default_rng(0).standard_normal((rows.shape[1], width))
        for _ in range(_POWER_STEPS):
            basis = np.linalg.qr(rows.T @ (rows @ basis))[0]
    scores = rows @ basis
    values, vectors = np.linalg.eigh(scores.T @ scores / len(scores))
    found = min(count, width)
    variances, directions = np.zeros(count), np.zeros((rows.shape[1], count))
    variances[:found] = np.maximum(values[::-1][:found], 0.0)
    directions[:, :found] = basis @ vectors[:, ::-1][:, :found]
    # LAPACK's signs can turn on rounding; these do not.
    return variances, directions * np.where(directions.sum(axis=0) < 0, -1.0, 1.0)


def real_directions(rows: Array, count: int) -> tuple[Array, Array]:
    """As `leading_directions`, without those that hold nothing but rounding."""
    variances, directions = leading_directions(rows, count)
    real = variances >= _LEAST_VARIANCE_SHARE * variances[0]
    return variances[real], directions[:, real]
