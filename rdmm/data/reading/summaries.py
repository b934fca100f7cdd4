"""Rows that summarise the others, known by their values whatever they are called."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from rdmm.data.reading.cells import Cells
from rdmm.data.reading.numbers import rounding
from rdmm.model.parameters import Array

_MOST_ROWS, _COLUMNS_JUDGED = 20, 8
# Statistics of fewer rows are met by chance.
_LEAST_DATA = 5
# A row of data would match one statistic in all the columns judged less often than this.
_CHANCE = 1e-4
# How many of the statistics, from the first, are not weak evidence.
_N_CLEAR = 13


def count_summary_rows(cells: Cells, rows: Array, numeric: Array) -> int:
    """How many of the last ``rows`` are a count, sum, centre, spread or quantile of the rest.

    The block starts with such a row. Below that, up to half may be of a kind not known here.
    """
    n_tail = min(_MOST_ROWS, len(rows) - _LEAST_DATA)
    if n_tail < 1:
        return 0
    tail = cells.rows(rows[-n_tail:]).columns(numeric).values()
    judged = np.flatnonzero(numeric)[np.isfinite(tail).any(axis=0)]
    # The first columns are the likeliest to be identifiers.
    columns = [_Column(cells, rows, j) for j in judged[::-1][:_COLUMNS_JUDGED]]
    for size in range(n_tail, 0, -1):
        if _match(columns, size, size):
            matches = [_match(columns, size, place) for place in range(size, 0, -1)]
            if sum(matches) >= _Match.CLEAR and np.count_nonzero(matches) >= size / 2:
                return size
    return 0


class _Match(IntEnum):
    """The end of a sorted table may well hold its greatest values, so those are weak."""

    NONE, WEAK, CLEAR = 0, 1, 2


@dataclass
class _Column:
    """Its values are gathered only when asked for: the first two columns settle most tables."""

    cells: Cells
    rows: Array
    position: int

    def at(self, rows: Array) -> Array:
        return np.asarray(self.cells.store.values[self.cells.index[rows, self.position]])

    def above(self, size: int) -> Array:
        """Its finite values in order, without the last ``size`` rows."""
        ordered, places = self._sorted
        return np.asarray(ordered[places < len(self.rows) - size])

    @cached_property
    def _sorted(self) -> tuple[Array, Array]:
        values = self.at(self.rows)
        places = np.argsort(values)[np.isfinite(np.sort(values))]
        return values[places], places


def _match(columns: list[_Column], size: int, place: int) -> _Match:
    """How the row at ``place`` from the end matches a statistic of all but the last ``size``."""
    filled = [column for column in columns if np.isfinite(column.at(column.rows[-place]))]
    # One column may be an identifier, or have been summed wrongly.
    n_spared = int(len(filled) > 3)
    hits, chances, cells = [], [], []
    for column in filled:
        value, ordered = float(column.at(column.rows[-place])), column.above(size)
        if len(ordered) < _LEAST_DATA:
            return _Match.NONE
        slack = rounding(value)
        with np.errstate(all="ignore"):
            hits.append(np.abs(_statistics(ordered) - value) <= slack)
        if np.sum(hits, axis=0).max() < len(hits) - n_spared:
            return _Match.NONE
        low, high = np.searchsorted(ordered, [value - slack, value + slack])
        # Counts that rise together leave each other no more freedom than Poisson's.
        least = slack / np.sqrt(abs(value) + 1)
        chances.append(min(1.0, max(least, (high - low + 0.25) / len(ordered))))
        cells.append((column, value, slack))
    if not filled:
        return _Match.NONE
    statistic = int(np.argmax(np.sum(hits, axis=0)))
    met = np.flatnonzero(np.array(hits)[:, statistic])
    bar = _CHANCE if len(met) == len(filled) else _CHANCE / 100
    if np.prod(np.take(chances, met)) > bar or _has_twin(size, [cells[j] for j in met]):
        return _Match.NONE
    return _Match.CLEAR if statistic < _N_CLEAR else _Match.WEAK


def _has_twin(size: int, cells: list[tuple[_Column, float, float]]) -> bool:
    """A row that recurs among the data, such as one of zeros, is data."""
    rows = cells[0][0].rows[:-size]
    for column, value, slack in cells:
        rows = rows[np.abs(column.at(rows) - value) <= slack]
    return bool(len(rows))


def _statistics(ordered: Array) -> Array:
    n, mean, spread = len(ordered), ordered.mean(), ordered.std(ddof=1)
    places = np.linspace(0, n - 1, 5)
    near = np.unique([np.floor(places), np.ceil(places)]).astype(int)
    least, lower, median, upper, most = np.interp(places, near, ordered[near])
    variance = spread**2 * (n - 1) / n
    return np.array(
        [
            *(n, n * mean, mean, median),
            *(spread, spread**2, np.sqrt(variance), variance, spread / np.sqrt(n)),
            *(spread / mean, 100 * spread / mean),
            *(np.exp(np.log(ordered).mean()) if least > 0 else np.nan, 1.96 * spread / np.sqrt(n)),
            *(least, lower, upper, most, most - least, upper - lower),
        ]
    )
