"""The names of the columns, from a header of one line or of several with merged cells."""

from __future__ import annotations

import re
from collections import Counter
from itertools import count, takewhile

import numpy as np

from rdmm.data.reading.cells import Cells
from rdmm.data.wording import listed, quoted
from rdmm.model.parameters import Array

_NUMPY_NUMBER = re.compile(r"-?\d\.\d+e[+-]\d\d")
_ROWS_JUDGED = 200


def column_names(
    cells: Cells, header: int, others: list[int], first_row: int, may_join: bool, notes: list[str]
) -> tuple[list[str], list[int]]:
    """The names, blank where there is none, and those of the ``others`` lines that gave any."""
    if header < 0:
        return [""] * cells.index.shape[1], []
    names = cells.row_text(header)
    if names[0].startswith("# ") and _is_comment_mark(cells, names, first_row):
        notes.append(f"The # in {quoted(names[0])} is taken for a comment mark, not for its name.")
        names[0] = names[0].removeprefix("# ")
    lower = [*takewhile(others.__contains__, count(header + 1))] if may_join else []
    lines = _with_merged_cells([names, *map(cells.row_text, lower)])
    names = [next(filter(None, parts), "") for parts in zip(*lines, strict=True)]
    used = [
        row
        for k, row in enumerate(lower, 1)
        if any(parts[k] and not any(parts[:k]) for parts in zip(*lines, strict=True))
    ]
    # A name merged over several lines is stored in the highest. A title has one cell.
    upper = [*takewhile(others.__contains__, count(header - 1, -1))]
    for row in takewhile(lambda row: np.count_nonzero(cells.kinds[row]) > 1, upper):
        if row == header - 1 or not all(names[1:]):
            names = [name or up for name, up in zip(names, cells.row_text(row), strict=True)]
    upper = upper if may_join else []
    more = [*lines[1:], *(_spread(cells.row_text(row)) for row in upper)]
    for row, line in zip([*lower, *upper], more, strict=True):
        if (joined := _told_apart(names, line, row < header)) != names:
            names, used = joined, sorted({*used, row})
    if used:
        shown = listed(cells.lines[sorted([header, *used])])
        notes.append(f"The names are put together from lines {shown}.")
    return names, used


def continues_header(cells: Cells, header: int, rows: Array) -> bool:
    """Whether the first row is one more line of the header, though it does not look like one.

    It may number the columns under each merged name alike, as years or replicates do, or it may
    only name the column of row names, as pandas writes it.
    """
    if header < 0 or len(rows) < 3:
        return False
    spans: dict[str, list[int]] = {}
    for column, name in enumerate(_spread(cells.row_text(header))):
        spans.setdefault(name, []).append(column)
    merged = [span for name, span in spans.items() if name and len(span) > 1]
    if len(merged) < 2:
        return False
    if cells.kinds[rows[0], 0] and not cells.kinds[rows[0], 1:].any():
        return not cells.kinds[header, 0] or bool(cells.kinds[header - 1].all() and header)
    values = cells.rows(rows[:_ROWS_JUDGED]).values()
    shortest = min(map(len, merged))
    blocks = np.stack([values[:, span[:shortest]] for span in merged])
    is_numbering = (blocks == blocks[0]).all(axis=(0, 2)) & (np.diff(blocks[0]) > 0).all(axis=1)
    return bool(is_numbering[0] and not is_numbering[1:].any())


def _spread(cells: list[str]) -> list[str]:
    """A merged cell's text is stored in its first column alone."""
    last = ""
    return [last := cell or last for cell in cells]


def _with_merged_cells(lines: list[list[str]]) -> list[list[str]]:
    """A heading reaches to the right over the sub-headings that have no other."""
    for k, line in enumerate(lines[:-1]):
        for j in range(1, len(line)):
            is_within = all(upper[j] == upper[j - 1] for upper in lines[:k])
            if not line[j] and is_within and any(lower[j] for lower in lines[k + 1 :]):
                line[j] = line[j - 1] or (_spread(line[:j])[-1] if k == 0 else "")
    return lines


def _told_apart(names: list[str], parts: list[str], is_above: bool) -> list[str]:
    """Repeated names joined to another line's, if that leaves fewer repeats."""
    uses = Counter(names)
    joined = [
        " ".join([part, name] if is_above else [name, part]) if name and uses[name] > 1 else name
        for name, part in zip(names, parts, strict=True)
    ]
    joined = list(map(str.strip, joined))
    return joined if len(set(joined)) > len(uses) else names


def _is_comment_mark(cells: Cells, names: list[str], first_row: int) -> bool:
    """NumPy and others start a header with "# ". In "# of seeds" it stands for "number"."""
    first = cells.row_text(first_row)[0]
    if _NUMPY_NUMBER.fullmatch(first):
        return True
    is_worded = re.match(r"(?i)# (of|de|der|di)\b|# .*[^su]s$", names[0])
    return not (is_worded or any(name.startswith("#") for name in names[1:]))
