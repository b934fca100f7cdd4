"""What brings the likelihood of transformed values back to the table's own units."""

from __future__ import annotations

import numpy as np

from rdmm.data.column_transforms import transforms_by_column
from rdmm.data.dataset import Dataset
from rdmm.data.transforms import find_transform
from rdmm.model.parameters import Array


def log_jacobians(dataset: Dataset) -> Array:
    """What to add to each row's log density, shape (n,).

    It is 0 for an assay, which cannot be undone: a row's mean and spread are gone.
    """
    shared, total = find_transform(dataset.preparation.transform), np.zeros(dataset.n_rows)
    # Without a transform, this spares two arrays of the table's size.
    if shared.log_slope is not np.zeros_like:
        total += np.nansum(shared.log_slope(dataset.values), axis=1)
    for column, (own, floor) in transforms_by_column(dataset.preparation).items():
        total += np.nan_to_num(own.log_slope(dataset.values[:, column], floor))
    return total


def jacobian_shifts(dataset: Dataset) -> dict[str, float]:
    """What to add to a log-likelihood, and to each criterion."""
    logs, weights = log_jacobians(dataset), dataset.sample_weight
    total = float(logs.sum() if weights is None else weights @ logs)
    return {"log_likelihood": total} | dict.fromkeys(("aic", "bic", "icl", "sabic"), -2 * total)
