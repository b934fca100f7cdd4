"""The odds that a cell is wrong, given the rest of its row and the whole mixture.

Any measurement is wrong with a chance ε, and is then drawn from a wide Cauchy g, whatever the rest
of its row. So the odds against cell j are

    ε g(yⱼ) f(row without j) / ((1 − ε) f(row)).

Leaving one cell out changes a pathway's posterior by rank one, so one pass gives a row's p odds.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from rdmm.model.blocks import Block, iter_blocks
from rdmm.model.moments import pathway_distributions, pathway_means, pathway_variances
from rdmm.model.parameters import Array, Layer, Parameters
from rdmm.model.posterior import Evaluator
from rdmm.model.tails import tails_of

# Of g, in spreads of the column. It is nearly flat over the values that the column usually has.
_WIDTH = 10.0
# Bounds the working arrays, which have a number for each pathway and cell.
_NUMBERS_AT_ONCE = 2**17
# Full noise becomes factors, each of which costs the square of their number.
_MOST_FACTORS = 30
# In spreads. The square of a further value would overflow, and it is no more wrong.
_FURTHEST = 1e100


@dataclass(frozen=True, eq=False)
class _Conditioned:
    """B rows against S pathways, at W = 1.

    Attributes
    ----------
    log_constant, distances : (S, 1, B) the log joint density at d² = 0, and d²
    n_observed : p, or (B,) for rows with gaps
    fitted, leverage : (S, p, B) the mean and variance of η + Λz, given the cells that the row has
    """

    block: Block
    log_constant: Array
    distances: Array
    n_observed: Array | int
    fitted: Array
    leverage: Array


class CellOdds:
    """A model, and the share ε of cells that are wrong.

    It works on `standardise`d rows, in which every column has a centre of 0 and a spread of 1.
    """

    def __init__(self, parameters: Parameters, share: float) -> None:
        parameters = with_diagonal_noise(parameters)
        weights, means = parameters.pathway_weights, pathway_means(parameters)
        self.centre = weights @ means
        self.spread = np.sqrt(
            weights @ (pathway_variances(parameters) + (means - self.centre) ** 2)
        )
        first = parameters.layers[0].map_outputs(1 / self.spread, -self.centre / self.spread)
        self.parameters, self.n_features = parameters.with_layer(0, first), parameters.n_features
        self.tails = tails_of(parameters.nu[:, None, None])
        self._evaluator = Evaluator(self.parameters)
        self._log_peak = math.log(share / (1 - share) / (math.pi * _WIDTH))
        self._noise = first.noise.repeat(len(weights) // len(first.noise), axis=0)[:, :, None]
        self._coefficients = np.concatenate([first.means[:, :, None], first.loadings], axis=2)
        pairs = first.loadings[..., None] * first.loadings[:, :, None]
        self._pairs = pairs.reshape(*pairs.shape[:2], -1)

    def parts(self, n_rows: int) -> Iterator[slice]:
        """Runs of rows that are short enough to work on at once."""
        step = max(_NUMBERS_AT_ONCE // self._noise.size, 1)
        return (slice(begin, begin + step) for begin in range(0, n_rows, step))

    def standardise(self, cells: Array) -> tuple[Array, Array]:
        """A copy of the rows, and what their ties add to each cluster's d², shape (K, n)."""
        rows, ties = np.array(cells, dtype=float), self.parameters.ties
        values = rows[:, : self.n_features]
        roughness = np.zeros((len(self._pairs), len(rows)))
        if ties is not None:
            roughness = self._evaluator.tie_distances(
                (ties.variances_of(values) / self.spread**2).T
            )
        values[:] = np.clip((values - self.centre) / self.spread, -_FURTHEST, _FURTHEST)
        return rows, roughness

    def log_prior(self, rows: Array) -> Array:
        """log(ε g / (1 − ε)) for each measurement (n, p); −∞ in the gaps."""
        logs = self._log_peak - np.log1p(np.square(rows[:, : self.n_features] / _WIDTH))
        return np.nan_to_num(logs, nan=-np.inf, copy=False)

    def leave_one_out(self, rows: Array, roughness: Array) -> LeftOut:
        shape = (len(rows), self.n_features)
        found = LeftOut(*np.empty((4, len(rows))), *np.empty((3, *shape)))
        for own in self._condition(rows, roughness):
            block, count = own.block, own.n_observed
            joint = own.log_constant + self.tails.log_kernel(own.distances, count)[0]
            without, _, squares, widths = self._without_each(own)
            density = _log_sum(joint.copy())[0]
            gains = _log_sum(without) - density
            if block.observed is not None:
                gains[~block.observed] = -np.inf

            best, places = joint[:, 0].argmax(axis=0), np.arange(len(block.rows))
            found.log_density[block.rows], found.gains[block.rows] = density, gains.T
            found.nu[block.rows], found.n_observed[block.rows] = self.parameters.nu[best], count
            found.distances[block.rows] = own.distances[best, 0, places]
            found.squares[block.rows] = squares[best, :, places]
            found.log_widths[block.rows] = np.broadcast_to(widths, squares.shape)[best, :, places]
        return found

    def residuals(self, rows: Array, roughness: Array) -> Array:
        """Each cell (2, n, p) less its pathway's centre, and less its mean given the other cells.

        The other cells alone weigh the pathways, so a shift of a column passes whole into both.
        """
        found, centres = np.empty((2, len(rows), self.n_features)), pathway_means(self.parameters)
        for own in self._condition(rows, roughness):
            without, errors = self._without_each(own)[:2]
            shares = special.softmax(without, axis=0)
            offsets = own.block.values[1:] - centres[:, :, None]
            found[:, own.block.rows] = [(shares * each).sum(axis=0).T for each in (offsets, errors)]
        return np.where(np.isnan(rows[:, : self.n_features]), np.nan, found)

    def predict_gaps(self, rows: Array, roughness: Array) -> Iterator[Predicted]:
        """Each pathway's account of the cells that the rows lack, block by block."""
        for own in self._condition(rows, roughness):
            joint = own.log_constant + self.tails.log_kernel(own.distances, own.n_observed)[0]
            assert own.block.observed is not None
            columns, places = np.nonzero(~own.block.observed)
            counts = np.asarray(own.n_observed)[places]
            weights = self.tails.precision_means(own.distances, own.n_observed)[:, 0, places]
            yield Predicted(
                own.block.rows[places],
                columns,
                (joint - _log_sum(joint.copy()))[:, 0, places],
                own.fitted[:, columns, places],
                (own.leverage + self._noise)[:, columns, places] / weights,
                self.parameters.nu[:, None] + counts,
            )

    def _without_each(self, own: _Conditioned) -> tuple[Array, Array, Array, Array]:
        """By pathway, cell and row: the log joint density of the other cells.

        Then, given those: the cell's residual, its squared standard score, and its log deviation.
        """
        # Rounding can take the difference below zero when Ψ is at its floor.
        unexplained = np.maximum(1 - own.leverage / self._noise, np.finfo(float).eps)
        errors = np.subtract(own.block.values[1:], own.fitted, out=own.fitted)
        errors /= unexplained
        squares = np.square(errors)
        squares *= unexplained / self._noise
        widths, count = 0.5 * np.log(self._noise / unexplained), own.n_observed
        rest = np.subtract(own.distances, squares)
        without = self.tails.log_kernel(np.maximum(rest, 0.0, out=rest), count - 1)[0]
        without += widths
        height = self.tails.normalise(np.zeros(1), count)
        without += self.tails.normalise(own.log_constant - height, np.maximum(count - 1, 0))
        return without, errors, squares, widths

    def _condition(self, rows: Array, roughness: Array) -> Iterator[_Conditioned]:
        parameters, evaluator = self.parameters, self._evaluator

        def by_pathway(values: Array) -> Array:
            return values.reshape(len(parameters.nu), -1, values.shape[-1])

        for block in iter_blocks(rows, parameters.architecture, n_levels=parameters.n_levels):
            latent, distances, roots, n_observed, log_constant = evaluator.condition(block)
            if roots is None:
                covariance = evaluator.conditionals[0].covariance[..., None]
            else:
                covariance = np.einsum("ktmib,ktmjb->ktijb", roots, roots)
            flat = covariance.reshape(
                *covariance.shape[:2], self._pairs.shape[2], covariance.shape[4]
            )
            yield _Conditioned(
                block,
                by_pathway(log_constant),
                by_pathway(distances + roughness[:, None, block.rows]),
                n_observed,
                by_pathway(self._coefficients[:, None] @ latent),
                by_pathway(self._pairs[:, None] @ flat),
            )


@dataclass(frozen=True, eq=False)
class LeftOut:
    """n rows, and each of their p cells left out in turn.

    Attributes
    ----------
    log_density : (n,) log f(row)
    nu, n_observed, distances : (n,) ν of the likeliest pathway, the row's cells, and its d²
    gains : (n, p) log f(row without the cell) − log f(row); −∞ in the gaps
    squares, log_widths : (n, p) in that pathway and given the other cells, the cell's squared
        standard score and the log of its deviation
    """

    log_density: Array
    nu: Array
    n_observed: Array
    distances: Array
    gains: Array
    squares: Array
    log_widths: Array


@dataclass(frozen=True, eq=False)
class Predicted:
    """m gaps. Given the rest of its row, each follows a mixture of S t distributions.

    Attributes
    ----------
    rows, columns : (m,) where they are
    log_shares, means, scales, freedom : (S, m) each pathway's log weight, centre, squared scale
        and degrees of freedom
    """

    rows: Array
    columns: Array
    log_shares: Array
    means: Array
    scales: Array
    freedom: Array


def _log_sum(logs: Array) -> Array:
    """Over the first axis, destroying the logs. SciPy's takes several times as long."""
    peak = logs.max(axis=0)
    logs -= peak
    # Subnormal numbers are slow, and add nothing.
    np.maximum(logs, -50.0, out=logs)
    return np.asarray(np.log(np.exp(logs, out=logs).sum(axis=0)) + peak)


def with_diagonal_noise(parameters: Parameters) -> Parameters:
    """Full noise takes no gaps, so each pathway's principal components become its factors."""
    if not parameters.layers[0].has_full_noise:
        return parameters
    flat, categories = pathway_distributions(parameters), parameters.categories
    spreads = np.sqrt(pathway_variances(parameters))[:, :, None]
    values, vectors = np.linalg.eigh(flat.scales / spreads / spreads.mT)
    n_rest = max(parameters.n_features - _MOST_FACTORS, 1)
    rest = np.maximum(values[:, :n_rest].mean(axis=1, keepdims=True), np.finfo(float).eps)
    lengths = np.sqrt(np.maximum(values[:, n_rest:] - rest, 0.0))[:, None]
    loadings, noise = spreads * vectors[:, :, n_rest:] * lengths, spreads[:, :, 0] ** 2 * rest
    return replace(
        parameters,
        layers=(Layer(flat.weights, flat.means, loadings, noise),),
        categories=categories and categories.select(parameters.architecture.pathways[:, 0]),
    )
