"""The error and the warning that rdmm addresses to its users."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_quiet: ContextVar[bool] = ContextVar("is_quiet", default=False)


class InputError(ValueError):
    """Data, a file or a setting cannot be used. The text gives the cause and the remedy."""


class FitWarning(UserWarning):
    """A fit finished, but not quite as asked. The text is also in the model's ``notes_``."""


def warn(note: str, stacklevel: int) -> None:
    """Raise a `FitWarning`, unless this thread is working `quietly`."""
    if not _is_quiet.get():
        warnings.warn(note, FitWarning, stacklevel=stacklevel + 1)


@contextmanager
def quietly() -> Iterator[None]:
    """No `FitWarning` from this thread. The filters of `warnings` would affect every thread."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)
