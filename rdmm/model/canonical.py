"""One representative for all the parameter values that give the same density.

Making ΛᵀΨ⁻¹Λ diagonal by rotation is free only at the deepest layer. Above it the components
share one latent distribution, so only its shift, scale, signs and order are fixed.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from rdmm.model.moments import branch_moments
from rdmm.model.parameters import Array, Layer, Parameters


def canonical_form(parameters: Parameters) -> Parameters:
    """The same density, with heavier components first and the latent coordinates pinned down."""
    for index, layer in enumerate(parameters.layers):
        parameters = parameters.select(index, np.argsort(-layer.weights, kind="stable"))
    deepest = len(parameters.layers) - 1
    for index in range(deepest):
        parameters = _orient_latent(_standardise_latent(parameters, index), index)
    layer = parameters.layers[deepest]
    return parameters.with_layer(deepest, _rotate(layer) if layer.loadings.size else layer)


def align(parameters: Parameters, reference: Parameters) -> Parameters:
    """The same density, labelled and turned like a nearby model, so the two can be averaged."""
    deepest = len(parameters.layers) - 1
    for index in range(deepest + 1):
        mismatch = cdist(_signature(reference, index), _signature(parameters, index), "sqeuclidean")
        parameters = parameters.select(index, linear_sum_assignment(mismatch)[1])
        if index < deepest:
            parameters = _standardise_latent(parameters, index)
    layer = parameters.layers[deepest]
    return parameters.with_layer(deepest, turn_towards(layer, reference.layers[deepest].loadings))


def turn_towards(layer: Layer, loadings: Array) -> Layer:
    """Rotate each component's factors to bring its loadings nearest to the given ones."""
    left, _, right = np.linalg.svd(layer.loadings.mT @ loadings)
    return replace(layer, loadings=layer.loadings @ left @ right)


def information(layer: Layer) -> Array:
    """ΛᵀΨ⁻¹Λ for each component, shape (K, r, r)."""
    if layer.has_full_noise:
        return layer.loadings.mT @ np.linalg.solve(layer.noise, layer.loadings)
    return layer.loadings.mT @ (layer.loadings / layer.noise[:, :, None])


def _signature(parameters: Parameters, index: int) -> Array:
    """Each component's location, spread and categories, which no rotation of factors changes."""
    layer = parameters.layers[index]
    spread = np.sqrt(layer.noise_variances + (layer.loadings**2).sum(axis=2))
    parts = [layer.means, spread]
    if index == 0 and parameters.categories is not None:
        parts.append(parameters.categories.probabilities)
    return np.concatenate(parts, axis=1)


def _standardise_latent(parameters: Parameters, index: int) -> Parameters:
    """Give a layer's latent vector mean 0 and, at W = 1, unit variances."""
    upper, lower = parameters.layers[index : index + 2]
    means, scales = branch_moments(parameters.layers)[index]
    weights = parameters.pathway_weights.reshape(-1, len(means)).sum(axis=0)
    centre = weights @ means
    spread = np.sqrt(weights @ (np.diagonal(scales, axis1=1, axis2=2) + (means - centre) ** 2))
    upper = replace(
        upper, means=upper.means + upper.loadings @ centre, loadings=upper.loadings * spread
    )
    lower = lower.map_outputs(1 / spread, -centre / spread)
    return parameters.with_layer(index, upper).with_layer(index + 1, lower)


def _orient_latent(parameters: Parameters, index: int) -> Parameters:
    """Put the most informative latent coordinate first, with signs set by the first component."""
    upper, lower = parameters.layers[index : index + 2]
    signs = _signs(upper)[0]
    strength = upper.weights @ np.diagonal(information(upper), axis1=1, axis2=2)
    order = np.argsort(-strength, kind="stable")
    upper = replace(upper, loadings=(upper.loadings * signs)[:, :, order])
    lower = lower.map_outputs(signs).order_outputs(order)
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


def contiguous(parameters: Parameters) -> Parameters:
    """BLAS rounds by memory layout, so a model gets the layout that it will have once reloaded."""
    layers = (Layer(*map(np.ascontiguousarray, vars(item).values())) for item in parameters.layers)
    return replace(parameters, layers=tuple(layers))
