"""Columns that never varied when a fit was made. It cannot score a change in them, so notes do."""

from __future__ import annotations

from collections.abc import Collection
from itertools import islice

import numpy as np
import pandas as pd

from rdmm.data.categories import is_gap
from rdmm.data.notes import doubt
from rdmm.data.options import Preparation
from rdmm.data.roles.matching import match_columns
from rdmm.data.table import Table, as_text, column_numbers, place_of
from rdmm.data.wording import listed, named, quoted, spelled
from rdmm.model.parameters import Array

Constants = tuple[tuple[str, float | str], ...]

_MOST_SHOWN = 6


def find_constants(table: Table, roles: Preparation, ignored: Collection[str] = ()) -> Constants:
    """Each column without a role that has one value throughout, gaps apart, and that value."""
    taken = {*roles.variables, *roles.categories, *ignored}
    sides = (roles.identifier, roles.labels, roles.pathway_labels, roles.weights)
    taken |= {name for name in sides if name}
    found: list[tuple[str, float | str]] = []
    names = [name for name in table.frame.columns if name not in taken]
    for name, numbers in zip(names, column_numbers(table, names).T, strict=True):
        if len(levels := np.unique(numbers[~np.isnan(numbers)])):
            found += [(name, float(levels[0]))] if len(levels) == 1 else []
        elif len(words := _words(table, name, limit=2)) == 1:
            found.append((name, words[0]))
    return tuple(found)


def constant_notes(table: Table, constants: Constants) -> list[str]:
    """On the cells of a new table that differ from the one value that the fit saw."""
    matches = match_columns(table, [name for name, _ in constants])
    present = {name: value for name, (_, value) in zip(matches, constants, strict=True) if name}
    changed: dict[str, Array] = {}
    for name, numbers in zip(present, column_numbers(table, list(present)).T, strict=True):
        if isinstance(value := present[name], str):
            others = [w for w in _words(table, name) if w.casefold() != value.casefold()]
            differs = pd.Series(as_text(table.frame[name])).isin(others).to_numpy()
        else:
            differs = ~np.isnan(numbers) & (numbers != value)
        if differs.any():
            changed[name] = np.flatnonzero(differs)
    if not changed:
        return []

    def described(name: str, rows: Array) -> str:
        texts = as_text(table.frame[name].iloc[rows[:_MOST_SHOWN]])
        cells = (f"{quoted(t)} in {place_of(table, r)}" for t, r in zip(texts, rows, strict=False))
        return (
            f"{quoted(name)} was always {quoted(spelled(present[name]))} in the fit's table, so no "
            f"score takes it into account. Here it is {listed(cells, total=len(rows))}. "
        )

    text = "".join(described(*column) for column in islice(changed.items(), _MOST_SHOWN))
    if rest := list(changed)[_MOST_SHOWN:]:
        text += f"These were constant too, and now differ: {named(rest)}. "
    return [doubt(text + "Check such rows yourself, or fit a table in which they vary.")]


def _words(table: Table, name: str, limit: int | None = None) -> list[str]:
    """A column's distinct texts that are not gaps. With a limit, the search ends at that many."""
    texts = as_text(table.frame[name].drop_duplicates())
    return list(islice((text for text in texts if text and not is_gap(table, text)), limit))
