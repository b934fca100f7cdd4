"""Scale matrices of the form Ψ + F Fᵀ, used without forming them."""

from __future__ import annotations

import numpy as np

from rdmm.model.moments import latent_moments
from rdmm.model.parameters import Array, Parameters


class FactorScale:
    """Σ = Ψ + F Fᵀ. With diagonal Ψ, nothing of size p × p is made.

    Parameters
    ----------
    noise : (p,) the diagonal of Ψ, or (p, p)
    factors : (p, r) F

    Attributes
    ----------
    axes : (p, min(p, r)) orthonormal directions of F in whitened coordinates, longest first
    explained : the share of the variance along each of those that F accounts for
    """

    def __init__(self, noise: Array, factors: Array) -> None:
        self._is_full = noise.ndim == 2
        self._root = np.linalg.inv(np.linalg.cholesky(noise)).T if self._is_full else noise**-0.5
        scaled = self._times(factors.T, self._root).T
        self.axes, lengths, _ = np.linalg.svd(scaled, full_matrices=False)
        self.explained = lengths**2 / (1 + lengths**2)
        self._shrinkage = 1 - 1 / np.sqrt(1 + lengths**2)

    def whiten(self, rows: Array) -> Array:
        """Rows (..., p) in coordinates where Σ is the identity."""
        return self._shrink(self._times(rows, self._root))

    def functionals(self, directions: Array) -> Array:
        """For whitened directions v (..., p), the a for which a · y = v · whiten(y)."""
        return self._times(self._shrink(directions), self._root.T)

    @property
    def noise_precisions(self) -> Array:
        """The diagonal of Ψ⁻¹."""
        return np.asarray((self._root**2).sum(axis=1) if self._is_full else self._root**2)

    def precision_diagonal(self) -> Array:
        """The diagonal of Σ⁻¹."""
        own = self.noise_precisions
        shared = self.explained @ self._times(self.axes.T, self._root.T) ** 2
        # Rounding can take the difference below zero when Ψ is at its floor.
        return np.asarray(np.maximum(own - shared, own * np.finfo(float).eps))

    def _times(self, rows: Array, root: Array) -> Array:
        return rows @ root if self._is_full else rows * root

    def _shrink(self, rows: Array) -> Array:
        return np.asarray(rows - (rows @ self.axes * self._shrinkage) @ self.axes.T)


def latent_scale(parameters: Parameters, layer: int) -> Array:
    """The scale (r, r) of a layer's latent vector about its overall mean, across pathways."""
    means, scales = latent_moments(parameters, layer)
    weights = parameters.pathway_weights
    offsets = means - weights @ means
    return np.asarray(np.tensordot(weights, scales, axes=1) + offsets.T * weights @ offsets)
