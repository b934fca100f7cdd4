"""One representative for all the parameter values that give the same density.

Making ΛᵀΨ⁻¹Λ diagonal by rotation is free only at the deepest layer. Above it the components
share one latent distribution, so only its shift, scale, signs and order are fixed.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rdmm.model.moments import tail_moments
from rdmm.model.parameters import Array, Layer, Parameters


def canonical_form(parameters: Parameters) -> Parameters:
    """The same density, with heavier components first and the latent coordinates pinned down."""
    for index, layer in enumerate(parameters.layers):
        parameters = parameters.select(index, np.argsort(-layer.weights, kind="stable"))
    for index in range(len(parameters.layers) - 1):
        parameters = _standardise_latent(parameters, index)
    return parameters.with_layer(len(parameters.layers) - 1, _rotate(parameters.layers[-1]))


def information(layer: Layer) -> Array:
    """ΛᵀΨ⁻¹Λ for each component, shape (K, r, r)."""
    if layer.has_full_noise:
        return layer.loadings.mT @ np.linalg.solve(layer.noise, layer.loadings)
    return layer.loadings.mT @ (layer.loadings / layer.noise[:, :, None])


def _standardise_latent(parameters: Parameters, index: int) -> Parameters:
    """Give a layer's latent vector mean 0 and unit scales, most informative coordinate first."""
    upper, lower = parameters.layers[index : index + 2]
    means, scales = tail_moments(parameters.layers)[index]
    weights = parameters.pathway_weights.reshape(-1, len(means)).sum(axis=0)
    centre = weights @ means
    spread = np.sqrt(weights @ (np.diagonal(scales, axis1=1, axis2=2) + (means - centre) ** 2))
    spread *= _signs(upper)[0]

    upper = replace(
        upper, means=upper.means + upper.loadings @ centre, loadings=upper.loadings * spread
    )
    strength = upper.weights @ np.diagonal(information(upper), axis1=1, axis2=2)
    order = np.argsort(-strength, kind="stable")
    upper = replace(upper, loadings=upper.loadings[:, :, order])
    lower = lower.map_outputs(1 / spread, -centre / spread).order_outputs(order)
    return parameters.with_layer(index, upper).with_layer(index + 1, lower)


def _rotate(layer: Layer) -> Layer:
    rotations = np.linalg.eigh(information(layer))[1][:, :, ::-1]
    rotated = replace(layer, loadings=layer.loadings @ rotations)
    return replace(rotated, loadings=rotated.loadings * _signs(rotated)[:, None])


def _signs(layer: Layer) -> Array:
    """Signs (K, r) that make each factor's largest loading, in noise units, positive."""
    scaled = layer.loadings / np.sqrt(layer.noise_variances)[:, :, None]
    largest = np.take_along_axis(scaled, np.abs(scaled).argmax(axis=1)[:, None], axis=1)[:, 0]
    return np.where(largest < 0, -1.0, 1.0)
