"""Users' text on a chart: it stays text, and stays short."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable

LABEL_LENGTH = 26
# Plotly reads tags and entities, %{...} in templates, and $...$ where MathJax is loaded.
_ENTITIES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", "{": "&#123;", "$": "&#36;", "\n": " ", "\r": " "}
)


def escape(text: object, limit: int | None = None) -> str:
    """Text that Plotly shows as it is, cut in the middle to at most ``limit`` characters."""
    return _cut(str(text), limit).translate(_ENTITIES)


def wrapped(text: object, width: int) -> str:
    """The same on two lines of about this width, if it has a space to break at."""
    plain = _cut(str(text), 2 * width)
    if len(plain) <= width or " " not in plain:
        return escape(text, max(width, LABEL_LENGTH))
    first = textwrap.wrap(plain, max(width, len(plain) // 2 + 5), break_long_words=False)[0]
    lines = (first, plain.removeprefix(first).strip())
    return "<br>".join(escape(line, width + 8) for line in lines if line)


def _cut(plain: str, limit: int | None) -> str:
    if limit is None or len(plain) <= limit:
        return plain
    # Names that share a stem usually differ at the end.
    tail = (limit - 1) // 3
    return plain[: limit - 1 - tail] + "…" + plain[len(plain) - tail :]


def escape_all(texts: Iterable[object], limit: int | None = None) -> list[str]:
    return [escape(text, limit) for text in texts]
