"""The RDMM's tails: W follows Gamma(ν/2, rate ν/2)."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from rdmm.model.tails.base import Tails

# Below each ν, the words for it.
_HEAVINESS = {
    5: "very heavy tails",
    12: "heavy tails",
    30: "slightly heavy tails",
    math.inf: "nearly Gaussian tails",
}


class StudentTails(Tails):
    """Student's t, where d²/p follows F(p, ν). Given a row, W is Gamma((ν + p)/2, (ν + d²)/2)."""

    has_nu = True
    lowers_weights = True
    title = "Robust"
    phrase = "the fitted heavy tails"
    cut_off = "the fitted heavy tails (F cut-off)"
    weighting = "The further a row lies from its pathway, the less it counts."

    def describe(self) -> str:
        return next(words for limit, words in _HEAVINESS.items() if self.nu.min() < limit)

    def normalise(self, log_constant: np.ndarray, n_observed: np.ndarray | int) -> np.ndarray:
        half_nu, half_p = 0.5 * self.nu, 0.5 * n_observed
        shape_terms = special.gammaln(half_nu + half_p) - special.gammaln(half_nu)
        return log_constant + shape_terms - half_p * np.log(math.pi * self.nu)

    def log_kernel(
        self, distances: np.ndarray, n_observed: np.ndarray | int
    ) -> tuple[np.ndarray, np.ndarray]:
        log_excess = distances / self.nu
        log_excess += 1.0
        np.log(log_excess, out=log_excess)
        return log_excess * (-0.5 * (self.nu + n_observed)), log_excess

    def precision_means(self, distances: np.ndarray, n_observed: np.ndarray | int) -> np.ndarray:
        return (self.nu + n_observed) / (self.nu + distances)

    def row_weights(
        self, shares: np.ndarray, distances: np.ndarray, n_observed: np.ndarray | int
    ) -> np.ndarray:
        return (shares * self.precision_means(distances, n_observed)).sum(axis=(0, 1))

    def log_precision_sums(
        self, shares: np.ndarray, counts: np.ndarray, term: np.ndarray, n_observed: np.ndarray | int
    ) -> np.ndarray:
        half_nu = 0.5 * self.nu
        offset = special.digamma(half_nu + 0.5 * n_observed) - np.log(half_nu)
        offsets = counts * offset[:, :, 0] if offset.shape[2] == 1 else np.vecdot(shares, offset)
        return offsets - np.vecdot(shares, term)

    def draw_precisions(
        self, distances: np.ndarray, n_observed: np.ndarray | int, rng: np.random.Generator
    ) -> np.ndarray:
        draws = rng.standard_gamma(0.5 * (self.nu + n_observed), distances.shape)
        return 2 * draws / (self.nu + distances)

    def draw_spreads(self, rng: np.random.Generator) -> np.ndarray:
        half_nu = self.nu / 2
        return np.sqrt(half_nu / rng.standard_gamma(half_nu))

    def chance(self, distances: np.ndarray, n_observed: np.ndarray | int) -> np.ndarray:
        return np.asarray(special.fdtrc(n_observed, self.nu, distances / n_observed))

    def distance_at(self, chance: np.ndarray | float, n_observed: np.ndarray | int) -> np.ndarray:
        # Inverting the lower tail of 1/F keeps its precision for very small chances.
        return np.asarray(n_observed / special.fdtri(self.nu, n_observed, chance))
