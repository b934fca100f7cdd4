"""Ctrl-C ends a command without a traceback, whenever it comes."""

from __future__ import annotations

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

INTERRUPTED = 130


@contextmanager
def ending_quietly() -> Iterator[None]:
    """A library that is interrupted while it loads may raise any error, so the key is recorded."""
    was_pressed = is_watching = False

    def record(*_: object) -> None:
        nonlocal was_pressed
        was_pressed = True
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        with suppress(ValueError):  # Only the main thread gets signals.
            signal.signal(signal.SIGINT, record)
            is_watching = True
    try:
        yield
    except (KeyboardInterrupt, Exception) as error:
        if not (was_pressed or isinstance(error, KeyboardInterrupt)):
            raise
        sys.exit(INTERRUPTED)
    finally:
        if is_watching:
            signal.signal(signal.SIGINT, signal.default_int_handler)
