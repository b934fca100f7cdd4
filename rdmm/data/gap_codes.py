"""Numbers that may stand for a gap, such as 99 or -1. They are pointed out, and never removed."""

from __future__ import annotations

import re

import numpy as np

from rdmm.data.notes import doubt, remedies_of
from rdmm.data.table import Table
from rdmm.data.wording import counted, listed, named, spelled
from rdmm.model.parameters import Array

# Surveys have a few codes, for "refused", "does not know" and so on.
_MOST_CODES = 4
_MOST_SHOWN = 5
# With so many distinct values, a column shows where its measurements end.
_MANY_LEVELS = 10
# Among so many columns, a few would have a far value twice by chance.
_MANY_COLUMNS = 100
_LEAST_VALUES = 8
_NINES = re.compile(r"-?(9[9.]*[96-8]|9{3,}\.\d+)")
_LONE_CODE = re.compile(r"-?9{2,}|-9[9.]+|-?9{3,}\.\d+")
_CONVENTIONAL = re.compile(r"-?(([1-9])\2{2,}|66|77|88|[789])|-[1-9]0*|0|" + _NINES.pattern)


def gap_code_notes(table: Table, variables: list[str], values: Array) -> list[str]:
    """``values`` (n, p) are those of the ``variables``, before any transform."""
    found = find_gap_codes(values)
    counts = {
        code: int(np.count_nonzero(values[:, columns] == code)) for code, columns in found.items()
    }
    codes = sorted(found, key=lambda code: -counts[code])
    # The file's own labels may have raised the doubt already.
    remedies = [remedy for note in table.notes for remedy in remedies_of(note)]
    offered = {rule for remedy in remedies for rule in remedy.changes.get("missing", ())}
    # In another column the same number may be real, if not in this file then in the next.
    rules = {code: [f"{variables[j]}={spelled(code)}" for j in found[code]] for code in codes}
    if not (codes := [code for code in codes if set(rules[code]) - offered]):
        return []
    shown, rest = codes[:_MOST_SHOWN], codes[_MOST_SHOWN:]
    first, *others = (
        f"in {named(variables[j] for j in found[code])} ({counted(counts[code], 'cell')})"
        for code in shown
    )
    also = "".join(
        f", and {spelled(c)} {where}" for c, where in zip(shown[1:], others, strict=True)
    )
    note = doubt(
        f"{spelled(shown[0])} is fitted as a number {first}{also}, but {'each ' * bool(others)}"
        "stands apart from the other values. If it is a code for a gap, add "
        f"{named([rule for code in shown for rule in rules[code]], 3)} to the spellings of missing."
        + f" These may be codes too: {listed(map(spelled, rest))}."
        * bool(rest)
    )
    for code in shown:
        note.offering(f"Read {spelled(code)} as a gap", missing=tuple(rules[code]))
    return [note]


def find_gap_codes(values: Array) -> dict[float, list[int]]:
    """Each suspect value, with the columns in which it is one."""
    found: dict[float, list[int]] = {}
    least, most = np.fmin.reduce(values, axis=0), np.fmax.reduce(values, axis=0)
    for j in np.flatnonzero(_could_hold_codes(values, least, most)).tolist():
        column = values[:, j]
        levels, counts = np.unique(column[~np.isnan(column)], return_counts=True)
        for code in _codes(levels, counts):
            found.setdefault(code, []).append(j)
    n_columns = values.shape[1]
    for code, columns in list(found.items()):
        is_rare = n_columns > _MANY_COLUMNS and len(columns) < n_columns / 20
        if is_rare and not (code < 0 or _is_nines(code)):
            del found[code]
            continue
        # Once known, a code is one wherever it stands apart, or lies mostly in the same rows.
        in_rows = (values[:, columns] == code).any(axis=1)
        for j in np.setdiff1d(np.flatnonzero((least == code) | (most == code)), columns).tolist():
            own = values[:, j] == code
            is_shared = (own & in_rows).sum() > max(2, 0.75 * (own | in_rows).sum())
            if (is_shared and in_rows.mean() < 0.5) or (code and _stands_apart(values[:, j], code)):
                columns.append(j)
        columns.sort()
    return found


def _could_hold_codes(values: Array, least: Array, most: Array) -> Array:
    """A quick sieve: an end of the column repeats or is written with nines."""
    n_columns = values.shape[1]
    possible = np.zeros(n_columns, dtype=bool)
    for end in least, most:
        ends, which, uses = np.unique(end, return_inverse=True, return_counts=True)
        is_nines = np.array([_is_nines(value) for value in ends.tolist()], dtype=bool)[which]
        repeats = np.count_nonzero(values == end, axis=0) > 1
        if n_columns > _MANY_COLUMNS:
            repeats &= (end < 0) | (uses[which] >= n_columns / 20)
            zeros = np.flatnonzero(repeats & (end == 0))
            repeats[zeros] = ~(values[:, zeros] == 1).any(axis=0)
        possible |= repeats | is_nines
    return np.asarray(possible & (least < most))


def _is_nines(value: float) -> bool:
    return _NINES.fullmatch(spelled(value)) is not None


def _codes(levels: Array, counts: Array) -> list[float]:
    if counts.sum() < _LEAST_VALUES or len(levels) < 3:
        return []
    # The range of the measurements leaves out what may be codes at either end.
    low, high = (_count_conventional(side) for side in (levels, levels[::-1]))
    core = levels[low : len(levels) - high]
    codes = []
    for side, times, other_end in (levels, counts, high), (levels[::-1], counts[::-1], low):
        is_clear = len(core) > 2 and abs(side[-1] - side[-1 - other_end]) > core[-1] - core[0]
        size = len(side) - other_end * is_clear
        codes += side[: _count_far(side[:size], times[:size])].tolist()
    return sorted({*codes, *_only_negatives(levels, counts)})


def is_a_usual_code(value: float | str) -> bool:
    return _CONVENTIONAL.fullmatch(str(value).removesuffix(".0")) is not None


def _count_conventional(side: Array) -> int:
    return next(
        (k for k, v in enumerate(side[:_MOST_CODES]) if not is_a_usual_code(v)), _MOST_CODES
    )


def _count_far(side: Array, counts: Array) -> int:
    """How many of the first values lie far from the rest. ``side`` runs from one end inwards."""
    for k in range(min(_MOST_CODES, len(side) - 2), 0, -1):
        gap, span = abs(side[k - 1] - side[k]), abs(side[k] - side[-1])
        if gap > 0.1 * span and _are_codes(side[:k], counts[:k], side[k:], counts[k:], gap / span):
            return k
    return 0


def _are_codes(codes: Array, times: Array, rest: Array, counts: Array, distance: float) -> bool:
    """``distance`` is the gap between them and the rest, in units of the rest's range."""
    texts = [spelled(float(code)) for code in codes]
    are_nines = all(map(_NINES.fullmatch, texts))
    if times.sum() < 2:
        # A lone 99.9 may be an outlier, and then it must not be explained away.
        return _LONE_CODE.fullmatch(texts[0]) is not None and distance >= 1
    is_measured, gap = len(rest) >= _MANY_LEVELS, abs(codes[-1] - rest[0])
    if (times.min() < 2 and not are_nines) or gap < 2 * np.abs(np.diff(rest[:4])).min():
        return False
    if not all(map(is_a_usual_code, codes)):
        is_round = codes[-1] == round(codes[-1]) or times[-1] > 2
        is_far = distance >= (1 if is_measured and is_round else 5)
        is_far &= is_measured or codes[-1] == round(codes[-1])
        return bool(is_far and len(codes) <= 2 and len(rest) > 2)
    # A scale ends at once, and counts thin out.
    ends_abruptly = counts[0] >= 0.03 * counts.sum()
    if 0 in codes:
        quartiles = np.quantile(rest.repeat(counts), [0.25, 0.75]) if is_measured else (0, np.inf)
        return len(codes) == 1 and bool(abs(rest[0]) > quartiles[1] - quartiles[0] > 0)
    if all(len(text) == 1 for text in texts):
        is_far = distance >= 0.3 if 9 in codes else distance >= 0.75 and len(rest) > 2
        return bool(ends_abruptly and is_far)
    if are_nines and is_measured and gap > abs(rest[0] - rest[_MANY_LEVELS - 1]):
        return True
    return distance >= (0.5 if is_measured or ends_abruptly else 2)


def _only_negatives(levels: Array, counts: Array) -> list[float]:
    n_negative = int(np.searchsorted(levels, 0))
    negative, rest = levels[:n_negative], levels[n_negative:]
    if not 0 < n_negative <= _MOST_CODES or counts[:n_negative].sum() < 2 or len(rest) < 2:
        return []
    is_whole = (negative == np.round(negative)).all()
    # A scale may run from -2 to 2, and a centred column of counts has one negative value.
    is_scale = is_whole and (np.diff(levels) == 1).all() and (n_negative > 1 or len(rest) == 2)
    is_balanced = np.array_equal(-negative[::-1], rest[rest > 0])
    is_centred = abs(levels @ counts) < 0.05 * (np.abs(levels) @ counts)
    if is_scale or is_balanced or is_centred:
        return []
    if n_negative == 1:
        return negative.tolist() if is_whole or counts[0] > 2 else []
    # Several whole negatives are codes among fractions, or well below a column that starts above 0.
    stand_out = rest[0] > 0 or (rest != np.round(rest)).mean() > 0.5 or negative[-1] < -5
    return negative.tolist() if is_whole and stand_out and counts[:n_negative].min() > 1 else []


def _stands_apart(column: Array, code: float) -> bool:
    rest = column[(column != code) & ~np.isnan(column)]
    if not len(rest):
        return False
    is_far = np.abs(rest - code).min() > (rest.max() - rest.min()) / 2 > 0
    return bool(is_far or code < 0 <= rest.min())
