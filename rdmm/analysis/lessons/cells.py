"""One wrong cell against a wrong row."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdmm.analysis.lessons.tables import table_of
from rdmm.analysis.result import FitResult, fit_dataset, fitted_cells
from rdmm.estimator import RDMM
from rdmm.model.parameters import Array

N_ROWS, N_COLUMNS = 200, 8
# The columns in the order in which they go wrong, and the way in which each does.
_COLUMNS, _SIGNS = np.array([3, 6, 0, 5, 2, 7, 1, 4]), np.array([1, -1, 1, 1, -1, 1, -1, -1])


@dataclass(frozen=True, eq=False)
class SpoiledRow:
    """What a fit makes of a row with errors.

    Attributes
    ----------
    wrong : (p,) the cells that were changed
    suspects : those that the fit set aside, as in `RDMM.suspect_table`
    weight : that of the cells which it kept
    """

    values: Array
    wrong: Array
    suspects: pd.DataFrame
    weight: float


@dataclass(frozen=True, eq=False)
class Spoiled:
    """A table whose first row has one wrong cell, and whose second has several."""

    fit: FitResult
    rows: tuple[SpoiledRow, ...]


def spoil(error: float, n_wrong: int, check_cells: bool) -> Spoiled:
    """Move cells of two rows by ``error``, in a table whose columns rise and fall together."""
    rng = np.random.default_rng(0)
    usual = 10 + 2 * np.sin(0.9 * np.arange(N_COLUMNS))
    levels = np.outer(rng.standard_normal(N_ROWS), np.linspace(0.8, 1.2, N_COLUMNS))
    values = usual + levels + 0.5 * rng.standard_normal((N_ROWS, N_COLUMNS))
    errors = np.zeros((2, N_COLUMNS))
    for row, count in enumerate((1, n_wrong)):
        errors[row, _COLUMNS[:count]] = error * _SIGNS[:count]
    values[:2] += errors

    model = RDMM((1,), (1,), algorithm="em", check_cells=check_cells, random_state=0)
    fit = fit_dataset(table_of(values), model)
    suspects = fit.model.suspect_table(fit.dataset.features)
    kept = pd.DataFrame(fitted_cells(fit, slice(2)), columns=fit.dataset.variables)
    rows = (
        SpoiledRow(values[row], errors[row] != 0, suspects[suspects["row"] == row], float(weight))
        for row, weight in enumerate(fit.model.precision_weights(kept))
    )
    return Spoiled(fit, tuple(rows))
