"""From the ``categorical_features`` option to the layout of X."""

from __future__ import annotations

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from rdmm.errors import InputError
from rdmm.estimator.layout import Layout, levels_of
from rdmm.fitting.screening import name_columns
from rdmm.model.columns.categories import LEVEL_RULE, can_be_levels, repeats_like_levels
from rdmm.model.parameters import Array


def choose_layout(X: Any, option: Any) -> tuple[Layout | None, list[str]]:
    """None when every column is a measurement, and notes on the columns."""
    if option is None:
        return None, []
    if isinstance(option, str):
        if option not in ("auto", "from_dtype"):
            raise _refusal(option)
        return _by_dtype(X, option == "auto") if isinstance(X, pd.DataFrame) else (None, [])
    frame = as_frame(X)
    chosen = _positions(option, frame)
    levels = tuple(levels_of(frame.iloc[:, position]) for position in chosen)
    for position, own in zip(chosen, levels, strict=True):
        if not can_be_levels(len(own), frame.iloc[:, position].count()):
            raise InputError(
                f"Column {frame.columns[position]!r} has {len(own):,} different values, so it "
                f"cannot be a category. {LEVEL_RULE} Leave it out, or merge its rare values."
            )
    others = tuple(sorted(set(range(frame.shape[1])) - set(chosen)))
    return (Layout(others, chosen, levels) if chosen else None), []


def as_frame(X: Any) -> pd.DataFrame:
    if isinstance(X, pd.DataFrame):
        return X
    # Without the object type, NumPy would turn the numbers of a mixed list into text.
    array = X if isinstance(X, np.ndarray) else np.asarray(X, dtype=object)
    if array.ndim != 2:
        raise InputError(
            f"The data must be a dense table of rows and columns, but have {array.ndim} "
            "dimension(s). Reshape them to (n_samples, n_features)."
        )
    return pd.DataFrame(array, columns=getattr(X, "columns", None))


def kept_rows(X: Any, kept: Array) -> Any:
    """Those rows of a table, as an array unless it has names for its columns."""
    rows = as_frame(X).iloc[kept]
    return rows if hasattr(X, "columns") else rows.to_numpy()


def read_mask(trusted: Any, shape: tuple[int, ...]) -> Array:
    mask = np.asarray(trusted)
    if mask.shape != shape or mask.dtype != bool:
        raise InputError(
            f"trusted must hold True or False for each cell of the data, in the shape {shape}, but "
            f"it holds {mask.dtype} in the shape {mask.shape}."
        )
    return mask


def _by_dtype(frame: pd.DataFrame, numbers_first: bool) -> tuple[Layout | None, list[str]]:
    """With ``numbers_first``, a frame that can be read as numbers throughout is."""
    # A gene table has tens of thousands of columns, which need not be taken out one by one.
    if all(isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in frame.dtypes):
        return None, []
    columns = [frame.iloc[:, position] for position in range(frame.shape[1])]
    declared = [isinstance(column.dtype, pd.CategoricalDtype) for column in columns]
    words = [column.dtype.kind in "OSU" and not _holds_numbers(column) for column in columns]
    if numbers_first and not any(words):
        if not any(declared):
            return None, []
        return None, [
            f"The numbers in {name_columns(np.flatnonzero(declared), list(frame))} were fitted as "
            'measurements. To fit them as categories, set categorical_features="from_dtype".'
        ]

    measurements, categories, levels, left_out = [], [], [], []
    for position, column in enumerate(columns):
        if not (words[position] or declared[position] or column.dtype.kind == "b"):
            measurements.append(position)
            continue
        is_text = words[position] and not declared[position]
        if (repeats_like_levels if is_text else can_be_levels)(column.nunique(), column.count()):
            categories.append(position)
            levels.append(levels_of(column))
        else:
            _refuse_stray_text(column)
            left_out.append(position)
    if len(measurements) == len(columns):
        return None, []
    notes = []
    if left_out:
        notes.append(
            f"Left out {name_columns(left_out, list(frame))}, as identifiers or free text. "
            f"{LEVEL_RULE}"
        )
    if not (measurements or categories):
        raise InputError(
            "The data must be numbers or categories, but every column is an identifier or free "
            f"text. {LEVEL_RULE} Add columns of either kind."
        )
    return Layout(tuple(measurements), tuple(categories), tuple(levels)), notes


def _holds_numbers(column: pd.Series) -> bool:
    try:
        np.asarray(column.dropna(), dtype=float)
    except (ValueError, TypeError):
        return False
    return True


def _refuse_stray_text(column: pd.Series) -> None:
    """A measurement with a few words in it must not be lost as free text."""
    cells = column.dropna().astype(object)
    stray = cells[pd.to_numeric(cells, errors="coerce").isna()]
    if 0 < len(stray) < len(cells) / 2:
        raise InputError(
            f"Column {column.name!r} holds numbers, but also text such as {stray.iloc[0]!r}. "
            "Correct that, or mark it as a gap with NaN."
        )


def _positions(option: Any, frame: pd.DataFrame) -> tuple[int, ...]:
    try:
        items = list(option)
    except TypeError:
        raise _refusal(option) from None
    n_columns = frame.shape[1]
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        if len(items) != n_columns:
            raise InputError(
                f"categorical_features is a mask of {len(items)} values, but the data have "
                f"{n_columns} columns. Give one True or False for each."
            )
        return tuple(np.flatnonzero(items).tolist())
    if all(isinstance(item, str) for item in items):
        if absent := [item for item in items if item not in frame.columns]:
            raise InputError(
                f"categorical_features names {absent[0]!r}, but the data have no such column. "
                "Give a DataFrame with that column, or positions in place of names."
            )
        return tuple(np.flatnonzero(frame.columns.isin(items)).tolist())
    if not all(isinstance(item, Integral) for item in items):
        raise _refusal(option)
    if outside := [item for item in items if not 0 <= item < n_columns]:
        raise InputError(
            f"categorical_features holds {outside[0]}, but the data have {n_columns} columns. "
            f"Give positions from 0 to {n_columns - 1}."
        )
    return tuple(sorted(set(map(int, items))))


def _refusal(option: Any) -> InputError:
    return InputError(
        f'categorical_features cannot be {option!r}. Give "auto", "from_dtype", None, or a list: '
        "of names, of positions, or of True or False for every column."
    )
