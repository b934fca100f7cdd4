"""From a DataFrame, whose columns already have names and types, to a table."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from rdmm.data.limits import check_cells
from rdmm.data.options import ReadOptions
from rdmm.data.reading.annotations import with_annotations
from rdmm.data.reading.cells import Cells
from rdmm.data.reading.columns import build_table
from rdmm.data.reading.layout import find_layout
from rdmm.data.reading.numbers import gap_numbers
from rdmm.data.table import Order, Table, as_text, distinct_names
from rdmm.errors import InputError


def table_from_frame(frame: pd.DataFrame, name: str, options: ReadOptions) -> Table:
    """Row names become a first column, and numbers that are stored as text are read."""
    check_cells(*frame.shape)
    if not frame.size:
        raise InputError("The table is empty. Give one with a row for each sample.")
    frame = _without_bytes(_with_row_names(frame))
    if options.transpose:
        rows = chain([list(frame.columns)], frame.astype(object).itertuples(index=False))
        cells = Cells.from_rows(enumerate(rows, 1), options.missing, typed=True)
        layout = find_layout(cells, replace(options, header_row=1, footer_rows=0))
        table = build_table(name, layout.names, layout.body, options)
        table = replace(table, notes=(*layout.notes, *table.notes))
        return with_annotations(table, layout.n_heads)

    names, unnamed, notes = distinct_names(frame.columns)
    frame = frame.set_axis(names, axis=1)
    types = frame.dtypes
    # Plain NumPy types, so that a gap is always NaN.
    nullable = [c for c, t in types.items() if t.kind in "iuf" and not isinstance(t, np.dtype)]
    long_codes = [
        column
        for column, dtype in types.items()
        if dtype.kind in "iu" and (frame[column].astype(float).abs() >= 2**53).any()
    ]
    frame = frame.astype(dict.fromkeys(nullable, float) | dict.fromkeys(long_codes, object))
    if codes := gap_numbers(options.missing):
        frame = frame.mask(frame.isin(codes))

    types = frame.dtypes
    spelled = {
        column: as_text(frame[column])
        for column, dtype in types.items()
        if dtype.kind not in "iufM" or isinstance(dtype, pd.CategoricalDtype)
    }
    # A factor is a group even when its levels are digits.
    free = [c for c in spelled if not isinstance(types[c], pd.CategoricalDtype)]
    changed: dict[str, Any] = {
        column: pd.Series(text, dtype="str").where(text != "") for column, text in spelled.items()
    }
    text = Table(name, frame, detected=options)
    if free:
        lines = zip(*(spelled[column] for column in free), strict=True)
        text = build_table(name, free, Cells.from_rows(enumerate(lines), options.missing), options)
        changed |= dict(text.frame.items())
    if changed:
        frame = pd.concat([frame.drop(columns=list(changed)), pd.DataFrame(changed)], axis=1)[names]
    factors = {c: dtype for c, dtype in types.items() if isinstance(dtype, pd.CategoricalDtype)}
    orders = {c: _order(dtype.categories) for c, dtype in factors.items() if dtype.ordered}
    levels = {c: tuple(as_text(dtype.categories.to_series())) for c, dtype in factors.items()}
    notes += text.notes
    return replace(
        text, frame=frame, unnamed=unnamed, notes=tuple(notes), orders=orders, levels=levels
    )


def _order(levels: pd.Index) -> Order:
    """Levels count as their ranks, unless they are rising numbers themselves."""
    texts = as_text(levels.to_series())
    numbers = pd.to_numeric(pd.Series(texts), errors="coerce").to_numpy(float)
    if not (np.isfinite(numbers).all() and (np.diff(numbers) > 0).all()):
        numbers = np.arange(1.0, len(texts) + 1)
    return Order(dict(zip(texts, numbers.tolist(), strict=True)), is_certain=True)


def _without_bytes(frame: pd.DataFrame) -> pd.DataFrame:
    """Binary cells become their text if a column's all are UTF-8, and hexadecimal otherwise."""
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "OS" or isinstance(dtype, pd.StringDtype):
            continue
        cells = frame.iloc[:, position].astype(object)
        if any(isinstance(cell, bytes) for cell in cells):
            try:
                text = cells.map(lambda c: c.decode() if isinstance(c, bytes) else c)
            except UnicodeError:
                text = cells.map(lambda c: f"0x{c.hex()}" if isinstance(c, bytes) else c)
            frame = frame.copy(deep=False)
            frame.isetitem(position, text)
    return frame


def _with_row_names(frame: pd.DataFrame) -> pd.DataFrame:
    if isinstance(frame.columns, pd.MultiIndex):
        frame = frame.set_axis([" ".join(map(str, parts)) for parts in frame.columns], axis=1)
    index = frame.index
    if index.nlevels == 1 and index.name is None:
        numbers = pd.to_numeric(index.astype(object), errors="coerce").to_numpy(float)
        if numbers[0] in (0, 1) and (np.diff(numbers) == 1).all():
            return frame.reset_index(drop=True)
    titles = ["" if title is None else title for title in index.names]
    row_names = index.to_frame(index=False).set_axis(titles, axis=1)
    return pd.concat([row_names, frame.reset_index(drop=True)], axis=1)
