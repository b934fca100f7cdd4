"""Finding a table's columns by the names that a user or a fit gives."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence

from rdmm.data.roles.headers import header_names
from rdmm.data.table import Table, loosely
from rdmm.data.wording import named, quoted
from rdmm.errors import InputError


def find_columns(table: Table, names: Iterable[str]) -> list[str]:
    """The table's spelling of each name that the user gave."""
    wanted = [names] if isinstance(names, str) else list(map(str, names))
    found = []
    for name, match in zip(wanted, match_columns(table, wanted, distinct=False), strict=True):
        if match is None:
            columns = list(table.frame.columns)
            close = difflib.get_close_matches(name, columns[:5000], n=1)
            hint = f"Did you mean {quoted(close[0])}? " if close else ""
            raise InputError(
                f"The table has no column {quoted(name)}. {hint}Its columns are "
                f"{named(columns, 12)}."
            )
        found.append(match)
    return found


def match_columns(table: Table, names: Sequence[str], distinct: bool = True) -> list[str | None]:
    """Exact names first; then the one column, if any, that differs in case, spacing or a #."""
    columns = set(table.frame.columns)
    if columns.issuperset(names):
        return list(names)
    loose: dict[str, list[str]] = {}
    for column in columns.difference(names if distinct else ()):
        loose.setdefault(loosely(column), []).append(column)
    # A script or a fit from the dashboard knows a transposed table's header by these names.
    for column, better in header_names(table).items():
        loose.setdefault(loosely(better), [column])
    matches: list[str | None] = []
    for name in names:
        near = loose.get(loosely(name), [])
        matches.append(name if name in columns else near[0] if len(near) == 1 else None)
        if distinct and name not in columns:
            near.clear()
    return matches
