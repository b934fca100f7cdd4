"""Immutable records for a model's shape and its parameters."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rdmm.errors import InputError
from rdmm.model.columns.categories import Categories
from rdmm.model.columns.ties import Ties
from rdmm.model.tails import Tails, tails_of

Array: TypeAlias = NDArray[Any]

# Every row is evaluated under every pathway, and full noise holds p × p numbers a component.
MAX_PATHWAYS = 4096
MAX_FEATURES_FULL_NOISE = 500


@dataclass(frozen=True)
class Architecture:
    """The shape of a model, from the data downwards.

    Attributes
    ----------
    n_components : tuple of int
        (K₁, …, K_h). K₁ is the number of clusters.
    latent_dims : tuple of int
        (r₁, …, r_h). (0,) is a single layer without factors: the latent profile model.
    """

    n_components: tuple[int, ...]
    latent_dims: tuple[int, ...]

    @property
    def depth(self) -> int:
        """The number of layers, h."""
        return len(self.n_components)

    @property
    def n_pathways(self) -> int:
        """The number of ways to pick a component at every layer, S."""
        return math.prod(self.n_components)

    @property
    def pathways(self) -> Array:
        """Each pathway's component at each layer, shape (S, h), in lexicographic order."""
        return np.indices(self.n_components).reshape(self.depth, -1).T

    @property
    def min_rows(self) -> int:
        """Fewest rows that leave every component more rows than it can fit exactly."""
        return max(k * (r + 2) for k, r in zip(self.n_components, self.latent_dims, strict=True))

    def validate(self, n_features: int, n_rows: int | None = None) -> None:
        """Raise `InputError` unless this shape can be fitted to a table of that size.

        Parameters
        ----------
        n_features : int
            The table's variables.
        n_rows : int, optional
            Its rows. By default they are not checked.
        """
        components, dims = self.n_components, self.latent_dims
        if not components or min(components) < 1:
            raise InputError(
                f"Every layer needs at least one component, but got {components}. "
                "Give a whole number from 1 up for each layer."
            )
        if len(dims) != self.depth:
            raise InputError(
                f"The components {components} describe {self.depth} layer(s), but the latent "
                f"dimensions {dims} describe {len(dims)}. Give one of each for every layer."
            )
        if self.n_pathways > MAX_PATHWAYS:
            raise InputError(
                f"The components {components} make {self.n_pathways:,} pathways, and the limit "
                f"is {MAX_PATHWAYS:,}. Use fewer layers or fewer components."
            )
        if dims != (0,):
            self._validate_factors(n_features)
        if n_rows is not None and n_rows < self.min_rows:
            raise InputError(
                f"Too few rows: {self} needs at least {self.min_rows}, but the data have "
                f"{n_rows} sample(s). Add rows, or use fewer components or latent dimensions."
            )

    def _validate_factors(self, n_features: int) -> None:
        dims = self.latent_dims
        if n_features <= self.depth:
            remedy = (
                "Use fewer layers, or add variables."
                if n_features > 1
                else "Give only the number of clusters, which fits them without factors."
            )
            raise InputError(
                f"A model of {self.depth} layer(s) needs at least {self.depth + 1} variables, "
                f"but the data have {n_features} feature(s). {remedy}"
            )
        if dims[0] >= n_features:
            raise InputError(
                f"The first latent dimension, {dims[0]}, must be smaller than the number of "
                f"variables, {n_features}. Use at most {n_features - 1}."
            )
        if min(dims) < 1 or any(upper <= lower for upper, lower in pairwise(dims)):
            raise InputError(
                f"The latent dimensions {dims} must decrease from layer to layer and stay at "
                f"least 1, unless there is one layer. Try {tuple(range(self.depth, 0, -1))}."
            )

    def __str__(self) -> str:
        components = ", ".join(map(str, self.n_components))
        dims = ", ".join(map(str, self.latent_dims))
        return f"K = ({components}), r = ({dims})"


@dataclass(frozen=True, eq=False)
class Layer:
    """A mixture of K factor analysers that maps r latent coordinates to d outputs.

    Attributes
    ----------
    weights : ndarray of shape (K,)
        Mixing proportions π.
    means : ndarray of shape (K, d)
        Locations η.
    loadings : ndarray of shape (K, d, r)
        Loadings Λ.
    noise : ndarray of shape (K, d) or (K, d, d)
        The diagonals of Ψ, or all of it when it is full.
    """

    weights: Array
    means: Array
    loadings: Array
    noise: Array

    @property
    def has_full_noise(self) -> bool:
        """Whether ``noise`` holds whole matrices."""
        return self.noise.ndim == 3

    @property
    def noise_variances(self) -> Array:
        """The diagonals of Ψ, shape (K, d)."""
        return np.diagonal(self.noise, axis1=1, axis2=2) if self.has_full_noise else self.noise

    @property
    def noise_matrices(self) -> Array:
        """Ψ as matrices, shape (K, d, d)."""
        if self.has_full_noise:
            return self.noise
        return self.noise[:, :, None] * np.eye(self.noise.shape[1])

    def select(self, components: Array) -> Layer:
        """Keep these components, in this order.

        Parameters
        ----------
        components : ndarray of shape (n_kept,)
            Their numbers, from 0.

        Returns
        -------
        Layer
            With its weights scaled to sum to 1.
        """
        weights = self.weights[components]
        return Layer(
            weights / weights.sum(),
            self.means[components],
            self.loadings[components],
            self.noise[components],
        )

    def map_outputs(self, scale: Array, shift: Array | float = 0.0) -> Layer:
        """Change the units of the outputs.

        Parameters
        ----------
        scale : ndarray of shape (d,)
            A factor for each output.
        shift : float or ndarray of shape (d,), default=0
            Added after scaling.

        Returns
        -------
        Layer
            The layer that generates ``scale * output + shift``.
        """
        squared = np.outer(scale, scale) if self.has_full_noise else scale**2
        return Layer(
            self.weights,
            self.means * scale + shift,
            self.loadings * scale[:, None],
            self.noise * squared,
        )

    def order_outputs(self, order: Array) -> Layer:
        """Reorder the outputs, or keep only some.

        Parameters
        ----------
        order : ndarray of shape (n_kept,)
            Their positions.

        Returns
        -------
        Layer
            The layer that generates ``output[order]``.
        """
        noise = self.noise[:, order]
        if self.has_full_noise:
            noise = noise[:, :, order]
        return Layer(self.weights, self.means[:, order], self.loadings[:, order], noise)


@dataclass(frozen=True, eq=False)
class Parameters:
    """A whole model.

    Attributes
    ----------
    layers : tuple of Layer
        From the data downwards.
    nu : ndarray of shape (S,)
        Each pathway's degrees of freedom; infinite for the Gaussian model.
    categories : Categories, optional
        Each cluster's probabilities for the categorical columns, if there are any.
    ties : Ties, optional
        How roughly the tied values of the fitted table are known, if it had any. They lengthen
        distances, and so lower weights, but do not enter the density.
    """

    layers: tuple[Layer, ...]
    nu: Array
    categories: Categories | None = None
    ties: Ties | None = None

    @property
    def architecture(self) -> Architecture:
        """The components and latent dimensions of the layers."""
        return Architecture(
            tuple(len(layer.weights) for layer in self.layers),
            tuple(layer.loadings.shape[2] for layer in self.layers),
        )

    @property
    def n_features(self) -> int:
        """The number of measurements, p."""
        return int(self.layers[0].means.shape[1])

    @property
    def n_levels(self) -> Array | None:
        """The levels of each categorical column, shape (c,); None without any."""
        return None if self.categories is None else self.categories.n_levels

    @property
    def tails(self) -> Tails:
        """The distribution of the precision W along each pathway."""
        return tails_of(self.nu)

    @property
    def is_gaussian(self) -> bool:
        """Whether this is a DGMM, with infinite ν."""
        return math.isinf(self.nu[0])

    @property
    def pathway_weights(self) -> Array:
        """Prior probability of each pathway, shape (S,)."""
        weights = self.layers[0].weights
        for layer in self.layers[1:]:
            weights = (weights[:, None] * layer.weights).ravel()
        return weights

    def with_layer(self, index: int, layer: Layer) -> Parameters:
        """Replace one layer.

        Parameters
        ----------
        index : int
            Its position, from 0.
        layer : Layer
            A layer of as many components.

        Returns
        -------
        Parameters
            A new record, which shares the other arrays.
        """
        return replace(self, layers=(*self.layers[:index], layer, *self.layers[index + 1 :]))

    def select(self, index: int, components: Array) -> Parameters:
        """Keep these components of one layer, in this order, with their pathways' ν.

        Parameters
        ----------
        index : int
            The layer's position, from 0.
        components : ndarray of shape (n_kept,)
            Their numbers, from 0.

        Returns
        -------
        Parameters
            A new record, with fewer pathways if components were left out.
        """
        nu = self.nu.reshape(self.architecture.n_components).take(components, axis=index)
        kept = self.with_layer(index, self.layers[index].select(components))
        if index == 0 and self.categories is not None:
            kept = replace(kept, categories=self.categories.select(components))
        return replace(kept, nu=nu.ravel())
