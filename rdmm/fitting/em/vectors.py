"""Parameters as flat vectors, in which they can be extrapolated and averaged."""

from __future__ import annotations

import numpy as np

from rdmm.fitting.em.maximisation import Constraints, floor_noise
from rdmm.model.parameters import Array, Layer, Parameters

# A wild extrapolation is cut off here, where products of a few such numbers are still finite.
_MAX_LOG = 60.0


def flatten(parameters: Parameters, constraints: Constraints) -> Array:
    """Weights, variances and ν enter as logarithms, so that any vector is a valid model."""
    positive = [layer.weights for layer in parameters.layers]
    free: list[Array] = []
    for layer in parameters.layers:
        free += [layer.means, layer.loadings]
        (free if layer.has_full_noise else positive).append(layer.noise)
    if parameters.categories is not None:
        positive.append(parameters.categories.probabilities)
    if constraints.nu_groups is not None:
        positive.append(parameters.nu)
    return np.concatenate([*free, np.log(np.concatenate(positive, axis=None))], axis=None)


def unflatten(vector: Array, like: Parameters, constraints: Constraints) -> Parameters:
    position = 0

    def take(template: Array, positive: bool = False) -> Array:
        nonlocal position
        position += template.size
        part = vector[position - template.size : position].reshape(template.shape)
        return np.exp(np.minimum(np.maximum(part, -_MAX_LOG), _MAX_LOG)) if positive else part

    free = [
        (
            take(layer.means),
            take(layer.loadings),
            take(layer.noise) if layer.has_full_noise else None,
        )
        for layer in like.layers
    ]
    shares = [take(layer.weights, positive=True) for layer in like.layers]
    layers: list[Layer] = []
    for layer, weights, (means, loadings, matrices) in zip(like.layers, shares, free, strict=True):
        noise = take(layer.noise, positive=True) if matrices is None else matrices
        noise = floor_noise(noise, constraints.floor(len(layers)))
        layers.append(Layer(weights / weights.sum(), means, loadings, noise))
    categories = like.categories
    if categories is not None and constraints.levels is not None:
        values = take(categories.probabilities, positive=True)
        categories = constraints.levels.categories(values, categories.differs)
    if constraints.nu_groups is None:
        return Parameters(tuple(layers), like.nu, categories)
    low, high = constraints.nu_bounds
    nu = np.minimum(np.maximum(take(like.nu, positive=True), low), high)
    return Parameters(tuple(layers), nu[constraints.nu_groups], categories)
