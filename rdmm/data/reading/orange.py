"""Orange's headers, in text or in a sheet: lines of types and of roles, or marks on the names."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from rdmm.data.reading.cells import Cells
from rdmm.data.reading.contents import Contents
from rdmm.data.reading.numbers import NUMBER
from rdmm.data.table import Role

_TYPE = re.compile(r"c|continuous|n|numeric|d|discrete|categorical|s|string|text|t|time")
_FLAG = re.compile(r"c|class|m|meta|i|ignore|w|weight|[^=]+=.*")
_MARKED_NAME = re.compile(r"([cmiw]?[CDST]?|[CDST][cmiw])(?<=.)#(.+)")
_SPACE = re.compile(r"(?<!\\) +")


def with_orange_header(contents: Contents, cells: Cells) -> Contents:
    """The names and roles that such a header gives. Without one, the contents as they are."""
    if len(cells.index) < 4:
        return contents
    names, types, flags = map(cells.row_text, range(3))
    marks = [_MARKED_NAME.fullmatch(name) for name in names]
    if _are_types(types) and _are_flags(flags) and not cells.rows([1, 2]).has(NUMBER).any():
        n_lines = 3
        grouping = [t[:1] == "d" or t == "categorical" or _lists_values(t) for t in types]
        letters = [{w[0] for w in _SPACE.split(flag) if w and "=" not in w} for flag in flags]
        letters = [
            own | {"T"} if t in ("t", "time") else own
            for own, t in zip(letters, types, strict=True)
        ]
    elif sum(map(bool, marks)) > 1 or any(mark and len(mark[1]) == 2 for mark in marks):
        n_lines = 1
        letters = [set(mark[1]) if mark else set() for mark in marks]
        grouping = ["D" in own for own in letters]
        names = [mark[2] if mark else name for name, mark in zip(names, marks, strict=True)]
    else:
        return contents

    filled = np.flatnonzero(cells.kinds.any(axis=1))
    used = np.flatnonzero(cells.kinds.any(axis=0))
    roles = {j: Role.ANNOTATION for j, column in enumerate(used) if letters[column] & set("cmiwT")}
    classes = [j for j, column in enumerate(used) if "c" in letters[column]]
    roles |= dict.fromkeys(
        [j for j in classes if grouping[used[j]]][:1] or classes[:1], Role.LABELS
    )
    note = "The header is Orange's, so it gives the columns their types and roles."
    return replace(
        contents,
        body=cells.rows(filled[filled >= n_lines]).columns(used),
        notes=(*contents.notes, note),
        names=[names[column] for column in used],
        roles=roles,
        groups=frozenset(j for j, column in enumerate(used) if grouping[column]),
    )


def _lists_values(text: str) -> bool:
    return len(_SPACE.split(text)) > 1


def _are_types(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    plain = sum(bool(_TYPE.fullmatch(cell)) for cell in filled)
    return plain > 0 and plain + sum(map(_lists_values, filled)) == len(filled)


def _are_flags(cells: list[str]) -> bool:
    words = [word for cell in cells for word in _SPACE.split(cell) if word]
    # A first row of one-letter answers has no blanks.
    is_sparse = not all(cells) or any(len(word) > 1 for word in words)
    return is_sparse and all(map(_FLAG.fullmatch, words))
