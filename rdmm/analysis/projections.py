"""The rows in a few dimensions, as the model sees them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdmm.analysis.factor_scale import FactorScale, latent_scale
from rdmm.analysis.result import FitResult, once_per_result, read_only, require_measurements
from rdmm.model.inference import impute, latent_means
from rdmm.model.moments import cluster_means, pathway_means
from rdmm.model.parameters import Array
from rdmm.model.tails import tails_of

ELLIPSE_COVERAGE = 0.8
_MIN_AXES, _MAX_AXES = 3, 10
# In standard deviations: a direction shorter than this is rounding error.
_NEGLIGIBLE = 1e-6
_MAX_RANKED_ROWS = 2000


@dataclass(frozen=True, eq=False)
class Projection:
    """n rows on d axes, with the place and shape of each of S pathways there.

    Attributes
    ----------
    coordinates : ndarray of shape (n, d)
        NaN for an unassigned row.
    axes : tuple of str
        The names of the d axes.
    correlations : ndarray of shape (d, n_features)
        The rank correlation of each axis with each variable, over evenly spaced rows if the table
        is large.
    centres : ndarray of shape (S, d)
        NaN for a pathway with too few rows to have a shape.
    scales : ndarray of shape (S, d, d)
        Scale matrices of t distributions.
    nu : ndarray of shape (S,)
        Their degrees of freedom.
    """

    coordinates: Array
    axes: tuple[str, ...]
    correlations: Array
    centres: Array
    scales: Array
    nu: Array

    def outline(
        self, pathway: int, axes: tuple[int, ...], coverage: float = ELLIPSE_COVERAGE
    ) -> Array:
        """The matrix that takes the unit sphere to a pathway's ellipse.

        Parameters
        ----------
        pathway : int
            From 0.
        axes : tuple of int
            The m axes to draw on.
        coverage : float, default=0.8
            The share of the pathway that the ellipse holds.

        Returns
        -------
        ndarray of shape (m, m)
            The ellipse is ``centres[pathway, axes] + unit_vectors @ outline``.
        """
        variances, directions = np.linalg.eigh(self.scales[pathway][np.ix_(axes, axes)])
        reach = tails_of(self.nu[pathway]).distance_at(1 - coverage, len(axes))
        return np.asarray((directions * np.sqrt(reach * np.maximum(variances, 0))).T)


def latent_view(result: FitResult, layer: int = 1) -> Projection:
    """Place each row at the posterior mean of a layer's latent vector z.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    layer : int, default=1
        From 1, next to the data, to the number of layers.

    Returns
    -------
    Projection
        With ``coordinates`` of shape (n_rows, latent_dims[layer - 1]).
    """
    require_measurements(result, "A latent space", 2)
    return _latent_view(result, layer)


@once_per_result
def separating_view(result: FitResult) -> Projection:
    """The directions in the data that part the first-layer clusters best.

    All clusters share one latent distribution, so they overlap in z. These axes are Fisher's
    discriminants of the fitted model instead: first between clusters, then between pathways,
    then the main variation within them. One unit is a standard deviation within clusters.
    Gaps are filled with their conditional means. The axes follow the measurements alone.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.

    Returns
    -------
    Projection
        With ``coordinates`` of shape (n_rows, n_axes), on at most ten axes.
    """
    require_measurements(result, "A map of the rows")
    origin, directions, names = _discriminants(result)
    values = result.dataset.values
    partial = np.flatnonzero(result.n_observed < values.shape[1])
    coordinates = (values - origin) @ directions.T
    if len(partial):
        filled = impute(result.parameters, result.cells[partial])[:, : values.shape[1]]
        coordinates[partial] = (filled - origin) @ directions.T
    return _with_shapes(result, coordinates, names)


def borrowed_view(result: FitResult, projection: Projection) -> Projection:
    """Another fit's projection of the same rows, with this fit's pathways on it."""
    return _with_shapes(result, np.nan_to_num(projection.coordinates), projection.axes)


@once_per_result
def _latent_view(result: FitResult, layer: int) -> Projection:
    coordinates = latent_means(result.parameters, result.cells, layer)
    names = tuple(f"Layer {layer}, factor {i + 1}" for i in range(coordinates.shape[1]))
    return _with_shapes(result, coordinates, names)


def _discriminants(result: FitResult) -> tuple[Array, Array, tuple[str, ...]]:
    """The origin (p,), directions (d, p) and names of the separating view."""
    parameters, n_clusters = result.parameters, result.n_clusters
    first = parameters.layers[0]
    factors = first.loadings @ np.linalg.cholesky(latent_scale(parameters, 1))
    within = FactorScale(
        np.tensordot(first.weights, first.noise, axes=1),
        np.hstack(list(factors * np.sqrt(first.weights)[:, None, None])),
    )
    shares = parameters.pathway_weights.reshape(n_clusters, -1, 1)
    means = pathway_means(parameters).reshape(n_clusters, -1, parameters.n_features)
    centres = cluster_means(parameters)
    origin = first.weights @ centres
    candidates = {
        "Between clusters": within.whiten((centres - origin) * np.sqrt(first.weights)[:, None]),
        "Between pathways": within.whiten(np.vstack((means - centres[:, None]) * np.sqrt(shares))),
        "Within clusters": within.axes.T * within.explained[:, None],
    }
    wanted = min(max(n_clusters - 1, _MIN_AXES), _MAX_AXES)
    basis, names = np.empty((0, parameters.n_features)), []
    for kind, spanning in candidates.items():
        if not len(spanning):
            continue
        fresh = spanning - spanning @ basis.T @ basis
        _, lengths, directions = np.linalg.svd(fresh, full_matrices=False)
        directions = directions[lengths > _NEGLIGIBLE * max(1, lengths[0])][: wanted - len(basis)]
        # An SVD's signs are arbitrary. This puts the first cluster on the left.
        directions *= np.where(directions @ spanning[0] > 0, -1, 1)[:, None]
        basis = np.vstack([basis, directions])
        several = len(directions) > 1
        names += [f"{kind} {i + 1}" if several else kind for i in range(len(directions))]
    if not names:
        # A single cluster whose loadings have all vanished still needs an axis.
        basis = np.vstack([within.axes.T, np.eye(1, parameters.n_features)])[:1]
        names = ["Within clusters"]
    return origin, within.functionals(basis), tuple(names)


def _with_shapes(result: FitResult, coordinates: Array, axes: tuple[str, ...]) -> Projection:
    """Fit each pathway's t to the projected rows, by one M-step with the fit's own weights.

    The model's own scale of z would be too wide: posterior means are shrunk towards the centre.
    """
    assigned, n_pathways = result.assigned, result.architecture.n_pathways
    coordinates[~assigned] = np.nan
    coordinates = read_only(coordinates)
    points, precisions = coordinates[assigned], result.weights[assigned]
    centres = np.full((n_pathways, len(axes)), np.nan)
    scales = np.full((n_pathways, len(axes), len(axes)), np.nan)
    for pathway in range(n_pathways):
        shares = result.responsibilities[:, pathway][assigned]
        if shares.sum() > _MIN_AXES:
            weights = shares * precisions
            centres[pathway] = weights @ points / weights.sum()
            offsets = points - centres[pathway]
            scales[pathway] = offsets.T * weights @ offsets / shares.sum()
    correlations = _rank_correlations(result, coordinates)
    return Projection(coordinates, axes, correlations, centres, scales, result.parameters.nu)


def _rank_correlations(result: FitResult, coordinates: Array) -> Array:
    """Ranks, so that one wild row cannot decide what an axis is said to follow."""
    rows = np.flatnonzero(result.assigned)
    rows = rows[:: len(rows) // _MAX_RANKED_ROWS + 1]

    def standard_ranks(values: Array) -> Array:
        ranks = pd.DataFrame(values[rows]).rank()
        centred = np.nan_to_num((ranks - ranks.mean()).to_numpy())
        return np.asarray(centred / np.maximum(np.linalg.norm(centred, axis=0), _NEGLIGIBLE))

    return np.asarray(standard_ranks(coordinates).T @ standard_ranks(result.dataset.values))
