"""Short runs of EM for a t mixture with full scale matrices, from S starts at once.

A sketch is small, so an ordinary fit would spend its time between NumPy's calls. Here each row is
expanded once into its values and their products. Then the distances to all clusters of all starts
are one product of matrices, and so are all their sums.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from rdmm.fitting.choice.sketch import Sketch
from rdmm.fitting.em.loops import Reporter
from rdmm.fitting.problem import default_prior_rows
from rdmm.model.columns.categories import normalised, sum_by_column
from rdmm.model.parameters import Array
from rdmm.model.prior import ROWS_OF_COMMON_VOLUME

_ITERATIONS = 10
# Every category has probabilities of its own until the clusters have taken shape.
_FREE_ITERATIONS = 3
_FIRST_NU, _NU_BOUNDS, _NU_STEP = 8.0, (1.5, 200.0), 0.4
# Added to every variance, in a sketch's units, so that a constant column leaves a scale matrix.
_RIDGE = 1e-4
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Mixture:
    """The end of the best run, with K clusters.

    Attributes
    ----------
    shares : (K, n) each row's part in each cluster, times the row's weight
    precisions : (K, n) its expected precision there
    means, scales : (K, q) and (K, q, q)
    log_levels : (K, L) the log probabilities of the categories' levels
    criterion : BIC of the penalised likelihood; lower is better
    is_sound : every cluster has enough rows to be a group
    """

    shares: Array
    precisions: Array
    means: Array
    scales: Array
    log_levels: Array
    criterion: float
    is_sound: bool
    n_iter: int

    @property
    def labels(self) -> Array:
        return np.asarray(self.shares.argmax(axis=0))


def least_rows(n_rows: float) -> float:
    """The smallest size of a group. A few far rows gather by chance, more so in a long table."""
    # Sizes are sums of probabilities, so they may fall half a row short.
    return max(3.0, math.sqrt(n_rows) / 2) - 0.5


class Mixtures:
    """Fits any number of clusters to one sketch, all under one prior so that they compare."""

    def __init__(self, sketch: Sketch) -> None:
        points, self._weights, self._levels = sketch.points, sketch.weights, sketch.levels
        self._n_rows, self._q = max(float(sketch.weights.sum()), 2.0), points.shape[1]
        self._pairs = np.triu_indices(self._q)
        products = points.T[self._pairs[0]] * points.T[self._pairs[1]]
        self._terms = np.concatenate([np.ones((1, len(points))), points.T, products])
        self._prior_rows = default_prior_rows(self._n_rows, self._q, n_clusters=2)
        self._indicators = sketch.indicators
        self._least_rows = least_rows(self._n_rows)

    def has_room_for(self, count: int) -> bool:
        return count * self._least_rows <= self._n_rows

    def fit(self, labels: Array, count: int, report: Reporter) -> Mixture:
        """From labels (S, n). ``report`` hears each iteration, and may end the runs."""
        shares = (labels[:, None] == np.arange(count)[:, None]) * self._weights
        nu = np.full((len(labels), 1, 1), _FIRST_NU)
        # The first guess keeps a wild row from setting its cluster's scale.
        lengths = self._terms[1 : 1 + self._q] ** 2
        first = np.minimum(1.0, 9 * self._q / np.maximum(lengths.sum(axis=0), _TINY))
        precisions = np.broadcast_to(first if self._q else 1.0, shares.shape)
        # Iteration 0 turns the labels into starting values.
        for iteration in range(_ITERATIONS):
            sizes = shares.sum(axis=2) + _TINY
            logs = np.log(sizes / sizes.sum(axis=1, keepdims=True))[:, :, None]
            means, scales = self._moments(shares * precisions, sizes)
            log_levels, cost = self._level_logs(shares, iteration < _FREE_ITERATIONS)
            if self._q:
                inverses, log_dets = np.linalg.inv(scales), np.linalg.slogdet(scales)[1]
                distances = self._distances(means, inverses)
                nu = self._better_nu(nu, (distances * shares).sum(axis=1), shares.sum(axis=1))
                logs = logs - log_dets[:, :, None] / 2 + self._log_density(distances, nu)
                precisions = (nu + self._q) / (nu + distances)
            if self._indicators is not None:
                flat = log_levels.reshape(-1, log_levels.shape[2])
                logs = logs + (self._indicators @ flat.T).T.reshape(shares.shape)
            top = logs.max(axis=1, keepdims=True)
            shares = np.exp(logs - top)
            totals = shares.sum(axis=1, keepdims=True)
            shares *= self._weights / totals
            objectives = (top + np.log(totals))[:, 0] @ self._weights - cost
            best = int(objectives.argmax())
            if report(iteration, float(objectives[best]), nu[best].repeat(count)):
                break

        if self._q:
            objectives -= self._prior_cost(inverses, log_dets)
        sizes = shares.sum(axis=2)
        criteria = self._bic_penalties(sizes) - 2 * objectives
        are_sound = sizes.min(axis=1) >= self._least_rows
        best = int(np.lexsort((criteria, ~are_sound))[0])
        return Mixture(
            shares[best],
            precisions[best],
            means[best],
            scales[best],
            log_levels[best],
            criterion=float(criteria[best]),
            is_sound=bool(count == 1 or are_sound[best]),
            n_iter=iteration,
        )

    def _moments(self, weights: Array, sizes: Array) -> tuple[Array, Array]:
        """Means (S, K, q), and scale matrices drawn to a shared shape as in `rdmm.model.prior`."""
        q = self._q
        sums = (weights.reshape(sizes.size, -1) @ self._terms.T).reshape(*sizes.shape, -1)
        totals = sums[..., :1] + _TINY
        means = sums[..., 1 : 1 + q] / totals
        scatter = np.empty((*sizes.shape, q, q))
        if not q:
            return means, scatter
        scatter[..., self._pairs[0], self._pairs[1]] = sums[..., 1 + q :]
        scatter[..., self._pairs[1], self._pairs[0]] = sums[..., 1 + q :]
        scatter -= (totals * means)[..., :, None] * means[..., None, :]
        # Over the weights and not the rows, with which a t settles far sooner.
        scatter *= (sizes[..., None] / totals)[..., None]
        scatter += sizes[..., None, None] * _RIDGE * np.eye(q)
        shape = scatter.sum(axis=1, keepdims=True) / sizes.sum(axis=1)[:, None, None, None]
        traces = (np.linalg.inv(shape) * scatter).sum(axis=(2, 3)) / q
        volumes = (traces + ROWS_OF_COMMON_VOLUME) / (sizes + ROWS_OF_COMMON_VOLUME)
        imagined = (self._prior_rows * volumes + ROWS_OF_COMMON_VOLUME)[..., None, None] * shape
        rows = sizes + self._prior_rows + ROWS_OF_COMMON_VOLUME
        return means, (scatter + imagined) / rows[..., None, None]

    def _distances(self, means: Array, inverses: Array) -> Array:
        """Squared, of shape (S, K, n)."""
        pulled = (inverses @ means[..., None])[..., 0]
        twice = np.where(self._pairs[0] == self._pairs[1], 1.0, 2.0)
        factors = np.concatenate(
            [
                np.vecdot(pulled, means)[..., None],
                -2 * pulled,
                twice * inverses[..., self._pairs[0], self._pairs[1]],
            ],
            axis=2,
        )
        distances = factors.reshape(-1, factors.shape[2]) @ self._terms
        return np.asarray(np.maximum(distances, 0.0).reshape(*means.shape[:2], -1))

    def _log_density(self, distances: Array, nu: Array) -> Array:
        """Of a t with a scale matrix of determinant 1."""
        half = (nu + self._q) / 2
        constant = gammaln(half) - gammaln(nu / 2) - self._q / 2 * np.log(math.pi * nu)
        return np.asarray(constant - half * np.log1p(distances / nu))

    def _better_nu(self, nu: Array, weighted: Array, weights: Array) -> Array:
        """Newton's step in log ν, on each row's mean distance. EM's own step is far slower."""
        distances = (weighted / np.maximum(weights, _TINY))[:, None]
        tried = nu * np.exp(_NU_STEP * np.array([[-1.0], [0.0], [1.0]]))
        low, here, high = np.vecdot(self._log_density(distances, tried), weights[:, None]).T
        steps = np.clip((high - low) / 2 / np.maximum(2 * here - low - high, _TINY), -2, 2)
        return np.asarray(np.clip(nu * np.exp(_NU_STEP * steps)[:, None, None], *_NU_BOUNDS))

    def _level_logs(self, shares: Array, are_free: bool) -> tuple[Array, Array | float]:
        """As `CategoryPrior` estimates them, (S, K, L), and BIC's penalty on those that differ."""
        if self._levels is None or self._indicators is None:
            return np.empty((*shares.shape[:2], 0)), 0.0
        n_levels, usual = self._levels.n_levels, self._levels.frequencies
        counts = shares.reshape(-1, shares.shape[2]) @ self._indicators
        padded = counts.reshape(*shares.shape[:2], -1) + usual
        ratios = np.log(normalised(padded, n_levels) / usual)
        prices = (shares.shape[1] - 1) * (n_levels - 1) * math.log(self._n_rows) / 2
        differs = are_free | (sum_by_column((padded * ratios).sum(axis=1), n_levels) > prices)
        ratios *= np.repeat(differs, n_levels, axis=1)[:, None]
        return ratios + np.log(usual), differs @ prices - (ratios @ usual).sum(axis=1)

    def _prior_cost(self, inverses: Array, log_dets: Array) -> Array:
        """The penalty of `rdmm.model.prior`, for each start."""
        volumes = np.exp(log_dets / self._q)
        shape = np.linalg.inv((volumes[..., None, None] * inverses).mean(axis=1, keepdims=True))
        traces = (inverses * shape).sum(axis=(2, 3)) / self._q
        gaps = log_dets - np.linalg.slogdet(shape)[1]
        own = gaps + self._q * np.log(traces)
        common = gaps + self._q * np.log(traces.mean(axis=1, keepdims=True))
        return np.asarray((self._prior_rows * own + ROWS_OF_COMMON_VOLUME * common).sum(axis=1) / 2)

    def _bic_penalties(self, sizes: Array) -> Array:
        """For each cluster after the first: a weight, a centre, a volume and a shape.

        The prior leaves a cluster of n rows only (n / (n + m))² of the parameters of a shape, and
        they count half, since the prior's penalty is on them too.
        """
        q, n_free = self._q, np.ones(len(sizes))
        if q:
            freedom = ((sizes / (sizes + self._prior_rows)) ** 2).mean(axis=1)
            n_free += q + 1 + freedom / 2 * (q * (q + 1) / 2 - 1)
        return np.asarray((sizes.shape[1] - 1) * n_free * math.log(self._n_rows))
