"""A table's values as a sentence writes them, so that the figures bear out the words."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, Context
from functools import partial
from typing import TypeAlias

from rdmm.analysis.wording import format_apart, format_number
from rdmm.data.dataset import Dataset
from rdmm.data.transforms import ASSAY
from rdmm.data.wording import quoted

Writer: TypeAlias = Callable[[Sequence[float]], list[str]]

ASSAY_UNITS = "Under Assay, a value is in standard deviations from its row's mean."
# Later digits are rounding error, from a mean of two values or from undoing a transform.
_MOST_DIGITS = 12


def without_noise(value: float) -> float:
    """The value to twelve digits, so that values which the table has as equal compare equal."""
    return float(f"{value:.{_MOST_DIGITS}g}")


def write_numbers(values: Sequence[float]) -> list[str]:
    """With enough digits to tell the first from each other value that differs from it."""
    values = [without_noise(value) for value in values]
    if _are_told_apart(values, texts := format_apart(values)):
        return texts
    return _shortest(values, format_number, 4)


def write_changes(ratios: Sequence[float]) -> list[str]:
    """The same for ratios, as signed percentages: 1.08 is "+8.0%"."""
    are_small = not any(abs(ratio - 1) >= 0.1 for ratio in ratios)
    return _shortest(ratios, lambda ratio, digits: f"{ratio - 1:+z.{digits}%}", int(are_small))


def writer_of(dataset: Dataset, column: int) -> Writer:
    """Ordered answers are written as those answers, and other measurements as numbers."""
    return partial(_write_answers, steps) if (steps := steps_of(dataset, column)) else write_numbers


def steps_of(dataset: Dataset, column: int) -> dict[float, str]:
    """For a column of ordered answers, each answer by its score."""
    if dataset.preparation.transform == ASSAY:
        return {}
    scale = dict(dataset.preparation.scales).get(dataset.variables[column], ())
    return {without_noise(score): quoted(answer) for answer, score in scale}


def describe_scores(dataset: Dataset) -> str:
    """How any ordered answers count, by the ends of their scale if they share one."""
    if not (scales := [scale for _, scale in dataset.preparation.scales]):
        return ""
    steps = sorted({step for scale in scales for step in scale}, key=lambda step: step[1])
    if len(steps) > max(map(len, scales)):
        return "scored by their steps"
    (first, low), (last, high) = steps[0], steps[-1]
    return f"scored from {low:g} for {quoted(first)} to {high:g} for {quoted(last)}"


def write_floor(lowest: float, following: float) -> str:
    """A short number that only a column's lowest value does not exceed."""
    exact = repr(without_noise(lowest))
    for digits in range(3, _MOST_DIGITS + 1):
        floor = float(Context(digits, ROUND_CEILING).create_decimal(exact))
        if floor < without_noise(following):
            break
    return format_number(floor, digits)


def _write_answers(steps: dict[float, str], values: Sequence[float]) -> list[str]:
    """A median between two steps is written as both: “agree”/“strongly agree”."""
    values, texts = [without_noise(value) for value in values], []
    for value in values:
        below = max((score for score in steps if score <= value), default=min(steps))
        above = min((score for score in steps if score >= value), default=max(steps))
        texts.append("/".join(dict.fromkeys([steps[below], steps[above]])))
    return texts if _are_told_apart(values, texts) else write_numbers(values)


def _shortest(values: Sequence[float], write: Callable[[float, int], str], least: int) -> list[str]:
    for digits in range(least, _MOST_DIGITS + 1):
        if _are_told_apart(values, texts := [write(value, digits) for value in values]):
            break
    return texts


def _are_told_apart(values: Sequence[float], texts: Sequence[str]) -> bool:
    return all(v == values[0] or t != texts[0] for v, t in zip(values, texts, strict=True))
