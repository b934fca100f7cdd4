"""The stochastic E-step of SEM and MCEM.

Responsibilities stay analytic. For each row, pathway and draw, one W is drawn and then shared by
the latent vectors, which are drawn in turn from the first layer to the deepest.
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


def stochastic_sums(
    evaluator: Evaluator, blocks: Sequence[Block], n_draws: int, rng: np.random.Generator
) -> Sums:
    sampler = _Sampler(evaluator, rng)
    return reduce(add, (_block_sums(evaluator, sampler, block, n_draws) for block in blocks))


def stochastic_regressions(evaluator: Evaluator, sums: Sums) -> list[Regression]:
    """Every layer's regression, cut out of the products of the stacked draws."""
    regressions = [sums.observations]
    full_noise = evaluator.parameters.layers[0].has_full_noise
    places = _places(evaluator)
    for conditional, above, own in zip(
        evaluator.conditionals[1:], places, places[1:], strict=False
    ):
        shape = conditional.covariance.shape[:2]
        counts = sums.counts.reshape(-1, *shape).sum(axis=0)
        products = sums.latent_gram.reshape(-1, *shape, *sums.latent_gram.shape[2:]).sum(axis=0)
        regressors = [0, *range(own.start, own.stop)]
        rows = products[:, :, regressors]
        regressions.append(
            latent_regression(
                counts,
                rows[..., regressors],
                rows[..., above],
                products[:, :, above, above],
                full_noise,
            )
        )
    return regressions


def _places(evaluator: Evaluator) -> list[slice]:
    """Where each layer's latent vector sits in the stack (1, z⁽¹⁾, …, z⁽ʰ⁾)."""
    places, begin = [], 1
    for layer in evaluator.parameters.layers:
        places.append(slice(begin, begin + layer.loadings.shape[2]))
        begin = places[-1].stop
    return places


class _Sampler:
    def __init__(self, evaluator: Evaluator, rng: np.random.Generator) -> None:
        self._tails, self._rng = evaluator.tails, rng
        self.places = _places(evaluator)
        self._roots = [c.colouring[:, :, 1:, 1:] for c in evaluator.conditionals]
        self._regressions = [c.regression[:, :, 1:] for c in evaluator.conditionals[1:]]

    def draw(self, posterior: BlockPosterior) -> tuple[Array, Array]:
        """W, shape (K, T, B), and the stacked latent vectors, shape (K, T, m, B)."""
        precision = self._tails.draw_precisions(
            posterior.distances, posterior.n_observed, self._rng
        )
        n_components, n_branches, n_rows = precision.shape
        stack = self._rng.standard_normal(
            (n_components, n_branches, self.places[-1].stop - 1, n_rows)
        )
        stack /= np.sqrt(precision)[:, :, None]
        stack = np.concatenate([posterior.latent[:, :, :1], stack], axis=2)

        first = stack[:, :, self.places[0]]
        if posterior.row_roots is None:
            deviation = self._roots[0] @ first
        else:
            deviation = np.einsum("ktijb,ktib->ktjb", posterior.row_roots, first)
        np.add(deviation, posterior.latent[:, :, 1:], out=first)

        for regression, root, above, own in zip(
            self._regressions, self._roots[1:], self.places, self.places[1:], strict=False
        ):
            view = stack.reshape(-1, *root.shape[:2], *stack.shape[2:])
            mean = regression[..., 1:] @ view[..., above, :] + regression[..., :1]
            np.add(mean, root @ view[..., own, :], out=view[..., own, :])
        return precision, stack


def _block_sums(evaluator: Evaluator, sampler: _Sampler, block: Block, n_draws: int) -> Sums:
    posterior = evaluator(block)
    shares, width = posterior.responsibilities, sampler.places[0].stop
    gram: Array = np.zeros(())
    row_gram: Array = np.zeros(())
    weighted_latent: Array = np.zeros(())
    for _ in range(n_draws):
        precision, stack = sampler.draw(posterior)
        weighted = stack * (shares * precision / n_draws)[:, :, None]
        gram = gram + weighted @ stack.mT
        weighted_latent = weighted_latent + weighted[:, :, :width].sum(axis=1)
        if block.observed is not None:
            row_gram = row_gram + np.einsum(
                "ktib,ktjb->kijb", weighted[:, :, :width], stack[:, :, :width]
            )

    counts = shares.sum(axis=2)
    if block.observed is None:
        first_counts, first_gram = counts.sum(axis=1), gram[:, :, :width, :width].sum(axis=1)
    else:
        first_counts, first_gram = shares.sum(axis=1), row_gram
    full_noise = evaluator.parameters.layers[0].has_full_noise
    return Sums(
        float(posterior.log_density.sum()),
        counts,
        np.vecdot(shares, evaluator.precision_means(posterior)),
        evaluator.log_precision_sums(posterior, counts),
        gram,
        observation_sums(block, first_counts, first_gram, weighted_latent, full_noise),
        level_sums(block, shares, evaluator.parameters),
    )
