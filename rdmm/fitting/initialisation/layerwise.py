"""The paper's start: a Gaussian mixture and principal components, layer by layer.

The paper does not say which mixture. One with a common covariance, begun by k-means on the columns
as given, repeats its figures. With a covariance each, the components part core from tail.
"""

from __future__ import annotations

import numpy as np
from scipy.special import softmax

from rdmm.fitting.initialisation.kmeans import kmeans
from rdmm.fitting.initialisation.views import plain_view
from rdmm.fitting.problem import Problem
from rdmm.model.parameters import Array

# SEM goes on from the partition, so the mixture need not have converged.
_STEPS = 5
# Keeps the covariance invertible, as a share of each column's variance.
_RIDGE = 1e-6
_TINY = 1e-12


def columns_as_given(problem: Problem) -> Array:
    """The plain view, with each measurement back in its own unit."""
    rows = plain_view(problem)
    if problem.n_features:
        rows[:, : problem.n_features] = problem.filled_sample * problem.relative_spreads
    return rows


def mixture_partition(rows: Array, n_groups: int, rng: np.random.Generator) -> Array:
    """Each row's most probable component, in a Gaussian mixture from one random start.

    scikit-learn's would warn, or fail, on the tables that a start merely has to survive.
    """
    rows = rows / (np.abs(rows).max() or 1.0)
    # k-means++ would seek out the wildest rows, which a random start does not.
    labels = kmeans(rows, n_groups, rng, spread_out=False)
    if rows.shape[1] + n_groups >= len(rows):
        # Such a covariance fits any partition exactly, so EM would move no row.
        return labels
    spreads = rows.std(axis=0)
    rows = (rows - rows.mean(axis=0)) / np.where(spreads > 0, spreads, 1.0)
    shares, products = np.equal.outer(labels, np.arange(n_groups)).astype(float), rows.T @ rows
    for _ in range(_STEPS):
        sizes = shares.sum(axis=0) + _TINY
        means = shares.T @ rows / sizes[:, None]
        covariance = (products - (means.T * sizes) @ means) / len(rows)
        slopes = np.linalg.solve(covariance + _RIDGE * np.eye(len(covariance)), means.T)
        shares = softmax(rows @ slopes - 0.5 * np.vecdot(means, slopes.T) + np.log(sizes), axis=1)
    return np.asarray(shares.argmax(axis=1))
