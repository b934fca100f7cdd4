"""Telling a real optimum from one that only exploits the unbounded likelihood.

With r factors, a cluster fits any r + 1 rows exactly. The prior makes it pay for factors of its
own, but with heavy tails and many variables the shared ones can still pass through a few rows,
while all others get a weight near zero.
"""

from __future__ import annotations

import math

import numpy as np

from rdmm.fitting.em.loops import Run
from rdmm.fitting.em.maximisation import is_on_floor
from rdmm.fitting.problem import Problem
from rdmm.model.inference import infer_as_fitted
from rdmm.model.parameters import Architecture

# A true t distribution with ν = 1 has a median weight of 0.45.
_COLLAPSED_WEIGHT = 0.1
# At the very bound a collapse neither gains nor loses, so the rows fitted exactly get a margin.
_SAFETY = 1.1
# Sizes are sums of probabilities, so a cluster may count up to half a row more than it holds.
_SIZE_ROUNDING = 0.5
# The share of its variance that rounding gives a column with about ten steps to a deviation.
_FINE = 1e-3


def degeneracy(problem: Problem, run: Run) -> str | None:
    """Why this run's likelihood cannot be trusted, if it cannot."""
    if is_starved(problem, run):
        return (
            f"A cluster holds only about {run.counts.sum(axis=1).min():.0f} row(s), and fits "
            "exactly what it holds, so the likelihood and BIC mean little. Use fewer clusters"
            + ("." if problem.prior_rows else " or a smaller first latent dimension.")
        )
    blocks = problem.sample_blocks(run.parameters.architecture)
    posterior = infer_as_fitted(run.parameters, problem.sample, blocks)
    clusters, weights = posterior.clusters, posterior.precision_weights
    if any(np.median(weights[clusters == k]) < _COLLAPSED_WEIGHT for k in np.unique(clusters)):
        return (
            "A cluster has closed in on a few of its rows and treats the others as outliers, so "
            "the weights, the likelihood and BIC mean little. Use a larger ν or a smaller first "
            "latent dimension, or remove repeated rows."
        )
    first, varying = run.parameters.layers[0], problem.scaling.reach[problem.scaling.order] > 0
    floors = problem.column_floors[varying]
    # A cluster may well hold a single value of a score or a count, and gains little by it.
    pinned = is_on_floor(first.noise_variances[:, varying], floors) & (floors < _FINE)
    # Up to r variables can lose their noise to the factors in a sound fit.
    if pinned.sum(axis=1).max() > max(first.loadings.shape[2], varying.sum() // 2):
        return (
            "In one cluster most variables have no noise left, so the likelihood and BIC depend "
            "on the floor of Ψ. Look for repeated rows or columns, use fewer clusters or latent "
            "dimensions, or lower min_noise if the clusters really are this tight."
        )
    return None


def is_starved(problem: Problem, run: Run) -> bool:
    """Whether a cluster holds no more rows than it can fit exactly."""
    n_exact = 1 + (0 if problem.prior_rows else run.parameters.architecture.latent_dims[0])
    return bool(run.counts.sum(axis=1).min() < n_exact + _SIZE_ROUNDING)


def guarded_nu_bounds(
    problem: Problem, shape: Architecture, bounds: tuple[float, float]
) -> tuple[float, float]:
    """The bounds, with a floor at which a collapse gains nothing.

    Without it, 22 of the ablation benchmark's fits end degenerate, and with it one. A shared unit
    needs none, since its values are too rough to be fitted exactly.
    """
    if problem.settings.shared_unit:
        return bounds
    n_clusters, n_factors = shape.n_components[0], shape.latent_dims[0]
    # With fewer imaginary rows than variables, a cluster still gains by factors of its own.
    n_planes = 1 if problem.prior_rows >= problem.n_features else n_clusters
    n_exact = n_clusters + n_planes * n_factors
    needed = safe_nu(problem.n_rows, n_exact, n_factors, problem.n_features)
    return (min(float(np.ceil(needed)), bounds[1]), bounds[1]) if needed > bounds[0] else bounds


def safe_nu(n_rows: float, n_exact: int, n_factors: int, n_features: int) -> float:
    """A ν above which nothing is gained by fitting ``n_exact`` of the rows exactly.

    The likelihood is unbounded once a share f > (ν + r) / (ν + p) of the rows lies in an
    r-dimensional plane (Kent and Tyler, 1991).
    """
    share = _SAFETY * n_exact / max(n_rows, 1.0)
    return (share * n_features - n_factors) / (1 - share) if share < 1 else math.inf
