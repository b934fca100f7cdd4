"""Telling a real optimum from one that only exploits the unbounded likelihood.

A cluster with r factors fits any r + 1 rows exactly. It can do so by holding no other rows, or,
with heavy tails and many variables, by giving all its other rows a weight near zero.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rdmm.fitting.problem import Problem
from rdmm.fitting.steps.loops import Run
from rdmm.fitting.steps.maximisation import is_on_floor
from rdmm.model.inference import RowPosterior, infer
from rdmm.model.moments import cluster_means
from rdmm.model.parameters import Array, Parameters

# A true t distribution with ν = 1 has a median weight of 0.45.
_COLLAPSED_WEIGHT = 0.1
# A cluster's size is an estimate, so the share of rows that it fits exactly gets a margin.
_SAFETY = 1.1
# Sizes are sums of probabilities, so a cluster of r + 1 rows may count up to half a row more.
_SIZE_ROUNDING = 0.5
# A cluster gains by chance when it has few rows both for each factor and for its variables.
_LEAST_ROWS_PER_FACTOR, _MOST_VARIABLES_PER_ROW = 3, 3
# A halo has this much more noise than its core, and its centre within this d² of the core's,
# which is nearer than a typical row: that has a d² of about p.
_HALO_NOISE_RATIO = 1.5
_HALO_DISTANCE = 2.0
# The share of its variance that rounding gives a column with about ten steps to a deviation.
_FINE = 1e-3


def degeneracy(problem: Problem, run: Run, posterior: RowPosterior | None = None) -> str | None:
    """Why this run's likelihood cannot be trusted, if it cannot. ``posterior`` is the sample's."""
    first = run.parameters.layers[0]
    if len(starved_clusters(run)):
        return (
            f"A cluster holds only about {run.counts.sum(axis=1).min():.0f} row(s), which it fits "
            "exactly, so the likelihood and BIC are too good. Use fewer clusters or a smaller "
            "first latent dimension."
        )
    posterior = posterior or problem.sample_posterior(run.parameters)
    if _has_collapsed(posterior) or _ties_hide_collapse(problem, run):
        return (
            "A cluster has closed in on a few of its rows and treats the others as outliers, so "
            "the weights, the likelihood and BIC mean little. Use a larger ν or a smaller first "
            "latent dimension, or remove repeated rows."
        )
    varying = problem.scaling.reach[problem.scaling.order] > 0
    floors = problem.column_floors[varying]
    # A cluster may well hold a single value of a score or a count, and gains little by it.
    pinned = is_on_floor(first.noise_variances[:, varying], floors) & (floors < _FINE)
    # Up to r variables can lose their noise to the factors in a sound fit.
    half = varying.sum() // 2
    if pinned.sum(axis=1).max() > max(first.loadings.shape[2], half):
        return (
            "In one cluster most variables have no noise left, so the likelihood and BIC depend "
            "on the floor of Ψ. Look for repeated rows or columns, use fewer clusters or latent "
            "dimensions, or lower min_noise if the clusters really are this tight."
        )
    return None


def is_formless(parameters: Parameters) -> bool:
    """Whether several clusters have nothing at all to tell them apart."""
    categories = parameters.categories
    return (
        categories is not None
        and len(categories.probabilities) > 1
        and not (parameters.n_features or categories.differs.any())
    )


def starved_clusters(run: Run) -> Array:
    """First-layer components that hold no more rows than they can fit exactly."""
    n_factors = run.parameters.architecture.latent_dims[0]
    return np.flatnonzero(run.counts.sum(axis=1) < n_factors + 1 + _SIZE_ROUNDING)


def is_overfitted(run: Run) -> bool:
    """Whether a cluster has so few rows, for its factors and variables, that it gains by chance."""
    n_features, n_factors = run.parameters.layers[0].loadings.shape[1:]
    enough = min(_LEAST_ROWS_PER_FACTOR * (n_factors + 1), n_features / _MOST_VARIABLES_PER_ROW)
    return bool(run.counts.sum(axis=1).min() < enough)


def _has_collapsed(posterior: RowPosterior) -> bool:
    """Whether a cluster treats most of its own rows as outliers."""
    clusters, weights = posterior.clusters, posterior.precision_weights
    return any(np.median(weights[clusters == k]) < _COLLAPSED_WEIGHT for k in np.unique(clusters))


def _ties_hide_collapse(problem: Problem, run: Run) -> bool:
    """Ties cap the weight of a row that is fitted exactly, so a collapse stops half way.

    It shows in the weights that exact values would get: most are small, or one outweighs the rest.
    A shared unit caps them low enough.
    """
    parameters, sizes = run.parameters, run.counts.sum(axis=1)
    n_factors, lowest = parameters.architecture.latent_dims[0], parameters.nu.min()
    at_risk = [k for k, n in enumerate(sizes) if lowest < safe_nu(n, n_factors, problem.n_features)]
    if problem.ties is None or problem.settings.shared_unit or not at_risk:
        return False
    exact = infer(parameters, problem.sample)
    groups = (exact.precision_weights[exact.clusters == k] for k in at_risk)
    return any(
        np.median(own) < _COLLAPSED_WEIGHT * own.mean() or own.max() > own.sum() / 2
        for own in groups
        if len(own) > n_factors + 1
    )


def has_halo(parameters: Parameters) -> bool:
    """Whether one cluster is merely another's tail: the same centre, and more noise.

    Contamination can give such a split the highest likelihood, but down-weighting outliers is
    the job of W, and not of a cluster.
    """
    first = parameters.layers[0]
    if parameters.n_features < 2:
        return False
    parameters = replace(parameters, categories=None)
    centres, n_clusters = cluster_means(parameters), len(first.weights)
    distances = infer(parameters, centres).distances.reshape(n_clusters, n_clusters, -1).min(axis=2)
    log_noise = np.log(first.noise_variances)
    return any(
        np.median(log_noise[halo] - log_noise[core]) > np.log(_HALO_NOISE_RATIO)
        for core, halo in np.argwhere(distances < _HALO_DISTANCE)
    )


def safe_nu(cluster_size: float, n_factors: int, n_features: int) -> float:
    """A ν above which a cluster of this size gains nothing by collapsing onto a few rows.

    The likelihood is unbounded once a share f > (ν + r) / (ν + p) of the rows lies in an
    r-dimensional plane, and r + 1 rows always do.
    """
    share = _SAFETY * (n_factors + 1) / max(cluster_size, 1.0)
    return (share * n_features - n_factors) / (1 - share) if share < 1 else np.inf
