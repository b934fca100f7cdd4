"""One module for each kind of file. A new one joins `FORMATS`."""

from __future__ import annotations

from typing import Protocol

from rdmm.data.options import ReadOptions
from rdmm.data.reading.contents import Contents
from rdmm.data.reading.formats import arff, delimited, expression, parquet, r, statistics, workbooks


class Format(Protocol):
    """What a format's module provides. ``NAME`` becomes the table's ``format``."""

    NAME: str

    def recognises(self, data: bytes) -> bool: ...

    def read(self, data: bytes, options: ReadOptions) -> Contents: ...


# The first that recognises a file reads it.
FORMATS: tuple[Format, ...] = (workbooks, parquet, r, statistics, arff, expression, delimited)
# These are text too, and are read as any other once the user names a header row.
DIALECTS: tuple[Format, ...] = (arff, expression)
