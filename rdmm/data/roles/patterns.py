"""What a column's numbers show about how they came about: measured, counted off or handed out."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from rdmm.data.roles.facts import Column

# Fewer numbers show no pattern.
LEAST_NUMBERS = 12
_LEAST_COUNTED = 8
_NEAR = 3
# Powers that make common measurements, skewed or not, nearly normal. 0 stands for the logarithm.
_POWERS = (1, 0.5, 1 / 3, 0, -0.5, -1, 2)


def digits(column: Column) -> int:
    """How many its middle number has."""
    return len(f"{abs(column.levels[len(column.levels) // 2]):.0f}")


def has_one_width(column: Column) -> bool:
    """All have as many digits. A postcode may have lost a leading zero."""
    least, most = (len(f"{level:.0f}") for level in column.levels[[0, -1]])
    return column.levels[0] > 0 and (least == most or (least, most, digits(column)) == (4, 5, 5))


def is_rounded(column: Column) -> bool:
    """People round prices and incomes, and nobody rounds an identifier."""
    return bool(np.mean(column.levels % 10 == 0) > 0.6)


def is_flat(column: Column) -> bool:
    """Evenly spread from end to end, with no tails."""
    sample = np.sort(column.sample)
    n, span = len(sample), sample[-1] - sample[0]
    if not 0 < span < np.inf:
        return False
    shares = (sample - sample[0]) / span
    furthest = np.abs(shares - np.linspace(0, 1, n)).max()
    # The range of a uniform variable is the root of 12 times its standard deviation.
    return bool(1 / shares.std() < 12**0.5 + 4 / n**0.5 and furthest < 0.02 + 1.8 / n**0.5)


def has_one_hump(column: Column) -> bool:
    """A peak and tails, as one group's measurements have."""
    if is_flat(column):
        return False
    levels, counts = np.unique(column.sample, return_counts=True)
    n = counts.sum()
    if len(levels) < 4:
        return False
    normal = ndtri((np.cumsum(counts) - counts / 2) / n).repeat(counts)
    positive = (levels if levels[0] > 0 else levels - levels[0] + 1).repeat(counts)
    with np.errstate(all="ignore"):
        forms = [positive**power if power else np.log(positive) for power in _POWERS]
        fit = np.nan_to_num(np.abs(np.corrcoef([normal, *forms])[0, 1:])).max()
    return bool(fit > 0.985 - 1 / n)


def thins_out(column: Column) -> bool:
    """Its few values grow rarer on both sides of the commonest, as counts do and codes do not."""
    counts = np.unique(column.sample, return_counts=True)[1]
    peak = int(counts.argmax())
    if len(counts) < 5 or not 0 < peak < len(counts) - 1 or counts[-1] > counts[peak] / 4:
        return False
    # The square root of a count varies by about a half.
    rises = np.diff(np.sqrt(counts))
    return bool(rises[:peak].min() > -1.2 and rises[peak:].max() < 1.2)


def goes_with_others(column: Column) -> bool:
    """It rises or falls with another column, by more than chance."""
    return column.closest_correlation > max(0.25, 3.3 / len(column.sample) ** 0.5)


def avoids_ties(column: Column) -> bool:
    """So many of its whole numbers are neighbours that, if measured, some would be equal."""
    ties, expected = _ties(column)
    return expected >= 7 and ties <= expected / 20


def hoards_ties(column: Column) -> bool:
    """Its whole numbers repeat although they lie far apart, as codes do."""
    ties, expected = _ties(column)
    return ties >= max(10, 8 * (expected + 1))


def _ties(column: Column) -> tuple[float, float]:
    """Equal pairs beyond the commonest value, and how many the nearly equal pairs suggest."""
    levels, counts = np.unique(column.numbers, return_counts=True)
    if len(levels) < 3 or np.abs(levels).max() > 2**53:
        return 0.0, 0.0
    step = np.gcd.reduce(np.diff(levels).astype(np.int64))
    reached = np.cumsum(counts)
    near = reached[np.searchsorted(levels, levels + _NEAR * step, side="right") - 1] - reached
    pairs = counts * (counts - 1) / 2
    return float(pairs.sum() - pairs.max()), float(counts @ near / (2 * _NEAR))


def even_step(column: Column) -> tuple[float, float]:
    """The step by which it counts, and the share of its changes that take it; or zeros.

    A count may skip, start again, or give each number several rows.
    """
    if not column.starts_in_order or len(column.levels) < _LEAST_COUNTED:
        return 0.0, 0.0
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.diff(column.numbers)
        changes = np.flatnonzero(steps)
        stays = np.diff(changes)
        if len(changes) < LEAST_NUMBERS - 1 or np.mean(stays == np.median(stays)) < 0.9:
            return 0.0, 0.0
        step = float(np.median(steps[changes]))
        share = float(np.mean(np.abs(steps[changes] - step) <= 0.02 * abs(step)))
    return (step, share) if share >= 0.8 else (0.0, 0.0)


def only_rises(column: Column) -> bool:
    """From row to row, as a running total does, or a column that the table was sorted by."""
    enough = column.starts_in_order and column.n_numbers >= 20
    return enough and bool((column.numbers[1:] > column.numbers[:-1]).all())


def is_in_blocks(column: Column) -> bool:
    """Equal values stand together."""
    return np.count_nonzero(np.diff(column.numbers)) + 1 == len(column.levels) < column.n_numbers


def are_calendar_days(column: Column) -> bool:
    """Such as 20240131."""
    if not 19_00_01_01 <= column.least <= column.most <= 21_00_12_31:
        return False
    month, day = column.levels // 100 % 100, column.levels % 100
    return bool(((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)).all())
