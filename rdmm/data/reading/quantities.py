"""Cells with more than a number: a unit ("12 g"), or a detection limit ("<0.6")."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rdmm.data.reading import numbers as kind
from rdmm.data.reading.cells import Cells
from rdmm.model.parameters import Array

QUANTITY = (
    r"^(?P<sign>[<>≤≥]=?)?\s*"
    r"(?P<number>[-+−]?[.,]?[0-9](?:[0-9.,]|[ '\x{a0}\x{202f}][0-9]{3})*(?:[eE][-+]?[0-9]+)?%?)"
    r"[\s\x{a0}\x{202f}]*"
    r"(?P<unit>[\p{L}°‰℃℉′″'\x22/](?:[\p{L}°/·*^.()²³⁻¹ ]|-?[1-3]\b){0,19})?$"
)
# "5a" is a school class and "12B" a tube, but "5g" is a mass.
_SUFFIXED = r"^[0-9]+([abcefijnopqruvxzABDEGHIOPQRSTUXYZ]|_\w+)$"
# Beside a bare 900, "1.2k" is no number in a unit called k.
_MULTIPLES = ("k", "K", "m", "M", "mn", "Mio", "Mio.", "B", "bn", "million", "thousand")
_CELLS_TRIED = 30


@dataclass
class Quantities:
    """By column: its one unit, and the rows whose cells are an upper or a lower limit."""

    units: dict[int, str] = field(default_factory=dict)
    below: dict[int, Array] = field(default_factory=dict)
    above: dict[int, Array] = field(default_factory=dict)

    @property
    def columns(self) -> list[int]:
        return sorted({*self.units, *self.below})

    def limits(self, column: int) -> Array:
        none = np.zeros(0, dtype=int)
        return np.union1d(self.below.get(column, none), self.above.get(column, none))


def read_quantities(
    body: Cells, values: Array, kinds: Array, missing: Collection[str]
) -> Quantities:
    """Turn such cells into numbers, in place, in the columns where they are measurements."""
    found = Quantities()
    seen = np.bitwise_or.reduce(kinds, axis=0)
    for j in np.flatnonzero(seen & (kind.TEXT | kind.LIMIT)).tolist():
        rows = np.flatnonzero(kinds[:, j] & (kind.TEXT | kind.LIMIT))
        kinds[rows, j] = kind.TEXT
        spread = rows[:: max(1, len(rows) // _CELLS_TRIED)]
        tried = pc.match_substring_regex(body.text_at(body.index[spread, j]), QUANTITY)
        if seen[j] & kind.LIMIT or tried.true_count > len(spread) / 2:
            _read_column(body, j, rows, values[:, j], kinds[:, j], missing, found)
    return found


def _read_column(
    body: Cells,
    j: int,
    rows: Array,
    values: Array,
    kinds: Array,
    missing: Collection[str],
    found: Quantities,
) -> None:
    text = body.text_at(body.index[rows, j])
    parts = pc.extract_regex(text, QUANTITY)
    digits, units = (pc.struct_field(parts, name).fill_null("") for name in ("number", "unit"))
    numbers, number_kinds = kind.classify(digits, missing)
    is_limit = body.store.kinds[body.index[rows, j]] == kind.LIMIT
    is_read = (number_kinds & kind.NUMBER != 0) | is_limit
    units = units.to_pandas().str.strip()
    has_unit = is_read & (units != "").to_numpy()
    n_bare = np.count_nonzero(kinds & kind.NUMBER)
    unit = _one_unit(units[has_unit].value_counts().to_dict())
    is_suffix = pc.match_substring_regex(text, _SUFFIXED).true_count == has_unit.sum()
    is_multiple = unit in _MULTIPLES and np.nan_to_num(values).any()
    if unit is None or is_suffix or is_multiple or has_unit.sum() < n_bare:
        unit, is_read = None, is_read & ~has_unit
    is_limit &= is_read
    is_above = is_limit & pc.match_substring_regex(text, "^[>≥]").to_numpy(zero_copy_only=False)

    # Bands such as "<18", "18-64" and ">64" are words.
    n_exact, n_words = n_bare + (is_read & ~is_limit).sum(), (~is_read).sum()
    are_bands = not n_exact and (n_words or 0 < is_above.sum() < is_limit.sum())
    if are_bands or n_words >= n_bare + is_read.sum():
        return
    values[rows[is_read]] = numbers[is_read]
    kinds[rows[is_read]] = np.where(np.isnan(numbers), kind.GAP, number_kinds)[is_read]
    if unit:
        found.units[j] = unit
    if is_limit.any():
        found.below[j], found.above[j] = rows[is_limit & ~is_above], rows[is_above]


def written_units(texts: Iterable[str]) -> list[str]:
    """The unit of each cell, if every one is a number with a unit, such as "12 km"."""
    found = pc.extract_regex(pa.array(texts, pa.string()), QUANTITY)
    units = pc.struct_field(found, "unit").to_pylist()
    return list(units) if all(units) else []


def unit_stem(unit: str) -> str:
    """What spellings of one unit share, such as "day" and "Days"."""
    unit = unit.replace("µ", "μ").replace(" ", "").removesuffix(".")
    # In symbols the case matters: mPa is not MPa, and "3a" and "3A" may be two wells.
    is_symbol = len(unit) < 3 or (unit[0] in "mMpP" and unit[1].isupper() and not unit.isupper())
    return unit if is_symbol else unit.lower().removesuffix("s")


def _one_unit(counts: dict[str, int]) -> str | None:
    """The commonest spelling, if all are of one unit."""
    return next(iter(counts)) if len(set(map(unit_stem, counts))) == 1 else None


def settle_limits(values: Array, found: Quantities) -> None:
    """Give each limit its value, in place, once the decimal marks are settled.

    A limit stands for itself: half of it, as is often taken, could lie far from every measured
    value and so make outliers. One that all measured values satisfy says nothing, and is a gap.
    """
    for j, below in found.below.items():
        column, above = values[:, j], found.above[j]
        measured = np.delete(column, [*below, *above])
        if not len(measured := measured[~np.isnan(measured)]):
            continue
        for rows, sign in (below, 1), (above, -1):
            limits, others = sign * column[rows], sign * measured
            limits[np.isnan(limits)] = np.fmin.reduce(limits, initial=others.min())
            column[rows] = sign * np.where(limits > others.max(), np.nan, limits)
