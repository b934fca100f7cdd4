"""The kinds of value in a link: each reads its text within limits, and writes it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from rdmm.data.wording import spelled


class Kind(Protocol):
    @property
    def expected(self) -> str:
        """What to give, for a message."""

    def read(self, text: str) -> Any:
        """Raises `ValueError` for a text that is not such a value."""

    def write(self, value: Any) -> str: ...


@dataclass(frozen=True)
class Whole:
    least: int
    most: int

    @property
    def expected(self) -> str:
        return f"a whole number from {self.least:,} to {self.most:,}"

    def read(self, text: str) -> int:
        if not self.least <= (value := int(text)) <= self.most:
            raise ValueError(text)
        return value

    def write(self, value: int) -> str:
        return str(value)


@dataclass(frozen=True)
class AutoOr:
    """The word "auto", which stands for ``auto``, or a whole number."""

    whole: Whole
    auto: int

    @property
    def expected(self) -> str:
        return f"auto, or {self.whole.expected}"

    def read(self, text: str) -> int:
        return self.auto if text.lower() == "auto" else self.whole.read(text)

    def write(self, value: int) -> str:
        return "auto" if value == self.auto else self.whole.write(value)


@dataclass(frozen=True)
class Real:
    least: float
    most: float

    @property
    def expected(self) -> str:
        return f"a number from {self.least:g} to {self.most:g}"

    def read(self, text: str) -> float:
        if not self.least <= (value := float(text)) <= self.most:
            raise ValueError(text)
        return value

    def write(self, value: float) -> str:
        return spelled(float(value))


@dataclass(frozen=True)
class OneOf:
    """``options`` gives the value that each word stands for."""

    options: Mapping[str, Any]

    @classmethod
    def words(cls, *values: Any) -> OneOf:
        return cls({str(value).lower(): value for value in values})

    @property
    def expected(self) -> str:
        return "one of " + ", ".join(self.options)

    def read(self, text: str) -> Any:
        if text.lower() not in self.options:
            raise ValueError(text)
        return self.options[text.lower()]

    def write(self, value: Any) -> str:
        return next(word for word, own in self.options.items() if own == value)


YES_OR_NO = OneOf({"yes": True, "no": False})


@dataclass(frozen=True)
class Points:
    """Up to ``most`` points, to two decimals, as ``x_y_x_y``. No number is beyond ``furthest``."""

    most: int
    furthest: float

    @property
    def expected(self) -> str:
        reach = f"from -{self.furthest:g} to {self.furthest:g}"
        return f"at most {self.most:,} pairs of numbers {reach}, joined by underscores"

    def read(self, text: str) -> tuple[tuple[float, float], ...]:
        numbers = [float(part) for part in text.split("_")] if text else []
        are_near = all(math.fabs(number) <= self.furthest for number in numbers)
        if not are_near or len(numbers) > 2 * self.most:
            raise ValueError(text)
        return tuple(zip(numbers[::2], numbers[1::2], strict=True))

    def write(self, value: tuple[tuple[float, float], ...]) -> str:
        return "_".join(f"{round(number, 2):g}" for point in value for number in point)


@dataclass(frozen=True)
class Parameter:
    """One name in a link: the setting that it stands for, and that setting's usual value."""

    setting: str
    kind: Kind
    default: Any
