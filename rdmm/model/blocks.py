"""Rows cut into cache-sized blocks, stored as variables × rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from rdmm.model.columns.categories import slots_of
from rdmm.model.parameters import Architecture, Array

# A block's latent vectors take this many floats, 384 KiB, so that they stay in a core's cache.
_WORKING_CELLS = 49_152
# The limits keep a block's own values there too, and spread NumPy's overhead over enough rows.
_MAX_BLOCK_ROWS = 2048
_MIN_BLOCK_ROWS = 16


@dataclass(frozen=True, eq=False)
class Block:
    """B rows of the data, with p measurements and c categories.

    Attributes
    ----------
    rows : (B,) their positions in the table
    values : (1 + p, B) a row of ones, then the measurements, with zero in the gaps
    squares : (p, B) the squared measurements, plus the variances of those that are tied
    observed : (p, B) False in the gaps; None when the measurements have none
    slots : (c, B) the levels of the categories; None without categories
    has_ties : whether ``squares`` holds any variances
    weights : (B,) how many rows each stands for; None if each is one
    """

    rows: Array
    values: Array
    squares: Array
    observed: Array | None
    slots: Array | None = None
    has_ties: bool = False
    weights: Array | None = None

    @property
    def tie_variances(self) -> Array:
        """(p, B). Only full noise needs them apart from the squares, so they are not stored."""
        return np.asarray(self.squares - np.square(self.values[1:]))


def block_rows(architecture: Architecture) -> int:
    cells_per_row = architecture.n_pathways * (1 + architecture.latent_dims[0])
    return min(max(_WORKING_CELLS // cells_per_row, _MIN_BLOCK_ROWS), _MAX_BLOCK_ROWS)


def iter_blocks(
    data: Array,
    architecture: Architecture,
    transform: Callable[[Array], Array] = np.asarray,
    tie_variances: Callable[[Array], Array] | None = None,
    n_levels: Array | None = None,
    order: Array | None = None,
    weights: Array | None = None,
) -> Iterator[Block]:
    """Cut the data into blocks, without ever holding a second copy of all of it.

    The last ``len(n_levels)`` columns are the codes of categories. Both functions are given the
    measurements as they are in ``data``. Rows with gaps in their measurements get blocks of their
    own, because they cost far more than complete rows. They are taken in ``order``, if given.
    """
    n_features = data.shape[1] - (0 if n_levels is None else len(n_levels))
    measurements, codes = data[:, :n_features], data[:, n_features:]
    size = block_rows(architecture)
    has_gap = np.isnan(measurements).any(axis=1)
    for gappy in (False, True):
        wanted = has_gap == gappy
        positions = np.flatnonzero(wanted) if order is None else order[wanted[order]]
        for begin in range(0, len(positions), size):
            rows = positions[begin : begin + size]
            given = measurements[rows]
            values = np.ones((1 + n_features, len(rows)))
            values[1:] = transform(given).T
            observed = ~np.isnan(values[1:]) if gappy else None
            if observed is not None:
                values[1:][~observed] = 0.0
            squares = np.square(values[1:])
            if tie_variances is not None:
                squares += tie_variances(given).T
            slots = None if n_levels is None else slots_of(codes[rows], n_levels)
            own = None if weights is None else weights[rows]
            yield Block(rows, values, squares, observed, slots, tie_variances is not None, own)
