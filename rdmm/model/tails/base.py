"""What the engine and the views ask of a kind of tails."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np


class Tails(ABC):
    """The distribution of the precision W, and all that follows from it.

    ``nu`` broadcasts against the arguments: ``distances`` are squared Mahalanobis distances, and
    ``n_observed`` counts the values of each row. A block's arrays have shape (K, T, B).

    Attributes
    ----------
    has_nu : whether there is a ν to estimate and to show
    lowers_weights : whether W varies, so that a far row counts less
    title : one word for a fit with these tails
    phrase : completes "expected under …"
    cut_off : names the reference distribution of d² in an outlier rule's sentence
    weighting : a sentence on how distance changes a row's weight
    """

    has_nu: ClassVar[bool]
    lowers_weights: ClassVar[bool]
    title: ClassVar[str]
    phrase: ClassVar[str]
    cut_off: ClassVar[str]
    weighting: ClassVar[str]

    def __init__(self, nu: np.ndarray | float) -> None:
        self.nu = np.asarray(nu)

    @abstractmethod
    def describe(self) -> str:
        """How heavy the heaviest of these tails are, in a few words."""

    @abstractmethod
    def normalise(self, log_constant: np.ndarray, n_observed: np.ndarray | int) -> np.ndarray:
        """``log_constant`` plus the log density at the centre, for a scale of determinant 1."""

    @abstractmethod
    def log_kernel(
        self, distances: np.ndarray, n_observed: np.ndarray | int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The log density less that at the centre, and a term for `log_precision_sums` to reuse."""

    @abstractmethod
    def precision_means(self, distances: np.ndarray, n_observed: np.ndarray | int) -> np.ndarray:
        """E[W | y, pathway], as a new array."""

    @abstractmethod
    def row_weights(
        self, shares: np.ndarray, distances: np.ndarray, n_observed: np.ndarray | int
    ) -> np.ndarray:
        """E[W | y] of a block's rows, shape (B,). ``shares`` are their responsibilities τ."""

    @abstractmethod
    def log_precision_sums(
        self, shares: np.ndarray, counts: np.ndarray, term: np.ndarray, n_observed: np.ndarray | int
    ) -> np.ndarray:
        """Σ τ E[log W] over a block, shape (K, T). ``counts`` is Σ τ."""

    @abstractmethod
    def draw_precisions(
        self, distances: np.ndarray, n_observed: np.ndarray | int, rng: np.random.Generator
    ) -> np.ndarray:
        """A draw of W given the row and the pathway."""

    @abstractmethod
    def draw_spreads(self, rng: np.random.Generator) -> np.ndarray:
        """A draw of 1 / √W for each ``nu``, before any row is seen."""

    @abstractmethod
    def chance(self, distances: np.ndarray, n_observed: np.ndarray | int) -> np.ndarray:
        """The chance of a d² at least this large."""

    @abstractmethod
    def distance_at(self, chance: np.ndarray | float, n_observed: np.ndarray | int) -> np.ndarray:
        """The d² that is exceeded with this chance."""
