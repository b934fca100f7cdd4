"""How large an input may be. Each check runs before the memory would be spent."""

from __future__ import annotations

from rdmm.errors import InputError

MAX_FILE_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_CELLS = 50_000_000

_REMEDY = "Keep only the rows and columns that you need, or take a sample of the rows."


def check_file_size(n_bytes: int) -> None:
    if n_bytes > MAX_FILE_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MAX_FILE_BYTES / 1e6:,g} MB. {_REMEDY}"
        )


def check_unpacked_size(n_bytes: int) -> None:
    if n_bytes > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:,g} MB. "
            + _REMEDY
        )


def check_cells(n_rows: int, n_columns: int, remedy: str = _REMEDY) -> None:
    if n_rows * n_columns > MAX_CELLS:
        raise InputError(
            f"The table spans at least {n_rows:,} rows and {n_columns:,} columns, and the limit "
            f"is {MAX_CELLS:,} cells. {remedy}"
        )
