"""Single cells, between the table's own units and those that were fitted."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rdmm.data.column_transforms import transforms_by_column
from rdmm.data.dataset import Dataset, original_units
from rdmm.data.transforms import ASSAY, ASSAY_SCALES, find_transform
from rdmm.model.parameters import Array


def in_table_units(dataset: Dataset, rows: Array, columns: Array, fitted: Array) -> Array:
    """Values (..., m) for the cells at these rows and columns (m,), with any transform undone."""
    if dataset.preparation.transform == ASSAY:
        means, deviations = _row_scales(dataset, rows)
        with np.errstate(over="ignore"):
            return ASSAY_SCALES[dataset.preparation.assay_scale].undo(means + deviations * fitted)
    numbers = np.array(original_units(dataset, fitted, np.empty(0, dtype=int)))
    for column, (own, floor) in transforms_by_column(dataset.preparation).items():
        numbers[..., columns == column] = own.undo(numbers[..., columns == column], floor)
    return numbers


def in_fitted_units(dataset: Dataset, rows: Array, columns: Array, numbers: Array) -> Array:
    """The inverse. It is not finite for a number that the transform cannot take."""
    preparation = dataset.preparation
    with np.errstate(all="ignore"):
        if preparation.transform == ASSAY:
            means, deviations = _row_scales(dataset, rows)
            return (ASSAY_SCALES[preparation.assay_scale].apply(numbers) - means) / deviations
        fitted = find_transform(preparation.transform).apply(np.array(numbers, dtype=float))
        for column, (own, floor) in transforms_by_column(preparation).items():
            fitted[..., columns == column] = own.apply(fitted[..., columns == column], floor)
    return np.asarray(fitted)


def _row_scales(dataset: Dataset, rows: Array) -> tuple[Array, Array]:
    """The mean and the deviation that the assay took from each row, by its least and most cell."""
    wanted, places = np.unique(rows, return_inverse=True)
    frame = dataset.table.iloc[wanted][list(dataset.variables)]
    texts = frame.select_dtypes(exclude="number")
    frame = frame.assign(**{name: pd.to_numeric(own, "coerce") for name, own in texts.items()})
    scaled = ASSAY_SCALES[dataset.preparation.assay_scale].apply(frame.to_numpy(dtype=float))
    values = np.where(np.isnan(scaled), np.nan, dataset.values[wanted])
    scaled = np.where(np.isnan(values), np.nan, scaled)
    (low, high), (least, most) = (
        (np.fmin.reduce(own, axis=1), np.fmax.reduce(own, axis=1)) for own in (scaled, values)
    )
    deviations = np.divide(high - low, most - least, np.ones(len(wanted)), where=most > least)
    return (low - deviations * least)[places], deviations[places]
