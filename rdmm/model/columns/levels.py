"""The M-step for categories, and its penalty.

A column gets probabilities of its own in each cluster only if they gain more than BIC's penalty.
Otherwise all clusters share the table's frequencies, and the column has no say in who goes where.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rdmm.model.columns.categories import (
    Categories,
    count_levels,
    normalised,
    slots_of,
    sum_by_column,
)

# Each cluster holds this many imaginary rows with the table's frequencies, so that a level it has
# not seen is rare there and not impossible.
_PRIOR_ROWS = 1.0
# A gain below this is rounding, as with a single cluster.
_LEAST_GAIN = 1e-9


@dataclass(frozen=True, eq=False)
class CategoryPrior:
    """What is believed of c categorical columns, with L levels in all, before any clustering.

    Attributes
    ----------
    n_levels : (c,)
    frequencies : (L,) each level's share of its column's values
    penalties : (c,) the log-likelihood that BIC asks for one more cluster's probabilities
    """

    n_levels: np.ndarray
    frequencies: np.ndarray
    penalties: np.ndarray

    @classmethod
    def of(
        cls, codes: np.ndarray, n_levels: np.ndarray, weights: np.ndarray | None = None
    ) -> CategoryPrior:
        """From codes (n, c), with NaN in the gaps, in which every level occurs."""
        weights = np.ones(len(codes)) if weights is None else weights
        counts = [
            np.bincount(column[seen].astype(int), weights[seen], size)
            for column, seen, size in zip(codes.T, ~np.isnan(codes.T), n_levels, strict=True)
        ]
        penalties = 0.5 * (n_levels - 1) * np.log([max(own.sum(), 1.0) for own in counts])
        return cls(n_levels, normalised(np.concatenate(counts), n_levels), penalties)

    def estimate(self, counts: np.ndarray) -> Categories:
        """The probabilities that maximise the penalised likelihood of these counts (K, L)."""
        padded = counts + _PRIOR_ROWS * self.frequencies
        own = normalised(padded, self.n_levels)
        gains = sum_by_column((padded * np.log(own / self.frequencies)).sum(axis=0), self.n_levels)
        return self.categories(own, gains > (len(counts) - 1) * self.penalties + _LEAST_GAIN)

    def from_labels(self, codes: np.ndarray, labels: np.ndarray, n_clusters: int) -> Categories:
        """Each group's own probabilities, which the first M-step will judge."""
        members = np.equal.outer(np.arange(n_clusters), labels).astype(float)
        counts = count_levels(slots_of(codes, self.n_levels), members, len(self.frequencies))
        every = np.full(len(self.n_levels), n_clusters > 1)
        return self.categories(counts + _PRIOR_ROWS * self.frequencies, every)

    def categories(self, values: np.ndarray, differs: np.ndarray) -> Categories:
        """Probabilities in proportion to values (K, L) in the columns that differ."""
        own = normalised(values, self.n_levels)
        probabilities = np.where(np.repeat(differs, self.n_levels), own, self.frequencies)
        return Categories(self.n_levels, probabilities, differs)

    def penalty(self, categories: Categories) -> float:
        """What the imaginary rows and BIC take from the log-likelihood."""
        log_ratios = np.log(categories.probabilities / self.frequencies)
        bic = (len(log_ratios) - 1) * self.penalties[categories.differs].sum()
        return float(bic - _PRIOR_ROWS * (log_ratios @ self.frequencies).sum())
