"""Where the table lies in a grid of cells: titles, header, data, totals and notes."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from rdmm.data.options import ReadOptions
from rdmm.data.reading.cells import Cells
from rdmm.data.reading.header import Shape, find_header
from rdmm.data.reading.numbers import GAP, NUMBER, TEXT
from rdmm.data.wording import counted, listed, quoted
from rdmm.errors import InputError
from rdmm.model.parameters import Array

_LONGEST_FOOTER = 100
_NOTE = re.compile(r"(?i)[*†©]|#(?!\d)|```|(source|notes?|quelle|fuente|n\s*=)(\W|$)|.*:( |$)")
_SUMMARY = re.compile(
    r"(?i)((grand |sub)?totale?s?|sum|summe|somme|gesamt|mean|average|avg|mittelwert|moyenne"
    r"|median|st\.? ?dev\.?|std\.?|standard deviation|variance|count|minimum|maximum):?"
)
# These are also names of people and places, so they need another summary beside them.
_SHORT_SUMMARY = re.compile(r"(?i)(min|max|sd|se|n)\.?:?")


@dataclass(frozen=True, eq=False)
class Layout:
    """The names (blank where there is none) and the data under them."""

    names: list[str]
    body: Cells
    header_row: int
    footer_rows: int
    notes: list[str]


def find_layout(cells: Cells, options: ReadOptions) -> Layout:
    """Separate the data from all that surrounds it, and say what was left out."""
    shape = Shape.of(cells)
    if not shape.filled.any():
        raise InputError("The file is empty. Give a table with a row for each sample.")
    header, above = find_header(cells, shape, options.header_row)
    rows = np.setdiff1d(np.flatnonzero(shape.filled), [*above, header], assume_unique=True)
    footer = _footer(cells, shape, rows, options)
    rows = rows[: len(rows) - len(footer)]
    inside = _interruptions(cells, shape, rows, header)
    rows = np.setdiff1d(rows, inside, assume_unique=True)
    if not len(rows):
        raise InputError(
            "The table has no rows of data. Add rows under the header, or check the header row "
            "and the number of rows left out at the end."
        )

    notes = []
    # A second full header, such as each sample's class, becomes a column when transposed.
    extra = [r for r in above if options.transpose and shape.filled[r] >= max(2, shape.width - 1)]
    above = [row for row in above if row not in extra]
    for skipped, where in ((above, "above"), (inside, "inside"), (footer, "below")):
        if len(skipped):
            shown = listed((_describe(cells, row) for row in skipped[:4]), 4, len(skipped))
            notes.append(f"Left out {where} the table, as not being data: {shown}.")
    if header < 0 and options.header_row is None:
        notes.append(
            f"No header was found, so line {cells.lines[rows[0]]} is read as data. If it holds "
            "the column names, set the header row."
        )
    elif options.header_row is None and shape.numbers[header]:
        notes.append(
            f"Line {cells.lines[header]} holds numbers, but looks like the header and is read as "
            "one. If it is data, set the header row to 0."
        )

    cells = _align_row_names(cells, rows, header, notes)
    _check_lengths(cells, rows, header, options.separator, notes)
    names = _names(cells, header, above)
    if options.transpose:
        heads = [header, *extra] if header >= 0 else []
        names, body = _transpose(cells, heads, rows, notes)
    else:
        body = cells.rows(_with_empty_rows(cells, shape, rows, notes))
        kept = body.kinds.any(axis=0) | np.array([bool(name) for name in names])
        names, body = [names[j] for j in np.flatnonzero(kept)], body.columns(kept)
    return Layout(names, body, int(cells.lines[header]) if header >= 0 else 0, len(footer), notes)


def _describe(cells: Cells, row: int) -> str:
    return f"line {cells.lines[row]:,} ({quoted(' '.join(cells.row_text(row)), 30)})"


def _first_cell(cells: Cells, row: int) -> tuple[int, str]:
    column = int(np.argmax(cells.kinds[row] != 0))
    return column, cells.text_at(cells.index[row, [column]])[0].as_py()


def _footer(cells: Cells, shape: Shape, rows: Array, options: ReadOptions) -> Array:
    if options.footer_rows is not None:
        if options.footer_rows < 0:
            raise InputError("The number of rows to leave out at the end cannot be negative.")
        return rows[max(0, len(rows) - options.footer_rows) :]
    if not shape.numeric.any():
        return rows[:0]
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
    return rows[cut:]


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


def _is_total(cells: Cells, shape: Shape, row: int, before: Array) -> bool:
    """A row of sums, whatever it is called. Sums of few rows could match by chance."""
    if len(before) < 5 or not shape.numbers[row]:
        return False
    last = cells.store.values[cells.index[row]]
    columns = np.flatnonzero(np.isfinite(last) & (last != 0))[:30]
    above = cells.columns(columns).rows(before).values()
    with np.errstate(invalid="ignore", over="ignore"):
        sums = np.isclose(np.nansum(above, axis=0), last[columns], rtol=1e-5, atol=0)
    sums &= (np.nan_to_num(above) != 0).sum(axis=0) >= 5
    return bool(sums.sum() >= max(2, 0.8 * len(columns)))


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
        notes.append(
            f"Some lines have fewer cells than {source}: {shown}. Their last columns are read as "
            "gaps. Check that the file is complete."
        )


def _names(cells: Cells, header: int, above: list[int]) -> list[str]:
    if header < 0:
        return [""] * cells.index.shape[1]
    names = cells.row_text(header)
    names[0] = names[0].removeprefix("# ")
    # A name merged over two header rows is stored in the upper one.
    if header - 1 in above and np.count_nonzero(cells.kinds[header - 1]) > 1:
        names = [
            name or upper for name, upper in zip(names, cells.row_text(header - 1), strict=True)
        ]
    return names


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


def _transpose(
    cells: Cells, heads: list[int], rows: Array, notes: list[str]
) -> tuple[list[str], Cells]:
    """Turn columns into rows. The first column gives the names, if it is text."""
    body = cells.rows(rows)
    used = np.flatnonzero(cells.kinds[[*heads, *rows]].any(axis=0))
    is_text = body.has(TEXT).sum(axis=0) > body.has(NUMBER).sum(axis=0)
    first = used[0]
    first_values = body.columns([first]).values()[:, 0]
    # Numbers name the variables too (gene codes, wavelengths), if they cannot be a sample's.
    is_text[first] |= bool(heads) and bool(
        not cells.kinds[heads[0], first]
        or (len(rows) > 5 and (np.diff(first_values) > 0).all())
        or (
            re.search(r"(?i)gene|probe|variable|feature|\bid\b", cells.row_text(heads[0])[first])
            and not re.search(r"\d", cells.row_text(heads[0])[first])
        )
    )
    annotations = [j for j in used if is_text[j]]
    turned = (
        cells.rows([*heads, *rows]).columns([int(j) for j in used if not is_text[j]]).transposed()
    )
    if not len(turned.index):
        raise InputError("The table holds no numbers to transpose. Check how the file is read.")
    if len(annotations) > 1:
        shown = listed(j + 1 for j in annotations[1:])
        notes.append(f"Further columns of text describe variables, and were left out: {shown}.")
    if not annotations:
        return [""] * turned.index.shape[1], turned
    names = cells.text_at(cells.index[[*heads, *rows], annotations[0]]).to_pylist()
    return names, turned
