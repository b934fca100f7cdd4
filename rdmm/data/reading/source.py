"""One way in for every format. A file is known by its content, whatever its name says."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO

from rdmm.data.limits import check_file_size
from rdmm.data.options import ReadOptions
from rdmm.data.reading.annotations import with_annotations
from rdmm.data.reading.cells import Cells
from rdmm.data.reading.columns import build_table
from rdmm.data.reading.contents import Contents
from rdmm.data.reading.files import read_file, unpack
from rdmm.data.reading.formats import DIALECTS, FORMATS, delimited, r
from rdmm.data.reading.frames import table_from_frame
from rdmm.data.reading.gaps import with_column_gaps
from rdmm.data.reading.layout import find_layout
from rdmm.data.reading.orange import with_orange_header
from rdmm.data.reading.transposed import transposing
from rdmm.data.table import Role, Table
from rdmm.data.wording import named, quoted
from rdmm.errors import InputError


def read_table(
    source: str | os.PathLike[str] | bytes,
    options: ReadOptions | None = None,
    name: str | None = None,
) -> Table:
    """Read a file as a table of named, typed columns.

    Parameters
    ----------
    source : str, path-like or bytes
        A path, or a file's content: delimited text (also compressed), a spreadsheet, Parquet, ARFF,
        GCT, a GEO series matrix, or a data file of R, SPSS, Stata, SAS or Orange.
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
    # An R file unpacks itself, since it may hold much that is not asked for.
    data = data if r.recognises(data) else unpack(data, partial(_check_text, options=options))
    formats = [f for f in FORMATS if options.header_row is None or f not in DIALECTS]
    form = next(form for form in formats if form.recognises(data))
    contents = form.read(data, options)
    del data  # A large file need not be held while its columns are built.
    if isinstance(contents.body, Cells) and contents.names is None and options.header_row is None:
        contents = with_orange_header(contents, contents.body)
    table, sheets = with_column_gaps(_build(name, contents), options.missing), contents.sheets

    notes: list[str] = []
    if len(sheets) > 1 and options.sheet is None:
        others = [sheet for sheet in sheets if sheet != table.detected.sheet]
        notes.append(
            f"The table is read from {quoted(table.detected.sheet)}. The file also holds "
            f"{named(others)}: choose the sheet to read another."
        )
    if not table.detected.transpose and has_samples_in_columns(table):
        notes.append(transposing("Most column names repeat, as classes do"))
    notes += [*contents.notes, *table.notes]
    return replace(table, format=form.NAME, options=options, sheets=sheets, notes=tuple(notes))


def _check_text(stream: IO[bytes], options: ReadOptions) -> None:
    head = stream.read(delimited.CHUNK)
    if next(form for form in FORMATS if form.recognises(head)) in (*DIALECTS, delimited):
        delimited.check_size(head, stream, options.separator)


def has_samples_in_columns(table: Table) -> bool:
    """Whether the header looks like each sample's class, rather than names of variables."""
    stems = {re.sub(r" \(\d+\)$", "", name) for name in table.frame.columns}
    return table.frame.shape[1] >= 8 and len(stems) <= table.frame.shape[1] / 3


def _build(name: str, contents: Contents) -> Table:
    cells, options = contents.body, contents.detected
    if not isinstance(cells, Cells):
        table = table_from_frame(cells, name, options)
        return table if options.transpose else _as_declared(table, contents)
    if contents.names is None:
        return _laid_out(name, cells, options)
    if not len(cells.index):
        raise InputError("The table has no rows of data. Add rows under the header.")
    table = build_table(name, contents.names, cells, options, contents.groups)
    if Role.MEASUREMENT in contents.roles.values():  # Its format has transposed it already.
        return _as_declared(table, contents)
    if options.transpose:
        return table_from_frame(table.frame, name, options)
    return _as_declared(replace(table, lines=cells.lines), contents)


def _laid_out(name: str, cells: Cells, options: ReadOptions) -> Table:
    layout = find_layout(cells, options)
    options = replace(options, header_row=layout.header_row, footer_rows=layout.footer_rows)
    table = build_table(name, layout.names, layout.body, options)
    table = replace(table, notes=(*layout.notes, *table.notes))
    if options.transpose:
        return with_annotations(table, layout.n_heads)
    return replace(table, lines=layout.body.lines)


def _as_declared(table: Table, contents: Contents) -> Table:
    names = table.frame.columns
    roles = {names[position]: role for position, role in contents.roles.items()}
    orders = {names[position]: order for position, order in contents.orders.items()}
    questions = {names[position]: text for position, text in contents.questions.items()}
    return replace(table, roles=roles, orders={**table.orders, **orders}, questions=questions)
