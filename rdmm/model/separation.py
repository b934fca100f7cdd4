"""Which pathways or clusters lie apart from the others."""

from __future__ import annotations

import math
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
# A small cluster can stretch back to the others through a stray row or two. It is still apart if
# its centre lies this many times as far from them as their own rows do, and at least this far.
_FAR_LENGTHS, _LEAST_FAR = 1.75, 6.0


def populations(parameters: Parameters, gap: float = APART) -> tuple[Array, Array]:
    """Numbers (S,) for the pathways that a chain of smaller gaps joins.

    A gap is how many of its own spreads each of two pathways must reach out for them to meet. In
    the first array a cluster's pathways are always joined. The second divides it further.
    """
    lengths = _lengths(parameters)
    near = lengths * lengths.T <= gap * (lengths + lengths.T)
    clusters = parameters.architecture.pathways[:, 0]
    coarse, fine = (
        connected_components(links, directed=False)[1]
        for links in (near | (clusters[:, None] == clusters), near)
    )
    return coarse, fine


def small_share(n_clusters: int) -> float:
    """The share of the rows below which a group that lies apart is outlying, and no population."""
    return _SMALL / max(n_clusters, 2)


def outlying_clusters(parameters: Parameters) -> Array:
    """The clusters that hold only a small group, apart from the others."""
    weights, clusters = parameters.layers[0].weights, parameters.architecture.pathways[:, 0]
    small = small_share(len(weights))
    if not parameters.n_features or weights.min() >= small:
        return np.empty(0, dtype=int)
    groups, is_small = populations(parameters)[0], weights[clusters] < small
    apart = np.bincount(groups, parameters.pathway_weights)[groups] < small
    reach = max(_FAR_LENGTHS * math.sqrt(parameters.n_features), _LEAST_FAR)
    far = _lengths(parameters)[:, ~is_small].min(axis=1) > reach
    return np.setdiff1d(clusters, clusters[~(apart | far)])


def _lengths(parameters: Parameters) -> Array:
    """The Mahalanobis distance (S, S) of each pathway's centre, down, from each pathway."""
    measured = replace(parameters, categories=None, ties=None)
    return np.asarray(np.sqrt(infer(measured, pathway_means(measured)).distances))
