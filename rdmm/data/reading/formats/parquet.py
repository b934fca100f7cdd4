"""Parquet files."""

from __future__ import annotations

import pyarrow as pa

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
        return Contents(file.read().to_pandas(integer_object_nulls=True), options)
    except (pa.ArrowException, OSError):
        raise InputError(
            "The Parquet file is damaged or incomplete. Copy or export it again."
        ) from None
