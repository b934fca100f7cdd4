"""The rows at the ends of a table that are not data: statistics, notes and stray lines."""

from __future__ import annotations

import re

import numpy as np

from rdmm.data.options import ReadOptions
from rdmm.data.reading.cells import Cells
from rdmm.data.reading.header import Shape
from rdmm.data.reading.numbers import GAP, TEXT
from rdmm.data.reading.summaries import count_summary_rows
from rdmm.errors import InputError
from rdmm.model.parameters import Array

_LONGEST_FOOTER, _ROWS_JUDGED, _MOST_ODD = 100, 200, 12
_NOTE = re.compile(r"(?i)[*†©]|#(?!\d)|```|(source|notes?|quelle|fuente|n\s*=)(\W|$)|.*:( |$)")
SUMMARY_WORDS = (
    r"((grand |sub)?totale?s?|sum|summe|somme|gesamt|mean|average|avg|mittelwert|moyenne"
    r"|median|st\.? ?dev\.?|std\.?|standard deviation|variance|count|minimum|maximum):?"
)
_SUMMARY = re.compile(SUMMARY_WORDS, re.I)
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
        is_new = text not in earlier
        if is_new and _SHORT_SUMMARY.fullmatch(text):
            short_words += 1
            cut = position if short_words > 1 else cut
        elif (is_new and _SUMMARY.fullmatch(text)) or _is_note(cells, shape, row, earlier):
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


def find_odd_ends(cells: Cells, shape: Shape, rows: Array) -> tuple[Array, Array]:
    """At either end, rows unlike the others: those that are no data, and those that may be.

    A line of weights or a lone mean has no name, and few numbers.
    """
    column = int(np.argmax(cells.kinds[rows[len(rows) // 2]] != 0))
    odd = [*_odd_last_rows(cells, rows[::-1], column), *_odd_last_rows(cells, rows, column)]
    if len(rows) >= 10 and shape.is_full[rows[1:-1]].all():
        # A series may start with gaps, but then it is dated, and not named in words.
        ends = [row for row in rows[[0, -1]] if not re.search(r"\d", _first_cell(cells, row)[1])]
        odd += [row for row in ends if shape.numbers[row] and not shape.is_data[row]]
    found = np.unique(np.array(odd, dtype=int))
    is_blank, is_sparse = cells.kinds[found, column] == 0, ~shape.is_data[found]
    if shape.numeric[column]:  # A blank may be a gap like any other.
        return found[:0], found[~is_blank | is_sparse]
    return found[is_blank & is_sparse], found[~(is_blank & is_sparse)]


def _odd_last_rows(cells: Cells, rows: Array, column: int) -> Array:
    """Blank where all others have a name, or in words where all others are numbered alike."""
    names = cells.text_at(cells.index[rows[-_ROWS_JUDGED:], column]).to_pylist()
    forms = [re.sub(r"[\d.,]+", "0", name) for name in names]
    usual = set(forms[len(forms) // 4 : -len(forms) // 4])
    is_numbered = len(usual) <= 3 and all("0" in form or not form for form in usual)
    is_odd = [form not in usual and (is_numbered or not form) for form in forms]
    if len(forms) < 10 or sum(is_odd[len(forms) // 4 :]) != (count := is_odd[::-1].index(False)):
        return rows[:0]
    found, odd = rows[len(rows) - count :], [*filter(None, forms[len(forms) - count :])]
    is_worded = np.isin(cells.kinds[found, column], (0, TEXT)).all()
    return found if is_worded and len(set(odd)) == len(odd) and count <= _MOST_ODD else rows[:0]


def _first_cell(cells: Cells, row: int) -> tuple[int, str]:
    column = int(np.argmax(cells.kinds[row] != 0))
    return column, cells.text_at(cells.index[row, [column]])[0].as_py()
