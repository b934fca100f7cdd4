"""One way in for every format. A file is known by its content, whatever its name says."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path

from rdmm.data.limits import check_file_size
from rdmm.data.options import ReadOptions
from rdmm.data.reading.cells import Cells
from rdmm.data.reading.columns import build_table
from rdmm.data.reading.contents import Contents
from rdmm.data.reading.files import read_file, unpack
from rdmm.data.reading.formats import FORMATS
from rdmm.data.reading.frames import table_from_frame
from rdmm.data.reading.layout import find_layout
from rdmm.data.table import Table
from rdmm.data.wording import named, quoted


def read_table(
    source: str | os.PathLike[str] | bytes,
    options: ReadOptions | None = None,
    name: str | None = None,
) -> Table:
    """Read a file as a table of named, typed columns.

    Parameters
    ----------
    source : str, path-like or bytes
        A path, or a file's content: delimited text (also compressed), xlsx, xls, ods, Parquet, .rda
        or .rds.
    options : ReadOptions, optional
        Overrides what would be detected.
    name : str, optional
        What to call the table. By default the file's name.

    Returns
    -------
    Table
        Its ``frame`` has shape (n_rows, n_columns), and its ``notes`` say what was assumed.

    Raises
    ------
    InputError
        If the file is absent, damaged, too large or not a table.
    """
    options = options or ReadOptions()
    if isinstance(source, bytes):
        check_file_size(len(source))
        data, name = source, name or "data"
    else:
        data, name = read_file(Path(source)), name or Path(source).name
    data = unpack(data)
    form = next(form for form in FORMATS if form.recognises(data))
    contents = form.read(data, options)
    del data  # A large file need not be held while its columns are built.
    table, sheets = _build(name, contents), contents.sheets

    notes = []
    if len(sheets) > 1 and options.sheet is None:
        others = [sheet for sheet in sheets if sheet != table.detected.sheet]
        notes.append(
            f"The table is read from {quoted(table.detected.sheet)}. The file also holds "
            f"{named(others)}: choose the sheet to read another."
        )
    if not options.transpose and has_samples_in_columns(table):
        notes.append(
            "Most column names repeat, as classes do when samples are in columns. If they are, "
            "transpose the table."
        )
    notes += [*contents.notes, *table.notes]
    return replace(table, format=form.NAME, options=options, sheets=sheets, notes=tuple(notes))


def has_samples_in_columns(table: Table) -> bool:
    """Whether the header looks like each sample's class, rather than names of variables."""
    stems = {re.sub(r" \(\d+\)$", "", name) for name in table.frame.columns}
    return table.frame.shape[1] >= 8 and len(stems) <= table.frame.shape[1] / 3


def _build(name: str, contents: Contents) -> Table:
    cells, options = contents.body, contents.detected
    if not isinstance(cells, Cells):
        return table_from_frame(cells, name, options)
    layout = find_layout(cells, options)
    options = replace(options, header_row=layout.header_row, footer_rows=layout.footer_rows)
    table = build_table(name, layout.names, layout.body, options)
    lines = None if options.transpose else layout.body.lines
    return replace(table, notes=(*layout.notes, *table.notes), lines=lines)
