"""Means and scale matrices along pathways.

A *branch* of layer l is a choice of components for the layers below it. The latent vector of
layer l has one mean and scale for each of its T branches, so pathway s = component * T + branch.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rdmm.model.parameters import Array, Layer, Parameters


@dataclass(frozen=True, eq=False)
class PathwayDistributions:
    """The model as a flat mixture of S multivariate t distributions.

    Attributes
    ----------
    weights : ndarray of shape (S,)
        The probability of each pathway.
    means : ndarray of shape (S, n_features)
        Their centres.
    scales : ndarray of shape (S, n_features, n_features)
        Scale matrices. The covariance is ``scales * nu / (nu - 2)``.
    nu : ndarray of shape (S,)
        Degrees of freedom; infinite for a Gaussian model.
    """

    weights: Array
    means: Array
    scales: Array
    nu: Array


def branch_moments(layers: Sequence[Layer]) -> list[tuple[Array, Array]]:
    """For each layer, the means (T, r) and scales (T, r, r) of its latent vector."""
    deepest = layers[-1].loadings.shape[2]
    moments = [(np.zeros((1, deepest)), np.eye(deepest)[None])]
    for layer in reversed(layers[1:]):
        means, scales = moments[0]
        moments.insert(0, (_output_means(layer, means), _output_scales(layer, scales)))
    return moments


def latent_moments(parameters: Parameters, layer: int) -> tuple[Array, Array]:
    """Means (S, r) and scales (S, r, r) of the latent vector of layer 1…h, by pathway."""
    means, scales = branch_moments(parameters.layers)[layer - 1]
    repeats = len(parameters.nu) // len(means)
    return np.tile(means, (repeats, 1)), np.tile(scales, (repeats, 1, 1))


def pathway_means(parameters: Parameters) -> Array:
    """Each pathway's centre, shape (S, p)."""
    return _output_means(parameters.layers[0], branch_moments(parameters.layers)[0][0])


def cluster_means(parameters: Parameters) -> Array:
    """Each first-layer cluster's centre, shape (K₁, p): the weighted mean of its pathways'."""
    first = parameters.layers[0]
    shares = parameters.pathway_weights.reshape(len(first.weights), -1, 1)
    means = pathway_means(parameters).reshape(*shares.shape[:2], parameters.n_features)
    return np.asarray((shares * means).sum(axis=1) / first.weights[:, None])


def pathway_variances(parameters: Parameters) -> Array:
    """The diagonal of each pathway's scale matrix, shape (S, p), without forming the matrix."""
    first = parameters.layers[0]
    loadings = first.loadings[:, None]
    common = ((loadings @ branch_moments(parameters.layers)[0][1]) * loadings).sum(axis=3)
    return (common + first.noise_variances[:, None]).reshape(
        len(parameters.nu), parameters.n_features
    )


def pathway_distributions(parameters: Parameters) -> PathwayDistributions:
    means, scales = branch_moments(parameters.layers)[0]
    first = parameters.layers[0]
    return PathwayDistributions(
        parameters.pathway_weights.copy(),
        _output_means(first, means),
        _output_scales(first, scales),
        parameters.nu.copy(),
    )


def _output_means(layer: Layer, means: Array) -> Array:
    outputs = means @ layer.loadings.mT + layer.means[:, None]
    return outputs.reshape(len(layer.means) * len(means), outputs.shape[2])


def _output_scales(layer: Layer, scales: Array) -> Array:
    loadings = layer.loadings[:, None]
    outputs = loadings @ scales @ loadings.mT + layer.noise_matrices[:, None]
    return outputs.reshape(len(layer.means) * len(scales), *outputs.shape[2:])
