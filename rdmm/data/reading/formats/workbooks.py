"""Spreadsheets: xlsx, xlsb, xls and ods."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, PasswordError

from rdmm.data.limits import check_cells, check_unpacked_size
from rdmm.data.options import ReadOptions
from rdmm.data.reading import numbers
from rdmm.data.reading.cells import Cells
from rdmm.data.reading.contents import Contents, choose_sheet
from rdmm.errors import InputError

NAME = "spreadsheet"
_DAMAGED = (
    "The workbook is damaged or incomplete. Open it in a spreadsheet program and save it again."
)
_FAR_CELL = "Delete any stray cells far from the table, or keep fewer rows and columns."
# A cell that holds something: one that is only formatted closes itself with "/>".
_FILLED_CELL = rb'<(?:\w+:)?c [^>]*?\br="(%b)(\d+)"[^>]*(?<!/)>'
_WIDE_REFERENCE = re.compile(rb' r="[A-Z]{2}')


def recognises(data: bytes) -> bool:
    """A zip archive, an empty one, or the container of Excel before 2007."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0"))


def read(data: bytes, options: ReadOptions) -> Contents:
    """The sheet asked for, or else the first visible one that looks like a table of numbers."""
    try:
        if data.startswith(b"PK"):
            _check_package(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        about = [s for s in book.sheets_metadata if s.typ == type(s.typ).WorkSheet]
        about.sort(key=lambda sheet: sheet.visible != type(sheet.visible).Visible)
        sheets = tuple(sheet.name for sheet in about)
        best: tuple[int, str, Cells] | None = None
        for name in sheets if options.sheet is None else [choose_sheet(options.sheet, sheets)]:
            cells = Cells.from_rows(_rows(book, name), options.missing, typed=True)
            n_rows = int((cells.has(numbers.NUMBER).sum(axis=1) >= 2).sum())
            if best is None or n_rows > best[0]:
                best = n_rows, name, cells
            if n_rows >= 10:
                break
    except PasswordError:
        raise InputError("The workbook has a password. Save a copy without one.") from None
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError):
        raise InputError(_DAMAGED) from None
    if best is None:
        raise InputError("The workbook has no sheet of cells. Give one that holds the table.")
    return Contents(best[2], replace(options, sheet=best[1]), sheets)


def _rows(book: CalamineWorkbook, name: str) -> Iterator[tuple[int, list[Any]]]:
    sheet = book.get_sheet_by_name(name)
    if sheet.start is None:
        return
    check_cells(sheet.height, sheet.width, _FAR_CELL)
    yield from enumerate(sheet.iter_rows(), 1)


def _check_package(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        parts = package.infolist()
        check_unpacked_size(sum(part.file_size for part in parts))
        names = {part.filename for part in parts}
        if not names & {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}:
            raise InputError(
                "The file is a zip archive, not a workbook. Unpack it and give the table inside. "
                "A saved .rdmm fit opens on the Export page, or with rdmm predict."
            )
        if any(part.flag_bits & 1 for part in parts):
            raise PasswordError
        for name in names:
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                _check_extent(package, name)


def _check_extent(package: zipfile.ZipFile, name: str) -> None:
    """The reader lays out the whole rectangle, so one far-off cell could exhaust the memory."""
    last_row = last_column = 0
    tail = b""
    with package.open(name) as sheet:
        while chunk := sheet.read(1 << 22):
            chunk = tail + chunk
            tail = chunk[-300:]
            # Within columns A to Z, even the longest sheet is under the limit.
            if _WIDE_REFERENCE.search(chunk):
                wide = {letters for letters, _ in re.findall(_FILLED_CELL % b"[A-Z]{2,}", chunk)}
                last_column = max(last_column, *map(_column_number, wide), 0)
            ends = re.findall(_FILLED_CELL % b"[A-Z]+", chunk[-20_000:]) or re.findall(
                _FILLED_CELL % b"[A-Z]+", chunk
            )
            last_row = max(last_row, int(ends[-1][1])) if ends else last_row
            check_cells(last_row, max(last_column, 1), _FAR_CELL)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
