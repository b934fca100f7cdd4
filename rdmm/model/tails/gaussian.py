"""The DGMM's tails: W is always 1."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from rdmm.model.tails.base import Tails


class GaussianTails(Tails):
    """The limit of infinite ν, where d² follows χ²."""

    has_nu = False
    lowers_weights = False
    title = "Gaussian"
    phrase = "Gaussian tails"
    cut_off = "the fitted Gaussian (χ² cut-off)"
    weighting = "A Gaussian fit gives every row full weight, however far out it lies."

    def describe(self) -> str:
        return self.phrase

    def normalise(self, log_constant: np.ndarray, n_observed: np.ndarray | int) -> np.ndarray:
        return log_constant - 0.5 * math.log(2 * math.pi) * n_observed

    def log_kernel(
        self, distances: np.ndarray, n_observed: np.ndarray | int
    ) -> tuple[np.ndarray, np.ndarray]:
        return distances * -0.5, np.empty(0)

    def precision_means(self, distances: np.ndarray, n_observed: np.ndarray | int) -> np.ndarray:
        return np.ones_like(distances)

    def row_weights(
        self, shares: np.ndarray, distances: np.ndarray, n_observed: np.ndarray | int
    ) -> np.ndarray:
        return np.ones(distances.shape[2])

    def log_precision_sums(
        self, shares: np.ndarray, counts: np.ndarray, term: np.ndarray, n_observed: np.ndarray | int
    ) -> np.ndarray:
        return np.zeros_like(counts)

    def draw_precisions(
        self, distances: np.ndarray, n_observed: np.ndarray | int, rng: np.random.Generator
    ) -> np.ndarray:
        return np.ones_like(distances)

    def draw_spreads(self, rng: np.random.Generator) -> np.ndarray:
        return np.ones(self.nu.shape)

    def chance(self, distances: np.ndarray, n_observed: np.ndarray | int) -> np.ndarray:
        return np.asarray(special.chdtrc(n_observed, distances))

    def distance_at(self, chance: np.ndarray | float, n_observed: np.ndarray | int) -> np.ndarray:
        return np.asarray(special.chdtri(n_observed, chance))
