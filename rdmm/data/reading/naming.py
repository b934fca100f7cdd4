"""The names of the columns, from a header of one line or of several with merged cells."""

from __future__ import annotations

import re
from collections import Counter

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
    used = []
    lower = cells.row_text(header + 1) if may_join and header + 1 in others else None
    if lower:
        names = [
            name or (below and left)
            for name, left, below in zip(names, _spread(names), lower, strict=True)
        ]
        if (own := [name or below for name, below in zip(names, lower, strict=True)]) != names:
            names, used = own, [header + 1]
    # A name merged over two header rows is stored in the upper one.
    if header - 1 in others and np.count_nonzero(cells.kinds[header - 1]) > 1:
        names = [name or up for name, up in zip(names, cells.row_text(header - 1), strict=True)]
    for step in (1, -1) if may_join else ():
        row = header + step
        while row in others:
            if (joined := _told_apart(names, cells.row_text(row), step < 0)) != names:
                names, used = joined, sorted({*used, row})
            row += step
    if used:
        lines = listed(cells.lines[sorted([header, *used])])
        notes.append(f"The names are put together from lines {lines}.")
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


def _told_apart(names: list[str], other: list[str], is_above: bool) -> list[str]:
    """Repeated names joined to another line's, if that leaves fewer repeats."""
    uses = Counter(names)
    parts = _spread(other) if is_above else other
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
