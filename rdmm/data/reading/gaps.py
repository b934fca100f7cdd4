"""Spellings of a gap that hold for one column, given as ``column=spelling``."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from rdmm.data.reading.numbers import gap_numbers
from rdmm.data.table import Table, as_text, column_numbers, loosely
from rdmm.data.wording import named


def with_column_gaps(table: Table, missing: tuple[str, ...]) -> Table:
    rules = [rule for rule in missing if "=" in rule.strip("<>=")]
    if not rules:
        return table
    spellings, unmatched = _by_column(table, rules)
    frame, parsed, names = table.frame, dict(table.parsed), list(spellings)
    numbers, types = column_numbers(table, names), frame.dtypes
    gaps = np.zeros(numbers.shape, dtype=bool)
    for j, name in enumerate(names):
        is_gap = gaps[:, j]
        is_gap |= np.isin(numbers[:, j], gap_numbers(spellings[name]))
        if types[name].kind not in "iuf":
            folded = {spelling.casefold() for spelling in spellings[name]}
            is_gap |= [text.casefold() in folded for text in as_text(frame[name])]
        if name in parsed:
            own = parsed[name]
            parsed[name] = replace(
                own,
                values=np.where(is_gap, np.nan, own.values),
                strays=own.strays[~is_gap[own.strays]],
                limits=own.limits[~is_gap[own.limits]],
            )
    # All at once, since a gene table can have a rule for each of thousands of columns.
    frame = pd.concat([frame.drop(columns=names), frame[names].mask(gaps)], axis=1)[frame.columns]
    notes = [f"Among the spellings of missing, {named(unmatched)} names no column of this table."]
    return replace(
        table, frame=frame, parsed=parsed, notes=(*table.notes, *notes * bool(unmatched))
    )


def _by_column(table: Table, rules: list[str]) -> tuple[dict[str, list[str]], list[str]]:
    """Each named column's spellings, and the rules that name no column."""
    columns = {loosely(name): name for name in table.frame} | {name: name for name in table.frame}
    spellings: dict[str, list[str]] = {}
    unmatched = []
    for rule in rules:
        # A name may hold "=" too, and so may a spelling such as "<=5".
        cuts = [
            (rule[:at].strip(), rule[at + 1 :].strip()) for at, c in enumerate(rule) if c == "="
        ]
        found = [(columns.get(n) or columns.get(loosely(n)), text) for n, text in cuts]
        name, spelling = next(((n, text) for n, text in found if n), (None, ""))
        if name is None:
            unmatched.append(rule)
        else:
            spellings.setdefault(name, []).append(spelling)
    return spellings, unmatched
