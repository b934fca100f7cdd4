"""How large an input may be. Each check runs before the memory would be spent."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rdmm.data.wording import counted
from rdmm.errors import InputError

MAX_FILE_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_CELLS = 50_000_000
MAX_OBJECTS = 5_000_000

_REMEDY = "Keep only the rows and columns that you need, or take a sample of the rows."

# The peak of reading and preparing a table is about the greatest of these: for each cell, for each
# unpacked byte, and for each byte of a text file.
_BYTES_PER_CELL, _BYTES_PER_BYTE, _BYTES_PER_TEXT_BYTE = 100, 2, 6
_BYTES_PER_OBJECT = 400

_approve: ContextVar[Callable[[int], None] | None] = ContextVar("approve", default=None)


class TooLargeError(InputError):
    """The input is beyond one of the limits."""


@contextmanager
def asking(approve: Callable[[int], None]) -> Iterator[None]:
    """In this thread, each check also gives ``approve`` the bytes needed. It raises to refuse."""
    token = _approve.set(approve)
    try:
        yield
    finally:
        _approve.reset(token)


def _ask_for(n_bytes: int) -> None:
    if approve := _approve.get():
        approve(n_bytes)


def check_file_size(n_bytes: int) -> None:
    if n_bytes > MAX_FILE_BYTES:
        raise TooLargeError(
            f"The file is larger than the limit of {MAX_FILE_BYTES / 1e6:,g} MB. {_REMEDY}"
        )


def check_unpacked_limit(n_bytes: int) -> None:
    """For bytes that are passed over, and so need no memory."""
    if n_bytes > MAX_UNPACKED_BYTES:
        raise TooLargeError(
            f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:,g} MB. "
            + _REMEDY
        )


def check_unpacked_size(n_bytes: int) -> None:
    check_unpacked_limit(n_bytes)
    _ask_for(_BYTES_PER_BYTE * n_bytes)


def check_objects(n_objects: int) -> None:
    """For the outline of an R file, in which each vector, list and name is an object."""
    if n_objects > MAX_OBJECTS:
        raise TooLargeError(
            f"The file holds more than the limit of {MAX_OBJECTS:,} objects. Save the table alone."
        )
    _ask_for(_BYTES_PER_OBJECT * n_objects)


def check_text_size(n_bytes: int) -> None:
    _ask_for(_BYTES_PER_TEXT_BYTE * n_bytes)


def check_cells(n_rows: int, n_columns: int, remedy: str = _REMEDY) -> None:
    if n_rows * n_columns > MAX_CELLS:
        raise TooLargeError(
            f"The table spans at least {counted(n_rows, 'row')} and "
            f"{counted(n_columns, 'column')}, and the limit is {MAX_CELLS:,} cells. {remedy}"
        )
    _ask_for(_BYTES_PER_CELL * n_rows * n_columns)
