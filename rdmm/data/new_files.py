"""Reading a new file for a fit: what the fit's own file settled holds where this one is silent."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from rdmm.data.notes import Note, doubt
from rdmm.data.options import Preparation, ReadOptions
from rdmm.data.reading.files import read_file
from rdmm.data.reading.numbers import MARK_NAMES
from rdmm.data.reading.source import read_table
from rdmm.data.roles.matching import match_columns
from rdmm.data.table import Table
from rdmm.data.wording import named, quoted
from rdmm.errors import InputError

_Reader = Callable[[ReadOptions], Table]


def read_like(
    source: str | os.PathLike[str] | bytes,
    preparation: Preparation,
    options: ReadOptions,
    name: str | None = None,
) -> Table:
    """``options`` are the user's for this file, and come before the fit's."""
    if not isinstance(source, bytes):
        # A pipe can be read only once.
        path = Path(source)
        source, name = read_file(path), name or path.name
    read, own = partial(read_table, source, name=name), preparation.reading
    options = replace(options, missing=tuple(dict.fromkeys([*own.missing, *options.missing])))
    table = _with_the_columns(read, preparation, options)

    notes: list[str] = []
    settled, found = table.options, table.detected
    if len(table.sheets) > 1 and settled.sheet != options.sheet:
        others = [sheet for sheet in table.sheets if sheet != found.sheet]
        notes.append(
            f"The table is read from {quoted(found.sheet)}, as the fit's was. The file also holds "
            f"{named(others)}: choose the sheet to read another."
        )
    # A legacy code page can only be guessed, so the user's word on the last file counts for more.
    is_guessed = found.encoding is not None and not found.encoding.lower().startswith("utf")
    if is_guessed and own.encoding and not (settled.encoding or own.encoding.lower()[:3] == "utf"):
        settled = replace(settled, encoding=own.encoding)
        notes.append(f"The text is read as {own.encoding}, as the fit's file was.")
    mark = own.decimal or preparation.detected.decimal
    if mark and not options.decimal and table.has_ambiguous_numbers:
        if table.decimal_marks <= {mark}:
            settled = replace(settled, decimal=mark)
        notes.append(_on_the_mark(mark, holds=settled.decimal == mark))
    if settled != table.options:
        table = read(settled)
    return replace(table, notes=(*notes, *table.notes))


def _with_the_columns(read: _Reader, preparation: Preparation, options: ReadOptions) -> Table:
    """The first way of reading that finds the fit's columns, or else the one that finds most."""
    own, needed = preparation.reading, (*preparation.variables, *preparation.categories)
    sheet = options.sheet or preparation.detected.sheet or own.sheet
    turned = options.transpose or own.transpose
    laid_out = replace(
        options,
        separator=options.separator or own.separator,
        header_row=own.header_row if options.header_row is None else options.header_row,
    )
    ways = dict.fromkeys(
        replace(layout, sheet=name, transpose=transpose)
        for name in (sheet, options.sheet)
        for transpose in (turned, options.transpose)
        for layout in (options, laid_out)
    )
    best, most, refusal = None, -1, None
    for way in ways:
        try:
            table = read(way)
        except InputError as error:
            refusal = error
            continue
        n_found = sum(map(bool, match_columns(table, needed)))
        if n_found == len(needed):
            return table
        if n_found > most:
            best, most = table, n_found
    if best is None:
        assert refusal is not None
        raise refusal
    return best


def _on_the_mark(mark: str, holds: bool) -> Note:
    own, other = MARK_NAMES[mark], "," if mark == "." else "."
    if holds:
        text = f"The {own} is read as the decimal mark, as in the fit's file."
        return Note(text).offering(
            f"Read the {MARK_NAMES[other]} as the decimal mark", decimal=other
        )
    return doubt(
        f"The fit's decimal mark is the {own}, but this file has numbers that need the "
        f"{MARK_NAMES[other]}, and is read by its own. Set the decimal mark if that is wrong."
    ).offering(f"Read the {own} as the decimal mark", decimal=mark)
