"""Rows cut into cache-sized blocks, stored as variables × rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from rdmm.model.parameters import Architecture, Array

# A block's latent vectors take this many floats, 384 KiB, so that they stay in a core's cache.
_WORKING_CELLS = 49_152
# The limits keep a block's own values there too, and spread NumPy's overhead over enough rows.
_MAX_BLOCK_ROWS = 2048
_MIN_BLOCK_ROWS = 16


@dataclass(frozen=True, eq=False)
class Block:
    """B rows of the data.

    Attributes
    ----------
    rows : (B,) their positions in the table
    values : (1 + p, B) a row of ones, then the values, with zero in the gaps
    squares : (p, B) the squared values
    observed : (p, B) False in the gaps; None when the block has none
    """

    rows: Array
    values: Array
    squares: Array
    observed: Array | None


def iter_blocks(
    data: Array, architecture: Architecture, transform: Callable[[Array], Array] = np.asarray
) -> Iterator[Block]:
    """Cut ``transform(data)`` into blocks, without ever holding all of it.

    Rows with gaps get blocks of their own, because they cost far more than complete rows.
    """
    cells_per_row = architecture.n_pathways * (1 + architecture.latent_dims[0])
    size = min(max(_WORKING_CELLS // cells_per_row, _MIN_BLOCK_ROWS), _MAX_BLOCK_ROWS)
    has_gap = np.isnan(data).any(axis=1)
    for gappy in (False, True):
        positions = np.flatnonzero(has_gap == gappy)
        for begin in range(0, len(positions), size):
            rows = positions[begin : begin + size]
            values = np.ones((1 + data.shape[1], len(rows)))
            values[1:] = transform(data[rows]).T
            observed = ~np.isnan(values[1:]) if gappy else None
            if observed is not None:
                values[1:][~observed] = 0.0
            yield Block(rows, values, np.square(values[1:]), observed)
