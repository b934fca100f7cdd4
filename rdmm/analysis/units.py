"""From the numbers that were fitted back to those in the user's table."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rdmm.model.parameters import Array

if TYPE_CHECKING:
    from rdmm.data import Dataset


def original_units(dataset: Dataset, values: Array) -> Array:
    """Undo the data set's transform. Right for values and quantiles, but not for means."""
    inverse = {"log": np.exp, "log1p": np.expm1}.get(dataset.preparation.transform)
    with np.errstate(over="ignore"):
        return values if inverse is None else inverse(values)
