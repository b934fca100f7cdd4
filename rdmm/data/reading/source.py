"""One way in for every format. A file is known by its content, whatever its name says."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import re
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

from rdmm.data.limits import MAX_FILE_BYTES, check_file_size, check_unpacked_size
from rdmm.data.options import ReadOptions
from rdmm.data.reading import frames
from rdmm.data.reading.cells import Cells
from rdmm.data.reading.columns import build_table
from rdmm.data.reading.formats import delimited, workbooks
from rdmm.data.reading.layout import find_layout
from rdmm.data.table import Table
from rdmm.data.wording import named, quoted
from rdmm.errors import InputError

_PACKED: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh[1-9]1AY": bz2, rb"\xfd7zXZ\x00": lzma}
_R_DATA = rb"RD[XAB][23]\r?\n|[XB]\n[\x00\x02\x03]\x00\x00|A\r?\n[23]\r?\n\d{6}\r?\n"


def read_table(
    source: str | os.PathLike[str] | bytes,
    options: ReadOptions | None = None,
    name: str | None = None,
) -> Table:
    """Read a path, or a file's content, as a table.

    Takes delimited text (also compressed), xlsx, xls, ods, Parquet, .rda and .rds. The table's
    ``notes`` say what was assumed, and ``options`` overrides it.
    """
    options = options or ReadOptions()
    if isinstance(source, bytes):
        check_file_size(len(source))
        data, name = source, name or "data"
    else:
        data, name = _read_file(Path(source)), name or Path(source).name
    data = _unpack(data)

    sheets: tuple[str, ...] = ()
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")):
        cells, detected, sheets = workbooks.read_cells(data, options)
        table, form = _from_cells(name, cells, detected, []), "spreadsheet"
    elif data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:200]):
        table, form = frames.table_from_frame(frames.read_parquet(data), name, options), "Parquet"
    elif re.match(_R_DATA, data):
        frame, sheet, sheets = frames.read_r(data, options.sheet)
        table, form = frames.table_from_frame(frame, name, replace(options, sheet=sheet)), "R data"
    else:
        cells, detected, notes = delimited.read_cells(data, options)
        del data
        table, form = _from_cells(name, cells, detected, notes), "text"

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
    return replace(table, format=form, options=options, sheets=sheets, notes=(*notes, *table.notes))


def has_samples_in_columns(table: Table) -> bool:
    """Whether the header looks like each sample's class, rather than names of variables."""
    stems = {re.sub(r" \(\d+\)$", "", name) for name in table.frame.columns}
    return table.frame.shape[1] >= 8 and len(stems) <= table.frame.shape[1] / 3


def _from_cells(name: str, cells: Cells, options: ReadOptions, notes: list[str]) -> Table:
    layout = find_layout(cells, options)
    options = replace(options, header_row=layout.header_row, footer_rows=layout.footer_rows)
    table = build_table(name, layout.names, layout.body, options)
    lines = None if options.transpose else layout.body.lines
    return replace(table, notes=(*notes, *layout.notes, *table.notes), lines=lines)


def _read_file(path: Path) -> bytes:
    try:
        check_file_size(path.stat().st_size)
        if path.is_file():
            return path.read_bytes()
        with path.open("rb") as stream:  # A pipe has no size to check beforehand.
            data = stream.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {quoted(path, 300)}. Check its name.") from None
    except OSError as error:
        raise InputError(
            f"{quoted(path, 300)} cannot be read: {error.strerror}. Give a file that you can open."
        ) from None
    check_file_size(len(data))
    return data


def _unpack(data: bytes) -> bytes:
    packer = next((module for magic, module in _PACKED.items() if re.match(magic, data)), None)
    if packer is None:
        return data
    try:
        # A first pass only counts, so that a small file cannot fill the memory.
        size = 0
        with packer.open(io.BytesIO(data)) as stream:
            while chunk := stream.read(1 << 22):
                size += len(chunk)
                check_unpacked_size(size)
        with packer.open(io.BytesIO(data)) as stream:
            unpacked = bytes(stream.read(size))
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise InputError(
            "The compressed file is damaged or incomplete. Copy or download it again."
        ) from None
    if unpacked[257:262] == b"ustar":
        raise InputError("The file is a tar archive. Unpack it and give the table inside.")
    return unpacked
