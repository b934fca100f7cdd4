"""The distribution of each layer's latent vector given the layer above.

The input x of a component enters only through u = ΛᵀΨ⁻¹(x − η), of length r. Vectors carry a
leading 1, so that every affine map is one matrix product.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rdmm.model.moments import tail_moments
from rdmm.model.parameters import Array, Layer


@dataclass(frozen=True, eq=False)
class Conditional:
    """z given x, for each of a layer's K components and T tails.

    Attributes
    ----------
    projection : (K, 1 + r, 1 + d) takes (1, x) to (1, u)
    mean_map : (K, T, 1 + r, 1 + r) takes (1, u) to (1, E[z | x])
    covariance : (K, T, r, r) covariance of z given x, at W = 1
    prior_means : (T, r)
    prior_precision : (T, r, r)
    prior_shift : (T, r) the prior precision times the prior mean
    """

    projection: Array
    mean_map: Array
    covariance: Array
    prior_means: Array
    prior_precision: Array
    prior_shift: Array

    @property
    def regression(self) -> Array:
        """(K, T, 1 + r, 1 + d): takes (1, x) to (1, E[z | x])."""
        return self.mean_map @ self.projection[:, None]


def layer_conditionals(layers: Sequence[Layer]) -> list[Conditional]:
    return [
        _condition(layer, means, scales if layer is layers[-1] else np.linalg.inv(scales))
        for layer, (means, scales) in zip(layers, tail_moments(layers), strict=True)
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

    covariance = np.linalg.inv((projector @ layer.loadings)[:, None] + prior_precision)
    prior_shift = prior_precision @ prior_means[:, :, None]
    mean_map = np.zeros((n_components, len(prior_means), 1 + n_factors, 1 + n_factors))
    mean_map[:, :, 0, 0] = 1.0
    mean_map[:, :, 1:, :1] = covariance @ prior_shift
    mean_map[:, :, 1:, 1:] = covariance
    return Conditional(
        projection, mean_map, covariance, prior_means, prior_precision, prior_shift[:, :, 0]
    )
