"""Finding rows by what a user types."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rdmm.analysis.result import FitResult, once_per_result
from rdmm.model.parameters import Array


def is_named(result: FitResult, text: str) -> Array:
    """Whether each row has just this name, in any case. A numbered row is "4" and "Row 4"."""
    wanted = text.strip().casefold()
    if result.dataset.preparation.identifier is None:
        wanted = wanted.removeprefix("row").lstrip()
    return np.asarray((_folded(result, "row_ids") == wanted).to_numpy(dtype=bool) & bool(wanted))


def mentions(result: FitResult, text: str) -> Array:
    """Whether each row's name or label contains this text, in any case."""
    found = _contains(result, "row_ids", text)
    return found if result.dataset.labels is None else found | _contains(result, "labels", text)


def find_rows(result: FitResult, text: str) -> Array:
    """The rows with just this name. Failing that, those whose name contains it."""
    exact = is_named(result, text)
    return np.flatnonzero(exact if exact.any() else _contains(result, "row_ids", text))


def _contains(result: FitResult, field: str, text: str) -> Array:
    wanted = text.strip().casefold()
    found = _folded(result, field).str.contains(wanted, regex=False)
    return np.asarray(found.to_numpy(dtype=bool) & bool(wanted))


@once_per_result
def _folded(result: FitResult, field: str) -> pd.Series:
    return pd.Series([text.casefold() for text in getattr(result.dataset, field)], dtype="string")
