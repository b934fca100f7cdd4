"""Spreadsheets: xlsx, xlsb, xls and ods."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, PasswordError

from rdmm.data.limits import TooLargeError, check_cells, check_unpacked_size
from rdmm.data.options import ReadOptions
from rdmm.data.reading import numbers
from rdmm.data.reading.cells import Cells
from rdmm.data.reading.contents import Contents, choose_sheet, sheet_error
from rdmm.errors import InputError

NAME = "spreadsheet"
_DAMAGED = (
    "The workbook is damaged or incomplete. Open it in a spreadsheet program and save it again."
)
_FAR_CELL = "Delete any stray cells far from the table, or keep fewer rows and columns."
# A cell that holds something: one that is only formatted closes itself with "/>".
_WIDE_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{2,})\d+"[^>]*(?<!/)>')
_ROW_NUMBER = re.compile(rb'[^>]*?\br="[A-Z]*(\d+)"')
_SHEET_PART = re.compile(r"xl/worksheets/[^/]+\.(xml|bin)")
_WIDE = re.compile(rb' r="[A-Z]{2}')


def recognises(data: bytes) -> bool:
    """A zip archive, an empty one, or the container of Excel before 2007."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0"))


def read(data: bytes, options: ReadOptions) -> Contents:
    """The sheet asked for, or else the first visible one that looks like a table of numbers."""
    try:
        package = _open_package(data) if data.startswith(b"PK") else None
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        about = [s for s in book.sheets_metadata if s.typ == type(s.typ).WorkSheet]
        about.sort(key=lambda sheet: sheet.visible != type(sheet.visible).Visible)
        sheets = tuple(sheet.name for sheet in about)
        best: tuple[int, str, Cells] | None = None
        for name in sheets if options.sheet is None else [choose_sheet(options.sheet, sheets)]:
            try:
                if package:
                    _check_sheet(package, name)
                cells = Cells.from_rows(_rows(book, name), options.missing, typed=True)
            except (TooLargeError, _CellError) as error:
                raise sheet_error(error, name, sheets) from None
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


class _CellError(InputError):
    pass


def _rows(book: CalamineWorkbook, name: str) -> Iterator[tuple[int, list[Any]]]:
    sheet = book.get_sheet_by_name(name)
    if sheet.start is None:
        return
    check_cells(sheet.height, sheet.width, _FAR_CELL)
    line = 0
    try:
        for line, row in enumerate(sheet.iter_rows(), 1):
            yield line, row
    except BaseException as error:
        # The reader is written in Rust, and its panics are no `Exception`.
        if not isinstance(error, OverflowError) and type(error).__name__ != "PanicException":
            raise
        raise _CellError(
            f"A cell in row {line + 1:,} of the sheet is formatted as a date or a duration, but "
            "its number is far too large for one. Correct it, or format it as a number."
        ) from None


def _open_package(data: bytes) -> zipfile.ZipFile:
    """Check the parts that are loaded whichever sheet is read."""
    package = zipfile.ZipFile(io.BytesIO(data))
    if not set(package.namelist()) & {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}:
        raise InputError(
            "The file is a zip archive, not a workbook. Unpack it and give the table inside. "
            "A saved .rdmm fit opens on the Export page, or with rdmm predict."
        )
    if any(part.flag_bits & 1 for part in package.infolist()):
        raise PasswordError
    check_unpacked_size(_shared_size(package))
    return package


def _shared_size(package: zipfile.ZipFile) -> int:
    return sum(p.file_size for p in package.infolist() if not _SHEET_PART.fullmatch(p.filename))


def _check_sheet(package: zipfile.ZipFile, sheet: str) -> None:
    """Check the sheet's own part, or every sheet's if that cannot be told."""
    parts = [part for part in package.infolist() if _SHEET_PART.fullmatch(part.filename)]
    own = _part_of(package, sheet)
    parts = [part for part in parts if part.filename == own] or parts
    check_unpacked_size(_shared_size(package) + sum(part.file_size for part in parts))
    for part in parts:
        if part.filename.endswith(".xml"):
            _check_extent(package, part.filename)


def _part_of(package: zipfile.ZipFile, sheet: str) -> str | None:
    try:
        book, links = (
            ElementTree.fromstring(package.read(name))
            for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        )
        (entry,) = (item for item in book.iterfind(".//{*}sheet") if item.get("name") == sheet)
        (key,) = (value for name, value in entry.items() if name.endswith("}id"))
        (target,) = (link.get("Target", "") for link in links if link.get("Id") == key)
    except (KeyError, ValueError, ElementTree.ParseError):
        return None
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _check_extent(package: zipfile.ZipFile, name: str) -> None:
    """The reader lays out the whole rectangle, so one far-off cell could exhaust the memory.

    References to rows and cells are optional. One that has none follows the one before.
    """
    row = column = last_row = last_column = 0
    tail, prefix = b"", None
    with package.open(name) as sheet:
        while chunk := sheet.read(1 << 22):
            chunk, end, tail = (tail + chunk).rpartition(b">")
            chunk, tail = chunk + end, tail[-1000:]
            if prefix is None and (root := re.search(rb"<(\w+:|)sheetData", chunk)):
                prefix = root[1]
            new_row, cell, filled = (
                tag % (prefix or b"") for tag in (b"<%brow", b"<%bc", b"</%bc>")
            )
            for is_new, piece in enumerate(chunk.split(new_row)):
                if is_new:
                    number = _ROW_NUMBER.match(piece)
                    row, column = int(number[1]) if number else row + 1, 0
                if (at := piece.rfind(filled)) >= 0:
                    column += piece.count(cell, 0, at)
                    if reference := _ROW_NUMBER.match(piece, max(0, piece.rfind(cell, 0, at))):
                        last_row = max(last_row, int(reference[1]))
                    last_row, last_column = max(last_row, row), max(last_column, column)
                column += piece.count(cell, max(at, 0))
            # Within columns A to Z, even the longest sheet is under the limit.
            for letters in set(_WIDE_CELL.findall(chunk)) if _WIDE.search(chunk) else ():
                places = enumerate(reversed(letters))
                last_column = max(last_column, sum((letter - 64) * 26**k for k, letter in places))
            check_cells(last_row, last_column, _FAR_CELL)
