"""Tables whose samples are in columns."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from rdmm.data.notes import Note, doubt
from rdmm.data.reading.cells import Cells
from rdmm.data.reading.header import Shape
from rdmm.data.reading.numbers import NUMBER, TEXT
from rdmm.data.wording import listed
from rdmm.errors import InputError
from rdmm.model.parameters import Array

_LEAST_SAMPLES, _LINES_JUDGED = 8, 30


def transposing(sign: str) -> Note:
    text = f"{sign} when samples are in columns. If they are, transpose the table."
    return doubt(text).offering("Samples are in columns: transpose", transpose=True)


def has_lines_of_groups(cells: Cells, shape: Shape, header: int, rows: Array) -> bool:
    """Whether a line among the first numbers holds a few words over and over, as "m, f, f" does."""
    if shape.numeric.sum() < _LEAST_SAMPLES or not len(rows):
        return False
    for row in range(header + 1, min(rows[0] + _LINES_JUDGED, len(shape.words))):
        is_named = (cells.kinds[row, ~shape.numeric] & TEXT).any()
        if is_named and not shape.numbers[row] and shape.words[row] > 0.8 * shape.numeric.sum():
            words = cells.columns(shape.numeric).row_text(row)
            # Units repeat too, but in runs, and no numbers lie above them.
            n_runs = sum(a != b for a, b in pairwise(words)) + 1
            if 1 < len(set(words)) <= len(words) / 4 and (
                row > rows[0] or n_runs > len(set(words))
            ):
                return True
    return False


def with_merged_groups(cells: Cells, shape: Shape, header: int) -> Cells | None:
    """Give every sample the name of its group, if that is merged over their columns above."""
    columns = np.flatnonzero(shape.numeric)
    is_named = cells.kinds[max(0, header - 1), columns] != 0
    if header < 1 or not 1 < is_named.sum() < len(columns) or not is_named[0]:
        return None
    index = cells.index.copy()
    index[header - 1, columns] = index[header - 1, columns[is_named]][np.cumsum(is_named) - 1]
    return replace(cells, index=index)


def transpose(
    cells: Cells, heads: list[int], rows: Array, notes: list[str]
) -> tuple[list[str], Cells]:
    """Turn columns into rows. The first column gives the names, if it is text."""
    body = cells.rows(rows)
    used = np.flatnonzero(cells.kinds[[*heads, *rows]].any(axis=0))
    is_text = body.has(TEXT).sum(axis=0) > body.has(NUMBER).sum(axis=0)
    first = used[0]
    # Where every cell has a unit or a word, only the first column names the variables.
    is_text[used[1:]] &= not is_text[used].all()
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
