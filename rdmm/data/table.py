"""A file once read: named, typed columns that have no roles yet."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
import pandas as pd

from rdmm.data.options import ReadOptions
from rdmm.data.wording import counted, named
from rdmm.errors import InputError
from rdmm.model.parameters import Array


class Role(StrEnum):
    """What a file, or a column's place in it, says that the column is."""

    IDENTIFIER = "identifier"
    LABELS = "labels"
    ANNOTATION = "annotation"
    MEASUREMENT = "measurement"


@dataclass(frozen=True, eq=False)
class Order:
    """A number for each answer of a column of words, rising.

    Attributes
    ----------
    is_certain : the answers are a scale. Otherwise the numbers may be mere codes.
    """

    scores: Mapping[str, float]
    is_certain: bool


@dataclass(frozen=True, eq=False)
class Parsed:
    """The numbers in a column that is kept as text.

    Attributes
    ----------
    values : (n,) NaN for a gap or a word
    strays : the rows that hold words
    is_code : it has leading zeros or very long digits, as identifiers do
    unit : the one that follows the numbers in its cells, if any
    limits : the rows that hold a detection limit
    """

    values: Array
    strays: Array
    is_code: bool
    unit: str = ""
    limits: Array = field(default_factory=lambda: np.zeros(0, dtype=int))


@dataclass(frozen=True, eq=False)
class Table:
    """What `read_table` returns and `prepare` takes.

    Attributes
    ----------
    name : str
        The file's name.
    frame : DataFrame of shape (n_rows, n_columns)
        A column is numeric where that loses nothing, and text otherwise.
    parsed : mapping of str to Parsed
        The numbers in those text columns that have any.
    unnamed : frozenset of str
        The columns whose names were made up.
    notes : tuple of str
        Sentences on what was assumed or left out.
    format : str
        "text", "spreadsheet", "Parquet", "R data", "SPSS, Stata or SAS", "ARFF", "GCT or GEO" or
        "DataFrame".
    options, detected : ReadOptions
        The reading options as given, and with the detected choices filled in.
    sheets : tuple of str
        The sheets or R objects to choose from.
    lines : ndarray of shape (n_rows,), optional
        Each row's line in the file, where that means something.
    roles : mapping of str to str
        For the columns whose role the file gives: "identifier", "labels", "annotation" or
        "measurement".
    orders : mapping of str to Order
        For the columns of words whose answers the file orders or numbers.
    decimal_marks : frozenset of str
        The marks of those numbers that can be read in one way only, such as 1.5 or 1,5.
    has_ambiguous_numbers : bool
        Whether any is written like 1,234 or 1.234, whose value depends on the decimal mark.
    questions : mapping of str to str
        The wording that the file gives a column besides its name: its variable label.
    levels : mapping of str to tuple of str
        For the columns whose answers the file lists, those in its order, which need not be a scale.
    """

    name: str
    frame: pd.DataFrame
    parsed: Mapping[str, Parsed] = field(default_factory=dict)
    unnamed: frozenset[str] = frozenset()
    notes: tuple[str, ...] = ()
    format: str = "DataFrame"
    options: ReadOptions = field(default_factory=ReadOptions)
    detected: ReadOptions = field(default_factory=ReadOptions)
    sheets: tuple[str, ...] = ()
    lines: Array | None = None
    roles: Mapping[str, Role] = field(default_factory=dict)
    orders: Mapping[str, Order] = field(default_factory=dict)
    decimal_marks: frozenset[str] = frozenset()
    has_ambiguous_numbers: bool = False
    questions: Mapping[str, str] = field(default_factory=dict)
    levels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def locate(self, row: int) -> str:
        """Say where a user will find a row.

        Parameters
        ----------
        row : int
            Its position, from 0.

        Returns
        -------
        str
            Its line in the file, as "line 12", or else its number from 1, as "row 11".
        """
        return f"row {row + 1:,}" if self.lines is None else f"line {self.lines[row]:,}"


def place_of(table: Table, row: int) -> str:
    """A row's number, as every page and table gives it, and any line: "row 11 (line 12)"."""
    return table.locate(row) if table.lines is None else f"row {row + 1:,} ({table.locate(row)})"


def refuse_one_row(table: Table) -> None:
    """Before any column is judged, since one line can hold a million."""
    if len(table.frame) == 1:
        raise InputError(
            f"The table has only one row, of {counted(table.frame.shape[1], 'cell')}. Give a line "
            "to each sample. If the samples are in columns, transpose the table."
        )


def distinct_names(names: Iterable[object]) -> tuple[list[str], frozenset[str], list[str]]:
    """Tidy names, each used once; those made up for a blank; and a note on any repeats."""
    tidy = [unicodedata.normalize("NFC", " ".join(str(name).split())) for name in names]
    taken = set(tidy)
    copies: dict[str, int] = {}
    result, unnamed = [], []
    for position, name in enumerate(tidy):
        stem = name or f"V{position + 1}"
        chosen = stem
        if stem in copies or (not name and stem in taken):
            while chosen in taken:
                copies[stem] = copies.get(stem, 1) + 1
                chosen = f"{stem} ({copies[stem]})"
        copies.setdefault(stem, 1)
        taken.add(chosen)
        result.append(chosen)
        if not name:
            unnamed.append(chosen)
    repeated = [name for name, count in copies.items() if count > 1]
    note = f"Repeated names were numbered to tell them apart: {named(repeated)}."
    return result, frozenset(unnamed), [note] if repeated else []


def loosely(name: str) -> str:
    """A column's name without the case, spacing or leading # in which its spellings differ."""
    return "".join(unicodedata.normalize("NFC", name).casefold().split()).removeprefix("#")


def as_text(column: pd.Series) -> Array:
    """A column as an array of str: whole numbers have no ".0", and a gap is empty."""
    text = column.astype("str").where(column.notna())
    if column.dtype.kind == "f":
        text = text.str.removesuffix(".0")
    return text.fillna("").to_numpy(dtype=object, copy=True)


def column_numbers(table: Table, names: list[str], rows: slice = slice(None)) -> Array:
    """The named columns as a new (n, len(names)) array, with NaN for whatever is not a number."""
    frame = table.frame.iloc[rows]
    places = {name: position for position, name in enumerate(frame.columns.tolist())}
    positions = np.array([places[name] for name in names], dtype=int)
    plain = np.array([dtype.kind in "iuf" for dtype in frame.dtypes.to_numpy()[positions]], bool)
    values = np.full((len(frame), len(names)), np.nan)
    values[:, plain] = frame.iloc[:, positions[plain]].to_numpy(float)
    for j, name in enumerate(names):
        if name in table.parsed:
            values[:, j] = table.parsed[name].values[rows]
    return values
