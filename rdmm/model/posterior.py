"""Densities, responsibilities and first-layer posteriors for one block of rows.

Everything follows from Woodbury's identity in r₁ dimensions, so diagonal noise needs no p × p
matrix. A gap drops out of every sum over variables, which marginalises it exactly.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rdmm.errors import InputError
from rdmm.model.blocks import Block
from rdmm.model.columns.categories import log_chances, log_table
from rdmm.model.conditionals import layer_conditionals
from rdmm.model.parameters import Array, Parameters
from rdmm.model.tails import tails_of

# Responsibilities stop at exp(-200): subnormal numbers would slow every later product.
_MIN_LOG_RATIO = -200.0


@dataclass(frozen=True, eq=False)
class BlockPosterior:
    """Posterior quantities for K first-layer components, T branches and B rows.

    If the rows have weights, the log densities and the responsibilities are multiplied by them.

    Attributes
    ----------
    log_density : (B,)
    responsibilities, distances : (K, T, B) τ and d²
    kernel_term : what the tails keep from the density, to find E[log W]
    latent : (K, T, 1 + r, B) a row of ones, then E[z⁽¹⁾ | y, pathway]
    row_roots : (K, T, r, r, B) U with Cov[z⁽¹⁾ | y, W = 1] = UᵀU, for rows with gaps; else None
    n_observed : p, or (B,) for rows with gaps
    """

    log_density: Array
    responsibilities: Array
    distances: Array
    kernel_term: Array
    latent: Array
    row_roots: Array | None
    n_observed: Array | int


class Evaluator:
    """One set of parameters, arranged to evaluate block after block."""

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.conditionals = layer_conditionals(parameters.layers)
        first, conditional = parameters.layers[0], self.conditionals[0]
        shape = (*conditional.covariance.shape[:2], 1)
        self.tails = tails_of(parameters.nu.reshape(shape))

        # inverse_noise is the diagonal (K, p) of Ψ⁻¹.
        if first.has_full_noise:
            roots = np.linalg.cholesky(first.noise)
            self._whitening = np.linalg.inv(roots)
            noise_log_det = 2 * np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)
            self.inverse_noise = np.square(self._whitening).sum(axis=1)
            self._projection = conditional.projection
        else:
            self.inverse_noise = 1 / first.noise
            noise_log_det = np.log(first.noise).sum(axis=1)
            # One more row of the projection gives the terms of (y − η)ᵀΨ⁻¹(y − η) that are
            # not quadratic in y.
            pull = first.means * self.inverse_noise
            extra = np.empty((len(pull), 1, 1 + pull.shape[1]))
            extra[:, 0, 0] = np.vecdot(pull, first.means)
            extra[:, 0, 1:] = -2 * pull
            self._projection = np.concatenate([conditional.projection, extra], axis=1)

        self._prior_distance = np.vecdot(conditional.prior_means, conditional.prior_shift)
        is_deep = len(parameters.layers) > 1
        precision = conditional.prior_precision
        self._prior_log_det = -np.linalg.slogdet(precision)[1] if is_deep else np.zeros(1)
        self._log_weights = np.log(parameters.pathway_weights).reshape(shape)
        pivots = conditional.colouring.diagonal(axis1=2, axis2=3)
        log_det = noise_log_det[:, None] - 2 * np.log(pivots).sum(axis=2)
        # Of each pathway's scale matrix, shape (S,).
        self.log_dets = (log_det + self._prior_log_det).ravel()
        self._log_constant = self._normaliser(self.log_dets.reshape(shape), parameters.n_features)
        if parameters.categories is not None:
            self._log_table = log_table(parameters.categories)

    def __call__(self, block: Block) -> BlockPosterior:
        latent, distances, row_roots, n_observed, log_constant = self.condition(block)
        joint, kernel_term = self.tails.log_kernel(distances, n_observed)
        joint += log_constant
        log_density = _mix(joint.reshape(-1, joint.shape[2]))
        if block.weights is not None:
            joint *= block.weights
            log_density *= block.weights
        return BlockPosterior(
            log_density, joint, distances, kernel_term, latent, row_roots, n_observed
        )

    def condition(self, block: Block) -> tuple[Array, Array, Array | None, Array | int, Array]:
        """Four fields of `BlockPosterior`, and the log joint density of a row at d² = 0."""
        n_observed: Array | int
        if block.observed is None:
            n_observed, row_roots, log_constant = len(block.squares), None, self._log_constant
            latent, distances = self._condition_complete(block)
        else:
            observed = block.observed.astype(float)
            n_observed = observed.sum(axis=0)
            latent, distances, row_roots, log_det = self._condition_partial(block, observed)
            log_constant = self._normaliser(log_det, n_observed)
        np.maximum(distances, 0.0, out=distances)
        if block.slots is not None:
            log_constant = log_constant + log_chances(self._log_table, block.slots)[:, None]
        return latent, distances, row_roots, n_observed, log_constant

    def tie_distances(self, variances: Array) -> Array:
        """What the variances (p, B) of tied values add to d², shape (K, B)."""
        return np.asarray(self.inverse_noise @ variances)

    def precision_means(self, posterior: BlockPosterior) -> Array:
        """E[W | y, pathway], shape (K, T, B)."""
        return self.tails.precision_means(posterior.distances, posterior.n_observed)

    def log_precision_sums(self, posterior: BlockPosterior, counts: Array) -> Array:
        """Σ τ E[log W], shape (K, T). ``counts`` is Σ τ."""
        return self.tails.log_precision_sums(
            posterior.responsibilities, counts, posterior.kernel_term, posterior.n_observed
        )

    def _normaliser(self, log_det: Array, n_observed: Array | int) -> Array:
        """Log of the pathway's weight times its density at the centre."""
        return self.tails.normalise(self._log_weights - 0.5 * log_det, n_observed)

    def _condition_complete(self, block: Block) -> tuple[Array, Array]:
        first = self.parameters.layers[0]
        n_components, n_outputs, width = self._projection.shape
        projected = self._projection.reshape(-1, width) @ block.values
        projected = projected.reshape(n_components, n_outputs, -1)
        if first.has_full_noise:
            whitened = self._whitening @ (block.values[1:] - first.means[:, :, None])
            noise_distance = np.einsum("kpb,kpb->kb", whitened, whitened)
            if block.has_ties:
                noise_distance += self.tie_distances(block.tie_variances)
        else:
            noise_distance = self.inverse_noise @ block.squares
            noise_distance += projected[:, -1]
            projected = projected[:, :-1]
        explained = self.conditionals[0].whitening @ projected[:, None]
        distances = noise_distance[:, None] + self._prior_distance[:, None]
        distances -= np.einsum("ktrb,ktrb->ktb", explained[:, :, 1:], explained[:, :, 1:])
        return self.conditionals[0].colouring @ explained, distances

    @cached_property
    def _terms_by_variable(self) -> Array:
        """What each observed variable adds to a row's sums, whatever its value: (K, m, p).

        That is log ψ, η²/ψ, the r terms of −Λᵀη/ψ and the r² of ΛᵀΛ/ψ.
        """
        first = self.parameters.layers[0]
        if first.has_full_noise:
            raise InputError(
                "The data have missing values (NaN), and gaps can be marginalised only with "
                "diagonal noise. Choose diagonal noise, or fill the gaps."
            )
        projector, means = self.conditionals[0].projection[:, 1:, 1:], first.means[:, None]
        pairs = projector[:, :, None] * first.loadings.mT[:, None]
        terms = (
            np.log(first.noise)[:, None],
            np.square(means) * self.inverse_noise[:, None],
            -projector * means,
            pairs.reshape(len(pairs), -1, pairs.shape[3]),
        )
        return np.concatenate(terms, axis=1)

    def _condition_partial(
        self, block: Block, observed: Array
    ) -> tuple[Array, Array, Array, Array]:
        terms, conditional = self._terms_by_variable, self.conditionals[0]
        n_components, _, n_factors = self.parameters.layers[0].loadings.shape
        sums = (terms.reshape(-1, len(observed)) @ observed).reshape(*terms.shape[:2], -1)
        noise_log_det, centre, offsets, information = np.split(sums, [1, 2, 2 + n_factors], axis=1)
        linear = self._projection[:, 1:, 1:] @ block.values[1:]

        projected = linear[:, :-1] + offsets
        noise_distance = self.inverse_noise @ block.squares + linear[:, -1] + centre[:, 0]
        information = information.reshape(n_components, 1, n_factors, n_factors, len(block.rows))
        roots, log_det = _inverse_roots(information + conditional.prior_precision[..., None])

        shifted = projected[:, None] + conditional.prior_shift[:, :, None]
        whitened = np.einsum("ktijb,ktjb->ktib", roots, shifted)
        latent = np.ones((*whitened.shape[:2], 1 + n_factors, whitened.shape[3]))
        latent[:, :, 1:] = np.einsum("ktijb,ktib->ktjb", roots, whitened)
        distances = noise_distance[:, None] + self._prior_distance[:, None]
        distances -= np.einsum("ktib,ktib->ktb", whitened, whitened)
        log_det += noise_log_det + self._prior_log_det[:, None]
        return latent, distances, roots, log_det


def _mix(joint: Array) -> Array:
    """Turn log joint densities (S, B) into responsibilities in place; return log densities."""
    peak = joint.max(axis=0)
    joint -= peak
    np.maximum(joint, _MIN_LOG_RATIO, out=joint)
    np.exp(joint, out=joint)
    total = joint.sum(axis=0)
    joint /= total
    return np.asarray(np.log(total) + peak)


def _inverse_roots(precision: Array) -> tuple[Array, Array]:
    """Inverse Cholesky factors and log determinants of (K, T, r, r, B) matrices, destroying them.

    Eliminating across all rows at once is several times faster than LAPACK on each in turn.
    """
    size = precision.shape[2]
    roots = np.zeros_like(precision)
    log_det = np.zeros((*precision.shape[:2], precision.shape[4]))
    for k in range(size):
        pivot = precision[:, :, k, k]
        log_det += np.log(pivot)
        scale = (1 / np.sqrt(pivot))[:, :, None]
        column = precision[:, :, k, k + 1 :] * scale
        roots[:, :, k, k] = 1.0
        roots[:, :, k, : k + 1] *= scale
        precision[:, :, k + 1 :, k + 1 :] -= column[:, :, :, None] * column[:, :, None]
        roots[:, :, k + 1 :, : k + 1] -= column[:, :, :, None] * roots[:, :, None, k, : k + 1]
    return roots, log_det
