"""What the reader of a format hands on: the file's cells, or a frame if it types its columns."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from rdmm.data.options import ReadOptions
from rdmm.data.reading.cells import Cells
from rdmm.data.wording import named, quoted
from rdmm.errors import InputError


@dataclass(frozen=True, eq=False)
class Contents:
    """One table of a file.

    Attributes
    ----------
    detected : the options as given, with what the reader detected filled in
    sheets : the names of all the file's tables, if it can hold several
    """

    body: Cells | pd.DataFrame
    detected: ReadOptions
    sheets: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def choose_sheet(asked: str, sheets: tuple[str, ...]) -> str:
    """A sheet by its name, in any case, or by its number from 1."""
    by_spelling = {str(number): name for number, name in enumerate(sheets, 1)}
    by_spelling |= {name.strip().casefold(): name for name in sheets}
    found = asked if asked in sheets else by_spelling.get(asked.strip().casefold())
    if found is None:
        raise InputError(f"The file has no sheet {quoted(asked)}. It has {named(sheets, 20)}.")
    return found
