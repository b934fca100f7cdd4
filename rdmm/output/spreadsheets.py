"""Tables as CSV and xlsx, written so that a spreadsheet takes text for text."""

from __future__ import annotations

import codecs
import io
import os
import re
import tempfile
import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from rdmm.archive import replacing
from rdmm.data.reading import numbers
from rdmm.data.wording import quoted
from rdmm.errors import InputError
from rdmm.output.marks import number_cells, with_decimal_mark

# The kind of mark, or the formula, of a cell, by its row and its column from 0.
Marks: TypeAlias = Mapping[tuple[int, int], str]

_FILLS = {"too high": "#FFC7CE", "too low": "#C9D7FF", "changed": "#FFEB9C"}
XLSX_ROWS, XLSX_COLUMNS, XLSX_CHARACTERS = 1_048_575, 16_384, 32_767
_IS_TEXT = "rdmm.is_text"
_SUFFIXES = ("", ".csv", ".tsv", ".txt", ".xlsx")
_BLOCK_ROWS, _WIDEST_COLUMN = 50_000, 100

_FORMULA = r"^\s*[=+\-@]."
_ARITHMETIC_ONLY = r"^[+\-][0-9.,' %$€£\-]*([eE][+\-]?[0-9]+)?$"
_ISO_DATE = r"(19[1-9]|2\d\d)\d-\d\d-\d\d( \d\d:\d\d:\d\d)?"


def write_table(path: str | os.PathLike[str], sheets: Mapping[str, pd.DataFrame]) -> None:
    """Write all the sheets to an .xlsx file, or the first to a text file, atomically.

    Parameters
    ----------
    path : str or path-like
        Its ending chooses the format: .csv, .tsv, .txt or .xlsx.
    sheets : mapping of str to DataFrame
        The tables by name. Their indexes are not written.
    """
    write_marked(path, sheets, {})


def write_marked(
    path: str | os.PathLike[str], sheets: Mapping[str, pd.DataFrame], marks: Marks
) -> None:
    """`write_table`, with these cells of a workbook's first sheet coloured."""
    check_table(path)
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        content = to_xlsx(sheets, marks)
    else:
        content = to_csv(next(iter(sheets.values())), "\t" if suffix in (".tsv", ".txt") else ",")
    with replacing(path) as file:
        file.write(content)


def kept_as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """Marked so that a workbook has "60%" as it is printed, and not as the number 0.6."""
    frame.attrs[_IS_TEXT] = True
    return frame


def check_table(path: str | os.PathLike[str], n_rows: int = 0, n_columns: int = 0) -> None:
    """Refuse a name that gives no format, or a format that cannot hold a table of this size."""
    if Path(path).suffix.lower() == ".xlsx":
        check_fits_a_sheet(n_rows, n_columns)
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(
            f"A table cannot be written as {quoted(Path(path).suffix)}. End the name in .csv, "
            ".tsv or .xlsx."
        )


def to_csv(frame: pd.DataFrame, separator: str = ",", decimal: str = ".") -> bytes:
    """UTF-8 with every digit kept. Text that would run as a formula gains a leading apostrophe."""
    frame = frame if decimal == "." else with_decimal_mark(frame, decimal)
    names = _quote(pa.array(map(str, frame.columns), pa.string()), separator)
    pieces = [separator.join(names.to_pylist()).encode() + b"\n"]
    columns = [_arrow(column) for _, column in frame.items()]
    for start in range(0, len(frame), _BLOCK_ROWS):
        cells = (_spell(c.slice(start, _BLOCK_ROWS), separator, decimal) for c in columns)
        lines = pc.binary_join_element_wise(*cells, separator, null_handling="replace")
        pieces.append("\n".join([*lines.to_pylist(), ""]).encode())
    # Excel needs the mark to see UTF-8. Other programs stumble on it, so plain ASCII goes without.
    mark = b"" if all(piece.isascii() for piece in pieces) else codecs.BOM_UTF8
    return b"".join([mark, *pieces])


def count_formulas(frame: pd.DataFrame) -> int:
    """How many names and cells `to_csv` would give an apostrophe."""
    texts = [pa.array(map(str, frame.columns), pa.string())]
    texts += [_arrow(column) for _, column in frame.select_dtypes(exclude="number").items()]
    return sum(_is_formula(text).true_count for text in texts if text.type == pa.string())


def fits_a_sheet(n_rows: int, n_columns: int) -> bool:
    return n_rows <= XLSX_ROWS and n_columns <= XLSX_COLUMNS


def check_fits_a_sheet(n_rows: int, n_columns: int) -> None:
    if not fits_a_sheet(n_rows, n_columns):
        excess = f"{n_rows:,} rows" if n_rows > XLSX_ROWS else f"{n_columns:,} columns"
        raise InputError(
            f"An Excel sheet holds {XLSX_ROWS:,} rows and {XLSX_COLUMNS:,} columns, but this "
            f"table has {excess}. Write it as CSV."
        )


def to_xlsx(
    sheets: Mapping[str, pd.DataFrame], marks: Marks | None = None, formulas: Marks | None = None
) -> bytes:
    """A workbook in which text is stored as text: never as a formula or a link.

    The marks are on its first sheet, as are any formulas, which fill empty cells.
    """
    import xlsxwriter

    for frame in sheets.values():
        check_fits_a_sheet(*frame.shape)
    content = io.BytesIO()
    options = {"constant_memory": True, "nan_inf_to_errors": True, "use_zip64": True}
    try:
        # XlsxWriter leaves its drafts behind when it fails.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as drafts:
            book = xlsxwriter.Workbook(content, options | {"tmpdir": drafts})
            for place, (name, frame) in enumerate(sheets.items()):
                extras = ({}, {}) if place else (marks or {}, formulas or {})
                _fill_sheet(book, book.add_worksheet(name), frame, *extras)
            book.close()
    except (OSError, xlsxwriter.exceptions.FileCreateError) as error:
        cause = error if isinstance(error, OSError) else error.args[0]
        # Its half-written zip must close now: after `content` has, that prints a traceback.
        traceback.clear_frames(cause.__traceback__)
        raise InputError(
            f"The workbook could not be put together in the temporary folder: {cause.strerror}. "
            "Free some space, name another folder in TMPDIR, or write the table as CSV."
        ) from None
    return content.getvalue()


def _arrow(column: pd.Series) -> pa.Array:
    if column.dtype.kind in "iufb":
        return pa.array(column, from_pandas=True)
    return pa.array(
        column.astype("str").where(column.notna()).to_numpy(object), pa.string(), from_pandas=True
    )


def _spell(cells: pa.Array, separator: str, decimal: str) -> pa.Array:
    if cells.type == pa.string():
        return _quote(cells, separator)
    text = cells.cast(pa.string())
    if pa.types.is_boolean(cells.type):
        return pc.utf8_upper(text)
    return text if decimal == "." else pc.replace_substring(text, ".", decimal)


def _is_formula(text: pa.Array) -> pa.Array:
    risky = pc.match_substring_regex(text, f"(?s){_FORMULA}")
    return pc.and_not(risky, pc.match_substring_regex(text, _ARITHMETIC_ONLY))


def _quote(text: pa.Array, separator: str) -> pa.Array:
    text = pc.if_else(_is_formula(text), pc.binary_join_element_wise("'", text, ""), text)
    wrapped = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    # A spreadsheet may split on any usual separator, whichever one the file uses.
    special = pc.match_substring_regex(text, f'[",;\t\r\n{re.escape(separator)}]')
    return pc.if_else(special, wrapped, text)


def _fill_sheet(book: Any, sheet: Any, frame: pd.DataFrame, marks: Marks, formulas: Marks) -> None:
    fills = {kind: book.add_format({"bg_color": colour}) for kind, colour in _FILLS.items()}
    bold = book.add_format({"bold": True, "bottom": 1})
    prose = book.add_format({"text_wrap": True})
    day, moment = (book.add_format({"num_format": f"yyyy-mm-dd{t}"}) for t in ("", " hh:mm:ss"))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)
    columns = []
    for j, (name, column) in enumerate(frame.items()):
        cells = _arrow(column).to_pylist() if frame.attrs.get(_IS_TEXT) else _typed_cells(column)
        longest = max(
            (len(str(cell)) for cell in cells[:50] if not isinstance(cell, float)), default=0
        )
        width = min(max(len(str(name)) + 4, longest + 1, 10), _WIDEST_COLUMN)
        sheet.set_column(j, j, width, prose if frame.shape[1] == 1 else None)
        _write_text(sheet, 0, j, str(name), bold)
        columns.append(cells)
    for i, row in enumerate(zip(*columns, strict=True), start=1):
        for j, cell in enumerate(row):
            fill = fills[marks[i - 1, j]] if marks and (i - 1, j) in marks else None
            if isinstance(cell, str):
                _write_text(sheet, i, j, cell, fill)
            elif isinstance(cell, pd.Timestamp):
                sheet.write_datetime(i, j, cell, day if cell == cell.normalize() else moment)
            elif isinstance(cell, bool):
                sheet.write_boolean(i, j, cell, fill)
            elif cell is not None:
                sheet.write_number(i, j, cell, fill)
            elif formulas and (i - 1, j) in formulas:
                sheet.write_formula(i, j, formulas[i - 1, j], None, "")
            elif fill:
                sheet.write_blank(i, j, None, fill)


def _typed_cells(column: pd.Series) -> list[Any]:
    """Python values, None for a gap. Dates, and numbers among a few words, regain their type."""
    if column.dtype.kind in "iufb":
        return list(_arrow(column).to_pylist())
    text = _arrow(column)
    if pc.all(pc.match_substring_regex(text, f"^{_ISO_DATE}$")).as_py():
        dates = pd.to_datetime(text.to_pandas(), format="ISO8601", errors="coerce")
        if dates.isna().sum() == text.null_count:
            return [None if date is pd.NaT else date for date in dates]
    values, kinds = numbers.classify(text.fill_null(""))
    # Among codes, only where the number is spelled the same, so that 007 and 1.10 stay as they are.
    same = pc.equal(pa.array(values).cast(pa.string()), text).fill_null(False).to_numpy(False)
    if number_cells(column) is not None:
        same |= kinds & (numbers.COMMA | numbers.COMMA_OR_GROUP) == 0
    same &= kinds & (numbers.NUMBER | numbers.CODE) == numbers.NUMBER
    return [v if s else t for t, v, s in zip(text.to_pylist(), values.tolist(), same, strict=True)]


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    if len(text) > XLSX_CHARACTERS:
        raise InputError(
            f"An Excel cell holds {XLSX_CHARACTERS:,} characters, but {quoted(text)} has "
            f"{len(text):,}. Write the table as CSV."
        )
    if text.startswith("<r>") and text.endswith(
        "</r>"
    ):  # XlsxWriter would take it for its own XML.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text, style)
