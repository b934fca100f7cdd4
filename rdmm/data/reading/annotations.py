"""The lines above a transposed table's matrix, which describe the samples and are not measured."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rdmm.data.notes import doubt
from rdmm.data.table import Role, Table, column_numbers
from rdmm.data.wording import named

_MOST_ANNOTATIONS = 100
# With so many lines for each one above it, a matrix needs no other evidence.
_MATRIX_RATIO = 10


def with_annotations(table: Table, n_heads: int) -> Table:
    """Mark the columns that the ``n_heads`` lines of the header became, and the annotations.

    These reach to the last line of words. Numbers among or just below them are annotations if they
    are whole and the matrix is not, and among them also if the matrix is far larger.
    """
    names = list(table.frame.columns)
    top = names[: n_heads + 2 * _MOST_ANNOTATIONS]
    values = column_numbers(table, top)
    filled = table.frame[top].notna().sum().to_numpy()
    is_text = np.count_nonzero(~np.isnan(values), axis=0) < filled / 2
    is_whole = ((values == np.round(values)) | np.isnan(values)).all(axis=0)
    is_text[:n_heads] = True
    # Words without two lines of numbers under them lie below the matrix.
    last_but_one = np.flatnonzero(~is_text)[-2:].min(initial=len(top))
    reach = max(n_heads, min(n_heads + _MOST_ANNOTATIONS, last_but_one))
    end = int(np.flatnonzero(is_text[:reach]).max(initial=-1)) + 1
    n_whole = int(np.argmin(is_whole[end:])) if end < len(top) else 0
    below = is_whole[end + n_whole :]
    is_fractional = len(below) >= 2 and below.mean() <= 0.1
    is_large = len(names) - end >= _MATRIX_RATIO * max(end, 2)

    aside = [j for j in range(end) if is_text[j] or is_large or (is_whole[j] and is_fractional)]
    unsure = [j for j in range(end) if j not in aside]
    if is_fractional and (is_large or end > 1):
        (aside if len(below) >= 2 * n_whole else unsure).extend(range(end, end + n_whole))
    notes = []
    if doubtful := tuple(names[j] for j in unsure):
        notes.append(
            doubt(
                f"Lines of words stand beside those of {named(doubtful)}, above the other numbers. "
                "Ignore any such column that only describes the samples."
            ).offering(f"Leave out {named(doubtful, 2)}", ignore=doubtful)
        )
    roles = {names[j]: Role.ANNOTATION for j in aside}
    return replace(table, roles=roles, notes=(*table.notes, *notes))
