"""The sufficient statistics that an E-step hands to the M-step."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rdmm.model.blocks import Block
from rdmm.model.columns.categories import count_levels
from rdmm.model.parameters import Array, Parameters


@dataclass(frozen=True, eq=False)
class Regression:
    """Weighted sums for regressing a layer's d outputs x on z̃ = (1, z), for K components.

    With gaps every variable has its own rows, and the axes of length 1 have length d.

    Attributes
    ----------
    counts : (K, 1) Σ τ
    gram : (K, 1, 1 + r, 1 + r) Σ τ W z̃ z̃ᵀ
    cross : (K, 1 + r, d) Σ τ W z̃ xᵀ
    squares : (K, d) Σ τ W x², or (K, d, d) Σ τ W x xᵀ for full noise
    """

    counts: Array
    gram: Array
    cross: Array
    squares: Array

    def __add__(self, other: Regression) -> Regression:
        return Regression(
            self.counts + other.counts,
            self.gram + other.gram,
            self.cross + other.cross,
            self.squares + other.squares,
        )


@dataclass(frozen=True, eq=False)
class Sums:
    """What a pass over some rows adds up, for K first-layer components and T branches.

    Attributes
    ----------
    log_likelihood : of the parameters that the pass used, with tied values taken as rough
    counts, precisions, log_precisions : (K, T) Σ τ, Σ τ E[W] and Σ τ E[log W]
    latent_gram : (K, T, m, m) Σ τ W z̃ z̃ᵀ, where z̃ stacks 1 and the latent vectors
    observations : the first layer's regression
    levels : (K, L) Σ τ at each level of the categories
    """

    log_likelihood: float
    counts: Array
    precisions: Array
    log_precisions: Array
    latent_gram: Array
    observations: Regression
    levels: Array

    def __add__(self, other: Sums) -> Sums:
        return Sums(
            self.log_likelihood + other.log_likelihood,
            self.counts + other.counts,
            self.precisions + other.precisions,
            self.log_precisions + other.log_precisions,
            self.latent_gram + other.latent_gram,
            self.observations + other.observations,
            self.levels + other.levels,
        )


def observation_sums(
    block: Block, counts: Array, gram: Array, weighted_latent: Array, full_noise: bool
) -> Regression:
    """The first layer's regression over one block.

    ``weighted_latent`` (K, 1 + r, B) is τ W z̃ summed over branches. ``counts`` and ``gram`` are
    totals over the block, or keep a last axis of rows when it has gaps.
    """
    n_components, width, n_rows = weighted_latent.shape
    values, weights = block.values[1:], weighted_latent[:, 0]
    cross = (weighted_latent.reshape(-1, n_rows) @ values.T).reshape(
        n_components, width, len(values)
    )
    squares = (values * weights[:, None]) @ values.T if full_noise else weights @ block.squares.T
    if full_noise and block.has_ties:
        squares += (weights @ block.tie_variances.T)[:, :, None] * np.eye(len(values))
    if block.observed is None:
        return Regression(counts[:, None], gram[:, None], cross, squares)
    observed = block.observed.astype(float)
    grams = observed @ gram.reshape(n_components, -1, n_rows).mT
    return Regression(
        counts @ observed.T, grams.reshape(n_components, -1, width, width), cross, squares
    )


def level_sums(block: Block, shares: Array, parameters: Parameters) -> Array:
    """Rows (K, L) at each level of the categories, from responsibilities (K, T, B)."""
    if block.slots is None or parameters.n_levels is None:
        return np.empty((len(shares), 0))
    return count_levels(block.slots, shares.sum(axis=1), int(parameters.n_levels.sum()))


def latent_regression(
    counts: Array, gram: Array, cross: Array, outputs: Array, full_noise: bool
) -> Regression:
    """A deeper layer's regression, from sums kept apart for its K components and T branches."""
    squares = outputs.sum(axis=1)
    return Regression(
        counts.sum(axis=1, keepdims=True),
        gram.sum(axis=1, keepdims=True),
        cross.sum(axis=1),
        squares if full_noise else squares.diagonal(axis1=1, axis2=2),
    )
