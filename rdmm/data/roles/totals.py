"""Columns that are the sum or the mean of others. They add nothing, and fitting them does harm."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from rdmm.data.reading.numbers import gap_numbers, last_digit
from rdmm.data.table import Order, Table, column_numbers
from rdmm.data.worded_values import answer_scores
from rdmm.model.parameters import Array

_ROWS_JUDGED, _CELLS_JUDGED, _LEAST_ROWS = 1000, 500_000, 8
# In a wider table, only a total of all the other columns is looked for.
_MOST_SEARCHED = 200
# A total that was rounded, or mistyped in a row or two, leaves less than this share of its spread.
_UNEXPLAINED = 0.15
_WIDEST_SLACK = 0.25
_LEAST_CURVE = 10
_SHARE_MATCHING = 0.95

_Coding = Callable[[Array, float], Array]
# A questionnaire's total counts its worded answers from 1, from 0, or downwards.
_CODINGS: tuple[_Coding, ...] = (lambda s, _: s, lambda s, _: s - 1, lambda s, top: top + 1 - s)


@dataclass(frozen=True)
class Total:
    """Unless it ``always_holds``, the rows in which it fails may be the very outliers."""

    parts: tuple[str, ...]
    is_mean: bool
    always_holds: bool


def find_totals(table: Table, names: list[str], scales: Mapping[str, Order]) -> dict[str, Total]:
    """Among these measurements, by each total's name. Those with ``scales`` are worded answers."""
    if len(names) < 3:
        return {}
    step = max(1, len(table.frame) // min(_ROWS_JUDGED, max(20, _CELLS_JUDGED // len(names))))
    for coding in _CODINGS if scales else _CODINGS[:1]:
        numbers = partial(_numbers, table, scales, coding)
        for values in _without_gaps(numbers(names, slice(None, None, step)), table.options.missing):
            found = {}
            for total, (parts, is_mean) in sorted(_relations(values).items()):
                own = [names[j] for j in parts]
                slack = _slack(values[:, total], values[:, parts], is_mean)
                rows = numbers([names[total], *own], slice(None))
                rows = rows[np.isfinite(rows).all(axis=1)]
                always_holds = bool(_matches(rows[:, 0], rows[:, 1:], is_mean, slack).all())
                found[names[total]] = Total(tuple(own), is_mean, always_holds)
            if found := {name: total for name, total in found.items() if name not in scales}:
                return found
    return {}


def _numbers(
    table: Table, scales: Mapping[str, Order], coding: _Coding, names: list[str], rows: slice
) -> Array:
    values = column_numbers(table, names, rows)
    for j, name in enumerate(names):
        if name in scales:
            scores = scales[name].scores
            steps = answer_scores(table.frame[name][rows], scores)[0]
            values[:, j] = coding(steps, max(scores.values()))
    return values


def _without_gaps(values: Array, missing: tuple[str, ...]) -> Iterator[Array]:
    """The complete rows. If they are few, also all the rows, with each thing that a gap may add.

    A spreadsheet's sum passes over an empty cell, but takes in a code such as 99.
    """
    is_filled = np.abs(values) < 1e100
    yield (complete := values[is_filled.all(axis=1)])
    if len(complete) < min(len(values), max(_LEAST_ROWS, min(values.shape[1], _MOST_SEARCHED) + 4)):
        for code in dict.fromkeys([0.0, *gap_numbers({r.rpartition("=")[2] for r in missing})]):
            yield np.where(is_filled, values, code)


def _relations(values: Array) -> dict[int, tuple[Array, bool]]:
    """By the total's column, its parts and whether it is their mean."""
    if len(values) < _LEAST_ROWS:
        return {}
    # In a spectrum or any other smooth curve, a column is about the mean of its neighbours.
    ways = (False,) if _is_smooth(values) else (False, True)
    found: dict[int, tuple[Array, bool]] = {}
    for total, parts in [*_of_all_others(values), *_of_some(values)]:
        is_new = total not in found and not any(j in found for j in parts)
        for is_mean in ways:
            if is_new and _adds_up(values[:, total], values[:, parts], is_mean):
                found[total] = (parts if is_mean else _needed(values, total, parts)), is_mean
    return found


def _is_smooth(values: Array) -> bool:
    steps = np.diff(values, axis=1).std(axis=0)
    return values.shape[1] >= _LEAST_CURVE and np.median(steps) < np.median(values.std(axis=0)) / 3


def _needed(values: Array, total: int, parts: Array) -> Array:
    """A small column can hide within the rounding of a sum that it is no part of."""
    rest = values[:, [total]] - values[:, parts].sum(axis=1, keepdims=True)
    helps = np.abs(rest + values[:, parts]).sum(axis=0) > np.abs(rest).sum()
    return parts[helps] if helps.sum() > 1 else parts


def _of_all_others(values: Array) -> list[tuple[int, Array]]:
    columns, sums = np.arange(values.shape[1]), values.sum(axis=1, keepdims=True)
    closest = {int(np.abs(values - sums / k).sum(axis=0).argmin()) for k in (2, len(columns))}
    return [(total, np.delete(columns, total)) for total in sorted(closest)]


def _of_some(values: Array) -> list[tuple[int, Array]]:
    """Take the columns in turn. One that the earlier ones explain closes a relation."""
    n_rows, n_columns = values.shape
    if n_columns > _MOST_SEARCHED:
        return []
    candidates = []
    kept: list[int] = []
    basis = np.empty((n_rows, 0))
    for j in range(n_columns):
        column = values[:, j]
        rest = column - basis @ (basis.T @ column)
        if rest.std() < _UNEXPLAINED * column.std():
            weights = np.linalg.lstsq(values[:, kept], column, rcond=None)[0]
            if relation := _relation(values, np.array([*kept, j]), np.r_[weights, -1.0]):
                candidates.append(relation)
                kept = [k for k in [*kept, j] if k != relation[0]]
                basis = np.linalg.qr(values[:, kept])[0]
                continue
        if (size := np.linalg.norm(rest)) > 1e-9 * np.linalg.norm(column):
            kept.append(j)
            basis = np.column_stack([basis, rest / size])
        if len(kept) > n_rows - 4:
            break
    return candidates


def _relation(values: Array, columns: Array, weights: Array) -> tuple[int, Array] | None:
    """The total is the one column that stands against all the others."""
    heaviest = np.abs(weights).max()
    # The parts of a mean of many weigh little beside it.
    for least in 0.3, 0.3 / len(columns):
        rising, falling = (columns[sign * weights > least * heaviest] for sign in (1, -1))
        for total, parts in (rising, falling), (falling, rising):
            if len(total) == 1 < len(parts):
                own = values[:, total[0]], values[:, parts]
                if _adds_up(*own, False) or _adds_up(*own, True):
                    return int(total[0]), np.sort(parts)
    return None


def _slack(total: Array, parts: Array, is_mean: bool) -> float:
    """Rounding must be small beside the data, or any three coarse columns would add up."""
    rounding = (last_digit(total) + last_digit(parts) * (1 if is_mean else parts.shape[1])) / 2
    return float(min(rounding, _WIDEST_SLACK * total.std()))


def _matches(total: Array, parts: Array, is_mean: bool, slack: float) -> Array:
    errors = np.abs(total - (parts.mean(axis=1) if is_mean else parts.sum(axis=1)))
    return np.asarray(errors <= slack + 1e-6 * np.abs(total))


def _adds_up(total: Array, parts: Array, is_mean: bool) -> bool:
    if _matches(total, parts, is_mean, _WIDEST_SLACK * total.std()).mean() < _SHARE_MATCHING:
        return False
    slack = _slack(total, parts, is_mean)
    matches = _matches(total, parts, is_mean, slack)
    # Rows of zeros add up whatever the columns are, and so does a column with its near copy.
    telling = np.count_nonzero(parts[matches], axis=1) > 1
    largest = parts[:, np.abs(parts).sum(axis=0).argmax()]
    is_needed = np.median(np.abs(total - largest)[matches][telling]) > slack if telling.any() else 0
    return bool(matches.mean() >= _SHARE_MATCHING and telling.sum() >= _LEAST_ROWS and is_needed)
