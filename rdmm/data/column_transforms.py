"""A transform for each column: chosen or given, applied, undone, and said in a sentence."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rdmm.data.assay import is_in_one_unit, suggests_assay
from rdmm.data.notes import Note
from rdmm.data.options import Preparation
from rdmm.data.skew import choose_transforms
from rdmm.data.transforms import (
    ASSAY,
    AUTO,
    LOG,
    NO_TRANSFORM,
    ROOT,
    Rectified,
    floors_of,
    rectified,
)
from rdmm.data.wording import named
from rdmm.errors import InputError
from rdmm.model.parameters import Array

_NOUNS = {LOG: "logarithm", ROOT: "square root"}


def settle_transforms(
    values: Array, preparation: Preparation, given: Mapping[str, str], weights: Array | None
) -> Preparation:
    """With "auto" resolved, and the transforms ``given`` by column laid over it."""
    variables, transform = preparation.variables, preparation.transform
    if absent := [name for name in given if name not in variables]:
        raise InputError(
            f"column_transforms names {named(absent)}, but only a fitted measurement can be "
            "transformed. Leave it out of them."
        )
    if given and transform not in (AUTO, NO_TRANSFORM):
        raise InputError(
            f'The transform "{transform}" applies to every variable. To transform columns one by '
            'one, use "auto" or "none".'
        )
    chosen = dict.fromkeys(variables, NO_TRANSFORM)
    if transform == AUTO and not (given or preparation.scales) and is_in_one_unit(values):
        return replace(preparation, transform=ASSAY)
    if transform == AUTO:
        chosen |= _choose(values, preparation, weights)
    chosen |= given
    floors = floors_of(values).tolist()
    triples = zip(variables, chosen.values(), floors, strict=True)
    return replace(preparation, column_transforms=tuple(t for t in triples if t[1] != NO_TRANSFORM))


def transforms_by_column(preparation: Preparation) -> dict[int, tuple[Rectified, float]]:
    """Each transform and its floor, by the column's place among the variables."""
    places = {name: place for place, name in enumerate(preparation.variables)}
    return {places[n]: (rectified(kind), floor) for n, kind, floor in preparation.column_transforms}


def describe_transforms(preparation: Preparation, limit: int = 4) -> str | None:
    """Such as "the logarithm of “income” and the square root of “visits”"."""
    parts = []
    for kind, noun in _NOUNS.items():
        if names := [name for name, own, _ in preparation.column_transforms if own == kind]:
            parts.append(f"the {noun} of {named(names, limit)}")
    return " and ".join(parts) or None


def transform_notes(values: Array, preparation: Preparation, weights: Array | None) -> list[str]:
    """What was done to the columns of a table to be fitted, or else what "auto" would do."""
    if done := describe_transforms(preparation):
        return [f"The fit takes {done}, so that skew is not mistaken for clusters."]
    # A wide table is offered the assay instead.
    is_open = preparation.transform == NO_TRANSFORM and not suggests_assay(
        values.shape, NO_TRANSFORM
    )
    if is_open and (skewed := _choose(values, preparation, weights)):
        note = Note(
            f"A long upper tail, as in {named(skewed, 3)}, can pass for clusters and outliers. The "
            'transform "auto" straightens it.'
        )
        return [note.offering("Choose each column's scale", transform=AUTO)]
    return []


def _choose(values: Array, preparation: Preparation, weights: Array | None) -> dict[str, str]:
    """Ordered answers keep their equal steps."""
    if not values.size:
        return {}
    ordered = dict(preparation.scales)
    with np.errstate(over="ignore", invalid="ignore"):
        pairs = zip(preparation.variables, choose_transforms(values, weights), strict=True)
    return {name: kind for name, kind in pairs if kind != NO_TRANSFORM and name not in ordered}
