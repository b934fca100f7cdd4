"""Notes on the roles that columns were given unasked, with the way to undo each."""

from __future__ import annotations

from collections.abc import Mapping

from rdmm.data.notes import Note, doubt
from rdmm.data.roles.kinds import (
    COUNTER,
    KINDS,
    NEAR_TOTAL,
    TOTAL,
    Kind,
    looks_like_decimals,
    looks_like_quantities,
)
from rdmm.data.roles.names import names_an_identifier
from rdmm.data.roles.suggestion import Suggestion
from rdmm.data.table import Table, place_of
from rdmm.data.wording import listed, named, quoted

_COLUMNS_SEARCHED, _ROWS_SEARCHED = 20, 10_000
_NO_UNITS = ("st", "nd", "rd", "th", "am", "pm")


def side_notes(
    table: Table, suggestion: Suggestion, identifier: str | None, labels: str | None
) -> list[str]:
    notes: list[str] = []
    if identifier:
        note = Note(f"{quoted(identifier)} names the rows, and is not fitted.")
        kind = suggestion.kinds[identifier]
        is_plain = kind is COUNTER or names_an_identifier(identifier) or identifier in table.roles
        notes.append(note if is_plain else _offering_to_fit(note, table, kind, [identifier]))
    if labels:
        notes.append(f"{quoted(labels)} is taken as known labels, to score the fit: not fitted.")
    return notes


def kind_notes(table: Table, suggestion: Suggestion, kinds: Mapping[str, Kind]) -> list[str]:
    """``kinds`` are those of the columns that have no other role, and that the user left open."""
    notes: list[str] = []
    for kind in KINDS:
        if kind.is_fitted and not kind.is_a_guess:
            continue
        names = [name for name, found in kinds.items() if found is kind]
        shown = _totals(suggestion, names) if kind in (TOTAL, NEAR_TOTAL) else named(names)
        if names and kind.is_fitted:
            text = f"Fitted, but {kind.description}: {shown}. "
            text += "If that is no measurement, set it to be ignored."
            notes.append(doubt(text).offering(f"Leave out {named(names, 2)}", ignore=tuple(names)))
        elif names:
            note = Note(f"Not fitted, being {kind.description}: {shown}.{_example(table, names)}")
            notes.append(_offering_to_fit(note, table, kind, names))
    scales = suggestion.scales
    if ordered := [n for n, kind in kinds.items() if n in scales and not kind.is_fitted]:
        steps = listed(map(quoted, scales[ordered[0]].scores), 4)
        text = f"If {named(ordered)} holds ordered answers ({steps}), include it to fit it so."
        notes.append(Note(text).offering("Fit as ordered answers", include=tuple(ordered)))
    return notes


def _offering_to_fit(note: Note, table: Table, kind: Kind, names: list[str]) -> Note:
    frame = table.frame
    numeric = tuple(
        name for name in names if frame[name].dtype.kind in "iuf" or name in table.parsed
    )
    if kind.is_a_guess and numeric:
        note.offering(f"Fit {named(numeric, 2)} after all", include=numeric)
    return note


def _totals(suggestion: Suggestion, names: list[str]) -> str:
    totals = {name: suggestion.totals[name] for name in names}
    return listed(
        f"{quoted(name)} (the {'mean' if total.is_mean else 'sum'} of {named(total.parts, 4)})"
        for name, total in totals.items()
    )


def _example(table: Table, names: list[str]) -> str:
    """Show why a column that is partly or nearly numbers was not read as numbers."""
    for name in names[:_COLUMNS_SEARCHED]:
        if name in table.parsed and len(strays := table.parsed[name].strays):
            cell = table.frame[name].iloc[strays[0]]
            place = place_of(table, strays[0])
            return f" For example, {place} of {quoted(name)} is {quoted(cell)}."
        if name in table.parsed or table.frame[name].dtype.kind in "iuf":
            continue
        cells = table.frame[name].dropna()[:_ROWS_SEARCHED].astype("str")
        if looks_like_quantities(cells):
            units = cells.str.replace(r"^[-\d., ]+", "", regex=True).str.lower()
            if units.nunique() > 1 and not units.isin(_NO_UNITS).any():
                examples = named(cells[~units.duplicated()][:2])
                return f" To fit {quoted(name)}, write cells like {examples} in one unit."
        elif looks_like_decimals(cells):
            return f" To fit {quoted(name)}, leave only the number in {quoted(cells.iloc[0])}."
    return ""
