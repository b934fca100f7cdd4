"""The numbers that a fit gets from a table: checked, transformed, and with notes on any doubt."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rdmm.data.assay import choose_scale, describe_assay, standardise_rows, suggests_assay
from rdmm.data.categories import read_codes
from rdmm.data.column_transforms import transforms_by_column
from rdmm.data.gap_codes import find_gap_codes, gap_code_notes
from rdmm.data.options import Preparation
from rdmm.data.table import Table, column_numbers, place_of
from rdmm.data.transforms import (
    ASSAY,
    ASSAY_SCALES,
    AUTO,
    NO_TRANSFORM,
    TRANSFORMS,
    Transform,
    find_transform,
)
from rdmm.data.worded_values import quantity_notes, score_answers, units_of
from rdmm.data.wording import counted, listed, named, quoted, spelled
from rdmm.errors import InputError
from rdmm.model.parameters import Array


def read_values(
    table: Table, preparation: Preparation, for_fitting: bool
) -> tuple[Array, Preparation, list[str]]:
    """The variables (n, p) with NaN for a gap, the preparation with their units, and notes."""
    variables = list(preparation.variables)
    values = column_numbers(table, variables)
    _refuse(table, variables, np.isinf(values), "is infinite", "Correct or empty such cells")
    if for_fitting:
        preparation = replace(preparation, units=units_of(table, variables))
    ordered = dict(preparation.scales)
    notes = quantity_notes(table, preparation, values)
    notes += _stray_notes(table, [name for name in variables if name not in ordered])
    notes += score_answers(table, preparation, values)
    notes += gap_code_notes(table, variables, values)
    notes += _gap_notes(table, np.isnan(values), np.isnan(read_codes(table.frame, preparation)))
    return values, preparation, notes


def transform_values(
    table: Table, values: Array, preparation: Preparation, for_fitting: bool
) -> tuple[Preparation, list[str]]:
    """Transform them in place. The preparation comes back with what an assay decided."""
    variables, notes = list(preparation.variables), []
    for column, (own, floor) in transforms_by_column(preparation).items():
        values[:, column] = own.apply(values[:, column], floor)
    transform = find_transform(preparation.transform)
    if preparation.transform == ASSAY:
        if for_fitting:
            preparation = replace(preparation, assay_scale=choose_scale(values))
        remedy = "The fit took logarithms of its own values. Correct or empty such cells"
        _apply(table, variables, values, ASSAY_SCALES[preparation.assay_scale], remedy)
        standardise_rows(values)
        return preparation, [describe_assay(preparation.assay_scale)]
    if preparation.transform not in (NO_TRANSFORM, AUTO):
        zeros_only = not (values < 0).any()
        remedy = f"Use {TRANSFORMS['log1p'].formula}, or none" if zeros_only else "Use no transform"
        _apply(table, variables, values, transform, remedy)
        notes.append(
            f"Every variable is taken as {transform.formula}. Parameters are on that scale, and "
            "profiles in your own units."
        )
    if for_fitting and suggests_assay(values.shape, preparation.transform):
        notes.append(
            "There are more variables than rows. If they all share one unit, as the genes of an "
            'assay do, the transform "assay" usually finds the groups better.'
        )
    return preparation, notes


def _apply(
    table: Table, variables: list[str], values: Array, transform: Transform, remedy: str
) -> None:
    too_small = values <= transform.lower_limit
    if too_small.any() and (first := float(values[too_small][0])) in find_gap_codes(values):
        remedy = (
            f"If {spelled(first)} stands for a gap, add it to the spellings of missing. {remedy}"
        )
    _refuse(table, variables, too_small, "is too small for the logarithm", remedy)
    transform.apply(values, out=values)


def _gap_notes(table: Table, in_values: Array, in_codes: Array) -> list[str]:
    if not (n_gaps := int(in_values.sum() + in_codes.sum())):
        return []
    share = n_gaps / (in_values.size + in_codes.size)
    note = (
        f"The variables have {counted(n_gaps, 'gap')} ({share:.1%} of the cells). Each row is "
        "judged on the values that it has."
    )
    if len(empty := np.flatnonzero(in_values.all(axis=1) & in_codes.all(axis=1))):
        shown = listed((place_of(table, row) for row in empty[:6]), total=len(empty))
        note += f" Rows with no values at all are left unassigned: {shown}."
    return [note]


def _refuse(table: Table, variables: list[str], bad: Array, fault: str, remedy: str) -> None:
    if bad.any():
        row, column = np.unravel_index(np.argmax(bad), bad.shape)
        others = int(bad.sum()) - 1
        raise InputError(
            f"The value {table.frame[variables[column]].iloc[row]} in "
            f"{place_of(table, int(row))} of {quoted(variables[column])} {fault}"
            + (f", like {counted(others, 'other')}" if others else "")
            + f". {remedy}, or ignore the column."
        )


def _stray_notes(table: Table, variables: list[str]) -> list[str]:
    strays = {
        n: rows for n in variables if n in table.parsed and len(rows := table.parsed[n].strays)
    }
    # Each column's first comes before any column's second.
    places = [(name, rows[k]) for k in range(6) for name, rows in strays.items() if k < len(rows)]
    cells = (
        f"{quoted(table.frame[name].iloc[row])} in {place_of(table, row)}"
        + f" of {quoted(name)}" * (len(strays) > 1)
        for name, row in places[:6]
    )
    shown = listed(cells, total=sum(map(len, strays.values())))
    return [f"In {named(strays)}, what is not a number is read as a gap: {shown}."] * bool(strays)
