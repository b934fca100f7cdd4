"""Parameters as flat vectors, in which they can be extrapolated and averaged."""

from __future__ import annotations

import numpy as np

from rdmm.fitting.steps.maximisation import Constraints, floor_noise
from rdmm.model.parameters import Array, Layer, Parameters

# A wild leap is cut off here, where products of a few such numbers are still finite.
_MAX_LOG = 60.0


def flatten(parameters: Parameters, constraints: Constraints, n_models: int = 1) -> Array:
    """A row for each of the models that lie side by side in the parameters.

    Weights, variances and ν enter as logarithms, so that any row is a valid model.
    """
    positive = [layer.weights for layer in parameters.layers]
    free: list[Array] = []
    for layer in parameters.layers:
        free += [layer.means, layer.loadings]
        (free if layer.has_full_noise else positive).append(layer.noise)
    if parameters.categories is not None:
        positive.append(parameters.categories.probabilities)
    if constraints.nu_groups is not None:
        positive.append(parameters.nu)
    logs = np.log(np.concatenate([part.reshape(n_models, -1) for part in positive], axis=1))
    return np.concatenate([*(part.reshape(n_models, -1) for part in free), logs], axis=1)


def unflatten(rows: Array, like: Parameters, constraints: Constraints) -> Parameters:
    position = 0

    def take(template: Array, positive: bool = False) -> Array:
        nonlocal position
        width = template.size // len(rows)
        position += width
        part = rows[:, position - width : position].reshape(template.shape)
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
