"""The likelihood of rows that a fit has not seen."""

from __future__ import annotations

import numpy as np

from rdmm.analysis.selection.refitting import fit_quietly, fresh_copy
from rdmm.errors import quietly
from rdmm.estimator import DGMM, RDMM
from rdmm.model.parameters import Array
from rdmm.model.weights import are_counts


def draw_folds(n_rows: int, weights: Array | None, n_folds: int, seed: int | None) -> Array:
    """How much of each row each fold holds out, shape (n_folds, n_rows)."""
    rng = np.random.default_rng(seed)
    if weights is not None and are_counts(weights):
        # The rows that a count stands for go to different folds.
        return np.asarray(rng.multinomial(weights.astype(int), np.full(n_folds, 1 / n_folds)).T)
    folds = rng.permutation(n_rows) % n_folds
    return np.asarray(
        (folds == np.arange(n_folds)[:, None]) * (1.0 if weights is None else weights)
    )


def score_fold(estimator: RDMM | DGMM, values: Array, weights: Array | None, held: Array) -> Array:
    """The log density (n,) of the rows held out, and 0 for the others.

    The fit is from scratch: a start from the full fit would have seen those rows.
    """
    rest, scores = (1.0 if weights is None else weights) - held, np.zeros(len(values))
    counts = None if weights is None else rest[rest > 0]
    model = fit_quietly(fresh_copy(estimator), values[rest > 0], counts)
    with quietly():
        scores[held > 0] = model._infer_checked(model._read(values[held > 0])).log_density
    return scores
