"""Which columns can be categories, and which of them are fitted."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import TypeGuard

from rdmm.data.categories import find_levels
from rdmm.data.roles.facts import Column
from rdmm.data.roles.kinds import ORDERED, Kind, looks_like_dates, looks_like_quantities
from rdmm.data.roles.matching import find_columns
from rdmm.data.roles.names import names_an_individual
from rdmm.data.table import Table
from rdmm.data.wording import counted, quoted
from rdmm.errors import InputError
from rdmm.model.columns.categories import (
    LEVEL_RULE,
    MAX_LEVELS,
    can_be_levels,
    repeats_like_levels,
)

ALL, NONE = "all", "none"

# A column with more distinct cells than this has too many levels, even less its spellings of a gap.
_MOST_SPELLINGS = 2 * MAX_LEVELS
# "2 doors" and "4 doors" are levels. With more values than this, they are a measurement.
_MOST_SIZES = 10


def is_category(column: Column, kind: Kind) -> bool:
    """Words, codes or groups that repeat, and numbers that are one of only two."""
    if kind is ORDERED:
        return False
    if kind.is_fitted:
        return column.is_whole and len(column.levels) == 2 and not column.n_words
    if not kind.may_be_category:
        return False
    if (cells := column.table.frame[column.name]).nunique() > _MOST_SPELLINGS:
        return False
    levels, n_cells = find_levels(column.table, column.name)
    return (
        len(levels) > 1
        and repeats_like_levels(len(levels), n_cells)
        and not (names_an_individual(column.name) or looks_like_dates(cells))
        and not (len(levels) > _MOST_SIZES and looks_like_quantities(cells))
    )


def names_categories(choice: str | Iterable[str] | None) -> TypeGuard[str | Iterable[str]]:
    """Whether a choice lists columns, and is not one of the two words."""
    return not (choice is None or (isinstance(choice, str) and choice in (ALL, NONE)))


def named_categories(table: Table, choice: str | Iterable[str] | None) -> list[str]:
    return find_columns(table, choice) if names_categories(choice) else []


def offered_categories(
    choice: str | Iterable[str] | None, on_offer: Collection[str], n_measured: int, n_ordered: int
) -> list[str]:
    """Those of the columns on offer that are taken.

    Factors need two measurements. A few ordered answers do not make a table of words numeric.
    """
    if choice is None:
        is_due = n_measured < 2 and n_ordered < max(2 - n_measured, len(on_offer) + 1)
        return list(on_offer) if is_due else []
    return list(on_offer) if isinstance(choice, str) and choice == ALL else []


def checked_levels(table: Table, name: str) -> tuple[str, ...]:
    levels, n_cells = find_levels(table, name)
    if not levels:
        raise InputError(f"There are no values in {quoted(name)}. Leave it out of the categories.")
    if not can_be_levels(len(levels), n_cells):
        raise InputError(
            f"{quoted(name)} has {len(levels):,} different values in {counted(n_cells, 'cell')}, "
            f"so it cannot be a category. {LEVEL_RULE} Leave it out, or merge its rare values."
        )
    return levels
