"""Users' text on a chart: it stays text, and stays short."""

from __future__ import annotations

from collections.abc import Iterable

# Plotly reads tags and entities, %{...} in templates, and $...$ where MathJax is loaded.
_ENTITIES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", "{": "&#123;", "$": "&#36;", "\n": " ", "\r": " "}
)


def escape(text: object, limit: int | None = None) -> str:
    """Text that Plotly shows as it is, cut in the middle to at most ``limit`` characters."""
    plain = str(text)
    if limit is not None and len(plain) > limit:
        # Names that share a stem usually differ at the end.
        tail = (limit - 1) // 3
        plain = plain[: limit - 1 - tail] + "…" + plain[len(plain) - tail :]
    return plain.translate(_ENTITIES)


def escape_all(texts: Iterable[object], limit: int | None = None) -> list[str]:
    return [escape(text, limit) for text in texts]
