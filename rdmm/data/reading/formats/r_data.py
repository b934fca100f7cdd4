"""R's .rda and .rds files."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rdmm.data.options import ReadOptions
from rdmm.data.reading.contents import Contents, choose_sheet
from rdmm.errors import InputError

NAME = "R data"
_MAGIC = rb"RD[XAB][23]\r?\n|[XB]\n[\x00\x02\x03]\x00\x00|A\r?\n[23]\r?\n\d{6}\r?\n"


def recognises(data: bytes) -> bool:
    return re.match(_MAGIC, data) is not None


def read(data: bytes, options: ReadOptions) -> Contents:
    """The data frame or matrix that ``options.sheet`` names, or else the largest."""
    import rdata

    is_workspace = data.startswith(b"RD")
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _r_dates, "POSIXct": _r_times}
    # It warns of every class and encoding that it has to assume. The filter stays, because
    # taking one back is not safe while other threads run.
    warnings.filterwarnings("ignore", module=r"rdata\.")
    try:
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
    name = largest if options.sheet is None else choose_sheet(options.sheet, tuple(tables))
    return Contents(tables[name], replace(options, sheet=name), tuple(tables))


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
