"""Sources whose columns already have names and types: Parquet, R data and DataFrames."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from rdmm.data.dataset import as_text
from rdmm.data.limits import check_cells, check_unpacked_size
from rdmm.data.options import ReadOptions
from rdmm.data.reading.cells import Cells
from rdmm.data.reading.columns import build_table
from rdmm.data.reading.formats.workbooks import choose_sheet
from rdmm.data.reading.layout import find_layout
from rdmm.data.reading.numbers import gap_numbers
from rdmm.data.table import Table, distinct_names
from rdmm.data.wording import named
from rdmm.errors import InputError


def table_from_frame(frame: pd.DataFrame, name: str, options: ReadOptions) -> Table:
    """Row names become a first column, and numbers that are stored as text are read."""
    check_cells(*frame.shape)
    if not frame.size:
        raise InputError("The table is empty. Give one with a row for each sample.")
    frame = _with_row_names(frame)
    if options.transpose:
        rows = chain([list(frame.columns)], frame.astype(object).itertuples(index=False))
        cells = Cells.from_rows(enumerate(rows, 1), options.missing, typed=True)
        layout = find_layout(cells, replace(options, header_row=1, footer_rows=0))
        table = build_table(name, layout.names, layout.body, options)
        return replace(table, notes=(*layout.notes, *table.notes), detected=options)

    names, unnamed, repeated = distinct_names(frame.columns)
    frame = frame.set_axis(names, axis=1)
    notes = [f"Repeated names were numbered to tell them apart: {named(repeated)}."] * bool(
        repeated
    )
    types = frame.dtypes
    # Plain NumPy types, so that a gap is always NaN.
    nullable = [c for c, t in types.items() if t.kind in "iuf" and not isinstance(t, np.dtype)]
    long_codes = [
        column
        for column, dtype in types.items()
        if dtype.kind in "iu" and (frame[column].astype(float).abs() > 2**53).any()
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
    parsed = {}
    if free:
        lines = zip(*(spelled[column] for column in free), strict=True)
        text = build_table(name, free, Cells.from_rows(enumerate(lines), options.missing), options)
        changed |= dict(text.frame.items())
        parsed, notes = dict(text.parsed), [*notes, *text.notes]
    if changed:
        frame = pd.concat([frame.drop(columns=list(changed)), pd.DataFrame(changed)], axis=1)[names]
    return Table(name, frame, parsed, unnamed, tuple(notes), detected=options)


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


def read_parquet(data: bytes) -> pd.DataFrame:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        check_cells(about.num_rows, about.num_columns)
        groups = range(about.num_row_groups)
        check_unpacked_size(sum(about.row_group(group).total_byte_size for group in groups))
        return file.read().to_pandas(integer_object_nulls=True)
    except (pa.ArrowException, OSError):
        raise InputError(
            "The Parquet file is damaged or incomplete. Copy or export it again."
        ) from None


def read_r(data: bytes, asked: str | None) -> tuple[pd.DataFrame, str, tuple[str, ...]]:
    """A data frame or matrix from .rda or .rds, its name, and the names of all such objects."""
    import rdata

    is_workspace = data.startswith(b"RD")
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _r_dates, "POSIXct": _r_times}
    try:
        # The converter warns of every class and encoding that it has to assume.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parsed = rdata.parser.parse_data(data, extension=".rda" if is_workspace else ".rds")
            content = rdata.conversion.convert(parsed, classes, default_encoding="utf-8")
    except Exception:  # It raises many kinds of error on a damaged file.
        raise InputError(
            "The R file is damaged, or holds an object that cannot be read. In R, save the table "
            "alone: saveRDS(as.data.frame(x), file)."
        ) from None
    tables = _r_tables(content if isinstance(content, Mapping) else {"data": content})
    if not tables:
        raise InputError(
            "The R file holds no data frame or matrix. In R, save the table alone: "
            "saveRDS(as.data.frame(x), file)."
        )
    largest = max(tables, key=lambda name: tables[name].size)
    name = largest if asked is None else choose_sheet(asked, tuple(tables))
    return tables[name], name, tuple(tables)


def _r_tables(objects: Mapping[Any, Any], prefix: str = "") -> dict[str, pd.DataFrame]:
    tables: dict[str, pd.DataFrame] = {}
    for name, item in objects.items():
        if isinstance(item, Mapping):
            tables |= _r_tables(item, f"{prefix}{name}$")
        elif getattr(item, "ndim", None) == 2:
            tables[f"{prefix}{name}"] = _r_frame(item)
    return tables


def _r_frame(item: Any) -> pd.DataFrame:
    if isinstance(item, pd.DataFrame):
        return item
    if isinstance(item, np.ndarray):
        return pd.DataFrame(item, columns=[f"V{j + 1}" for j in range(item.shape[1])])
    return item.to_pandas().rename_axis(index=None, columns=None)


def _r_dates(days: Any, attributes: Any) -> Any:
    return pd.to_datetime(np.ma.filled(np.ma.asarray(days, float), np.nan), unit="D").to_numpy()


def _r_times(seconds: Any, attributes: Any) -> Any:
    return pd.to_datetime(np.ma.filled(np.ma.asarray(seconds, float), np.nan), unit="s").to_numpy()
