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
from rdmm.model.tails import StudentTails, tails_of

# Of g, in spreads of the column. It is nearly flat over the values that the column usually has.
_WIDTH = 10.0
# Bounds the working arrays, which have a number for each pathway and cell.
_NUMBERS_AT_ONCE = 2**17
# Full noise becomes factors, each of which costs the square of their number.
_MOST_FACTORS = 30
# In spreads. The square of a further value would overflow, and it is no more wrong.
_FURTHEST = 1e100
LOG_TWO_PI = math.log(2 * math.pi)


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
        ties, self.share = parameters.ties, share
        # A heap of equal values narrows its column, and would make every other value look wrong.
        # So no cell is judged more finely than the heap's width, in full once that is a spread.
        widths = np.zeros(self.n_features) if ties is None else ties.widths / self.spread
        self.least_scales = np.minimum(widths, widths**2) ** 2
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

    def might_be_wrong(self, rows: Array, roughness: Array) -> Array:
        """Whether any cell of each row could be a suspect: a bound, for a third of the work.

        It tries each pathway's worst cell at its greatest width, and under Gaussian tails too.
        """
        found = np.empty(len(rows), dtype=bool)
        for own in self._condition(rows, roughness):
            squares, unexplained = self._errors(own)
            squares *= squares
            squares /= self._noise * unexplained
            if own.block.observed is not None:
                squares *= own.block.observed
            worst = squares.max(axis=1, keepdims=True)
            prior = self._log_peak + 0.5 * np.log((self._noise / unexplained).max(1, keepdims=True))
            joint = own.log_constant + self.tails.log_kernel(own.distances, own.n_observed)[0]
            gaussian = np.take_along_axis(
                prior + (worst + LOG_TWO_PI) / 2, joint.argmax(0)[None], 0
            )
            own_tails = _log_sum(self._without(own, worst) + prior) - _log_sum(joint)
            found[own.block.rows] = np.maximum(own_tails, gaussian[0])[0] > 0
        return found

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
            scales = (own.leverage + self._noise)[:, columns, places] / weights
            yield Predicted(
                own.block.rows[places],
                columns,
                (joint - _log_sum(joint.copy()))[:, 0, places],
                own.fitted[:, columns, places],
                scales,
                self.parameters.nu[:, None] + counts,
                np.maximum(scales, self.least_scales[columns]),
            )

    def _without_each(self, own: _Conditioned) -> tuple[Array, Array, Array, Array]:
        """By pathway, cell and row: the log joint density of the other cells.

        Then, given those: the cell's residual, its squared standard score, and its log deviation.
        """
        errors, unexplained = self._errors(own)
        errors /= unexplained
        squares = np.square(errors)
        squares *= unexplained / self._noise
        widths, without = 0.5 * np.log(self._noise / unexplained), self._without(own, squares)
        without += widths
        return without, errors, squares, widths

    def _errors(self, own: _Conditioned) -> tuple[Array, Array]:
        """The cells less their fitted values, which they replace, and one less their leverage."""
        # Rounding can take the difference below zero when Ψ is at its floor.
        unexplained = np.maximum(1 - own.leverage / self._noise, np.finfo(float).eps)
        return np.subtract(own.block.values[1:], own.fitted, out=own.fitted), unexplained

    def _without(self, own: _Conditioned, squares: Array) -> Array:
        """The log joint density less a cell of this squared score, and of unit deviation."""
        rest, fewer = np.subtract(own.distances, squares), np.maximum(own.n_observed - 1, 0)
        logs = self.tails.log_kernel(np.maximum(rest, 0.0, out=rest), fewer)[0]
        height = self.tails.normalise(np.zeros(1), own.n_observed)
        logs += self.tails.normalise(own.log_constant - height, fewer)
        return logs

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

    def studentised(self, least_scales: Array) -> tuple[Array, Array]:
        """``squares`` and ``log_widths`` at the precision W that the row's other cells imply."""
        rest = np.maximum(self.distances[:, None] - self.squares, 0.0)
        others = np.maximum(self.n_observed[:, None] - 1, 0)
        precisions = tails_of(self.nu[:, None]).precision_means(rest, others)
        variances = np.exp(2 * self.log_widths)
        scales = np.maximum(variances / precisions, least_scales)
        return self.squares * variances / scales, 0.5 * np.log(scales)


@dataclass(frozen=True, eq=False)
class Predicted:
    """m gaps. Given the rest of its row, each follows a mixture of S t distributions.

    Attributes
    ----------
    rows, columns : (m,) where they are
    log_shares, means, scales, freedom : (S, m) each pathway's log weight, centre, squared scale
        and degrees of freedom
    judged_scales : (S, m) ``scales``, but no finer than the column's ties allow
    """

    rows: Array
    columns: Array
    log_shares: Array
    means: Array
    scales: Array
    freedom: Array
    judged_scales: Array

    def log_densities(self, values: Array, most_freedom: float) -> Array:
        """Of these values (m,) jointly with each pathway, shape (S, m)."""
        tails = StudentTails(np.minimum(self.freedom, most_freedom))
        kernels = tails.log_kernel((values - self.means) ** 2 / self.judged_scales, 1)[0]
        return tails.normalise(self.log_shares + kernels - 0.5 * np.log(self.judged_scales), 1)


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
