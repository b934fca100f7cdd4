"""What a model says about each row of a table.

A row holds its measurements and then the codes of its categories. NaN marks a gap.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import entr

from rdmm.errors import InputError
from rdmm.model.blocks import Block, iter_blocks
from rdmm.model.parameters import Array, Parameters
from rdmm.model.posterior import BlockPosterior, Evaluator

# Squares of values beyond this many noise deviations would overflow.
_MAX_DEVIATIONS = 1e140


@dataclass(frozen=True, eq=False)
class RowPosterior:
    """Posterior quantities for n rows and S pathways.

    Attributes
    ----------
    log_density : (n,)
    responsibilities : (n, S)
    distances : (n, S) squared Mahalanobis distances over the observed measurements, with what
        their ties add
    n_observed : (n,) measurements of each row that are not gaps
    has_values : (n,) False for a row of nothing but gaps
    precision_weights : (n,) E[W | y]
    n_clusters : components of the first layer
    """

    log_density: Array
    responsibilities: Array
    distances: Array
    n_observed: Array
    has_values: Array
    precision_weights: Array
    n_clusters: int

    @property
    def cluster_probabilities(self) -> Array:
        return self.responsibilities.reshape(len(self.distances), self.n_clusters, -1).sum(axis=2)

    @property
    def clusters(self) -> Array:
        return self.cluster_probabilities.argmax(axis=1)

    @property
    def pathways(self) -> Array:
        return self.responsibilities.argmax(axis=1)

    @property
    def mahalanobis(self) -> Array:
        """d² to each row's most probable pathway."""
        return self.distances[np.arange(len(self.distances)), self.pathways]

    def criterion(self, name: str, n_parameters: int, weights: Array | None = None) -> float:
        """AIC, BIC or ICL, by its name in lower case. Rows without values do not count."""
        counts = self.has_values * (1.0 if weights is None else weights)
        penalty = 2.0 if name == "aic" else np.log(max(counts.sum(), 1))
        entropy = counts @ entr(self.responsibilities).sum(axis=1) if name == "icl" else 0.0
        return float(penalty * n_parameters + 2 * (entropy - self.log_likelihood(weights)))

    def log_likelihood(self, weights: Array | None = None) -> float:
        return float(self.log_density.sum() if weights is None else weights @ self.log_density)


def infer(parameters: Parameters, data: Array) -> RowPosterior:
    """Densities and responsibilities are the mixture's own. Distances and weights add ties."""
    return _gather(parameters, data, _posteriors(parameters, data))


def infer_as_fitted(parameters: Parameters, data: Array, blocks: Iterable[Block]) -> RowPosterior:
    """The posterior that EM works with on these blocks of the data: their ties enter all of it."""
    evaluator = Evaluator(parameters)
    return _gather(parameters, data, ((item.rows, evaluator, evaluator(item)) for item in blocks))


def _gather(
    parameters: Parameters, data: Array, parts: Iterable[tuple[Array, Evaluator, BlockPosterior]]
) -> RowPosterior:
    n_rows, n_pathways = len(data), len(parameters.nu)
    log_density, weights = np.empty(n_rows), np.empty(n_rows)
    responsibilities, distances = np.empty((n_rows, n_pathways)), np.empty((n_rows, n_pathways))
    n_observed = np.empty(n_rows, dtype=int)
    for rows, evaluator, posterior in parts:
        log_density[rows] = posterior.log_density
        responsibilities[rows] = posterior.responsibilities.reshape(n_pathways, -1).T
        distances[rows] = posterior.distances.reshape(n_pathways, -1).T
        n_observed[rows] = posterior.n_observed
        weights[rows] = evaluator.tails.row_weights(
            posterior.responsibilities, posterior.distances, posterior.n_observed
        )
    has_values = (n_observed > 0) | ~np.isnan(data[:, parameters.n_features :]).all(axis=1)
    n_clusters = parameters.architecture.n_components[0]
    return RowPosterior(
        log_density, responsibilities, distances, n_observed, has_values, weights, n_clusters
    )


def latent_means(
    parameters: Parameters, data: Array, layer: int, pathways: Array | None = None
) -> Array:
    """Posterior mean of the latent vector of layer 1…h, shape (n, r).

    It is averaged over pathways, unless ``pathways`` names one for each row.
    """
    dims = parameters.architecture.latent_dims
    if not isinstance(layer, int | np.integer) or not 1 <= layer <= len(dims):
        raise InputError(f"There is no layer {layer!r}. Choose one from 1 to {len(dims)}.")
    means = np.empty((len(data), dims[layer - 1]))
    for rows, evaluator, posterior in _posteriors(parameters, data):
        latent = posterior.latent
        for conditional in evaluator.conditionals[1:layer]:
            below = conditional.covariance.shape[:2]
            latent = conditional.regression @ latent.reshape(-1, *below, *latent.shape[-2:])
        latent = latent.reshape(-1, *latent.shape[-2:])[:, 1:]
        if pathways is None:
            shares = posterior.responsibilities.reshape(len(latent), -1)
            means[rows] = np.einsum("sb,srb->br", shares, latent)
        else:
            means[rows] = latent[pathways[rows], :, np.arange(len(rows))]
    return means


def impute(parameters: Parameters, data: Array) -> Array:
    """A copy of the data with each gap filled from the rest of its row.

    A measurement gets its conditional mean, and a category its most probable level.
    """
    filled = np.array(data, dtype=float)
    partial = np.flatnonzero(np.isnan(filled).any(axis=1))
    first = parameters.layers[0]
    coefficients = np.concatenate([first.means[:, :, None], first.loadings], axis=2)
    for rows, _, posterior in _posteriors(parameters, filled[partial]):
        latent = np.einsum("ktb,ktrb->krb", posterior.responsibilities, posterior.latent)
        expected = np.tensordot(latent, coefficients, axes=([0, 1], [0, 2]))
        if parameters.categories is not None:
            shares = posterior.responsibilities.sum(axis=1).T
            likeliest = [(shares @ own).argmax(axis=1) for own in parameters.categories.by_column]
            expected = np.column_stack([expected, *likeliest])
        given = filled[partial[rows]]
        filled[partial[rows]] = np.where(np.isnan(given), expected, given)
    return filled


def _posteriors(
    parameters: Parameters, data: Array
) -> Iterator[tuple[Array, Evaluator, BlockPosterior]]:
    # Distances are expanded into sums of squares, which cancel unless the origin is near the data.
    first = parameters.layers[0]
    heaviest = first.weights.argmax()
    centre = first.means[heaviest]
    reach = _MAX_DEVIATIONS * np.sqrt(first.noise_variances[heaviest])
    centred = first.map_outputs(np.ones_like(centre), -centre)
    evaluator = Evaluator(parameters.with_layer(0, centred))

    def recentre(rows: Array) -> Array:
        shifted = rows - centre
        if (np.abs(shifted) > reach).any():
            raise InputError(
                f"A value as large as {np.nanmax(np.abs(rows)):.3g} is too far from the model to "
                "score. Correct it, or mark it as missing."
            )
        return shifted

    for block in iter_blocks(data, parameters.architecture, recentre, None, parameters.n_levels):
        posterior = evaluator(block)
        if parameters.ties is not None:
            variances = parameters.ties.variances_of(data[block.rows, : parameters.n_features])
            posterior.distances[:] += evaluator.tie_distances(variances.T)[:, None]
        yield block.rows, evaluator, posterior
