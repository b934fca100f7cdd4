"""What the commands print. Results go to standard output, and all else to standard error."""

from __future__ import annotations

import codecs
import io
import json
import math
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

# A cell could otherwise carry a terminal's escape codes.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SPELLED_OUT = {"ν": "nu", "ε": "epsilon", "Ψ": "Psi", "“": '"', "”": '"', "−": "-", "…": "..."}
_SECONDS_BETWEEN_REDRAWS = 0.1
_SECONDS_BETWEEN_LOG_LINES = 5.0


def show(text: str) -> None:
    """Print a result."""
    _write(sys.stdout, text)


def say(text: str) -> None:
    """Print a remark."""
    _write(sys.stderr, text)


def say_notes(sentences: Iterable[str]) -> None:
    from rdmm.data.notes import is_doubt

    for sentence in sentences:
        say(f"{'Warning' if is_doubt(sentence) else 'Note'}: {sentence}")


def show_json(content: Any) -> None:
    """Print strict JSON, in which an infinite or missing number is null."""
    print(json.dumps(_plain(content), indent=2, allow_nan=False))


@contextmanager
def spelling_out() -> Iterator[None]:
    """Whatever is printed, help included, spells out letters that the console's code page lacks."""
    codecs.register_error("rdmm.spell_out", _spell_out)
    streams = [s for s in (sys.stdout, sys.stderr) if isinstance(s, io.TextIOWrapper)]
    before = [stream.errors for stream in streams]
    for stream in streams:
        stream.reconfigure(errors="rdmm.spell_out")
    try:
        yield
    finally:
        for stream, errors in zip(streams, before, strict=True):
            with suppress(OSError, ValueError):  # Its reader may have gone, as `head` does.
                stream.reconfigure(errors=errors)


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
    print(_CONTROLS.sub(" ", text), end=end, file=stream, flush=True)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_SPELLED_OUT.get(letter, "?") for letter in lacking), error.end


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
