"""Telling copies of a row from rows that are equal by chance. Only the latter are evidence."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdmm.model.parameters import Array
from rdmm.model.weights import are_counts

# Equal rows are copies if independent columns would give fewer than this share of rows a twin.
_BY_CHANCE = 0.02
# One row that makes up this much of a table is a state that many are in, such as "switched off".
_STATE = 0.1
# Fewer copies than this share of the rows change no result, and are not worth a note.
_WORTH_A_NOTE = 0.05
_ROWS_EXAMINED, _CELLS_AT_ONCE = 2000, 2**17


@dataclass(frozen=True, eq=False)
class Repeats:
    """The d distinct rows of a table.

    Attributes
    ----------
    positions : (d,) where each first occurs
    counts : (d,) how many independent observations each is taken for
    weights : (d,) the mean survey weight of those, or 1
    n_rows : the rows in all, by any counts
    n_copies : how many of those add nothing
    """

    positions: Array
    counts: Array
    weights: Array
    n_rows: int
    n_copies: int

    @property
    def remark(self) -> str | None:
        if self.n_copies < _WORTH_A_NOTE * self.n_rows:
            return None
        return f"Only {len(self.positions):,} of the {self.n_rows:,} rows are distinct."


def find_repeats(rows: Array, order: Array, weights: Array | None = None) -> Repeats:
    """Among the rows at the positions ``order``, which the result keeps to."""
    weights = np.ones(len(order)) if weights is None else weights[order]
    order, weights = order[weights > 0], weights[weights > 0]
    groups = pd.factorize(_hashes(rows)[order])[0]
    positions = order[np.unique(groups, return_index=True)[1]]
    totals = np.bincount(groups, weights)
    counts = totals if are_counts(weights) else np.bincount(groups)
    kept = counts / np.gcd.reduce(counts.astype(np.int64))
    examined = positions[:: len(positions) // _ROWS_EXAMINED + 1]
    if kept.max() > 1 and len(positions) * _chance_of_a_twin(rows[examined]) < _BY_CHANCE:
        is_state = (kept >= _STATE * kept.sum()) & (kept > kept.mean())
        kept = np.where(is_state, kept / kept[~is_state].mean(), 1.0)
    n_rows = int(counts.sum())
    return Repeats(positions, kept, totals / counts, n_rows, round(n_rows - kept.sum()))


def tie_chances(rows: Array, with_gaps: bool = True) -> Array:
    """For each column, the chance that two different rows have the same value, or both a gap."""
    ordered = np.sort(np.nan_to_num(rows, nan=np.inf) if with_gaps else rows, axis=0)
    is_new, places = np.ones(rows.shape, dtype=bool), np.arange(len(rows))[:, None]
    is_new[1:] = ordered[1:] != ordered[:-1]
    equal_before = places - np.maximum.accumulate(places * is_new, axis=0)
    counts = np.count_nonzero(~np.isnan(ordered), axis=0)
    return np.asarray(2 * equal_before.sum(axis=0) / np.maximum(counts * (counts - 1), 1))


def _chance_of_a_twin(distinct: Array) -> float:
    """The chance that two rows are equal, if the columns are independent.

    A table of one column has no ties among its distinct rows. So a column's chance is at least its
    step of rounding over its range.
    """
    steps = np.diff(np.sort(distinct, axis=0), axis=0)
    ranges = np.nansum(steps, axis=0)
    finest = np.minimum(steps.min(axis=0, where=steps > 0, initial=np.inf), ranges)
    return float(np.maximum(tie_chances(distinct), finest / np.where(ranges, ranges, 1)).prod())


def _hashes(rows: Array) -> Array:
    factors = np.random.default_rng(0).integers(2**63, size=rows.shape[1], dtype=np.uint64) | 1
    step, hashes = max(_CELLS_AT_ONCE // rows.shape[1], 1), []
    for begin in range(0, len(rows), step):
        # Zero and NaN each have several patterns of bits.
        cells = np.nan_to_num(rows[begin : begin + step], nan=np.inf) + 0.0
        hashes.append(pd.util.hash_array(cells.ravel()).reshape(cells.shape) @ factors)
    return np.concatenate(hashes)
