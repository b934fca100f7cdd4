"""Numbers that are not measurements: identifiers, codes and years.

A name alone never decides. It only lowers the evidence that the values must give, and a name that
speaks of a quantity keeps a column fitted.
"""

from __future__ import annotations

import math
from enum import Enum, auto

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


class Evidence(Enum):
    NONE = auto()
    DOUBTFUL = auto()
    CLEAR = auto()


def evidence_of_codes(column: Column) -> Evidence:
    if not math.isfinite(column.span):
        return Evidence.NONE
    parsed = column.table.parsed.get(column.name)
    if parsed is not None and parsed.unit:
        # Glued to numbers that never repeat, a letter may be part of a name.
        is_name = len(parsed.unit) == 1 and names_an_identifier(column.name) and column.is_distinct
        return Evidence.CLEAR if is_name else Evidence.NONE
    if not column.is_whole:
        return _of_fractions(column)
    is_first = column.position == 0
    row_names = is_first and column.table.unnamed == {column.name}
    if (parsed is not None and parsed.is_code) or (row_names and column.is_distinct):
        return Evidence.CLEAR
    if _is_named_as_a_code(column):
        return (
            Evidence.CLEAR if _is_a_key(column) or not looks_measured(column) else Evidence.DOUBTFUL
        )
    found = _by_values(column)
    return Evidence.DOUBTFUL if found is Evidence.CLEAR and names_a_quantity(column.name) else found


def evidence_of_years(column: Column) -> Evidence:
    is_named = bool(YEAR_WORDS.intersection(column.words))
    first, last = _NAMED_YEARS if is_named else _YEARS
    if column.most < first or not (is_named or (column.is_whole and not column.is_one_of_many)):
        return Evidence.NONE
    if (parsed := column.table.parsed.get(column.name)) and parsed.unit:
        return Evidence.NONE
    levels = column.levels
    # A code for a gap, such as 0 or 9999, lies far off. A measurement's tail lies near.
    near = levels[(levels > first / 2) & (levels < 2 * last)]
    if not len(near) or near[0] < first or near[-1] > last or len(levels) - len(near) > 1:
        return Evidence.NONE
    if np.isin(column.numbers, near).mean() < 0.8:
        return Evidence.NONE
    if is_named:
        # "Rain per year" and "Year's income" speak of quantities.
        is_bare = not names_a_quantity(column.name) and "per" not in column.words
        is_modern = _YEARS[0] <= near[0] and near[-1] <= _YEARS[1]
        is_clear = is_modern or not patterns.has_one_hump(column)
        return Evidence.NONE if not is_bare else Evidence.CLEAR if is_clear else Evidence.DOUBTFUL
    if names_a_quantity(column.name):
        return Evidence.NONE
    is_unsure = patterns.goes_with_others(column) and not column.starts_in_order
    return Evidence.DOUBTFUL if is_unsure else Evidence.CLEAR


def looks_measured(column: Column) -> bool:
    """Whether whole numbers have a measurement's marks, and none of a code's."""
    if len(column.levels) <= _MOST_NUMBERED_CODES and column.levels[0] in (0, 1):
        return patterns.thins_out(column) and not patterns.is_in_blocks(column)
    if column.n_numbers < patterns.LEAST_NUMBERS or patterns.only_rises(column):
        return False
    if (
        patterns.is_in_blocks(column)
        or patterns.even_step(column)[0]
        or patterns.avoids_ties(column)
    ):
        return False
    if patterns.hoards_ties(column) and not patterns.is_rounded(column):
        return False
    if patterns.has_one_hump(column):
        return True
    is_long = patterns.digits(column) >= 5 and not patterns.is_rounded(column)
    return patterns.goes_with_others(column) and not is_long


def _is_a_key(column: Column) -> bool:
    """ "ID" is the surest of the names, and yields only to both marks of a measurement."""
    if column.words[-1:] != ["id"] or not (column.is_distinct or patterns.is_flat(column)):
        return False
    return not (patterns.has_one_hump(column) and patterns.goes_with_others(column))


def _is_named_as_a_code(column: Column) -> bool:
    words = column.words
    numbering = words[:1] == ["unnamed"] or (len(words) == 1 and words[0] in NUMBERING_WORDS)
    return bool(
        names_an_identifier(column.name)
        or ADDRESS_WORDS.intersection(words[:1])
        or (numbering and column.position == 0 and column.is_distinct)
    )


def _of_fractions(column: Column) -> Evidence:
    """Plots are numbered 1.1, 1.2, and a tube's "ID" is its inner diameter."""
    if column.words[-1:] != ["id"]:
        return Evidence.NONE
    is_ordered = column.is_distinct and (np.diff(column.numbers) > 0).all()
    return Evidence.CLEAR if is_ordered else Evidence.DOUBTFUL


def _by_values(column: Column) -> Evidence:
    n = column.n_numbers
    if n < patterns.LEAST_NUMBERS or column.least < 0 or column.is_one_of_many:
        return Evidence.NONE
    levels = column.levels
    is_distinct = len(levels) >= 0.9 * n
    if is_distinct and patterns.avoids_ties(column):
        return Evidence.CLEAR
    digits = patterns.digits(column)
    if digits < 3 or len(levels) < 3 or patterns.is_rounded(column):
        return Evidence.NONE
    one_width, is_apart = patterns.has_one_width(column), not patterns.goes_with_others(column)
    is_first = column.position == 0 or (column.is_leading and one_width and column.is_distinct)
    if one_width and digits >= 5 and is_apart and patterns.hoards_ties(column):
        return Evidence.CLEAR
    if patterns.has_one_hump(column):
        is_odd = is_first and is_distinct and one_width and digits >= 5 and is_apart
        return Evidence.DOUBTFUL if is_odd else Evidence.NONE
    if one_width and digits >= 9:
        return Evidence.CLEAR
    if not is_apart:
        # A table in the order of its identifiers may be in the order of its groups too.
        if is_first and is_distinct and one_width and digits >= 5:
            return Evidence.CLEAR if patterns.only_rises(column) else Evidence.DOUBTFUL
        return Evidence.NONE
    if is_first and is_distinct:
        if digits >= 5 or (digits == 4 and one_width) or patterns.only_rises(column):
            return Evidence.CLEAR
        return Evidence.DOUBTFUL if one_width and column.is_distinct else Evidence.NONE
    if not one_width or digits < 4:
        return Evidence.NONE
    return Evidence.CLEAR if digits >= 6 and is_distinct else Evidence.DOUBTFUL
