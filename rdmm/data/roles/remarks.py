"""Notes on the roles that columns were given unasked, with the way to undo each."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from rdmm.data.notes import Note, doubt
from rdmm.data.roles.kinds import (
    COUNTER,
    KINDS,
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
    sentences = [f"{quoted(identifier)} names the rows, and is not fitted."] if identifier else []
    if labels:
        sentences.append(
            f"{quoted(labels)} is taken as known labels, to score the fit: not fitted."
        )
    note = Note(" ".join(sentences))
    if identifier and (kind := suggestion.kinds[identifier]) is not COUNTER:
        is_plain = names_an_identifier(identifier) or identifier in table.roles
        _offer_to_fit(note, table, kind, [] if is_plain else [identifier])
    return [note] if note else []


def kind_notes(table: Table, suggestion: Suggestion, kinds: Mapping[str, Kind]) -> list[str]:
    """One note on the doubtful columns, and one on those that are not fitted.

    ``kinds`` are those of the columns that have no other role, and that the user left open.
    """
    groups = {kind: [name for name, own in kinds.items() if own is kind] for kind in KINDS}
    doubted = {k: names for k, names in groups.items() if names and k.is_fitted and k.is_a_guess}
    aside = {kind: names for kind, names in groups.items() if names and not kind.is_fitted}
    notes: list[str] = []
    if doubted:
        shown = "; ".join(_reason(suggestion, *group) for group in doubted.items())
        notes.append(note := doubt(f"Fitted, but {shown}. Leave out what is no measurement."))
        for names in doubted.values():
            note.offering(f"Leave out {named(names, 2)}", ignore=tuple(names))
    if aside:
        shown = "; being ".join(_reason(suggestion, *group) for group in aside.items())
        example = next(filter(None, (_example(table, names) for names in aside.values())), "")
        notes.append(note := Note(f"Not fitted, being {shown}.{example}"))
        for kind, names in aside.items():
            _offer_to_fit(note, table, kind, names)
    return notes


def offer_notes(
    suggestion: Suggestion, unfitted: Collection[str], categories: list[str], n_fitted: int
) -> list[str]:
    """What else could be fitted: ``categories``, and words that may be ordered answers."""
    ordered = tuple(name for name in suggestion.scales if name in unfitted)
    is_most = len(categories) > n_fitted > 0
    sentences = ["Most of the table is unused."] * is_most
    if categories:
        text = 'can be fitted too, as categories. To do that, set categories to "all".'
        sentences.append(f"{named(categories)} {text}")
    if ordered:
        steps = listed(map(quoted, suggestion.scales[ordered[0]].scores), 4)
        text = f"holds ordered answers ({steps}), include it to fit it so."
        sentences.append(f"If {named(ordered)} {text}")
    note = (doubt if is_most else Note)(" ".join(sentences))
    if ordered:
        note.offering("Fit as ordered answers", include=ordered)
    return [note] if note else []


def _offer_to_fit(note: Note, table: Table, kind: Kind, names: list[str]) -> None:
    types = table.frame.dtypes
    numeric = tuple(
        n for n in names if kind.is_a_guess and (types[n].kind in "iuf" or n in table.parsed)
    )
    if numeric:
        note.offering(f"Fit {named(numeric, 2)} after all", include=numeric)


def _reason(suggestion: Suggestion, kind: Kind, names: list[str]) -> str:
    def shown(name: str) -> str:
        if not (total := suggestion.totals.get(name)):
            return quoted(name)
        how = "mean" if total.is_mean else "sum"
        return f"{quoted(name)} (the {how} of {named(total.parts, 4)})"

    return f"{kind.description}: {listed(map(shown, names[:6]), total=len(names))}"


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
