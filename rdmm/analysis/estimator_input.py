"""Handing a data set to an estimator: the options that it implies, and the cells that it holds."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from rdmm.data.transforms import ASSAY
from rdmm.errors import InputError
from rdmm.estimator.layout import spelling
from rdmm.model.parameters import Array

if TYPE_CHECKING:
    from rdmm.data import Dataset
    from rdmm.estimator import DGMM, RDMM


def copy_for(estimator: RDMM | DGMM, dataset: Dataset) -> RDMM | DGMM:
    """An unfitted copy of the estimator, with what the data set says of its columns."""
    # sklearn's clone would forget the fit of a model given as ``init``.
    options: dict[str, Any] = estimator.get_params(deep=False)
    named = options["categorical_features"]
    if not isinstance(named, str | None) and set(named) != set(dataset.categories):
        raise InputError(
            "The estimator's categorical_features are not the categories of the data set. Leave "
            "that option out, and choose the columns with load_dataset(..., categories=[...])."
        )
    if dataset.categories:
        options["categorical_features"] = "from_dtype"
    if dataset.preparation.transform == ASSAY:
        options["shared_unit"] = True
    return type(estimator)(**options)


def cells_for(model: RDMM | DGMM, dataset: Dataset) -> Array:
    """The measurements, then the categories as codes of the model's own levels."""
    layout = model._layout
    needed = (model.parameters_.n_features, 0 if layout is None else len(layout.categories))
    if needed != (dataset.n_features, len(dataset.categories)):
        raise InputError(
            f"The model has {needed[0]} measurement(s) and {needed[1]} categories, but the data "
            f"set has {dataset.n_features} and {len(dataset.categories)}. Prepare the table with "
            "prepare_like."
        )
    if layout is None or not dataset.categories:
        return dataset.values
    return layout.encode(dataset.values, dataset.features.iloc[:, dataset.n_features :])


def trusted_cells(dataset: Dataset) -> Array | None:
    """``dataset.trusted`` in the shape of its ``features``."""
    if dataset.trusted is None:
        return None
    return np.pad(dataset.trusted, ((0, 0), (0, len(dataset.categories))))


def levels_for(model: RDMM | DGMM) -> tuple[tuple[str, ...], ...]:
    """The model's levels as a table spells them."""
    levels = () if model._layout is None else model._layout.levels
    return tuple(tuple(map(spelling, own)) for own in levels)
