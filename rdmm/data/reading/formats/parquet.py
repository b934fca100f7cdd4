"""Parquet files."""

from __future__ import annotations

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from rdmm.data.limits import check_cells, check_unpacked_size
from rdmm.data.options import ReadOptions
from rdmm.data.reading.contents import Contents
from rdmm.errors import InputError

NAME = "Parquet"


def recognises(data: bytes) -> bool:
    return data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:200])


def read(data: bytes, options: ReadOptions) -> Contents:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        check_cells(about.num_rows, about.num_columns)
        groups = range(about.num_row_groups)
        check_unpacked_size(sum(about.row_group(group).total_byte_size for group in groups))
        return Contents(_frame(file.read()), options)
    except InputError:
        raise
    except (pa.ArrowNotImplementedError, OverflowError, UnicodeError) as error:
        raise InputError(
            f"A column of the Parquet file cannot be read: {str(error).rstrip('.')}. Export the "
            "table without it."
        ) from None
    except (pa.ArrowException, OSError, ValueError):
        raise InputError(
            "The Parquet file is damaged or incomplete. Copy or export it again."
        ) from None


def _frame(table: pa.Table) -> pd.DataFrame:
    """Dates and times beyond Python's calendar stay as the text that Arrow gives them."""
    for position, column in enumerate(table.columns):
        if pa.types.is_date(column.type) or pa.types.is_timestamp(column.type):
            try:
                pc.min_max(column.cast(pa.timestamp("ms"), safe=False)).as_py()
            except (ValueError, OverflowError):
                table = table.set_column(
                    position, table.field(position).name, column.cast("string")
                )
    return table.to_pandas(integer_object_nulls=True)
