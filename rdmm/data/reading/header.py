"""Which row of a grid of cells holds the column names."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from rdmm.data.reading.cells import Cells
from rdmm.data.reading.numbers import GAP, LIMIT, NUMBER, TEXT
from rdmm.data.reading.quantities import written_units
from rdmm.errors import InputError
from rdmm.model.parameters import Array

_LONGEST_PREAMBLE = 500
_CELLS_JUDGED, _MOST_NUMBERED_ANSWERS = 2000, 20
_LONGEST_HEADER, _COLUMNS_JUDGED = 6, 30
_UNIT = re.compile(r"(?i)[(\[].*[)\]]|%|°\w?|units?|[kmcnµμu]?[gmls](/\w+)?|years?|ppm|usd|eur")
_CORNER = re.compile(r"(?i)(sample|subject|gene|probe|name|label|class|id|variable|feature)s?")


@dataclass(frozen=True, eq=False)
class Shape:
    """Counts that tell rows of data from other rows.

    Attributes
    ----------
    numeric : (p,) the columns that hold mostly numbers
    width : how many columns the data use
    filled : (n,) cells that are not blank
    numbers, gaps, words : (n,) each kind of cell in the numeric columns. A limit counts as a gap.
    """

    numeric: Array
    width: int
    filled: Array
    numbers: Array
    gaps: Array
    words: Array
    is_data: Array
    is_full: Array

    @classmethod
    def of(cls, cells: Cells) -> Shape:
        filled = np.count_nonzero(cells.kinds, axis=1)
        is_number, is_text = cells.has(NUMBER), cells.has(TEXT)
        # Titles and notes have few numbers, and must not outvote a short table.
        per_row = is_number.sum(axis=1)
        usual = np.median(per_row[per_row > 0]) if per_row.any() else 0
        bulk = (per_row >= usual / 2) & (filled > 0)
        n_numbers = is_number[bulk].sum(axis=0)
        n_filled = np.count_nonzero(cells.kinds[bulk], axis=0)
        used = n_filled > bulk.sum() / 10
        numeric = used & (n_numbers > 0) & (n_numbers >= is_text[bulk].sum(axis=0))
        # Under a header, it takes two more words for one to recur.
        for column in np.flatnonzero(numeric & (is_text.sum(axis=0) > 2)).tolist():
            numeric[column] = not _holds_answers(
                cells, column, is_number[:, column], is_text[:, column]
            )
        numbers, gaps, words = (
            (kind & numeric).sum(axis=1) for kind in (is_number, cells.has(GAP | LIMIT), is_text)
        )
        is_data = (numbers > 0) & (numbers + gaps > numeric.sum() / 2)
        width = int(used.sum())
        return cls(numeric, width, filled, numbers, gaps, words, is_data, filled == width)


def _holds_answers(cells: Cells, column: int, is_number: Array, is_text: Array) -> bool:
    """Whether a few numbers mix with a word that recurs, as in 1, 2, 3, "more".

    A row with that word is data like any other. The first word does not count, because a header
    recurs where files were joined.
    """
    numbers = cells.store.values[cells.index[is_number, column][:_CELLS_JUDGED]]
    if len(np.unique(numbers)) > min(_MOST_NUMBERED_ANSWERS, len(numbers) / 2):
        return False
    header, *words = cells.text_at(cells.index[is_text, column][:_CELLS_JUDGED]).to_pylist()
    words = [word for word in words if word != header]
    return len(set(words)) < len(words)


def find_header(cells: Cells, shape: Shape, asked: int | None) -> tuple[int, list[int]]:
    """The header's row, or -1, and the other filled rows above the data."""
    rows = np.flatnonzero(shape.filled)
    if asked:
        header = int(np.searchsorted(cells.lines, asked))
        if header not in rows or cells.lines[header] != asked:
            raise InputError(
                f"Line {asked} cannot be the header: the file has nothing there. Give a filled "
                f"line from {cells.lines[rows[0]]} to {cells.lines[rows[-1]]:,}, or 0 for none."
            )
        return header, [*rows[rows < header], *_lower_lines(shape, rows, header)]
    if not shape.is_data.any():
        fullest = int(rows[np.argmax(shape.filled[rows[:_LONGEST_PREAMBLE]])])
        if asked == 0:
            return -1, []
        # A header may have no name over the names of the rows.
        lacks_corner = fullest - 1 in rows and not cells.kinds[fullest - 1, 0]
        fullest -= int(lacks_corner and shape.filled[fullest - 1] == shape.filled[fullest] - 1 > 1)
        return _header_over_words(cells, rows, fullest)

    start = _first_data_row(shape, rows)
    before = rows[rows < start][:_LONGEST_PREAMBLE]
    header = -1 if asked == 0 else _best_header(cells, shape, before, start)
    if header >= 0:
        return header, [*rows[rows < header], *_lower_lines(shape, rows, header)]
    # With no header, whatever opens with words and has no run of numbers is a title.
    titles = [row for row in before if shape.words[row] or not shape.numbers[row]]
    return -1, titles


def _header_over_words(cells: Cells, rows: Array, fullest: int) -> tuple[int, list[int]]:
    """Without numbers, the lines of a header are those whose cells do not recur, as answers do."""
    titles, below = [*rows[rows < fullest]], rows[rows >= fullest][:_CELLS_JUDGED]
    units = [written_units(cells.row_text(row)) for row in below[:2]]
    if len(below) > 1 and units[0] == units[1] != []:
        return -1, titles
    recurs = []
    for column in np.flatnonzero(cells.kinds[fullest])[:_COLUMNS_JUDGED]:
        texts = cells.text_at(cells.index[below, column]).to_pylist()
        uses = Counter(texts)
        if len(uses) <= len(texts) / 4:
            recurs.append([uses[text] > 1 for text in texts[:_LONGEST_HEADER]])
    if len(recurs) < 3:
        return fullest, titles
    shares = np.mean(recurs, axis=0)
    # A header that recurs whole shows that files were joined. Answers recur far more often.
    if shares[0] > 0.8 and not _recurs_only_whole(cells, below):
        return -1, titles
    n_more = int(np.argmin(np.r_[shares[1:] < 0.1, False]))
    return fullest, [*titles, *below[1 : 1 + n_more]]


def _recurs_only_whole(cells: Cells, rows: Array) -> bool:
    index = cells.index[rows][:, np.flatnonzero(cells.kinds[rows[0]])[:_COLUMNS_JUDGED]]
    texts = cells.text_at(index.ravel()).to_numpy(zero_copy_only=False).reshape(index.shape)
    same = texts == texts[0]
    return bool((same.all(axis=1) == same.any(axis=1)).all())


def _first_data_row(shape: Shape, rows: Array) -> int:
    """The first row of numbers that is not a line such as "Samples, 150" above the header."""
    top = rows[:_LONGEST_PREAMBLE]
    all_words = top[(shape.words[top] == shape.numeric.sum()) & (shape.filled[top] >= shape.width)]
    if len(all_words):
        earlier = top[top < all_words[0]]
        sparse = (shape.filled[earlier] < shape.width) | ~shape.is_data[earlier]
        later = rows[(rows > all_words[0]) & shape.is_data[rows]]
        if sparse.all() and len(later) > shape.is_data[earlier].sum():
            return int(later[0])
    return int(np.argmax(shape.is_data))


def _best_header(cells: Cells, shape: Shape, before: Array, start: int) -> int:
    def fits(row: int) -> bool:
        return bool(shape.filled[row] >= shape.width - 1 and shape.filled[row] > 1)

    def describes(row: int) -> bool:
        """Survey tools follow the names with each one's question, and with a line of codes."""
        if row - 1 not in candidates or not fits(row - 1):
            return False
        upper, own, lower = ([*filter(None, cells.row_text(r))] for r in (row - 1, row, row + 1))
        if any(all(cell.startswith("{") for cell in line) for line in (own, lower) if line):
            return True
        is_wordier = len(" ".join(own).split()) >= 2 * len(" ".join(upper).split())
        return shape.width > 2 and len(set(upper)) == len(upper) and is_wordier

    def merit(row: int) -> tuple[bool, int, bool, int, int, int]:
        text = [cell for cell in cells.row_text(row) if cell]
        overrun = cells.lengths[row] > cells.lengths[start] + 1
        n_units = sum(bool(_UNIT.fullmatch(cell)) for cell in text)
        distinct = min(len(set(text)), shape.width)
        return (
            fits(row) and not overrun,
            shape.words[row] + shape.gaps[row],
            not describes(row),
            distinct,
            -n_units,
            row,
        )

    # R's header, being one short, may have no word over a column of numbers.
    candidates = [
        row
        for row in before
        if (shape.words[row] or (row == before[0] and cells.lengths[row] < cells.lengths[start]))
        and (shape.filled[row] > 1 or shape.width == 1)
        and (shape.filled[row] > shape.width / 2 or (row == start - 1 and not shape.numbers[row]))
    ]
    if not any(map(fits, candidates)) and _names_are_numbers(cells, shape, start):
        return start
    return int(max(candidates, key=merit)) if candidates else -1


def _names_are_numbers(cells: Cells, shape: Shape, row: int) -> bool:
    """Years, wavelengths, class codes or 0, 1, 2, as against a first row of data."""
    below = np.flatnonzero(shape.is_data)[1:200]
    if len(below) < 2:
        return False
    first = int(np.argmax(cells.kinds[below].any(axis=0)))
    corner = cells.row_text(row)[first]
    others = cells.text_at(cells.index[below, first]).to_pylist()
    if (_CORNER.fullmatch(corner) and corner not in others) or (
        shape.words[row] and shape.numeric[first] and cells.kinds[row, first] & TEXT
        and shape.words[below].sum() == 0 and _counts_up(cells.rows(below).columns([first]))
    ):  # fmt: skip
        return True
    if (cells.lengths[below] == cells.lengths[row] + 1).all():
        return True

    columns = np.flatnonzero(cells.has(NUMBER)[row] & shape.numeric)
    names = cells.rows([row]).columns(columns).values()[0]
    values = cells.rows(below).columns(columns).values()
    if len(names) < 2 or not np.isfinite(names).all() or len(set(names)) == 1:
        return False
    whole = (names == np.round(names)).all()
    steps = np.diff(names)
    with np.errstate(invalid="ignore"):
        alike = (np.sign(np.diff(values, axis=1)) == np.sign(steps)).all(axis=1).mean()
    ordered = ((steps > 0).all() or (steps < 0).all()) and alike < 0.05
    fractional = ((values != np.round(values)) & ~np.isnan(values)).mean(axis=0) > 0.8
    even = np.allclose(steps, steps[0])
    return bool(
        (whole and (shape.words[row] or (not corner and all(others) and even)))
        or (whole and fractional.sum() >= (2 if even and names[0] == 0 else 4))
        or (ordered and len(names) >= (5 if even else 10))
        or (whole and even and steps[0] == 1 and 1800 < names[0] < 2200 and alike < 0.9)
    )


def _counts_up(column: Cells) -> bool:
    return bool((np.diff(column.values()[:, 0]) == 1).all())


def _lower_lines(shape: Shape, rows: Array, header: int) -> list[int]:
    """Rows of words straight under the header, such as units, sub-headings or a rule of dashes."""
    found = []
    for row in rows[rows > header][: _LONGEST_HEADER - 1]:
        # A sample with a name and a few words, such as "refused", is data.
        least = 1 if shape.words[row] == shape.filled[row] else max(1, shape.numeric.sum() / 3)
        if shape.numbers[row] or shape.words[row] < least:
            break
        found.append(int(row))
    return found
