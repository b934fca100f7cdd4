"""Decimal marks in a column of numbers that is held as text, for a stray word, limit or unit."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from rdmm.data.reading import numbers

_PARTS = (
    r"^(?P<signs>[^\pL\d.,]*)(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?(?:[eE][+-]?\d+)?)(?P<unit>\D.*|)$"
)
_NEEDS = {".": numbers.POINT, ",": numbers.COMMA}
_EITHER = numbers.POINT_OR_GROUP | numbers.COMMA_OR_GROUP
_SWAP = str.maketrans(".,", ",.")


def with_decimal_mark(frame: pd.DataFrame, wanted: str, usual: str = ".") -> pd.DataFrame:
    """``usual`` is the table's own mark, which settles 1,234 where its column does not."""
    changed = frame.copy(deep=False)
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind == "O" and (cells := number_cells(frame.iloc[:, position])) is not None:
            changed.isetitem(position, _respelled(frame.iloc[:, position], cells, wanted, usual))
    return changed


def number_cells(column: pd.Series) -> pd.DataFrame | None:
    """The ``signs``, ``digits``, ``unit`` and ``kind`` of its numbers, by position.

    None for a column of words or of codes, which must stay as they are spelled.
    """
    text = pa.array(column.astype("string"), pa.string(), from_pandas=True)
    parts, n_filled = pc.extract_regex(text, _PARTS), len(text) - text.null_count
    if 2 * (len(parts) - parts.null_count) <= n_filled:
        return None
    cells = pa.RecordBatch.from_struct_array(parts.drop_null()).to_pandas()
    cells.index = np.flatnonzero(parts.is_valid())
    values, cells["kind"] = numbers.classify(parts.drop_null().field("digits"))
    unit = cells["unit"].str.strip()
    is_number = (cells["kind"] & numbers.NUMBER > 0) & unit.isin(["", unit.mode()[0]])
    is_bare = is_number & (cells["signs"].isin(["", "-", "+"])) & (unit == "")
    # Bare numbers are held as text only when they are codes. So are 1.1 and 1.10 as names.
    are_names = column.nunique() == n_filled and len(np.unique(values)) < len(values)
    if is_bare.sum() == n_filled or (are_names and is_bare.sum() == len(values)):
        return None
    return cells[is_number] if 2 * is_number.sum() > n_filled else None


def _respelled(column: pd.Series, cells: pd.DataFrame, wanted: str, usual: str) -> pd.Series:
    counts = {mark: (cells["kind"] & bit > 0).sum() for mark, bit in _NEEDS.items()}
    own = max(counts, key=lambda mark: (counts[mark], mark == usual))
    wrong = _NEEDS[wanted.translate(_SWAP)] | (_EITHER if own != wanted else 0)
    if (cells := cells[cells["kind"] & wrong > 0]).empty:
        return column
    respelled = column.astype(object)
    swapped = cells["signs"] + cells["digits"].str.translate(_SWAP) + cells["unit"]
    respelled.iloc[cells.index] = swapped.to_numpy()
    return respelled.infer_objects()
