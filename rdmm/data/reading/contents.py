"""What the reader of a format hands on: the file's cells, or a frame if it types its columns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from rdmm.data.options import ReadOptions
from rdmm.data.reading.cells import Cells
from rdmm.data.table import Order, Role
from rdmm.data.wording import named, quoted
from rdmm.errors import InputError


@dataclass(frozen=True, eq=False)
class Contents:
    """One table of a file.

    Attributes
    ----------
    detected : the options as given, with what the reader detected filled in
    sheets : the names of all the file's tables, if it can hold several
    names : of the columns, if the format tells them. The cells are then the data alone.
    roles, orders, groups, questions : what the file says of its columns, by position. ``groups``
        are not measurements, even if they hold digits.
    """

    body: Cells | pd.DataFrame
    detected: ReadOptions
    sheets: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    names: list[str] | None = None
    roles: Mapping[int, Role] = field(default_factory=dict)
    orders: Mapping[int, Order] = field(default_factory=dict)
    groups: frozenset[int] = frozenset()
    questions: Mapping[int, str] = field(default_factory=dict)


class SheetError(InputError):
    """One table of a file cannot be read, and ``sheets`` names all that it holds."""

    sheets: tuple[str, ...] = ()


def sheet_error(cause: object, sheet: str, sheets: tuple[str, ...]) -> InputError:
    others = [name for name in sheets if name != sheet]
    more = f" That is {quoted(sheet)}: choose the sheet to read {named(others)} instead."
    error = SheetError(f"{cause}{more if others else ''}")
    error.sheets = sheets
    return error


def choose_sheet(asked: str, sheets: tuple[str, ...]) -> str:
    """A sheet by its name, in any case, or by its number from 1."""
    by_spelling = {str(number): name for number, name in enumerate(sheets, 1)}
    by_spelling |= {name.strip().casefold(): name for name in sheets}
    found = asked if asked in sheets else by_spelling.get(asked.strip().casefold())
    if found is None:
        raise InputError(f"The file has no sheet {quoted(asked)}. It has {named(sheets, 20)}.")
    return found
