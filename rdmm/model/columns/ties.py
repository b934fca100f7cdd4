"""Tied values, which are known only roughly.

A cell that stands for any value near it, with variance v, adds v to its squared residual on
average. So d² gains Σ v / ψ, and no row can lie exactly on a cluster's centre.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

# In deviations of a tie. A transform may round the same value differently on another machine.
_SAME_VALUE = 1e-9


@dataclass(frozen=True, eq=False)
class Ties:
    """How roughly the values of p measurements are known.

    Attributes
    ----------
    rounding : ndarray of shape (p,)
        The variance of any value in each column; 0 for a column without repeated values.
    columns, values, variances : ndarray of shape (m,)
        The values that are rougher than that, each with its column and its own variance.
    """

    rounding: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    variances: np.ndarray

    @property
    def widths(self) -> np.ndarray:
        """The widest interval that any value of each column stands for, shape (p,)."""
        variances = self.rounding.copy()
        np.maximum.at(variances, self.columns, self.variances)
        return np.sqrt(12 * variances)

    def variances_of(self, rows: np.ndarray) -> np.ndarray:
        """How roughly each cell is known.

        Parameters
        ----------
        rows : ndarray of shape (n, p)
            Measurements, with NaN in the gaps.

        Returns
        -------
        ndarray of shape (n, p)
            Variances; 0 in the gaps.
        """
        variances = np.where(np.isnan(rows), 0.0, self.rounding)
        offsets = np.abs(rows[:, self.columns] - self.values)
        row, tie = np.nonzero(offsets <= _SAME_VALUE * np.sqrt(self.variances))
        variances[row, self.columns[tie]] = self.variances[tie]
        return variances
