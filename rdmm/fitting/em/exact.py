"""The E-step in closed form.

Given a row and a pathway, the latent vectors are Gaussian with a mean m that does not depend on
W, and covariance V / W. Hence E[W z] = ŵ m and E[W z zᵀ] = ŵ m mᵀ + V.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import add

import numpy as np

from rdmm.fitting.em.statistics import (
    Regression,
    Sums,
    latent_regression,
    level_sums,
    observation_sums,
)
from rdmm.model.blocks import Block
from rdmm.model.parameters import Array
from rdmm.model.posterior import BlockPosterior, Evaluator
from rdmm.model.prior import ImaginaryRows


def exact_sums(evaluator: Evaluator, blocks: Sequence[Block]) -> Sums:
    """One pass over the rows. Only the first latent vector is involved."""
    return reduce(add, (_block_sums(evaluator, block, evaluator(block)) for block in blocks))


def exact_regressions(evaluator: Evaluator, sums: Sums) -> list[Regression]:
    """Every layer's regression over the real rows."""
    return [sums.observations, *_deeper_regressions(evaluator, sums.counts, sums.latent_gram)]


def prior_regressions(evaluator: Evaluator, rows: ImaginaryRows) -> list[Regression]:
    """The same over the prior's imaginary rows. Being centred, they move no mean."""
    n_clusters, n_branches, n_factors, n_features = rows.cross.shape
    counts, weights = np.full(rows.volumes.shape, rows.count), rows.count * rows.volumes
    by_matrix = weights[:, :, None, None]
    gram = np.zeros((n_clusters, n_branches, 1 + n_factors, 1 + n_factors))
    gram[:, :, 1:, 1:] = by_matrix * rows.gram + rows.count * evaluator.conditionals[0].covariance
    cross = np.zeros((n_clusters, 1 + n_factors, n_features))
    cross[:, 1:] = (by_matrix * rows.cross).sum(axis=1)
    first = Regression(
        counts.sum(axis=1, keepdims=True),
        gram.sum(axis=1, keepdims=True),
        cross,
        np.multiply.outer(weights.sum(axis=1), rows.squares),
    )
    return [first, *_deeper_regressions(evaluator, counts, gram)]


def _deeper_regressions(evaluator: Evaluator, counts: Array, gram: Array) -> list[Regression]:
    """From the counts (K, T) and the first latent vector's sums (K, T, 1 + r, 1 + r).

    A deeper latent vector is affine in the one above, plus independent noise, so its sums follow
    from the sums above without another look at the rows.
    """
    regressions = []
    full_noise = evaluator.parameters.layers[0].has_full_noise
    for conditional in evaluator.conditionals[1:]:
        shape = conditional.covariance.shape[:2]
        counts = counts.sum(axis=0).reshape(shape)
        above = gram.sum(axis=0).reshape(*shape, *gram.shape[2:])
        regression = conditional.regression
        cross = regression @ above
        gram = cross @ regression.mT
        gram[:, :, 1:, 1:] += counts[:, :, None, None] * conditional.covariance
        regressions.append(
            latent_regression(counts, gram, cross[..., 1:], above[:, :, 1:, 1:], full_noise)
        )
    return regressions


def _block_sums(evaluator: Evaluator, block: Block, posterior: BlockPosterior) -> Sums:
    shares, latent = posterior.responsibilities, posterior.latent
    counts = shares.sum(axis=2)
    weights = evaluator.precision_means(posterior)
    weights *= shares
    weighted = latent * weights[:, :, None]
    gram = weighted @ latent.mT

    if posterior.row_roots is None:
        gram[:, :, 1:, 1:] += counts[:, :, None, None] * evaluator.conditionals[0].covariance
        first_counts, first_gram = counts.sum(axis=1), gram.sum(axis=1)
    else:
        roots = posterior.row_roots
        spread = np.einsum("ktmib,ktmjb->ktijb", roots * shares[:, :, None, None], roots)
        gram[:, :, 1:, 1:] += spread.sum(axis=4)
        first_counts = shares.sum(axis=1)
        first_gram = np.einsum("ktib,ktjb->kijb", weighted, latent)
        first_gram[:, 1:, 1:] += spread.sum(axis=1)

    full_noise = evaluator.parameters.layers[0].has_full_noise
    return Sums(
        float(posterior.log_density.sum()),
        counts,
        gram[:, :, 0, 0],
        evaluator.log_precision_sums(posterior, counts),
        gram,
        observation_sums(block, first_counts, first_gram, weighted.sum(axis=1), full_noise),
        level_sums(block, shares, evaluator.parameters),
    )
