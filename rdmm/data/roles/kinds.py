"""The kinds of column: how each is recognised, and the roles that it can take."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdmm.data.roles.facts import Column
from rdmm.data.roles.names import (
    ADDRESS_WORDS,
    DATE_WORDS,
    GROUP_WORDS,
    LABEL_WORDS,
    NUMBERING_WORDS,
    names_a_group,
    names_an_identifier,
)

# Every release's exports have these. Earlier ones lack the score and the reason, and a fit
# without names for its clusters lacks those.
_ALWAYS_EXPORTED = ("cluster", "pathway", "probability", "weight", "distance2", "outlier")
RESULT_COLUMNS = (*_ALWAYS_EXPORTED, "outlier_score", "outlier_reason", "cluster_name")

# Spreadsheets count days from 1900, so any date since 1927 is above this.
_LEAST_DATE = 10_000
_MOST_NUMBERED_GROUPS = 30
_QUANTITY = re.compile(r"-?[\d.,]+ ?[^\W\d][^\d]{0,7}")


@dataclass(frozen=True)
class Kind:
    """What a column appears to be.

    Attributes
    ----------
    description : completes "Not fitted, being …"
    recognises : asked only of columns that no earlier entry of `KINDS` has claimed
    is_fitted, may_name_rows, may_label : the roles that it can get without being asked
    may_be_category : whether it is offered as a category, if its values repeat
    """

    description: str
    recognises: Callable[[Column], bool]
    is_fitted: bool = False
    may_name_rows: bool = False
    may_label: bool = False
    may_be_category: bool = False


def looks_like_quantities(cells: pd.Series) -> bool:
    """Numbers with a unit in the cell, such as "12 km"."""
    first = cells.dropna()[:20].astype("str")
    return len(first) > 0 and all(_QUANTITY.fullmatch(cell) for cell in first)


def looks_like_dates(cells: pd.Series) -> bool:
    return bool(cells.dropna()[:20].astype("str").str.match(r"\d+[-/.]\d+[-/.]\d+").all())


def _is_result(column: Column) -> bool:
    """An exported file ends with these columns, which must not be fitted again."""
    frame = column.table.frame
    return column.name in RESULT_COLUMNS and all(name in frame for name in _ALWAYS_EXPORTED)


def _is_empty(column: Column) -> bool:
    return column.holds_floats and not column.n_numbers


def _is_text(column: Column) -> bool:
    return column.n_numbers <= column.n_words / 4


def _is_mixed(column: Column) -> bool:
    """One word, or words in a fifth of the cells, are only strays among measurements."""
    numbers, words = column.n_numbers, column.n_words
    return words > max(1, (numbers + words) / 5) or words >= numbers


def _is_aside(column: Column) -> bool:
    table = column.table
    return (
        column.name in table.unnamed
        and len(table.unnamed) < table.frame.shape[1]
        and column.n_numbers < len(column.values) / 2
    )


def _is_constant(column: Column) -> bool:
    return column.is_constant


def _is_counter(column: Column) -> bool:
    """Shuffled by sorting the sheet, or thinned by filtering it, a counter is still a counter."""
    if not (column.is_whole and column.is_distinct):
        return False
    n, is_first = column.n_numbers, column.position == 0
    rising = bool((column.numbers == column.levels).all())
    if column.span == n and (n >= 12 or (rising and (n >= 5 or is_first))):
        return True
    return is_first and rising and n >= 20 and column.span <= 3 * n


def _is_code(column: Column) -> bool:
    words, table, is_first = column.words, column.table, column.position == 0
    if not column.is_whole:
        return words[-1:] == ["id"] and not _is_date(column)
    parsed = table.parsed.get(column.name)
    row_names = is_first and table.unnamed == {column.name}
    numbering = words[:1] == ["unnamed"] or (len(words) == 1 and words[0] in NUMBERING_WORDS)
    return bool(
        (parsed is not None and parsed.is_code)
        or names_an_identifier(column.name)
        or ADDRESS_WORDS.intersection(words[:1])
        or (column.is_distinct and (row_names or (numbering and is_first)))
    )


def _is_date(column: Column) -> bool:
    return bool(DATE_WORDS.intersection(column.words) and column.levels[0] > _LEAST_DATE)


def _is_numbered_group(column: Column) -> bool:
    if not column.is_whole or len(column.levels) > min(_MOST_NUMBERED_GROUPS, column.n_numbers / 2):
        return False
    n_levels = len(column.levels)
    consecutive = column.span == n_levels and column.levels[0] in (0, 1)
    if names_a_group(column.name, GROUP_WORDS if consecutive else LABEL_WORDS):
        return True
    n_runs = np.count_nonzero(np.diff(column.numbers)) + 1
    in_blocks = n_runs == n_levels and column.n_numbers >= 5 * n_levels
    at_an_end = column.position in (0, 1, column.table.frame.shape[1] - 1)
    # In a table of counts or ratings, small whole numbers are what is measured.
    return bool(consecutive and in_blocks and at_an_end and not column.among_whole)


def _is_measurement(column: Column) -> bool:
    """Whatever no other kind has claimed."""
    return True


COUNTER = Kind("a count of the rows", _is_counter, may_name_rows=True)
NUMBERED_GROUP = Kind("numbered groups", _is_numbered_group, may_label=True, may_be_category=True)

# A column has the first kind that recognises it. A new kind is one more entry here.
KINDS = (
    Kind("the results of an earlier fit", _is_result),
    Kind("empty", _is_empty),
    Kind("text or dates", _is_text, may_name_rows=True, may_label=True, may_be_category=True),
    Kind(
        "a mixture of numbers and words",
        _is_mixed,
        may_name_rows=True,
        may_label=True,
        may_be_category=True,
    ),
    Kind("unnamed and mostly empty", _is_aside),
    Kind("constant", _is_constant),
    COUNTER,
    Kind("identifiers or codes", _is_code, may_name_rows=True, may_be_category=True),
    Kind("dates", _is_date),
    NUMBERED_GROUP,
    Kind("measurements", _is_measurement, is_fitted=True),
)


def kind_of(column: Column) -> Kind:
    return next(kind for kind in KINDS if kind.recognises(column))
