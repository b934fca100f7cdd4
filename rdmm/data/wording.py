"""Small pieces of the sentences that reading and preparation address to the user."""

from __future__ import annotations

from collections.abc import Iterable


def quoted(text: object, limit: int = 40) -> str:
    """A user's text on one line, in quotation marks, cut short if it is long."""
    shown = " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())
    return f"“{shown if len(shown) <= limit else shown[: limit - 1] + '…'}”"


def listed(items: Iterable[object], limit: int | None = 6, total: int | None = None) -> str:
    """The first few items as "a, b and 3 more". ``total`` counts items that were not passed."""
    words = [str(item) for item in items]
    hidden = (len(words) if total is None else total) - len(words[:limit])
    words = words[:limit] + ([f"{hidden:,} more"] if hidden else [])
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def named(names: Iterable[object], limit: int = 6) -> str:
    return listed(map(quoted, names), limit)


def counted(n: int, noun: str) -> str:
    return f"{n:,} {noun}" + ("" if n == 1 else "s")


def spelled(value: object) -> str:
    """A code or a value as a person would type it: 99, not 99.0."""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
