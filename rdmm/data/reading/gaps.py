"""Spellings of a gap that hold for one column, given as ``column=spelling``."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rdmm.data.reading.numbers import gap_numbers
from rdmm.data.table import Table, as_text, column_numbers
from rdmm.data.wording import named


def with_column_gaps(table: Table, missing: tuple[str, ...]) -> Table:
    rules = [rule for rule in missing if "=" in rule.strip("<>=")]
    if not rules:
        return table
    columns = {name.casefold(): name for name in table.frame} | {name: name for name in table.frame}
    frame, parsed, unmatched = table.frame.copy(), dict(table.parsed), []
    for rule in rules:
        # A name may hold "=" too, and so may a spelling such as "<=5".
        cuts = [
            (rule[:at].strip(), rule[at + 1 :].strip()) for at, c in enumerate(rule) if c == "="
        ]
        found = [(columns.get(n) or columns.get(n.casefold()), text) for n, text in cuts]
        name, spelling = next(((n, text) for n, text in found if n), (None, ""))
        if name is None:
            unmatched.append(rule)
            continue
        is_gap = np.isin(column_numbers(table, [name])[:, 0], gap_numbers([spelling]))
        if frame[name].dtype.kind not in "iuf":
            is_gap |= [text.casefold() == spelling.casefold() for text in as_text(frame[name])]
        frame[name] = frame[name].mask(is_gap)
        if name in parsed:
            own = parsed[name]
            parsed[name] = replace(
                own,
                values=np.where(is_gap, np.nan, own.values),
                strays=own.strays[~is_gap[own.strays]],
                limits=own.limits[~is_gap[own.limits]],
            )
    notes = [f"Among the spellings of missing, {named(unmatched)} names no column of this table."]
    return replace(
        table, frame=frame, parsed=parsed, notes=(*table.notes, *notes * bool(unmatched))
    )
