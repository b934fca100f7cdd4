"""The distribution of each layer's latent vector given the layer above.

The input x of a component enters only through u = ΛᵀΨ⁻¹(x − η), of length r. Vectors carry a
leading 1, so that every affine map is one matrix product.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rdmm.model.moments import branch_moments
from rdmm.model.parameters import Array, Layer


@dataclass(frozen=True, eq=False)
class Conditional:
    """z given x, for each of a layer's K components and T branches.

    Attributes
    ----------
    projection : (K, 1 + r, 1 + d) takes (1, x) to (1, u)
    whitening : (K, T, 1 + r, 1 + r) takes (1, u) to (1, v), where v = U (u + prior_shift)
    colouring : (K, T, 1 + r, 1 + r) takes (1, v) to (1, E[z | x]); it holds Uᵀ
    covariance : (K, T, r, r) UᵀU, the covariance of z given x at W = 1; U is triangular
    prior_means : (T, r)
    prior_precision : (T, r, r)
    prior_shift : (T, r) the prior precision times the prior mean
    """

    projection: Array
    whitening: Array
    colouring: Array
    covariance: Array
    prior_means: Array
    prior_precision: Array
    prior_shift: Array

    @property
    def regression(self) -> Array:
        """(K, T, 1 + r, 1 + d): takes (1, x) to (1, E[z | x])."""
        return self.colouring @ (self.whitening @ self.projection[:, None])


def layer_conditionals(layers: Sequence[Layer]) -> list[Conditional]:
    return [
        _condition(layer, means, scales if layer is layers[-1] else np.linalg.inv(scales))
        for layer, (means, scales) in zip(layers, branch_moments(layers), strict=True)
    ]


def _condition(layer: Layer, prior_means: Array, prior_precision: Array) -> Conditional:
    n_components, n_outputs, n_factors = layer.loadings.shape
    if layer.has_full_noise:
        projector = np.linalg.solve(layer.noise, layer.loadings).mT
    else:
        projector = layer.loadings.mT / layer.noise[:, None]
    projection = np.zeros((n_components, 1 + n_factors, 1 + n_outputs))
    projection[:, 0, 0] = 1.0
    projection[:, 1:, :1] = -(projector @ layer.means[:, :, None])
    projection[:, 1:, 1:] = projector

    # Working with the root U, and not its square, keeps d² accurate when Ψ is near its floor.
    precision = (projector @ layer.loadings)[:, None] + prior_precision
    root = np.linalg.inv(np.linalg.cholesky(precision))
    prior_shift = prior_precision @ prior_means[:, :, None]
    whitening = np.zeros((n_components, len(prior_means), 1 + n_factors, 1 + n_factors))
    whitening[:, :, 0, 0] = 1.0
    whitening[:, :, 1:, 1:] = root
    colouring = whitening.mT.copy()
    whitening[:, :, 1:, :1] = root @ prior_shift
    prior = (prior_means, prior_precision, prior_shift[:, :, 0])
    return Conditional(projection, whitening, colouring, root.mT @ root, *prior)
