"""The facts about a column from which its kind is recognised."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rdmm.data.roles.names import words_of
from rdmm.data.table import Table, column_numbers
from rdmm.model.parameters import Array


@dataclass(eq=False)
class Column:
    """One column of a table.

    Attributes
    ----------
    words : those of its name
    values : (n,) NaN for whatever is not a number
    n_numbers, n_words : its cells of each sort. Words count only where it also has numbers.
    holds_floats : how it is stored, which tells an empty column from one of text
    is_whole : it has no fractions
    among_whole : most of the table's columns of numbers have none
    """

    table: Table
    name: str
    words: list[str]
    position: int
    values: Array
    n_numbers: int
    n_words: int
    holds_floats: bool
    is_constant: bool
    is_whole: bool
    among_whole: bool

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
        return float(self.levels[-1]) - float(self.levels[0]) + 1

    @property
    def is_distinct(self) -> bool:
        return len(self.levels) == self.n_numbers


def columns_of(table: Table) -> Iterator[Column]:
    """Every column. Facts are gathered for all at once, because there can be tens of thousands."""
    values = column_numbers(table, list(table.frame.columns))
    counts = np.count_nonzero(~np.isnan(values), axis=0)
    constant = np.fmin.reduce(values, axis=0) == np.fmax.reduce(values, axis=0)
    whole = ((values == np.round(values)) | np.isnan(values)).all(axis=0)
    among_whole = bool(counts.any() and whole[counts > 0].mean() > 0.5)
    for position, (name, dtype) in enumerate(table.frame.dtypes.items()):
        parsed = table.parsed.get(name)
        yield Column(
            table=table,
            name=name,
            words=words_of(name),
            position=position,
            values=values[:, position],
            n_numbers=int(counts[position]),
            n_words=0 if parsed is None else len(parsed.strays),
            holds_floats=dtype.kind == "f",
            is_constant=bool(constant[position]),
            is_whole=bool(whole[position]),
            among_whole=among_whole,
        )
