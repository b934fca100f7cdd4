"""A fit's suspect cells, in the table's own units."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
import pandas as pd

from rdmm.analysis.figures import without_noise
from rdmm.analysis.outliers.slips import NO_PARTNER, find_slips
from rdmm.analysis.result import FitResult, once_per_result
from rdmm.analysis.wording import format_number
from rdmm.data.corrections import ACTIONS
from rdmm.data.dataset import trusted_by
from rdmm.data.units import in_table_units
from rdmm.data.wording import counted
from rdmm.model.parameters import Array
from rdmm.model.suspects.estimates import estimate_suspects
from rdmm.model.suspects.search import find_suspects

# A row's position, and the name of a column.
Cell: TypeAlias = tuple[int, str]

TOO_HIGH, TOO_LOW = "too high", "too low"
_WORKING = ["partner", "place", "fitted", "residual"]
_FIGURES = ["value", "expected", "low", "high"]


def suspect_table(result: FitResult) -> pd.DataFrame:
    """The cells that are improbable given the rest of their row, less any confirmed as right.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.

    Returns
    -------
    DataFrame with a line for each suspect
        The surest first, indexed by the row's position. It has the ``row`` (its identifier), the
        ``column``, and in the table's own units the ``value``, the model's ``expected`` one, and a
        95% range from ``low`` to ``high``. ``probability`` is that the cell is wrong, and
        ``direction`` is "too high" or "too low". If a power of ten or a swap would make the row
        ordinary, ``slip`` says so and ``suggested`` is the value that it gives. ``decision`` is any
        that has been made since the fit.
    """
    table = _all_suspects(result)
    table = table[open_suspects(result)[table.index, table["place"]]]
    decided = {entry.place: entry.action for entry in result.corrections}
    actions = [
        decided.get((row, None)) or decided.get((row, column))
        for row, column in table["column"].items()
    ]
    decisions = [ACTIONS[action] if action else "" for action in actions]
    return table.drop(columns=_WORKING).assign(decision=decisions)


def open_suspects(result: FitResult) -> Array:
    """The mask (n, p) of the cells that `suspect_table` lists."""
    trusted = trusted_by(result.dataset, result.corrections)
    return result.suspects if trusted is None else result.suspects & ~trusted


def describe_suspects(result: FitResult) -> str:
    """How many there are, or why none was looked for."""
    if result.parameters.n_features < 2:
        return "Cells are checked against the rest of their row, which takes two measurements."
    if result.model.cell_law_ is None:
        return "This fit did not check its cells."
    mask = open_suspects(result)
    if not (count := int(mask.sum())):
        return "No cell looks wrong, given the rest of its row."
    rows, verb = counted(int(mask.any(axis=1).sum()), "row"), "looks" if count == 1 else "look"
    return f"{counted(count, 'cell')} in {rows} {verb} wrong, given the rest of the row."


def suspects_in(result: FitResult, row: int) -> pd.DataFrame:
    """One row's lines of the list, with each cell's ``place`` and ``fitted`` expected value.

    A fit that did not check its cells is put to the same test now.
    """
    mask, trusted = result.suspects[[row]], trusted_by(result.dataset, result.corrections)
    if result.model.cell_law_ is None:
        mask = find_suspects(result.parameters, result.model._law(), result.cells[[row]]).mask
    return _describe(result, np.array([row]), mask if trusted is None else mask & ~trusted[[row]])


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """`suspect_table` for people: ``expected`` and a ``range``, to two figures of that range."""
    widths = np.nan_to_num((table["high"] - table["low"]).to_numpy(float), posinf=1.0)
    decimals = 1 - np.floor(np.log10(np.maximum(widths, 1e-300))).astype(int)
    expected, low, high = (
        [
            format_number(round(x, n), 12)
            for x, n in zip(table[name], decimals.tolist(), strict=True)
        ]
        for name in _FIGURES[1:]
    )
    return table.assign(expected=expected, range=[*map("{} to {}".format, low, high)])


def suggested_values(result: FitResult, cells: Iterable[Cell]) -> dict[Cell, float | None]:
    """For each cell, the value that undoes its likely slip, if any. A swap adds the other cell."""
    values: dict[Cell, float | None] = dict.fromkeys(cells)
    table = _all_suspects(result)
    slips = table[(table["slip"] != "") & table.index.isin([row for row, _ in values])]
    for line in slips.itertuples():
        if values.get((line.Index, line.column), False) is None:
            values[line.Index, line.column] = line.suggested
            if line.partner != NO_PARTNER:
                values[line.Index, result.dataset.variables[line.partner]] = line.value
    return values


def swapped_values(result: FitResult, row: int, names: tuple[str, ...]) -> dict[Cell, float]:
    """The values that undo an `Explanation.swap`."""
    columns = np.array([result.dataset.variables.index(name) for name in names], dtype=int)
    rows = np.full(len(names), row)
    numbers = in_table_units(result.dataset, rows, columns, result.dataset.values[rows, columns])
    return {(row, name): without_noise(x) for name, x in zip(names, numbers[::-1], strict=True)}


def suspect_variables(result: FitResult, rows: Array) -> pd.DataFrame:
    """The surest suspect of each of these rows that has one, indexed by its position."""
    table = _all_suspects(result)
    return table[table.index.isin(rows) & ~table.index.duplicated()]


@once_per_result
def _all_suspects(result: FitResult) -> pd.DataFrame:
    rows = np.flatnonzero(result.suspects.any(axis=1))
    return _describe(result, rows, result.suspects[rows])


def _describe(result: FitResult, rows: Array, mask: Array) -> pd.DataFrame:
    dataset, law = result.dataset, result.model._law()
    trusted = None if dataset.trusted is None else dataset.trusted[rows]
    found = estimate_suspects(result.parameters, law, result.cells[rows], mask, trusted)
    found["row"] = positions = rows[found["row"]]
    columns, offsets = found["column"].to_numpy(), found["value"] - found["expected"]
    figures = in_table_units(dataset, positions, columns, found[_FIGURES].to_numpy().T)
    figures[0] = [without_noise(value) for value in figures[0]]
    table = pd.DataFrame(
        {
            "row": dataset.row_ids[positions],
            "column": np.array(dataset.variables, dtype=object)[columns],
            **dict(zip(_FIGURES, figures, strict=True)),
            "probability": found["probability"],
            "direction": np.where(offsets > 0, TOO_HIGH, TOO_LOW),
            **find_slips(result, found),
            "place": columns,
            "fitted": found["expected"],
            "residual": offsets / found["deviation"],
        }
    ).set_axis(pd.Index(positions, name="position"))
    # Many are as good as certain, and of those the furthest come first.
    return table.iloc[np.lexsort((-table["residual"].abs(), -table["probability"].round(3)))]
