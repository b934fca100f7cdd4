"""Rows that add up others: totals and subtotals, wherever they stand."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from rdmm.data.reading.cells import Cells
from rdmm.data.reading.footer import SUMMARY_WORDS
from rdmm.data.reading.numbers import TEXT, rounding
from rdmm.model.parameters import Array

# Subtotals are written for people to read, so a longer table has none.
_LONGEST_REPORT, _LONGEST_GROUP, _MOST_MISNAMED = 20_000, 1000, 20
_COLUMNS_JUDGED, _MOST_LEVELS, _MOST_SCATTERED = 12, 4, 60
# Rows of data would add up so closely less often than this.
_CHANCE = 1e-5


def find_total_rows(cells: Cells, rows: Array, numeric: Array) -> Array:
    if len(rows) > _LONGEST_REPORT or not numeric.any():
        return rows[:0]
    values = cells.rows(rows).columns(np.flatnonzero(numeric)[-_COLUMNS_JUDGED:]).values()
    values[~(np.abs(values) < 1e100)] = np.nan
    called = _called_so(cells, rows, values)
    # Beside named subtotals there may be a grand total under another name.
    others = np.delete(np.arange(len(rows)), called)
    unnamed = _by_their_sums(np.nan_to_num(values[others]))
    return rows[np.union1d(called, others[unnamed]).astype(int)]


def _called_so(cells: Cells, rows: Array, values: Array) -> list[int]:
    """Rows that are called a total or a mean, and are that of the rows above."""
    is_called = np.zeros(len(rows), dtype=bool)
    for column in np.flatnonzero(cells.has(TEXT)[rows].any(axis=0))[:3]:
        text = cells.text_at(cells.index[rows, column])
        is_called |= pc.match_substring_regex(text, rf"(?i)(^|\s)({SUMMARY_WORDS})($|\s)")
    found: list[int] = []
    block, n_misnamed = values[:0], 0
    for place in np.flatnonzero(is_called).tolist():
        # A mean may follow the sum of the same rows.
        after = found[-1] + 1 if found else 0
        own, row = block if place == after else values[after:place], values[place]
        counts, sums = np.isfinite(own).sum(axis=0), np.nansum(own, axis=0)
        is_met = np.abs([sums, sums / np.maximum(counts, 1)] - row) <= [*map(rounding, row)]
        n_filled = np.count_nonzero(np.isfinite(row) & (counts > 0))
        if len(own) > 1 and (is_met & (counts > 0)).sum(axis=1).max() >= 0.75 * n_filled > 0:
            found, block = [*found, place], own
        elif (n_misnamed := n_misnamed + 1) > _MOST_MISNAMED:
            break
    return found


def _by_their_sums(values: Array) -> Array:
    """Each level of totals adds up the rest once. If subtotals are partial, the grand one does."""
    whole, digits = values.sum(axis=0), np.array([rounding(column) for column in values.T])
    levels = np.arange(1, _MOST_LEVELS + 1)[:, None]
    for totals in _candidates(values, digits):
        own = values[totals]
        rest, grand = whole - own.sum(axis=0), own[np.abs(own).sum(axis=1).argmax()]
        errors = np.abs([*(own.sum(axis=0) - levels * rest), grand - rest])
        # The parts may have been rounded after they were summed.
        for slack in digits, digits * len(values) ** 0.5:
            met = max((errors <= slack) & (np.abs(rest) > slack), key=np.count_nonzero)
            if len(totals) < len(values) / 3 and _is_beyond_chance(values, slack, met):
                return totals
    return np.zeros(0, dtype=int)


def _is_beyond_chance(values: Array, slack: Array, met: Array) -> bool:
    """That the columns ``met`` add up. The others may hold rates or years."""
    if met.sum() < max(2, len(met) / 3):
        return False
    # Columns that are multiples of each other count as one.
    spreads = np.linalg.svd(values[:, met] / slack[met], compute_uv=False)
    return bool(np.prod(2 / np.maximum(2, spreads)) * math.comb(len(met), met.sum()) < _CHANCE)


def _candidates(values: Array, slack: Array) -> Iterator[Array]:
    """The rows that head or close a run with their sum, or else the largest, first or last few."""
    places, sizes = np.arange(len(values)), np.abs(values)
    by_size = np.argsort(-(sizes / np.fmax(sizes.sum(axis=0), slack)).sum(axis=1))
    for grand in by_size[:1], by_size[:0]:
        rest = np.delete(places, grand)
        for order in rest, rest[::-1]:
            if headings := _headings(values[order], slack):
                yield np.r_[grand, order[headings]]
    for count in range(1, min(_MOST_SCATTERED, len(values) // 3) + 1):
        yield from (order[:count] for order in (by_size, places, places[::-1]))


def _headings(values: Array, slack: Array) -> list[int]:
    found, place = [], 0
    while len(run := values[place + 1 : place + _LONGEST_GROUP]):
        n_met = (np.abs(run.cumsum(axis=0) - values[place]) <= slack).sum(axis=1)
        if n_met.max() < 2:
            break
        found.append(place)
        place += 2 + int(n_met.argmax())
    return found
