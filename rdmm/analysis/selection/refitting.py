"""What searches, stability checks and studies share when they fit a model many times."""

from __future__ import annotations

from numbers import Integral
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rdmm.analysis.estimator_input import cells_for
from rdmm.data import Dataset
from rdmm.errors import InputError, quietly, warn
from rdmm.estimator import DGMM, RDMM
from rdmm.estimator.choosing import choose_layout
from rdmm.estimator.layout import Layout
from rdmm.fitting.ordering import row_order
from rdmm.fitting.scaling import Scaling
from rdmm.model.parameters import Array
from rdmm.model.weights import are_counts, weight_keyword

Model = TypeVar("Model", bound=RDMM | DGMM)

_QUICK_CELLS = 650_000


def fresh_copy(estimator: Model, **options: Any) -> Model:
    """An unfitted, silent, single-process copy that starts from the data alone."""
    settings = estimator.get_params(deep=False) | {"n_jobs": None, "verbose": 0}
    # Labels or a fitted model as the start belong to one table and one architecture.
    if not isinstance(settings["init"], str):
        settings["init"] = "auto"
    return type(estimator)(**settings | options)


def fit_quietly(estimator: Model, values: Array, weights: Array | None = None) -> Model:
    """Without warnings, which would be repeated hundreds of times. `notes_` still has them."""
    with quietly():
        return estimator.fit(values, **weight_keyword(weights))


def as_cells(estimator: RDMM | DGMM, X: ArrayLike | Dataset) -> tuple[Array, dict[str, Any]]:
    """X as floats, and the options that tell which of them are the codes of categories.

    The columns are judged once, so that a fold or a resample cannot see them differently.
    """
    table = X.features if isinstance(X, Dataset) else X
    layout, notes = choose_layout(table, estimator.categorical_features)
    for note in notes:
        warn(note, stacklevel=3)
    if layout is None:
        return X.values if isinstance(X, Dataset) else as_values(X), {}
    reader = type(estimator)()
    reader._layout = layout
    return reader._read(table, reset=True), _coded(layout)


def as_fitted_cells(model: RDMM | DGMM, X: ArrayLike | Dataset) -> tuple[Array, dict[str, Any]]:
    """As `as_cells`, for a model that has judged its columns already."""
    if isinstance(X, Dataset):
        cells = cells_for(model, X)
    else:
        cells = as_values(X) if model._layout is None else model._read(X)
    if model._layout is not None:
        return cells, _coded(model._layout)
    if cells.shape[1] != model.n_features_in_:
        raise InputError(
            "X has other columns than the model. Give the table that it was fitted to."
        )
    return cells, {}


def weights_in(X: ArrayLike | Dataset) -> Array | None:
    return X.sample_weight if isinstance(X, Dataset) else None


def draw_share(weights: Array, share: float, rng: np.random.Generator) -> Array:
    """The weights of a random share of the rows. A count stands for several, so it is split."""
    if are_counts(weights):
        return rng.binomial(weights.astype(int), share).astype(float)
    return np.asarray(weights * (rng.random(len(weights)) < share))


def _coded(layout: Layout) -> dict[str, Any]:
    return {"categorical_features": tuple(range(len(layout.measurements), len(layout.positions)))}


def checkpoint_options(estimator: RDMM | DGMM) -> dict[str, Any]:
    """The options that key a checkpoint. Unused ones that version 1 lacks must not orphan its."""
    options, usual = estimator.get_params(), type(estimator)().get_params()
    later = ("categorical_features", "shared_unit", "max_components", "safeguards", "prior_rows")
    for name in later:
        if np.array_equal(options[name], usual[name]):
            del options[name]
    # A run that an earlier release began had no check, and has to resume with either default.
    del options["check_cells"]
    return dict(options)


def steady_order(values: Array, n_features: int) -> Array:
    """Positions of the rows, in an order that shuffling the table would not change."""
    return row_order(values, Scaling.of(values[:, :n_features]))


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


def seed_of(model: RDMM | DGMM) -> int:
    """The model's own seed, so that a refit with its settings repeats it."""
    return int(model.random_state) if isinstance(model.random_state, Integral) else 0


def is_quick(dataset: Dataset, n_fits: int) -> bool:
    """Whether so many fits take only seconds, and so may be made unasked."""
    return n_fits * dataset.n_rows * (dataset.n_features + len(dataset.categories)) <= _QUICK_CELLS


def describe_failure(error: Exception) -> str:
    """Why one fit among many failed."""
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
