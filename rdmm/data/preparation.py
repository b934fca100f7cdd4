"""From a table to a data set: roles for the columns, a transform, and checks on the numbers."""

from __future__ import annotations

import difflib
import os
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from rdmm.data.dataset import Dataset
from rdmm.data.options import TRANSFORMS, Preparation, ReadOptions
from rdmm.data.reading.numbers import GAP_WORDS
from rdmm.data.reading.source import read_table
from rdmm.data.roles import Kind, Suggestion, column_numbers, suggest_roles
from rdmm.data.table import Table
from rdmm.data.wording import counted, listed, named, quoted
from rdmm.errors import InputError
from rdmm.model.parameters import Array

_GAP_CODES = (-99.0, -999.0, -9999.0, -99999.0, 999.0, 9999.0, 99999.0)
_MOST_NOTES_ON_STRAYS = 8


def load_dataset(source: str | os.PathLike[str] | bytes, **choices: Any) -> Dataset:
    """Read and prepare a file. Takes the fields of `ReadOptions` and the keywords of `prepare`."""
    reading = {key: choices.pop(key) for key in ReadOptions.__dataclass_fields__ if key in choices}
    return prepare(read_table(source, ReadOptions(**reading)), **choices)


def prepare(
    table: Table,
    *,
    labels: str | None = None,
    pathway_labels: str | None = None,
    identifier: str | None = None,
    ignore: Iterable[str] = (),
    include: Iterable[str] = (),
    transform: str = "none",
    suggestion: Suggestion | None = None,
) -> Dataset:
    """Give each column its role. What is not named here is detected, and said in the notes.

    Parameters
    ----------
    labels, pathway_labels : columns of known groups, never fitted
    identifier : the column that names the rows
    ignore : columns to give no role
    include : columns to fit although they look like codes, groups or text
    transform : "none", "log" or "log1p", for every variable
    suggestion : the result of ``suggest_roles(table)``, if it is at hand
    """
    suggestion = suggestion or suggest_roles(table)
    ignored, included = set(find_columns(table, ignore)), set(find_columns(table, include))
    asked = [
        None if name is None else find_columns(table, [name])[0]
        for name in (identifier, labels, pathway_labels)
    ]
    if clash := included & {*ignored, *asked}:
        raise InputError(
            f"{named(sorted(clash))} cannot be both fitted and set aside. Give it one role."
        )
    spoken_for = {*ignored, *included, *asked}
    suggested = (suggestion.identifier, suggestion.labels, suggestion.pathway_labels)
    roles = [
        given or (None if guess in spoken_for else guess)
        for given, guess in zip(asked, suggested, strict=True)
    ]
    variables = [
        name
        for name, kind in suggestion.kinds.items()
        if name in included or (kind is Kind.MEASUREMENT and name not in spoken_for)
    ]

    notes = []
    if roles[0] and not asked[0]:
        notes.append(f"{quoted(roles[0])} names the rows, and is not fitted.")
    if roles[1] and not asked[1]:
        notes.append(f"{quoted(roles[1])} is taken as known labels, to score the fit: not fitted.")
    spoken_for.update(roles)
    unclaimed = [(n, k) for n, k in suggestion.kinds.items() if n not in spoken_for]
    for kind in Kind:
        names = [name for name, found in unclaimed if found is kind]
        if names and kind is not Kind.MEASUREMENT:
            notes.append(f"Not fitted, being {kind.value}: {named(names)}.{_example(table, names)}")
    if not variables:
        raise InputError(
            "The table has no columns of numbers to fit. "
            + "".join(f"{note} " for note in notes if note.startswith("Not fitted"))
            + "Check the separator, the decimal mark and the header row, or give a table with "
            "measurements in its columns."
        )
    identifier, labels, pathway_labels = roles
    preparation = Preparation(
        tuple(variables), identifier, labels, pathway_labels, transform, table.options
    )
    forced = sorted(included)
    no_numbers = np.asarray(np.isnan(column_numbers(table, forced)).all(axis=0))
    if empty := [name for name, lacking in zip(forced, no_numbers, strict=True) if lacking]:
        raise InputError(f"There are no numbers in {named(empty)}. Leave it out of the variables.")
    return _build(table, preparation, notes, for_fitting=True)


def prepare_like(table: Table, preparation: Preparation) -> Dataset:
    """Prepare a new table for an existing fit. Columns are matched by name, in any order."""
    found = _match(table, preparation.variables)
    if absent := [
        name for name, match in zip(preparation.variables, found, strict=True) if not match
    ]:
        spare = [name for name in table.frame.columns if name not in found]
        raise InputError(
            f"The fit needs {counted(len(absent), 'column')} that {quoted(table.name)} lacks: "
            f"{named(absent, 30)}. Add or rename {'it' if len(absent) == 1 else 'them'}."
            + (f" The file's other columns are {named(spare, 10)}." if spare else "")
        )
    variables = [name for name in found if name]
    notes = [
        f"{quoted(new)} is taken for the fit's {quoted(old)}."
        for old, new in zip(preparation.variables, variables, strict=True)
        if old != new
    ][:_MOST_NOTES_ON_STRAYS]
    text = set(table.frame.select_dtypes(exclude="number").columns)
    if words := [name for name in variables if name in text and _is_words(table, name)]:
        raise InputError(
            f"The fit needs numbers in {named(words)}, but the file has text there. Check the "
            "decimal mark, or empty the cells to score the rows without them."
        )
    sides = (preparation.identifier, preparation.labels, preparation.pathway_labels)
    identifier, labels, pathways = (_match(table, [n])[0] if n else None for n in sides)
    matched = Preparation(
        tuple(variables), identifier, labels, pathways, preparation.transform, table.options
    )
    return _build(table, matched, notes, for_fitting=False)


def find_columns(table: Table, names: Iterable[str]) -> list[str]:
    """The table's spelling of each name that the user gave."""
    wanted = [names] if isinstance(names, str) else list(map(str, names))
    found = []
    for name, match in zip(wanted, _match(table, wanted, distinct=False), strict=True):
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


def _match(table: Table, names: Sequence[str], distinct: bool = True) -> list[str | None]:
    """Exact names first; then the one column, if any, that differs only in case and spacing."""

    def key(name: str) -> str:
        return "".join(unicodedata.normalize("NFC", name).casefold().split())

    columns = set(table.frame.columns)
    loose: dict[str, list[str]] = {}
    for column in columns.difference(names if distinct else ()):
        loose.setdefault(key(column), []).append(column)
    matches: list[str | None] = []
    for name in names:
        near = loose.get(key(name), [])
        matches.append(name if name in columns else near[0] if len(near) == 1 else None)
        if distinct and name not in columns:
            near.clear()
    return matches


def _is_words(table: Table, name: str) -> bool:
    """Whether a column of text holds no number, and more than spellings of a gap."""
    spellings = GAP_WORDS | {word.lower() for word in table.options.missing}
    cells = table.frame[name].dropna().astype("str").str.lower()
    return name not in table.parsed and not cells.isin(spellings).all()


def _example(table: Table, names: list[str]) -> str:
    """Show why a column that is partly or nearly numbers was not read as numbers."""
    for name in names[:20]:
        if name in table.parsed and len(strays := table.parsed[name].strays):
            cell = table.frame[name].iloc[strays[0]]
            return f" For example, {table.locate(strays[0])} of {quoted(name)} is {quoted(cell)}."
        cells = table.frame[name].dropna()[:20].astype("str")
        if len(cells) and all(
            re.fullmatch(r"-?[\d.,]+ ?[^\W\d][^\d]{0,7}", cell) for cell in cells
        ):
            return (
                f" To fit {quoted(name)}, remove the unit from cells like {quoted(cells.iloc[0])}."
            )
    return ""


def _build(table: Table, preparation: Preparation, notes: list[str], for_fitting: bool) -> Dataset:
    variables = list(preparation.variables)
    values = column_numbers(table, variables)
    _refuse(table, variables, np.isinf(values), "is infinite", "Correct or empty such cells")
    notes = [*table.notes, *notes, *_stray_notes(table, variables)]
    if for_fitting:
        notes += _gap_code_notes(values, variables)
    if n_gaps := int(np.isnan(values).sum()):
        notes.append(
            f"The variables have {counted(n_gaps, 'gap')} ({n_gaps / values.size:.1%} of the "
            "cells). Each row is judged on the values that it has."
        )
    if len(empty := np.flatnonzero(np.isnan(values).all(axis=1))):
        shown = listed(map(table.locate, empty[:6]), total=len(empty))
        notes.append(f"Rows with no values at all are left unassigned: {shown}.")

    if preparation.transform not in TRANSFORMS:
        raise InputError(
            f"The transform must be one of {', '.join(TRANSFORMS)}, "
            f"not {quoted(preparation.transform)}."
        )
    if preparation.transform != "none":
        shifted = preparation.transform == "log1p"
        remedy = "Use no transform" if shifted or (values < 0).any() else "Use log(1 + x), or none"
        _refuse(table, variables, values <= -shifted, "is too small for the logarithm", remedy)
        (np.log1p if shifted else np.log)(values, out=values)
        scale = "log(1 + x)" if shifted else "log(x)"
        notes.append(f"Every variable is taken as {scale}. Parameters and profiles are too.")
    return Dataset(table.name, table.frame, values, preparation, tuple(notes))


def _refuse(table: Table, variables: list[str], bad: Array, fault: str, remedy: str) -> None:
    if bad.any():
        row, column = np.unravel_index(np.argmax(bad), bad.shape)
        others = int(bad.sum()) - 1
        raise InputError(
            f"The value {table.frame[variables[column]].iloc[row]} on {table.locate(int(row))} of "
            f"{quoted(variables[column])} {fault}"
            + (f", like {counted(others, 'other')}" if others else "")
            + f". {remedy}, or ignore the column."
        )


def _stray_notes(table: Table, variables: list[str]) -> list[str]:
    affected = [n for n in variables if n in table.parsed and len(table.parsed[n].strays)]
    notes = []
    for name in affected[:_MOST_NOTES_ON_STRAYS]:
        strays, column = table.parsed[name].strays, table.frame[name]
        cells = (f"{quoted(column.iloc[row])} on {table.locate(row)}" for row in strays[:6])
        notes.append(
            f"In {quoted(name)}, what is not a number is read as a gap: "
            f"{listed(cells, total=len(strays))}."
        )
    if rest := affected[_MOST_NOTES_ON_STRAYS:]:
        notes.append(f"Words are also read as gaps in {named(rest)}.")
    return notes


def _gap_code_notes(values: Array, variables: list[str]) -> list[str]:
    """Point out -999 and its kin where they lie far from a column's other values."""
    notes = []
    extremes = np.stack([np.fmin.reduce(values, axis=0), np.fmax.reduce(values, axis=0)])
    for code in _GAP_CODES:
        suspects = [
            variables[j]
            for j in np.flatnonzero((extremes == code).any(axis=0))
            if not (np.abs(values[values[:, j] != code, j]) > abs(code) / 2).any()
        ]
        if suspects:
            notes.append(
                f"{code:g} is fitted as a number in {named(suspects)}. If it stands for a gap, "
                "add it to the spellings of missing."
            )
    return notes
