"""What searches, bootstraps and studies share when they fit a model many times."""

from __future__ import annotations

import warnings
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rdmm.errors import FitWarning, InputError
from rdmm.estimator import DGMM, RDMM
from rdmm.model.parameters import Array

Model = TypeVar("Model", bound=RDMM | DGMM)


def fresh_copy(estimator: Model, **options: Any) -> Model:
    """An unfitted, silent, single-process copy that starts from the data alone."""
    settings = estimator.get_params(deep=False) | {"n_jobs": None, "verbose": 0}
    # Labels or a fitted model as the start belong to one table and one architecture.
    if not isinstance(settings["init"], str):
        settings["init"] = "auto"
    return type(estimator)(**settings | options)


def fit_quietly(estimator: Model, values: Array) -> Model:
    """Fit without warnings, which would be repeated hundreds of times. `notes_` still has them."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        estimator.fit(values)
    return estimator


def as_values(X: ArrayLike) -> Array:
    """X as a table of floats."""
    try:
        values = np.asarray(X, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The data must all be numbers or NaN: {error}.") from error
    if values.ndim != 2:
        raise InputError(f"The data must be a table of rows and columns, not {values.ndim}-D.")
    return values


def check_seed(seed: int) -> None:
    if not hasattr(seed, "__index__") or not 0 <= seed < 2**32:
        raise InputError(f"The seed must be a whole number from 0 to {2**32 - 1}, not {seed}.")


def describe_failure(error: Exception) -> str:
    """Why one fit among many failed."""
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
