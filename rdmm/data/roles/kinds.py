"""The kinds of column: how each is recognised, and the roles that it can take."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rdmm.data.reading.quantities import written_units
from rdmm.data.roles import patterns
from rdmm.data.roles.codes import (
    Evidence,
    evidence_of_codes,
    evidence_of_years,
    follows_others,
    has_a_hump,
)
from rdmm.data.roles.facts import Column
from rdmm.data.roles.names import (
    CLASS_WORDS,
    DATE_WORDS,
    GROUP_WORDS,
    LABEL_WORDS,
    names_a_group,
    names_a_quantity,
    names_an_individual,
    words_of,
)
from rdmm.data.table import Role, column_numbers

# Every release's exports have these. Earlier ones lack the score and the reason, and a fit
# without names for its clusters lacks those.
_ALWAYS_EXPORTED = ("cluster", "pathway", "probability", "weight", "distance2", "outlier")
RESULT_COLUMNS = (*_ALWAYS_EXPORTED, "outlier_score", "outlier_reason", "cluster_name")

# Spreadsheets count days from 1900, so any date from 1927 to 2173 lies between these.
_LEAST_DATE, _LAST_DATE = 10_000, 100_000
_MOST_NUMBERED_GROUPS = 30
_DECIMAL = r"(\S{1,3} )?[-~≈]?\d+[.,]\d+([^\d.].*)?"
# Such as SPSS gives to the clusters that it saves: CLU3_1, QCL_1 and TSC_4711.
_MEMBERSHIP = re.compile(r"(?i)(^|[\W_])((clus(?!ters)|kmeans|hclust)|(clu\d+|qcl|tsc)_\d+$)")


@dataclass(frozen=True)
class Kind:
    """What a column appears to be.

    Attributes
    ----------
    description : completes "Not fitted, being …"
    recognises : asked only of columns that no earlier entry of `KINDS` has claimed
    is_fitted, may_name_rows, may_label : the roles that it can get without being asked
    may_be_category : whether it is offered as a category, if its values repeat
    is_a_guess : its numbers could be misjudged, so its note offers the other choice
    """

    description: str
    recognises: Callable[[Column], bool]
    is_fitted: bool = False
    may_name_rows: bool = False
    may_label: bool = False
    may_be_category: bool = False
    is_a_guess: bool = False


def looks_like_quantities(cells: pd.Series) -> bool:
    """Numbers with a short unit, such as "12 km", and not "12 Station Road"."""
    units = written_units(cells.dropna()[:20].astype("str"))
    return bool(units) and all(re.fullmatch(r"\D{1,8}", unit) for unit in units)


def looks_like_decimals(cells: pd.Series) -> bool:
    """Numbers with decimals and something more, such as "3.1 ± 0.2" or "3.1*"."""
    first = cells.dropna()[:20].astype("str")
    return len(first) > 0 and bool(first.str.fullmatch(_DECIMAL).mean() > 0.7)


def looks_like_dates(cells: pd.Series) -> bool:
    return bool(cells.dropna()[:20].astype("str").str.match(r"\d+[-/.]\d+[-/.]\d+").all())


def _is_result(column: Column) -> bool:
    """An exported file ends with these columns, which must not be fitted again."""
    frame = column.table.frame
    is_named = column.name in RESULT_COLUMNS or re.fullmatch(r"probability_\d+", column.name)
    return bool(is_named) and all(name in frame for name in _ALWAYS_EXPORTED)


def _is_empty(column: Column) -> bool:
    return column.holds_floats and not column.n_numbers


def _is_text(column: Column) -> bool:
    return column.n_numbers <= column.n_words / 4


def _is_written_date(column: Column) -> bool:
    return _is_text(column) and looks_like_dates(column.table.frame[column.name])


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
    return column.least == column.most


def _is_counter(column: Column) -> bool:
    """Shuffled by sorting the sheet, or thinned by filtering it, a counter is still a counter."""
    if not (column.is_whole and column.is_distinct):
        return False
    n, is_first = column.n_numbers, column.position == 0
    rising = bool((column.numbers == column.levels).all())
    if column.span == n and (n >= 12 or (rising and (n >= 5 or is_first))):
        return True
    return is_first and rising and n >= 20 and column.span <= 3 * n


def _is_running(column: Column) -> bool:
    """A counter with another step, or one that skips or starts again."""
    if not _may_be_running(column):
        return False
    step, share = patterns.even_step(column)
    if step:
        # Doses and times of visits step evenly too, but start again.
        return abs(step) == 1 or (share >= 0.95 and column.is_distinct)
    return column.is_whole and not patterns.goes_with_others(column)


def _may_be_running(column: Column) -> bool:
    """A measurement by which the table is sorted also rises, but seldom at an even pace."""
    if not column.starts_in_order or names_a_quantity(column.name):
        return False
    is_rising = patterns.only_rises(column) and patterns.is_flat(column)
    return is_rising or bool(patterns.even_step(column)[0])


def _has(judge: Callable[[Column], Evidence], evidence: Evidence) -> Callable[[Column], bool]:
    return lambda column: column.judged(judge) is evidence


def _is_date(column: Column) -> bool:
    """Days counted as spreadsheets do, seconds since 1970, or digits that spell a day."""
    if DATE_WORDS.intersection(column.words):
        least, most = column.least, column.most
        is_spelled = column.is_whole and patterns.has_one_width(column)
        if least > _LEAST_DATE and (most < _LAST_DATE or least > 1e8 or is_spelled):
            return True
    return column.is_whole and not column.is_one_of_many and patterns.are_calendar_days(column)


def _is_numbered_group(column: Column) -> bool:
    at_an_end = column.position in (0, 1, len(column.table.frame.columns) - 1)
    if not (column.is_whole and (at_an_end or GROUP_WORDS.intersection(column.words[-1:]))):
        return False
    if len(column.levels) > min(_MOST_NUMBERED_GROUPS, column.n_numbers / 2):
        return False
    n_levels, is_in_blocks = len(column.levels), patterns.is_in_blocks(column)
    consecutive = column.span == n_levels and column.levels[0] in (0, 1)
    if names_a_group(column.name, GROUP_WORDS if consecutive else LABEL_WORDS):
        # Known classes must never steer a fit, however their sizes happen to lie.
        is_measured = (has_a_hump(column) or follows_others(column)) and not is_in_blocks
        is_group = names_a_group(column.name, CLASS_WORDS) or not is_measured
        return is_group and not _is_an_item(column)
    in_blocks = is_in_blocks and column.n_numbers >= 5 * n_levels
    # In a table of counts or ratings, small whole numbers are what is measured.
    return bool(consecutive and in_blocks and at_an_end and not column.among_whole)


def _is_an_item(column: Column) -> bool:
    """One of several scores on one scale, whose names share a stem: "trust_region", "trust_law"."""
    stem = column.words[:1] if len(column.words) > 1 and len(column.levels) > 2 else None
    kin = [name for name in column.table.frame.columns if words_of(name)[:1] == stem]
    values = column_numbers(column.table, kin)
    ends = np.abs([np.fmin.reduce(values) - column.least, np.fmax.reduce(values) - column.most])
    return bool((ends <= column.span // 4).all(axis=0).sum() > 2)


def _is_membership(column: Column) -> bool:
    """SPSS also saves each row's distance from its cluster as QCL_2."""
    if not _MEMBERSHIP.search(column.name) or names_a_quantity(column.name):
        return False
    is_numbered = column.is_whole and column.least <= 1 and column.most <= _MOST_NUMBERED_GROUPS
    return (is_numbered and column.span == len(column.levels)) or column.words[0] == "qcl"


def _is_measurement(column: Column) -> bool:
    """Whatever no other kind has claimed."""
    return True


def _is_declared(*roles: Role) -> Callable[[Column], bool]:
    return lambda column: column.role in roles


def _is_ordered(column: Column) -> bool:
    """Known groups may have an order, and R orders the subjects of a study for its plots."""
    name = column.name
    return column.is_ordered and not (names_a_group(name, LABEL_WORDS) or names_an_individual(name))


def _never(column: Column) -> bool:
    return False


_SIDE: dict[str, Any] = {"may_name_rows": True, "may_label": True, "may_be_category": True}
_CODE: dict[str, Any] = {"may_name_rows": True, "may_be_category": True, "is_a_guess": True}
_DOUBTFUL: dict[str, Any] = {"is_fitted": True, "is_a_guess": True}

ANNOTATION = Kind(
    "annotations",
    _is_declared(Role.IDENTIFIER, Role.LABELS, Role.ANNOTATION),
    is_a_guess=True,
    **_SIDE,
)
ORDERED = Kind("ordered answers", _is_ordered, is_fitted=True)
COUNTER = Kind("a count of the rows", _is_counter, may_name_rows=True, is_a_guess=True)
NUMBERED_GROUP = Kind(
    "numbered groups", _is_numbered_group, may_label=True, may_be_category=True, is_a_guess=True
)
TEXT = Kind("text", _is_text, **_SIDE)
YEARS = Kind(
    "years", _has(evidence_of_years, Evidence.CLEAR), may_be_category=True, is_a_guess=True
)
# Given by `suggest_roles`: text whose values repeat, and what shows only among several columns.
WORDS = Kind("words rather than numbers", _never, **_SIDE)
TOTAL = Kind("the sum or mean of other columns", _never, is_a_guess=True)
NEAR_TOTAL = Kind("in most rows the sum or mean of other columns", _never, **_DOUBTFUL)

# A column has the first kind that recognises it. A new kind is one more entry here.
KINDS = (
    Kind("the results of an earlier fit", _is_result),
    Kind("empty", _is_empty),
    ANNOTATION,
    ORDERED,
    Kind("dates", _is_written_date, **_SIDE),
    TEXT,
    WORDS,
    Kind("a mixture of numbers and words", _is_mixed, **_SIDE),
    Kind("unnamed and mostly empty", _is_aside),
    Kind("constant", _is_constant),
    Kind("measurements", _is_declared(Role.MEASUREMENT), is_fitted=True),
    COUNTER,
    YEARS,
    Kind("dates", _is_date, is_a_guess=True),
    Kind("identifiers or codes", _has(evidence_of_codes, Evidence.CLEAR), **_CODE),
    NUMBERED_GROUP,
    Kind("the clusters of an earlier analysis", _is_membership, is_a_guess=True),
    Kind("a running count", _is_running, **_CODE),
    Kind("perhaps years", _has(evidence_of_years, Evidence.DOUBTFUL), **_DOUBTFUL),
    Kind("perhaps identifiers or codes", _has(evidence_of_codes, Evidence.DOUBTFUL), **_DOUBTFUL),
    Kind("perhaps a running count", _may_be_running, **_DOUBTFUL),
    TOTAL,
    NEAR_TOTAL,
    Kind("measurements", _is_measurement, is_fitted=True),
)


def kind_of(column: Column) -> Kind:
    return next(kind for kind in KINDS if kind.recognises(column))
