"""Categorical columns: independent of each other and of the measurements, given the cluster.

The levels of all columns lie end to end on one axis of length L. A row is the list of its
*slots* on that axis, so a lookup or a count costs the same however many levels there are.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, aslinearoperator

# Room for the states of a country. Each level costs every cluster a parameter.
MAX_LEVELS = 50
LEVEL_RULE = f"A category has at most {MAX_LEVELS} levels, and they repeat."
# Among fewer cells than this, the levels of a real category may all differ by chance.
_FEW_CELLS = 10


@dataclass(frozen=True, eq=False)
class Categories:
    """Each of K clusters' probabilities for the levels of c categorical columns.

    Attributes
    ----------
    n_levels : ndarray of shape (c,)
        The levels of each column. They add up to L.
    probabilities : ndarray of shape (K, L)
        The columns' probabilities side by side.
    differs : ndarray of shape (c,)
        False for a column whose probabilities are the same in every cluster.
    """

    n_levels: np.ndarray
    probabilities: np.ndarray
    differs: np.ndarray

    @property
    def by_column(self) -> list[np.ndarray]:
        """For each column, its probabilities, of shape (K, its levels)."""
        return np.split(self.probabilities, first_slots(self.n_levels)[1:], axis=1)

    @property
    def n_parameters(self) -> int:
        """The number of free probabilities."""
        return int((self.n_levels - 1) @ np.where(self.differs, len(self.probabilities), 1))

    def select(self, clusters: np.ndarray) -> Categories:
        """Keep these clusters, in this order.

        Parameters
        ----------
        clusters : ndarray of shape (n_kept,)
            Their numbers, from 0.

        Returns
        -------
        Categories
            A new record.
        """
        return replace(self, probabilities=self.probabilities[clusters])


def can_be_levels(n_distinct: int, n_cells: int) -> bool:
    """Whether a column may be fitted as a category, if that is asked for."""
    return n_distinct <= MAX_LEVELS and (n_distinct < n_cells or n_cells < _FEW_CELLS)


def repeats_like_levels(n_distinct: int, n_cells: int) -> bool:
    """Whether text is taken for a category unasked: on average, each value occurs twice."""
    return n_distinct <= min(MAX_LEVELS, n_cells / 2)


def first_slots(n_levels: np.ndarray) -> np.ndarray:
    return np.asarray(np.cumsum(n_levels) - n_levels)


def slots_of(codes: np.ndarray, n_levels: np.ndarray) -> np.ndarray:
    """From codes (B, c), with NaN in the gaps, to slots (c, B). A gap gets the spare slot L."""
    slots = np.where(np.isnan(codes), n_levels.sum(), codes + first_slots(n_levels))
    return np.ascontiguousarray(slots.T, dtype=np.int32)


def sum_by_column(values: np.ndarray, n_levels: np.ndarray) -> np.ndarray:
    """Add up the levels of each column: from (..., L) to (..., c)."""
    return np.add.reduceat(values, first_slots(n_levels), axis=-1)


def normalised(values: np.ndarray, n_levels: np.ndarray) -> np.ndarray:
    """Positive values (..., L), scaled so that each column's add up to 1."""
    return np.asarray(values / np.repeat(sum_by_column(values, n_levels), n_levels, axis=-1))


def log_table(categories: Categories) -> np.ndarray:
    """Log probabilities (1 + L, K) by slot. The spare slot's are 0, which marginalises a gap."""
    logs = np.log(categories.probabilities)
    return np.concatenate([logs.T, np.zeros((1, len(logs)))])


def log_chances(table: np.ndarray, slots: np.ndarray) -> np.ndarray:
    """The log probability (K, B) of each row's levels in each cluster."""
    total = np.zeros((slots.shape[1], table.shape[1]))
    for column in slots:
        total += table.take(column, axis=0)
    return total.T


def count_levels(slots: np.ndarray, shares: np.ndarray, n_slots: int) -> np.ndarray:
    """Rows (K, L) at each level, from each row's share (K, B) in each cluster."""
    flat = slots.ravel().astype(np.intp)
    counts = [np.bincount(flat, np.tile(own, len(slots)), n_slots + 1) for own in shares]
    return np.array(counts)[:, :-1]


def indicators(codes: np.ndarray, n_levels: np.ndarray) -> csr_array:
    """The one-hot table (B, L). A gap is all zeros."""
    slots, n_slots = slots_of(codes, n_levels), n_levels.sum()
    seen = slots < n_slots
    return csr_array(
        (np.ones(seen.sum()), (np.nonzero(seen)[1], slots[seen])), (len(codes), n_slots)
    )


def centred_indicators(
    codes: np.ndarray, n_levels: np.ndarray, frequencies: np.ndarray
) -> LinearOperator:
    """The same less the levels' frequencies, never formed."""
    owners = np.repeat(np.arange(len(n_levels)), n_levels)
    usual = aslinearoperator(csr_array((frequencies, (owners, np.arange(len(frequencies))))))
    seen = aslinearoperator(~np.isnan(codes) * 1.0)
    return aslinearoperator(indicators(codes, n_levels)) - seen @ usual


def draw_codes(
    categories: Categories, clusters: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """A level (n, c) of every column, for rows of these clusters."""
    codes = np.empty((len(clusters), len(categories.n_levels)))
    for column, probabilities in enumerate(categories.by_column):
        draws = rng.random(len(clusters))
        for cluster, edges in enumerate(probabilities.cumsum(axis=1)):
            own = clusters == cluster
            codes[own, column] = np.searchsorted(edges[:-1], draws[own], side="right")
    return codes
