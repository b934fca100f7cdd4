"""The column that says how much each row counts."""

from __future__ import annotations

import numpy as np

from rdmm.data.notes import Note, doubt
from rdmm.data.options import Preparation
from rdmm.data.table import Table, as_text, column_numbers, place_of
from rdmm.data.wording import counted, quoted
from rdmm.errors import InputError
from rdmm.model.parameters import Array
from rdmm.model.weights import are_counts, relative


def column_weights(
    table: Table, roles: Preparation, for_fitting: bool
) -> tuple[Array | None, list[str]]:
    """Each row's weight as the fit takes it, and for a new fit, notes on how they were read."""
    if roles.weights is None:
        return None, []
    weights, name = column_numbers(table, [roles.weights])[:, 0], quoted(roles.weights)
    if len(wrong := np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))):
        cell = as_text(table.frame[roles.weights].iloc[wrong[:1]])[0]
        fault = f"has {quoted(cell)}" if cell else "is blank"
        more = f", and no such number in {counted(len(wrong) - 1, 'other')}" * (len(wrong) > 1)
        raise InputError(
            f"A weight must be a number from 0 up, but {name} {fault} in "
            f"{place_of(table, int(wrong[0]))}{more}. Correct that, or give 0 to leave a row out "
            "of the fit."
        )
    if not weights.any():
        raise InputError(f"Every weight in {name} is 0. Choose another column, or no weights.")

    if are_counts(weights) and not roles.survey_weights:
        note = doubt(
            f"The weights in {name} are whole numbers, so they count repeated rows: "
            f"{weights.sum():,.0f} in all. If they are a survey's weights, set survey_weights, or "
            "the fit will be too sure of itself."
        ).offering("Take them as survey weights", survey_weights=True)
    else:
        weights = relative(weights)
        note = Note(
            f"The weights in {name} are taken as a survey's: they are scaled to average 1, so BIC "
            f"counts {counted(int((weights > 0).sum()), 'row')}."
        )
    if not for_fitting:
        return weights, []
    notes: list[str] = [note]
    if n_zero := int((weights == 0).sum()):
        notes.append(
            f"The weight is 0 in {counted(n_zero, 'row')}. Such a row gets a cluster, but has no "
            "say in the fit."
        )
    return weights, notes
