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
_APART = 2.0
# A group is small below this part of the share that each of K equal clusters would have.
_SMALL = 0.15
# A small cluster can stretch back to the others through a stray row or two. It is still apart if
# its centre lies this many times as far from them as their own rows do, and at least this far.
_FAR_LENGTHS, _LEAST_FAR = 1.75, 6.0


def populations(parameters: Parameters) -> Array:
    """Numbers (S,) for the pathways that a cluster, or a chain of small gaps, joins.

    A gap is how many of its own spreads each of two pathways must reach out for them to meet.
    """
    lengths, clusters = _lengths(parameters), parameters.architecture.pathways[:, 0]
    near = lengths * lengths.T <= _APART * (lengths + lengths.T)
    return np.asarray(
        connected_components(near | (clusters[:, None] == clusters), directed=False)[1]
    )


def outlying_clusters(parameters: Parameters) -> Array:
    """The clusters that hold only a small group, apart from the others."""
    weights, clusters = parameters.layers[0].weights, parameters.architecture.pathways[:, 0]
    small = _SMALL / max(len(weights), 2)
    if not parameters.n_features or weights.min() >= small:
        return np.empty(0, dtype=int)
    groups, is_small = populations(parameters), weights[clusters] < small
    apart = np.bincount(groups, parameters.pathway_weights)[groups] < small
    reach = max(_FAR_LENGTHS * math.sqrt(parameters.n_features), _LEAST_FAR)
    far = _lengths(parameters)[:, ~is_small].min(axis=1) > reach
    return np.setdiff1d(clusters, clusters[~(apart | far)])


def _lengths(parameters: Parameters) -> Array:
    """The Mahalanobis distance (S, S) of each pathway's centre, down, from each pathway."""
    measured = replace(parameters, categories=None, ties=None)
    return np.asarray(np.sqrt(infer(measured, pathway_means(measured)).distances))
