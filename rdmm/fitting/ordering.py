"""An order of the rows that depends only on their values, so that shuffling changes no fit."""

from __future__ import annotations

import numpy as np

from rdmm.fitting.scaling import Scaling, squash
from rdmm.model.parameters import Array

# Rows are keyed in batches of this many cells, which bounds the memory of the copies.
_CELLS_AT_ONCE = 2**17
# No squashed value, and no code of a level, is this.
_GAP = -2.0


def row_order(data: Array, scaling: Scaling) -> Array:
    """Positions of the rows, sorted along an arbitrary direction, on which only equal rows tie.

    Columns beyond those of the scaling are categories, and only break the measurements' ties.
    """
    n_features = len(scaling.scale)
    direction = np.random.default_rng(0).standard_normal(data.shape[1])
    keys = np.empty((2, len(data)))
    step = max(_CELLS_AT_ONCE // data.shape[1], 1)
    for begin in range(0, len(data), step):
        rows = data[begin : begin + step]
        measurements = squash(scaling.transform(rows[:, :n_features]))
        cells = np.nan_to_num(np.column_stack([measurements, rows[:, n_features:]]), nan=_GAP)
        # BLAS would round equal rows differently, according to their place.
        cells = np.ascontiguousarray(cells * direction)
        parts = (cells[:, n_features:], cells[:, :n_features])
        keys[:, begin : begin + step] = [part.sum(axis=1) for part in parts]
    return np.lexsort(keys)
