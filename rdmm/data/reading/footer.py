"""The rows at the end of a table that are not data: totals, statistics and notes."""

from __future__ import annotations

import re

import numpy as np
import pyarrow.compute as pc

from rdmm.data.options import ReadOptions
from rdmm.data.reading.cells import Cells
from rdmm.data.reading.header import Shape
from rdmm.data.reading.numbers import GAP, TEXT
from rdmm.data.reading.summaries import count_summary_rows, is_subtotal
from rdmm.errors import InputError
from rdmm.model.parameters import Array

_LONGEST_FOOTER, _ROWS_JUDGED, _MOST_ODD = 100, 200, 12
# Subtotals are written for people to read, so a longer table has none.
_LONGEST_REPORT, _MOST_MISNAMED = 20_000, 20
_NOTE = re.compile(r"(?i)[*†©]|#(?!\d)|```|(source|notes?|quelle|fuente|n\s*=)(\W|$)|.*:( |$)")
_SUMMARY = re.compile(
    r"(?i)((grand |sub)?totale?s?|sum|summe|somme|gesamt|mean|average|avg|mittelwert|moyenne"
    r"|median|st\.? ?dev\.?|std\.?|standard deviation|variance|count|minimum|maximum):?"
)
_CALLED_A_SUMMARY = rf"(?i)(^|\s)({_SUMMARY.pattern.removeprefix('(?i)')})($|\s)"
# These are also names of people and places, so they need another summary beside them.
_SHORT_SUMMARY = re.compile(r"(?i)(min|max|sd|se|n)\.?:?")


def find_footer(cells: Cells, shape: Shape, rows: Array, options: ReadOptions) -> Array:
    if options.footer_rows is not None:
        if options.footer_rows < 0:
            raise InputError("The number of rows to leave out at the end cannot be negative.")
        return rows[max(0, len(rows) - options.footer_rows) :]
    if not shape.numeric.any():
        return rows[:0]
    cut = _start_by_words(cells, shape, rows, options)
    # Notes may follow the statistics, and a statistic with an unknown name may lie among them.
    numbered = np.flatnonzero(shape.numbers[rows])
    if n_summaries := count_summary_rows(cells, rows[numbered], shape.numeric):
        cut = _start_by_words(cells, shape, rows[: min(cut, numbered[-n_summaries])], options)
    return rows[cut:]


def _start_by_words(cells: Cells, shape: Shape, rows: Array, options: ReadOptions) -> int:
    cut, short_words = len(rows), 0
    for position in range(len(rows) - 1, max(0, len(rows) - _LONGEST_FOOTER), -1):
        row, before = rows[position], rows[:position]
        column, text = _first_cell(cells, row)
        if options.transpose and shape.filled[row] >= shape.width - 1 and shape.words[row] > 1:
            break
        earlier = cells.text_at(cells.index[before[:200], column]).to_pylist()
        if _SHORT_SUMMARY.fullmatch(text) and text not in earlier:
            short_words += 1
            cut = position if short_words > 1 else cut
        elif (
            (_SUMMARY.fullmatch(text) and text not in earlier)
            or _is_note(cells, shape, row, earlier)
            or _is_total(cells, shape, row, before)
        ):
            cut = position
        else:
            break
    return cut


def _is_note(cells: Cells, shape: Shape, row: int, earlier: list[str]) -> bool:
    """Tell a remark from a sample that has a name and few or no values."""
    column, text = _first_cell(cells, row)
    if not cells.kinds[row, column] & TEXT or (shape.is_data[row] and shape.is_full[row]):
        return False
    if _NOTE.match(text) and not any(map(_NOTE.match, earlier)):
        return True
    if shape.is_data[row] or (shape.is_full[row] and shape.numbers[row]):
        return False
    if shape.numeric[column]:
        return bool(shape.numbers[row] <= shape.words[row] and not cells.has(GAP)[row].any())
    wordier = len(text.split()) > max(len(cell.split()) for cell in earlier) + 1
    set_apart = not shape.filled[row - 1] or cells.lengths[row] < shape.width
    return not shape.numbers[row] and bool(wordier or set_apart)


def find_subtotals(cells: Cells, shape: Shape, rows: Array) -> Array:
    """Rows within the table that are called a total or a mean, and are that of the rows above."""
    if len(rows) > _LONGEST_REPORT:
        return rows[:0]
    is_called = np.zeros(len(rows), dtype=bool)
    for column in np.flatnonzero(cells.has(TEXT)[rows].any(axis=0))[:3]:
        text = cells.text_at(cells.index[rows, column])
        is_called |= pc.match_substring_regex(text, _CALLED_A_SUMMARY).to_numpy(False)
    found: list[int] = []
    block, n_misnamed = range(0), 0
    for place in np.flatnonzero(is_called).tolist():
        # A mean may follow the sum of the same rows.
        after = found[-1] + 1 if found else 0
        own = block if place == after else range(after, place)
        values = cells.rows(rows[[*own, place]]).columns(shape.numeric).values()
        if is_subtotal(values[-1], values[:-1]):
            found, block = [*found, place], own
        elif (n_misnamed := n_misnamed + 1) > _MOST_MISNAMED:
            break
    return rows[found]


def count_odd_last_rows(cells: Cells, rows: Array) -> int:
    """How many rows at the end are named in words, where all others are numbered alike."""
    column = int(np.argmax(cells.kinds[rows[0]] != 0))
    names = cells.text_at(cells.index[rows[-_ROWS_JUDGED:], column]).to_pylist()
    forms = [re.sub(r"[\d.,]+", "0", name) for name in names]
    usual = set(forms[: len(forms) // 2])
    if len(usual) > 3 or not all("0" in form or not form for form in usual) or len(forms) < 10:
        return 0
    count = next(k for k, form in enumerate(reversed(forms)) if form in usual)
    odd = forms[len(forms) - count :]
    is_worded = (cells.kinds[rows[len(rows) - count :], column] == TEXT).all()
    return count if is_worded and len(set(odd)) == count <= _MOST_ODD else 0


def _first_cell(cells: Cells, row: int) -> tuple[int, str]:
    column = int(np.argmax(cells.kinds[row] != 0))
    return column, cells.text_at(cells.index[row, [column]])[0].as_py()


def _is_total(cells: Cells, shape: Shape, row: int, before: Array) -> bool:
    """A row of sums, whatever it is called. Sums of few rows could match by chance."""
    if len(before) < 5 or not shape.numbers[row]:
        return False
    last = cells.store.values[cells.index[row]]
    columns = np.flatnonzero(np.isfinite(last) & (last != 0))[:30]
    n_spare = len(columns) - max(2, 0.8 * len(columns))
    for column in columns:
        above = cells.store.values[cells.index[before, column]]
        with np.errstate(invalid="ignore", over="ignore"):
            is_sum = np.isclose(np.nansum(above), last[column], rtol=1e-5, atol=0)
        n_spare -= not (is_sum and np.count_nonzero(np.nan_to_num(above)) >= 5)
        if n_spare < 0:
            break
    return bool(n_spare >= 0)
