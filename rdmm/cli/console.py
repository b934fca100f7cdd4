"""What the commands print. Results go to standard output, and all else to standard error."""

from __future__ import annotations

import json
import math
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO

import numpy as np

# A cell could otherwise carry a terminal's escape codes.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SECONDS_BETWEEN_REDRAWS = 0.1
_SECONDS_BETWEEN_LOG_LINES = 5.0


def show(text: str) -> None:
    """Print a result."""
    _write(sys.stdout, text)


def say(text: str) -> None:
    """Print a remark."""
    _write(sys.stderr, text)


def say_notes(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        say(f"Note: {sentence}")


def show_json(content: Any) -> None:
    """Print strict JSON, in which an infinite or missing number is null."""
    print(json.dumps(_plain(content), indent=2, allow_nan=False))


@contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    """Gives ``update(text)``: one line redrawn on a terminal, and an occasional line in a log."""
    on_terminal = sys.stderr.isatty()
    pause = _SECONDS_BETWEEN_REDRAWS if on_terminal else _SECONDS_BETWEEN_LOG_LINES
    width = shutil.get_terminal_size().columns - 1
    due = time.monotonic() + pause

    def update(text: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + pause
            if on_terminal:
                _write(sys.stderr, text[:width].ljust(width), end="\r")
            else:
                say(text)

    try:
        yield update
    finally:
        if on_terminal:
            _write(sys.stderr, " " * width, end="\r")


def _write(stream: TextIO, text: str, end: str = "\n") -> None:
    encoding = stream.encoding or "utf-8"
    # Redirected output on Windows has a code page without ν.
    if not "ν".encode(encoding, errors="ignore"):
        text = text.translate(str.maketrans({"ν": "nu", "ε": "epsilon", "“": '"', "”": '"'}))
    safe = _CONTROLS.sub(" ", text).encode(encoding, errors="replace").decode(encoding)
    print(safe, end=end, file=stream, flush=True)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
