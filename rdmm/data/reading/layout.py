"""Where the table lies in a grid of cells: titles, header, data, totals and notes."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from rdmm.data.notes import Note, doubt
from rdmm.data.options import ReadOptions
from rdmm.data.reading.cells import Cells
from rdmm.data.reading.footer import find_footer, find_odd_ends
from rdmm.data.reading.header import Shape, find_header
from rdmm.data.reading.naming import column_names, continues_header
from rdmm.data.reading.numbers import NUMBER, TEXT
from rdmm.data.reading.summaries import count_summary_rows
from rdmm.data.reading.totals import find_total_rows
from rdmm.data.reading.transposed import (
    has_lines_of_groups,
    transpose,
    transposing,
    with_merged_groups,
)
from rdmm.data.wording import counted, listed, quoted
from rdmm.errors import InputError
from rdmm.model.parameters import Array


@dataclass(frozen=True, eq=False)
class Layout:
    """The names (blank where there is none) and the data under them.

    Attributes
    ----------
    n_heads : how many of a transposed table's first columns were lines of its header
    """

    names: list[str]
    body: Cells
    header_row: int
    footer_rows: int
    notes: list[str]
    n_heads: int


def find_layout(cells: Cells, options: ReadOptions) -> Layout:
    """Separate the data from all that surrounds it, and say what was left out."""
    shape = Shape.of(cells)
    if not shape.filled.any():
        raise InputError("The file is empty. Give a table with a row for each sample.")
    header, above = find_header(cells, shape, options.header_row)
    rows = np.setdiff1d(np.flatnonzero(shape.filled), [*above, header], assume_unique=True)
    may_join = options.header_row is None and not options.transpose
    if may_join and continues_header(cells, header, rows):
        above, rows = [*above, int(rows[0])], rows[1:]
    lower = rows
    rows = rows[: len(rows) - len(find_footer(cells, shape, rows, options))]
    rows = _without(rows, _interruptions(cells, shape, rows, header))
    odd = rows[:0]
    if options.footer_rows != 0 and not options.transpose and len(rows):
        stray, odd = find_odd_ends(cells, shape, rows)
        rows = _without(rows, stray)
    if options.footer_rows != 0:
        rows = _without(rows, find_total_rows(cells, rows, shape.numeric))
    rows = rows[_count_leading_summaries(cells, shape, rows, options) :]
    if not len(rows):
        raise InputError(
            "The table has no rows of data. Add rows under the header, or check the header row "
            "and the number of rows left out at the end."
        )

    notes = _header_notes(cells, shape, header, rows, options)
    n_below = int(np.count_nonzero(lower > rows[-1]))
    if options.footer_rows is None:
        notes += _odd_end_notes(cells, np.intersect1d(odd, rows), rows, n_below)
    cells = _align_row_names(cells, rows, header, notes)
    _check_lengths(cells, rows, header, options.separator, notes)
    heads: list[int] = []
    if options.transpose:
        # A second full header, such as each sample's class, becomes a column.
        used = [row for row in above if shape.filled[row] >= max(2, shape.width - 1)]
        if header - 1 not in used and (merged := with_merged_groups(cells, shape, header)):
            cells, used = merged, [*used, header - 1]
        heads = [header, *used] if header >= 0 else []
        names, body = transpose(cells, heads, rows, notes)
        body = _without_summary_columns(body, len(heads), options, notes)
    else:
        names, used = column_names(cells, header, above, rows[0], may_join, notes)
        body = cells.rows(_with_empty_rows(cells, shape, rows, notes))
        kept = body.kinds.any(axis=0) | np.array([bool(name) for name in names])
        names, body = [names[j] for j in np.flatnonzero(kept)], body.columns(kept)

    others, titles = _without(lower, rows), [row for row in above if row not in used]
    can_keep = options.footer_rows is None and bool(shape.numbers[others].any())
    left_out = _left_out_notes(cells, np.union1d(others, titles).astype(int), rows, can_keep)
    line = int(cells.lines[header]) if header >= 0 else 0
    return Layout(names, body, line, n_below, [*left_out, *notes], len(heads))


def _left_out_notes(cells: Cells, left_out: Array, rows: Array, can_keep: bool) -> list[str]:
    if not len(left_out):
        return []
    sides = np.searchsorted(rows[[0, -1]], left_out)
    parts = [
        f"{where} the table, as not being data: {_describe(cells, left_out[sides == side])}"
        for side, where in enumerate(("above", "inside", "below"))
        if side in sides
    ]
    note = Note(f"Left out {'; and '.join(parts)}.")
    return [note.offering("Keep these rows as data", footer_rows=0) if can_keep else note]


def _without(rows: Array, others: Array) -> Array:
    return np.setdiff1d(rows, others, assume_unique=True)


def _header_notes(
    cells: Cells, shape: Shape, header: int, rows: Array, options: ReadOptions
) -> list[str]:
    notes: list[str] = []
    if header < 0 and options.header_row is None:
        line = int(cells.lines[rows[0]])
        notes.append(
            Note(
                f"No header was found, so line {line} is read as data. If it holds the column "
                "names, set the header row."
            ).offering(f"Take the names from line {line}", header_row=line)
        )
    elif options.header_row is None and shape.numbers[header]:
        notes.append(
            Note(
                f"Line {cells.lines[header]} holds numbers, but looks like the header and is read "
                "as one. If it is data, set the header row to 0."
            ).offering("Read that line as data", header_row=0)
        )
    if not options.transpose and has_lines_of_groups(cells, shape, header, rows):
        notes.append(transposing("A line under the header repeats a few words, as groups do"))
    return notes


def _odd_end_notes(cells: Cells, odd: Array, rows: Array, n_left_out: int) -> list[str]:
    if not len(odd):
        return []
    side = "below" if odd[0] == rows[0] else "above"
    text = f"Read as data, though filled or named unlike the rows {side}: {_describe(cells, odd)}. "
    if side == "below":
        return [doubt(text + "If such a row is no sample, delete it from the file.")]
    count = len(odd) + n_left_out
    text += f"If they only summarise those, set the number of rows left out at the end to {count}."
    return [doubt(text).offering("Leave these rows out", footer_rows=count)]


def _count_leading_summaries(cells: Cells, shape: Shape, rows: Array, options: ReadOptions) -> int:
    """Official tables often start with the total."""
    if options.footer_rows == 0 or options.transpose:
        return 0
    return count_summary_rows(cells, rows[::-1], shape.numeric)


def _without_summary_columns(
    body: Cells, n_heads: int, options: ReadOptions, notes: list[str]
) -> Cells:
    """A last column of each variable's mean would become one more sample."""
    numeric = body.has(NUMBER).mean(axis=0) > 0.5
    numeric[:n_heads] = False
    rows = np.arange(len(body.index))
    count = count_summary_rows(body, rows, numeric) if options.footer_rows != 0 else 0
    if count:
        shown = listed(quoted(" ".join(body.row_text(row)[:4]), 30) for row in rows[-count:])
        text = f"Left out at the right, as summaries of the other samples: {shown}."
        notes.append(Note(text).offering("Keep these as samples", footer_rows=0))
    return body.rows(rows[: len(rows) - count])


def _describe(cells: Cells, rows: Array) -> str:
    texts = (quoted(" ".join(cells.row_text(row)[:100]), 30) for row in rows[:4])
    lines = zip(cells.lines[rows], texts, strict=False)
    return listed((f"line {line:,} ({text})" for line, text in lines), 4, len(rows))


def _interruptions(cells: Cells, shape: Shape, rows: Array, header: int) -> Array:
    """Headers repeated by joining files, comments, and headings that sit among numbers."""
    wordy = rows[(shape.numbers[rows] == 0) & shape.numeric.any()]
    first = np.argmax(cells.kinds[wordy] != 0, axis=1)
    starts = cells.text_at(cells.index[wordy, first]).to_pylist()
    names = cells.row_text(header) if header >= 0 else []
    first_name = next(filter(None, names), None)
    found = [
        row
        for row, column, text in zip(wordy, first, starts, strict=True)
        if cells.kinds[row, column] & TEXT
        and (
            re.match(r"#(?!\d)", text)
            or (shape.filled[row] == 1 and shape.numeric[column])
            or (text == first_name and cells.row_text(row) == names)
        )
    ]
    return np.array(found, dtype=int)


def _align_row_names(cells: Cells, rows: Array, header: int, notes: list[str]) -> Cells:
    """R leaves the name of its row names off the header, and NumPy starts a header with "#"."""
    if header < 0:
        return cells
    index = cells.index[header]
    lengths = cells.lengths.copy()
    surplus = cells.lengths[rows] - lengths[header]
    if (surplus == 1).all() and cells.kinds[rows, lengths[header]].any():
        row_names = cells.text_at(cells.index[rows, 0])
        if len(row_names.unique()) < len(rows):
            return cells
        notes.append(
            "The header is one name short, as R writes it, so the first column is read as the "
            "rows' names."
        )
        shifted, lengths[header] = np.r_[0, index[:-1]], lengths[header] + 1
    elif (surplus == -1).all() and cells.row_text(header)[0] == "#":
        shifted, lengths[header] = np.r_[index[1:], 0], lengths[header] - 1
    else:
        return cells
    moved = cells.index.copy()
    moved[header] = shifted
    return replace(cells, index=moved, lengths=lengths)


def _check_lengths(
    cells: Cells, rows: Array, header: int, separator: str | None, notes: list[str]
) -> None:
    """A row of the wrong length may have its values under the wrong names."""
    lengths = cells.lengths[rows]
    if header >= 0:
        expected, source = cells.lengths[header], "the header has"
        last = np.flatnonzero(cells.kinds[header])[-1] + 1
    else:
        expected = last = np.bincount(lengths).argmax()
        source = "most lines have"
    long = (lengths > expected) & cells.kinds[rows, last:].any(axis=1)
    short = lengths < last
    wrong = long | short if separator == "whitespace" else long
    if wrong.any():
        row = rows[np.argmax(wrong)]
        remedy = (
            "Write NA for a gap, and put quotation marks around names that hold spaces"
            if separator == "whitespace"
            else "Put quotation marks around any cell that holds the separator, such as a number "
            "with a comma"
        )
        raise InputError(
            f"Line {cells.lines[row]:,} has {counted(cells.lengths[row], 'cell')}, but {source} "
            f"{expected:,}. {remedy}, or set the separator or the header row."
        )
    if short.any():
        shown = listed(cells.lines[rows[short]][:6], total=int(short.sum()))
        text = f"Some lines have fewer cells than {source}: {shown}. Their last columns are read "
        notes.append(doubt(text + "as gaps. Check that the file is complete."))


def _with_empty_rows(cells: Cells, shape: Shape, rows: Array, notes: list[str]) -> Array:
    """Keep a row of empty cells where nothing shows it to be a spacer rather than a sample."""
    inner = np.arange(rows[0], rows[-1])
    empty = inner[(shape.filled[inner] == 0) & (cells.lengths[inner] >= max(2, shape.width))]
    if not len(empty):
        return rows
    used = cells.kinds[rows].any(axis=0)
    first = cells.store.values[cells.index[rows, np.argmax(used)]]
    rows_are_named = (used & ~shape.numeric).any() or (np.diff(first) == 1).all()
    shown = listed(cells.lines[empty][:6], total=len(empty))
    if rows_are_named or len(empty) >= len(rows) - 1:
        notes.append(f"Blank lines inside the table were skipped: {shown}.")
        return rows
    notes.append(f"Lines whose cells are all empty are kept as samples with no values: {shown}.")
    return np.asarray(np.union1d(rows, empty))
