"""Numbers that are not measurements: identifiers, codes and years.

Each sign that a column shows adds its points. With 3 the column is set aside, and with 2 it is
fitted with a warning. docs/files.md shows both tables.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from rdmm.data.roles import patterns
from rdmm.data.roles.facts import Column
from rdmm.data.roles.names import (
    ADDRESS_WORDS,
    NUMBERING_WORDS,
    YEAR_WORDS,
    names_a_quantity,
    names_an_identifier,
)

_MOST_NUMBERED_CODES = 12
_YEARS, _NAMED_YEARS = (1800, 2035), (1000, 2200)


class Evidence(IntEnum):
    """The least points of each verdict."""

    NONE, DOUBTFUL, CLEAR = 0, 2, 3


class Sign(NamedTuple):
    points: int
    description: str
    shows: Callable[[Column], object]


def evidence_of_codes(column: Column) -> Evidence:
    """Whole numbers under a code's name get a warning at the least."""
    if not math.isfinite(column.span):
        return Evidence.NONE
    least = Evidence.DOUBTFUL if column.is_whole and _is_named_as_a_code(column) else Evidence.NONE
    return max(least, _weigh(SIGNS_OF_CODES, column))


def evidence_of_years(column: Column) -> Evidence:
    return _weigh(SIGNS_OF_YEARS, column)


def _weigh(signs: tuple[Sign, ...], column: Column) -> Evidence:
    points = sum(sign.points for sign in signs if sign.points > 0 and sign.shows(column))
    if points >= Evidence.DOUBTFUL:  # The signs against are costly, and most columns end here.
        points += sum(sign.points for sign in signs if sign.points < 0 and sign.shows(column))
    return max(verdict for verdict in Evidence if verdict <= max(points, 0))


def has_a_hump(column: Column) -> bool:
    if _is_numbered(column):
        return patterns.thins_out(column) and not patterns.is_in_blocks(column)
    is_heaped = column.is_whole and patterns.hoards_ties(column) and not patterns.is_rounded(column)
    is_judged = column.n_numbers >= patterns.LEAST_NUMBERS and not is_heaped
    return is_judged and patterns.has_one_hump(column)


def follows_others(column: Column) -> bool:
    """Numbered groups follow the measurements too, so that says nothing of them."""
    is_judged = column.n_numbers >= patterns.LEAST_NUMBERS and not _is_numbered(column)
    return is_judged and patterns.goes_with_others(column)


def _is_numbered(column: Column) -> bool:
    return len(column.levels) <= _MOST_NUMBERED_CODES and column.levels[0] in (0, 1)


def _is_named_as_a_code(column: Column) -> object:
    return column.judged(_has_a_codes_name)  # Three rules ask, for each of thousands of columns.


def _has_a_codes_name(column: Column) -> bool:
    words = column.words
    numbering = words[:1] == ["unnamed"] or (len(words) == 1 and words[0] in NUMBERING_WORDS)
    return bool(
        names_an_identifier(column.name)
        or ADDRESS_WORDS.intersection(words[:1])
        or (numbering and column.position == 0 and column.is_distinct)
    )


def _is_spelled_as_a_code(column: Column) -> bool:
    return column.is_whole and not column.unit and bool(column.parsed and column.parsed.is_code)


def _is_row_names(column: Column) -> bool:
    """R and pandas write them under an empty name."""
    is_first = column.position == 0 and column.table.frame.shape[1] > 1
    return is_first and column.table.unnamed == {column.name} and _is_key(column)


def _is_key(column: Column) -> bool:
    return len(column.levels) >= 0.9 * column.n_numbers


def _is_bare(column: Column) -> bool:
    """In a table of counts, some of the many columns would show any pattern by chance."""
    is_judged = column.n_numbers >= patterns.LEAST_NUMBERS and not column.is_one_of_many
    return is_judged and column.is_whole and column.least >= 0 and not column.unit


def _has_digits(column: Column, least: int) -> bool:
    is_long = _is_bare(column) and len(column.levels) > 2 and patterns.digits(column) >= least
    return is_long and not patterns.is_rounded(column)


def _leads(column: Column) -> bool:
    return (
        column.is_leading
        and _has_digits(column, 3)
        and (column.is_distinct if column.position else _is_key(column))
    )


def _has_one_width(column: Column) -> bool:
    return _has_digits(column, 4) and patterns.has_one_width(column)


def _is_long(column: Column) -> bool:
    return _has_digits(column, 6) and _is_key(column) and (_leads(column) or _has_one_width(column))


def _orders_the_rows(column: Column) -> bool:
    """Each respondent may have several rows."""
    if _is_named_as_a_code(column) or (column.position <= 1 and _leads(column)):
        is_counted = patterns.only_rises(column) or patterns.even_step(column)[0]
        return bool(is_counted or patterns.is_in_blocks(column))
    is_first = column.is_leading and _is_bare(column)
    return is_first and len(column.levels) > _MOST_NUMBERED_CODES and patterns.is_in_blocks(column)


def _is_dressed(column: Column) -> bool:
    """Glued to numbers that never repeat, a letter may be part of a name."""
    is_lettered = len(column.unit) == 1 and column.is_distinct
    return not is_lettered and bool(column.unit or not column.is_whole)


def _lies_within(column: Column, first: int, last: int) -> bool:
    if column.most < first or column.unit:
        return False
    levels = column.levels
    # A code for a gap, such as 0 or 9999, lies far off. A measurement's tail lies near.
    near = levels[(levels > first / 2) & (levels < 2 * last)]
    is_within = len(near) >= max(1, len(levels) - 1) and first <= near[0] and near[-1] <= last
    return bool(is_within and np.isin(column.numbers, near).mean() >= 0.8)


def _is_named_a_year(column: Column) -> bool:
    return bool(YEAR_WORDS.intersection(column.words)) and _lies_within(column, *_NAMED_YEARS)


def _is_modern(column: Column) -> bool:
    is_plain = column.is_whole and not column.is_one_of_many
    return (is_plain or _is_named_a_year(column)) and _lies_within(column, *_YEARS)


SIGNS_OF_CODES = (
    Sign(12, "leading zeros, or more than 15 digits", _is_spelled_as_a_code),
    Sign(16, "the first column, alone without a name, and distinct", _is_row_names),
    Sign(
        6,
        "distinct, though so close together that measurements would repeat",
        lambda column: _is_bare(column) and _is_key(column) and patterns.avoids_ties(column),
    ),
    Sign(4, "a name such as “code”, “sample” or “patient no”", _is_named_as_a_code),
    Sign(2, "a name that ends in “ID”", lambda column: column.words[-1:] == ["id"]),
    Sign(2, "the rows are in its order, and it is first or has such a name", _orders_the_rows),
    Sign(2, "all of one length, from four digits", _has_one_width),
    Sign(2, "distinct from six digits, and of one length or first", _is_long),
    Sign(1, "distinct from three digits, and first", _leads),
    Sign(
        1,
        "repeated from five digits, though far apart",
        lambda column: _has_digits(column, 5) and patterns.hoards_ties(column),
    ),
    Sign(-3, "one hump, with tails", has_a_hump),
    Sign(-3, "correlated with another column", follows_others),
    Sign(-3, "a name such as “price” or “mass (g)”", lambda column: names_a_quantity(column.name)),
    Sign(-4, "fractions, or a unit", _is_dressed),
)
SIGNS_OF_YEARS = (
    Sign(3, "whole numbers from 1800 to 2035", _is_modern),
    Sign(3, "a name such as “year”, over numbers from 1000 to 2200", _is_named_a_year),
    Sign(
        -1,
        "correlated with another column, and not in order",
        lambda column: patterns.goes_with_others(column) and not column.starts_in_order,
    ),
    Sign(
        -1,
        "one hump, outside 1800 to 2035",
        lambda column: not _is_modern(column) and patterns.has_one_hump(column),
    ),
    Sign(
        -6,
        "a name such as “price” or “rain per year”",
        lambda column: names_a_quantity(column.name) or "per" in column.words,
    ),
)
