"""The facts about a column from which its kind is recognised."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from rdmm.data.roles.names import words_of
from rdmm.data.table import Parsed, Role, Table, column_numbers
from rdmm.model.parameters import Array

_ROWS_JUDGED, _COLUMNS_JUDGED, _FIRST_ROWS = 1000, 100, 60
_LEAST_OF_MANY, _MOST_LEADING = 8, 3


class Ranks:
    """The ranks of a sample of a table's numbers, worked out when first needed."""

    def __init__(self, values: Array) -> None:
        self._values = values[:: max(1, len(values) // _ROWS_JUDGED)]

    def closest_correlation(self, position: int) -> float:
        own = self._standardised(self._values[:, [position]])[:, 0]
        others = np.abs(own @ self._others)
        others[position : position + 1] = 0
        return float(others.max())

    @cached_property
    def _others(self) -> Array:
        ranks = self._standardised(self._values[:, :_COLUMNS_JUDGED])
        # Two identifiers that both rise with the rows say nothing of each other.
        ranks[:, (np.diff(ranks, axis=0) > 0).all(axis=0)] = 0
        return ranks

    @staticmethod
    def _standardised(values: Array) -> Array:
        ranks = pd.DataFrame(values).rank()
        centred = (ranks - ranks.mean()).fillna(0).to_numpy()
        return np.asarray(centred / np.fmax(np.linalg.norm(centred, axis=0), 1e-12))


@dataclass(eq=False)
class Column:
    """One column of a table.

    Attributes
    ----------
    words : those of its name
    values : (n,) NaN for whatever is not a number
    n_numbers, n_words : its cells of each sort. Words count only where it also has numbers.
    holds_floats : how it is stored, which tells an empty column from one of text
    least, most : of its numbers
    is_whole : it has no fractions
    among_whole : most of the table's columns of numbers have none
    is_one_of_many : many other columns hold whole numbers as large, as in a table of counts
    starts_in_order : its first rows mostly rise, or mostly fall
    is_leading : it is among the first, and only words or distinct whole numbers come before it
    is_ordered : its words are certainly the steps of a scale
    ranks : the table's, for setting its columns against each other
    """

    table: Table
    name: str
    words: list[str]
    position: int
    values: Array
    parsed: Parsed | None
    n_numbers: int
    n_words: int
    holds_floats: bool
    least: float
    most: float
    is_whole: bool
    among_whole: bool
    is_one_of_many: bool
    starts_in_order: bool
    is_leading: bool
    is_ordered: bool
    ranks: Ranks
    _judgements: dict[object, object] = field(default_factory=dict, init=False)

    def judged(self, judge: Callable[[Column], object]) -> object:
        """What ``judge`` finds, worked out once, though a clear and a doubtful kind both ask."""
        if judge not in self._judgements:
            self._judgements[judge] = judge(self)
        return self._judgements[judge]

    @property
    def role(self) -> Role | None:
        return self.table.roles.get(self.name)

    @property
    def unit(self) -> str:
        return self.parsed.unit if self.parsed else ""

    @cached_property
    def sample(self) -> Array:
        """Enough of its numbers to show their shape."""
        return self.numbers[:: max(1, self.n_numbers // _ROWS_JUDGED)]

    @cached_property
    def closest_correlation(self) -> float:
        return self.ranks.closest_correlation(self.position)

    @cached_property
    def numbers(self) -> Array:
        """Its numbers in the order of the rows, without gaps."""
        return np.asarray(self.values[~np.isnan(self.values)])

    @cached_property
    def levels(self) -> Array:
        """Its distinct numbers, rising."""
        return np.unique(self.numbers)

    @property
    def span(self) -> float:
        """How many whole numbers lie from its least to its greatest."""
        return self.most - self.least + 1

    @property
    def is_distinct(self) -> bool:
        has_room = not self.is_whole or self.span >= self.n_numbers
        return has_room and len(self.levels) == self.n_numbers


def columns_of(table: Table, ordered: Collection[str] = ()) -> Iterator[Column]:
    """Every column. Facts are gathered for all at once, because there can be tens of thousands."""
    values = column_numbers(table, list(table.frame.columns))
    counts = np.count_nonzero(~np.isnan(values), axis=0)
    least, most = np.fmin.reduce(values, axis=0), np.fmax.reduce(values, axis=0)
    whole = ((values == np.round(values)) | np.isnan(values)).all(axis=0)
    among_whole = bool(counts.any() and whole[counts > 0].mean() > 0.5)
    peaks = np.sort(most[whole & (counts > 0)])
    n_as_large = len(peaks) - np.searchsorted(peaks, np.fmax(least, most / 10))
    is_one_of_many = n_as_large > max(_LEAST_OF_MANY, 0.05 * values.shape[1])
    top = values[:_FIRST_ROWS]
    rises, falls = (top[1:] > top[:-1]).sum(axis=0), (top[1:] < top[:-1]).sum(axis=0)
    in_order = np.minimum(rises, falls) <= (rises + falls) / 4
    ranks = Ranks(values)
    n_leading = 0
    for j in range(min(_MOST_LEADING, values.shape[1])):
        if counts[j] and not (whole[j] and len(np.unique(top[:, j])) == len(top)):
            break
        n_leading += 1
    for position, (name, dtype) in enumerate(table.frame.dtypes.items()):
        parsed = table.parsed.get(name)
        yield Column(
            table=table,
            name=name,
            words=words_of(name),
            position=position,
            values=values[:, position],
            parsed=parsed,
            n_numbers=int(counts[position]),
            n_words=0 if parsed is None else len(parsed.strays),
            holds_floats=dtype.kind == "f",
            least=float(least[position]),
            most=float(most[position]),
            is_whole=bool(whole[position]),
            among_whole=among_whole,
            is_one_of_many=bool(is_one_of_many[position]),
            starts_in_order=bool(in_order[position]),
            is_leading=position <= n_leading,
            is_ordered=name in ordered,
            ranks=ranks,
        )
