"""Rows that summarise the others, known by their values whatever they are called."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from rdmm.data.reading.cells import Cells
from rdmm.model.parameters import Array

_MOST_ROWS, _COLUMNS_JUDGED = 20, 8
# Statistics of fewer rows are met by chance.
_LEAST_DATA = 5
# A row of data would match one statistic in all the columns judged less often than this.
_CHANCE = 1e-4
# How many of the statistics, from the first, are not weak evidence.
_N_CLEAR = 13
_MOST_DECIMALS = 6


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
    columns = [_Column(cells, rows, j, n_tail) for j in judged[::-1][:_COLUMNS_JUDGED]]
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
    n_tail: int
    _values: Array | None = None
    _ordered: Array | None = None

    def from_end(self, place: int) -> float:
        return float(self.cells.store.values[self.cells.index[self.rows[-place], self.position]])

    def above(self, size: int) -> Array:
        """Its finite values without the last ``size`` rows, in order."""
        if self._values is None or self._ordered is None:
            self._values = self.cells.store.values[self.cells.index[self.rows, self.position]]
            body = self._values[: -self.n_tail]
            self._ordered = np.sort(body[np.isfinite(body)])
        more = self._values[-self.n_tail : -size]
        more = np.sort(more[np.isfinite(more)])
        return np.insert(self._ordered, np.searchsorted(self._ordered, more), more)


def is_subtotal(values: Array, block: Array) -> bool:
    """Whether a row (p,) holds the sums, or the means, of a block of rows (n, p)."""
    filled = np.isfinite(values) & np.isfinite(block).any(axis=0)
    if len(block) < 2 or not filled.any():
        return False
    slack = np.array([_rounding(value) for value in values[filled]])
    with np.errstate(all="ignore"):
        found = [statistic(block[:, filled], axis=0) for statistic in (np.nansum, np.nanmean)]
        return any(np.mean(np.abs(own - values[filled]) <= slack) >= 0.75 for own in found)


def _match(columns: list[_Column], size: int, place: int) -> _Match:
    """How the row at ``place`` from the end matches a statistic of all but the last ``size``."""
    filled = [column for column in columns if np.isfinite(column.from_end(place))]
    # One column may be an identifier, or have been summed wrongly.
    n_spared = int(len(filled) > 3)
    hits, chances, cells = [], [], []
    for column in filled:
        value, ordered = column.from_end(place), column.above(size)
        if len(ordered) < _LEAST_DATA:
            return _Match.NONE
        slack = _rounding(value)
        with np.errstate(all="ignore"):
            hits.append(np.abs(_statistics(ordered) - value) <= slack)
        if np.sum(hits, axis=0).max() < len(hits) - n_spared:
            return _Match.NONE
        low, high = np.searchsorted(ordered, [value - slack, value + slack])
        chances.append(min(1.0, (high - low + 0.25) / len(ordered)))
        cells.append((column.position, value, slack))
    if not filled:
        return _Match.NONE
    statistic = int(np.argmax(np.sum(hits, axis=0)))
    met = np.flatnonzero(np.array(hits)[:, statistic])
    bar = _CHANCE if len(met) == len(filled) else _CHANCE / 100
    if np.prod(np.take(chances, met)) > bar or _has_twin(filled[0], size, [cells[j] for j in met]):
        return _Match.NONE
    return _Match.CLEAR if statistic < _N_CLEAR else _Match.WEAK


def _has_twin(column: _Column, size: int, alike: list[tuple[int, float, float]]) -> bool:
    """A row that recurs among the data, such as one of zeros, is data."""
    rows = column.rows[:-size]
    for position, value, slack in alike:
        own = column.cells.store.values[column.cells.index[rows, position]]
        rows = rows[np.abs(own - value) <= slack]
    return bool(len(rows))


def _rounding(value: float) -> float:
    """Half of the last digit that is written."""
    decimals = next((d for d in range(_MOST_DECIMALS) if round(value, d) == value), _MOST_DECIMALS)
    return 0.5001 * 10.0**-decimals + 1e-9 * abs(value)


def _statistics(ordered: Array) -> Array:
    n, mean = len(ordered), ordered.mean()
    squares = np.square(ordered - mean).sum()
    spread = np.sqrt(squares / (n - 1))
    places = np.linspace(0, n - 1, 5)
    near = np.unique([np.floor(places), np.ceil(places)]).astype(int)
    least, lower, median, upper, most = np.interp(places, near, ordered[near])
    return np.array(
        [
            *(n, n * mean, mean, median),
            *(spread, spread**2, np.sqrt(squares / n), squares / n, spread / np.sqrt(n)),
            *(spread / mean, 100 * spread / mean),
            *(np.exp(np.log(ordered).mean()), 1.96 * spread / np.sqrt(n)),
            *(least, lower, upper, most, most - least, upper - lower),
        ]
    )
