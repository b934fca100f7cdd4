"""Where the measurements and categories of X lie, and the way between X and the model's cells.

The cells hold the measurements first, and then each category's position among its levels.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from rdmm.errors import warn
from rdmm.model.parameters import Array

Level: TypeAlias = str | bool | int | float

_LEVELS_SHOWN = 3


@dataclass(frozen=True)
class Layout:
    """The columns of an X that is not all measurements. Any that is in neither list is left out.

    Attributes
    ----------
    measurements, categories : their positions in X
    levels : those of each category, in the order of its probabilities
    """

    measurements: tuple[int, ...]
    categories: tuple[int, ...]
    levels: tuple[tuple[Level, ...], ...]

    @property
    def positions(self) -> list[int]:
        """The position in X of each column of the cells."""
        return [*self.measurements, *self.categories]

    @property
    def n_levels(self) -> Array | None:
        return np.array([len(levels) for levels in self.levels]) if self.levels else None

    def encode(self, numbers: Array, words: pd.DataFrame) -> Array:
        """The cells, from the measurements and the categorical columns in this layout's order."""
        cells = np.empty((len(numbers), len(self.positions)))
        cells[:, : len(self.measurements)] = numbers
        for column, levels in enumerate(self.levels):
            cells[:, len(self.measurements) + column] = _codes(words.iloc[:, column], levels)
        return cells

    def decode(self, cells: Array, columns: pd.Index) -> pd.DataFrame:
        """Complete cells as a frame like X. A column that was left out is empty."""
        n_measurements = len(self.measurements)
        parts: dict[int, Any] = dict(zip(self.measurements, cells.T, strict=False))
        for position, levels, codes in zip(
            self.categories, self.levels, cells.T[n_measurements:], strict=True
        ):
            parts[position] = pd.Series(levels).to_numpy()[codes.astype(int)]
        frame = pd.DataFrame(parts).reindex(columns=range(len(columns)))
        return frame.set_axis(columns, axis="columns")

    def fill(self, frame: pd.DataFrame, cells: Array) -> pd.DataFrame:
        """A copy of a frame whose gaps are taken from complete cells. No other cell changes."""
        complete, filled = self.decode(cells, frame.columns), frame.copy()
        for position in self.positions:
            given, values = frame.iloc[:, position], complete.iloc[:, position].to_numpy()
            if given.hasnans:
                is_category = position in self.categories
                filled.isetitem(position, _fill_levels(given, values) if is_category else values)
        return filled


def levels_of(column: pd.Series) -> tuple[Level, ...]:
    """The values that occur: numbers in order, then words in order."""
    levels = {_as_level(value) for value in column.dropna().unique()}
    return tuple(sorted(levels, key=lambda level: (isinstance(level, str), level)))


def spelling(level: Level) -> str:
    """A level as a table's text has it."""
    return level if isinstance(level, str) else str(level).removesuffix(".0")


def _as_level(value: Any) -> Level:
    """A value as a saved file can hold it."""
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    return value if isinstance(value, Real) else str(value)  # type: ignore[return-value]


def _codes(column: pd.Series, levels: Sequence[Level]) -> Array:
    found, values = pd.factorize(column)
    # A level that was a number in the fit may come back from a file as text, or the reverse.
    known: dict[Level, int] = {spelling(level): code for code, level in enumerate(levels)}
    known |= {level: code for code, level in enumerate(levels)}
    present = [_as_level(value) for value in values]
    present = [level if level in known else spelling(level) for level in present]
    codes = np.array([*(known.get(level, np.nan) for level in present), np.nan])[found]
    if unseen := [level for level in present if level not in known]:
        shown = ", ".join(map(repr, unseen[:_LEVELS_SHOWN]))
        rest = len(unseen) - _LEVELS_SHOWN
        warn(
            f"Column {column.name!r} holds {shown}{f' and {rest:,} more' if rest > 0 else ''}, "
            f"which the fit has not seen. Those {(np.isnan(codes) & (found >= 0)).sum():,} cell(s) "
            "count as gaps.",
            stacklevel=2,
        )
    return codes


def _fill_levels(given: pd.Series, levels: Array) -> Any:
    """The column with these levels in its gaps, and of its own type where they allow it."""
    if not isinstance(given.dtype, pd.CategoricalDtype):
        filled = given.astype(object).where(given.notna(), levels)
        return filled.astype(given.dtype).array if given.count() else filled.infer_objects().array
    own = {_as_level(value): value for value in given.cat.categories}
    values = pd.Series([own.get(level, level) for level in levels[given.isna()]], dtype=object)
    filled = given.cat.add_categories(
        [level for level in values.unique() if level not in own.values()]
    )
    filled[given.isna().to_numpy()] = values.to_numpy()
    return filled.array
