"""Telling names for the columns that a transposed table's header lines become."""

from __future__ import annotations

import re
from dataclasses import replace

from rdmm.data.table import Table

# The corner cell often names the variables below it, and not the samples beside it.
_NAMES_THE_VARIABLES = re.compile(r"(gene|probe|variable|feature)s?([ _.]?(id|name|symbol))?", re.I)
_MOST_HEADER_LINES = 10


def header_names(table: Table) -> dict[str, str]:
    """By a name that says nothing, such as "V1", a better one: "Sample" or "Group"."""
    if not table.detected.transpose:
        return {}
    frame = table.frame
    names: dict[str, str] = {}
    for position, (name, cells) in enumerate(frame.iloc[:, :_MOST_HEADER_LINES].items()):
        is_numbered = not position and table.unnamed == {name} and cells.is_unique
        if cells.dtype.kind in "iuf" and not is_numbered:
            break
        if name in table.unnamed or _NAMES_THE_VARIABLES.fullmatch(name):
            better = "Sample" if cells.nunique() > len(cells) / 2 else "Group"
            if better not in frame and better not in names.values():
                names[name] = better
    return names


def with_header_names(table: Table) -> Table:
    """For the dashboard. Programs may rely on the names as read, so `read_table` keeps those."""
    if not (names := header_names(table)):
        return table
    return replace(
        table,
        frame=table.frame.rename(columns=names),
        parsed={names.get(name, name): parsed for name, parsed in table.parsed.items()},
        roles={names.get(name, name): role for name, role in table.roles.items()},
        unnamed=table.unnamed.difference(names),
    )
