"""Which pathways or clusters lie apart from the others."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from rdmm.model.inference import infer
from rdmm.model.moments import pathway_means
from rdmm.model.parameters import Array, Parameters

# Two Gaussians this far apart each have 2% of their rows on the other's side.
APART = 2.0
# A group is small below this part of the share that each of K equal clusters would have.
_SMALL = 0.15


def populations(parameters: Parameters, gap: float = APART) -> tuple[Array, Array]:
    """Numbers (S,) for the pathways that a chain of smaller gaps joins.

    In the first, a cluster's pathways are always joined. The second divides it further.
    """
    near = _gaps(parameters) < gap
    clusters = parameters.architecture.pathways[:, 0]
    coarse, fine = (
        connected_components(links, directed=False)[1]
        for links in (near | (clusters[:, None] == clusters), near)
    )
    return coarse, fine


def group_shares(parameters: Parameters, groups: Array) -> Array:
    """For each pathway, the share of the rows in its group."""
    return np.asarray(np.bincount(groups, parameters.pathway_weights)[groups])


def small_share(n_clusters: int) -> float:
    """The share of the rows below which a group that lies apart is outlying, and no population."""
    return _SMALL / max(n_clusters, 2)


def outlying_clusters(parameters: Parameters) -> Array:
    """The clusters that hold only a small group, apart from all others."""
    weights = parameters.layers[0].weights
    small = small_share(len(weights))
    if not parameters.n_features or weights.min() >= small:
        return np.empty(0, dtype=int)
    shares = group_shares(parameters, populations(parameters)[0])
    return np.unique(parameters.architecture.pathways[shares < small, 0])


def _gaps(parameters: Parameters) -> Array:
    """How many of its own spreads (S, S) each of two pathways must reach out for them to meet."""
    measured = replace(parameters, categories=None, ties=None)
    lengths = np.sqrt(infer(measured, pathway_means(measured)).distances)
    return np.asarray(lengths * lengths.T / np.maximum(lengths + lengths.T, np.finfo(float).tiny))
