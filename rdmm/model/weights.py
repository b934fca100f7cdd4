"""Weights of rows: what they count for, and unweighted rows that follow them."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rdmm.errors import InputError
from rdmm.model.parameters import Array

# Beyond this many rows in all, a double no longer counts in ones, and no real table does either.
_MOST_COUNTED = 1e15
# So many repeated rows show a table's medians and ties well enough.
_MOST_REPEATED = 2000


def read_weights(sample_weight: ArrayLike | None, n_rows: int) -> Array | None:
    """How many rows each row stands for; None if each is one.

    Whole numbers are counts. Any others are relative, as in a survey, and are scaled so that the
    positive ones average 1.
    """
    if sample_weight is None:
        return None
    try:
        weights = np.array(sample_weight, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The weights must be numbers: {error}. Correct that value.") from error
    if weights.shape != (n_rows,):
        raise InputError(
            f"sample_weight has the shape {weights.shape}, but the data have {n_rows} rows. Give "
            "one weight for each row."
        )
    if len(wrong := np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))):
        raise InputError(
            f"{len(wrong)} weight(s) are missing, negative or infinite, the first in row "
            f"{wrong[0]} (counting from 0). Correct them, or give 0 to leave a row out."
        )
    if not weights.any():
        raise InputError("Every weight is zero, which leaves no rows. Give some a positive weight.")
    return weights if are_counts(weights) else relative(weights)


def weight_keyword(weights: ArrayLike | None) -> dict[str, Any]:
    """For a call of `fit`, which a user's subclass may override without ``sample_weight``."""
    return {} if weights is None else {"sample_weight": weights}


def relative(weights: Array) -> Array:
    """Scaled so that the positive ones average 1."""
    shares = weights / weights.max()  # Their sum cannot overflow.
    return np.asarray(shares / shares[shares > 0].mean())


def are_counts(weights: Array) -> bool:
    return bool((weights == weights.round()).all() and weights.max() < _MOST_COUNTED / len(weights))


def squared_weights(weights: Array) -> Array:
    """What each row adds to the variance of a weighted sum. A count stands for separate rows."""
    return weights if are_counts(weights) else np.square(weights)


def repeated(rows: Array, weights: Array | None) -> Array:
    """The table that counts stand for, thinned if it is long, but with every row in it."""
    if weights is None or not are_counts(weights):
        return rows
    share = min(max(len(rows), _MOST_REPEATED) / weights.sum(), 1.0)
    return np.repeat(rows, np.ceil(share * weights).astype(int), axis=0)


def resample(rows: Array, weights: Array | None, most: int, rng: np.random.Generator) -> Array:
    """At most this many of the positions ``rows``, each as often as its weight suggests.

    They are taken at equal steps of the cumulative weight, so counts that add up to no more than
    ``most`` are repeated exactly.
    """
    if weights is None:
        return rows if len(rows) <= most else rng.choice(rows, most, replace=False)
    edges = np.cumsum(weights[rows])
    size = min(max(round(edges[-1]), len(rows)), most)
    return np.asarray(rows[np.searchsorted(edges, (np.arange(size) + 0.5) * edges[-1] / size)])
