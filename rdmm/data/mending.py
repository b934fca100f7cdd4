"""Applying a log of corrections to a data set, whose untouched self is kept beside it."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from rdmm.data.assay import standardise_rows
from rdmm.data.corrections import (
    CORRECT,
    GAP,
    LEAVE_OUT,
    RIGHT,
    Correction,
    Log,
    latest,
    rows_with,
)
from rdmm.data.dataset import Dataset
from rdmm.data.notes import doubt
from rdmm.data.table import as_text
from rdmm.data.transforms import ASSAY
from rdmm.data.units import in_fitted_units
from rdmm.data.wording import counted, listed, named, quoted, spelled
from rdmm.errors import InputError
from rdmm.model.parameters import Array

_COUNTED = {
    CORRECT: ("cell", "corrected"),
    GAP: ("cell", "taken as a gap"),
    LEAVE_OUT: ("row", "left out"),
    RIGHT: ("value", "confirmed as right"),
}


def apply_corrections(dataset: Dataset, corrections: Iterable[Correction]) -> Dataset:
    """The data set as these decisions leave it. They take the place of any that it had.

    Parameters
    ----------
    dataset : Dataset
        Left as it is.
    corrections : iterable of Correction
        Of two on one cell or row, the later holds.

    Returns
    -------
    Dataset
        With the same rows, roles and transforms, the log as ``corrections``, and the data set
        before them as ``untouched``. A row that is left out has no values. A decision that was
        made on other values, or on a column that is not fitted, is not applied, and a note says so.

    Raises
    ------
    InputError
        If a decision names no cell of the table, or its value cannot be fitted.
    """
    dataset, given = untouched(dataset), latest(corrections)
    if not given:
        return dataset
    log, stale = _stamped(dataset, given)
    table, values = _mended(dataset, [entry for entry in log if entry.action in (CORRECT, GAP)])
    values[rows_with(log, LEAVE_OUT)] = np.nan
    notes = [f"By your decisions, {describe_log(log)}. The file is unchanged."] if log else []
    if stale:
        notes.append(
            doubt(
                f"{counted(len(stale), 'decision')} cannot be applied, in row "
                f"{listed(dict.fromkeys(entry.row + 1 for entry in stale))}: the table now has "
                "other values there, or the column is not fitted."
            )
        )
    return replace(
        dataset,
        table=table,
        values=values,
        notes=(*dataset.notes, *notes),
        corrections=log,
        untouched=dataset,
    )


def untouched(dataset: Dataset) -> Dataset:
    return dataset.untouched or dataset


def are_of_one_table(first: Dataset, second: Dataset) -> bool:
    """Whatever their roles, transforms and corrections."""
    one, two = untouched(first), untouched(second)
    return one.table is two.table or one.digest == two.digest or bool(one.table.equals(two.table))


def describe_log(log: Log) -> str:
    """Such as "2 cells are corrected and 1 row is left out"."""
    parts = []
    for action, (noun, done) in _COUNTED.items():
        if count := sum(entry.action == action for entry in log):
            parts.append(f"{counted(count, noun)} {'is' if count == 1 else 'are'} {done}")
    return listed(parts)


def answers_of(dataset: Dataset, column: str) -> tuple[str, ...]:
    """The words that a category, or a column of ordered answers, can hold; none for a number."""
    preparation = dataset.preparation
    if column in preparation.categories:
        return preparation.levels[preparation.categories.index(column)]
    return tuple(answer for answer, _ in dict(preparation.scales).get(column, ()))


def cell_texts(table: pd.DataFrame, rows: Array, columns: Array) -> Array:
    """The text of the cells at these positions and column names."""
    texts = np.empty(len(rows), dtype=object)
    for name, places in pd.Series(rows).groupby(columns).indices.items():
        texts[places] = as_text(table[name].iloc[rows[places]])
    return texts


def _stamped(dataset: Dataset, given: Log) -> tuple[Log, Log]:
    """The decisions that hold for this table, each with what it has there, and the others."""
    fitted = {None, *dataset.variables, *dataset.categories}
    placed = [entry for entry in given if entry.row < dataset.n_rows and entry.column in fitted]
    cells, whole = ([e for e in placed if (e.column is None) == kind] for kind in (False, True))
    rows, names = np.array([e.row for e in cells], int), np.array([e.column for e in cells], object)
    lines = dataset.table.iloc[[entry.row for entry in whole]].to_numpy(dtype=object)
    digests = [
        hashlib.sha256("\0".join(map(spelled, line)).encode(errors="replace")).hexdigest()[:12]
        for line in np.where(pd.isna(lines), "", lines)
    ]
    texts = [*cell_texts(dataset.table, rows, names), *digests]
    held = {entry.place: text for entry, text in zip(cells + whole, texts, strict=True)}
    log, stale = [], []
    for entry in given:
        if entry.place in held and entry.was in (None, held[entry.place]):
            log.append(replace(entry, was=held[entry.place]))
        elif entry.was is not None:
            stale.append(entry)
        else:
            raise InputError(
                f"There is no fitted cell at position {entry.row} of {quoted(entry.column)}. Give "
                f"a position from 0 to {dataset.n_rows - 1}, and one of "
                f"{named([*dataset.variables, *dataset.categories])}."
            )
    return tuple(log), tuple(stale)


def _mended(dataset: Dataset, entries: list[Correction]) -> tuple[pd.DataFrame, Array]:
    """Copies of the table and of its values, with these cells corrected or emptied."""
    table, values = dataset.table.copy(deep=False), dataset.values.copy()
    by_column: dict[str, list[Correction]] = {}
    for entry in entries:
        by_column.setdefault(str(entry.column), []).append(entry)
    for name, own in by_column.items():
        is_numeric = table[name].dtype.kind in "iuf"
        cells = table[name].to_numpy(dtype=float if is_numeric else object, copy=True)
        cells[[entry.row for entry in own]] = [_cell(dataset, entry, is_numeric) for entry in own]
        table[name] = pd.Series(cells, table.index)

    places = {name: place for place, name in enumerate(dataset.variables)}
    measured = [entry for entry in entries if entry.column in places]
    rows = np.array([entry.row for entry in measured], dtype=int)
    columns = np.array([places[str(entry.column)] for entry in measured], dtype=int)
    numbers = np.array([_number(dataset, entry) for entry in measured])
    values[rows, columns] = fitted = in_fitted_units(dataset, rows, columns, numbers)
    for entry, value in zip(measured, fitted, strict=True):
        if entry.action == CORRECT and not np.isfinite(value):
            raise InputError(
                f"{spelled(entry.value)} cannot be fitted in {quoted(entry.column)}. Give a finite "
                "number that its transform can take, or treat the cell as a gap."
            )
    if dataset.preparation.transform == ASSAY:
        standardise_rows(changed := values[np.unique(rows)])
        values[np.unique(rows)] = changed
    return table, values


def _cell(dataset: Dataset, entry: Correction, is_numeric: bool) -> float | str:
    """What the table is to hold, spelled like the rest of its column."""
    name, preparation = str(entry.column), dataset.preparation
    if entry.value is None:
        return np.nan
    if answers := answers_of(dataset, name):
        if spelled(entry.value) not in answers:
            raise InputError(
                f"{quoted(name)} has no answer {quoted(spelled(entry.value))}. Choose one of "
                f"{named(answers)}."
            )
        return float(entry.value) if is_numeric else spelled(entry.value)
    if isinstance(entry.value, str):
        raise InputError(f"{quoted(name)} holds numbers, not {quoted(entry.value)}. Give a number.")
    text = spelled(entry.value).replace(".", preparation.detected.decimal or ".")
    return entry.value if is_numeric else f"{text} {dict(preparation.units).get(name, '')}".strip()


def _number(dataset: Dataset, entry: Correction) -> float:
    if entry.value is None:
        return np.nan
    scores = dict(dict(dataset.preparation.scales).get(str(entry.column), ()))
    return scores[spelled(entry.value)] if scores else float(entry.value)
