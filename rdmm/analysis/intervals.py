"""Standard errors of the clusters' shares, centres and probabilities of answers.

Were each row's cluster known, every such estimate would be a weighted mean, whose variance has a
formula. Uncertain membership adds to that. A weighted bootstrap of the whole fit measures by what
factor, which takes far fewer refits than measuring the variance itself.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats

from rdmm.analysis.result import FitResult, counted_weights, fitted_cells, is_scored, weights_of
from rdmm.fitting.bootstrap import refits
from rdmm.fitting.problem import Problem
from rdmm.fitting.scaling import Scaling
from rdmm.fitting.settings import FitSettings
from rdmm.model.moments import cluster_means
from rdmm.model.parameters import Array, Parameters
from rdmm.model.weights import squared_weights
from rdmm.parallel import RunCallback, RunProgress

LEVEL, N_REFITS = 0.95, 30
# Under five rows say too little of a cluster's spread.
_LEAST_ROWS = 4.5
# With fewer rows than this expected in the wrong cluster, refits would move none.
_LEAST_DOUBT = 0.1


@dataclass(frozen=True, eq=False)
class Errors:
    """For the `estimates_of` a fit, each of shape (K, 1 + p + L). NaN where they are unknown.

    Attributes
    ----------
    standard : the standard errors
    degrees : their degrees of freedom
    rows : how many rows each estimate rests on
    """

    standard: Array
    degrees: Array
    rows: Array


def estimates_of(parameters: Parameters) -> Array:
    """Each cluster's share, its p centres and its L probabilities of levels, side by side."""
    levels = [] if parameters.categories is None else [parameters.categories.probabilities]
    return np.column_stack([parameters.layers[0].weights, cluster_means(parameters), *levels])


def why_no_intervals(result: FitResult) -> str | None:
    if result.model.stopped_:
        return "A stopped fit has no intervals. Fit again to finish it."
    if is_scored(result):
        return "These estimates come from the rows that were fitted, so only those give intervals."
    return None


def needs_refits(result: FitResult) -> bool:
    """False if every row is sure of its cluster, so that the formula alone will do."""
    doubts = np.nan_to_num(1 - result.probabilities)
    return bool(counted_weights(result) @ doubts > _LEAST_DOUBT)


def standard_errors(result: FitResult, callback: RunCallback | None = None) -> Errors | None:
    """None if the fit can have none, or if the callback stopped the refits."""
    if "errors" not in result._lasting and not why_no_intervals(result):
        inflation = _bootstrap(result, callback) if needs_refits(result) else np.array([1.0, 0.0])
        if inflation is None:
            return None
        result._lasting["errors"] = _errors(result, *inflation)
    if callback:
        callback(RunProgress(N_REFITS, N_REFITS, 0.0, {}))
    return known_errors(result)


def known_errors(result: FitResult) -> Errors | None:
    """Those that have been measured already."""
    return result._lasting.get("errors")


def mean_interval(means: Array, errors: Array, degrees: Array) -> tuple[Array, Array]:
    reach = stats.t.ppf((1 + LEVEL) / 2, degrees) * errors
    return means - reach, means + reach


def share_interval(shares: Array, errors: Array, rows: Array) -> tuple[Array, Array]:
    """Wilson's interval around any standard error. It keeps its width at a share of 0 or 1."""
    z = stats.norm.ppf((1 + LEVEL) / 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        pull = z**2 / rows
        middle = (shares + pull / 2) / (1 + pull)
        reach = np.hypot(z * errors, pull / 2) / (1 + pull)
    low, high = np.minimum(middle - reach, shares), np.maximum(middle + reach, shares)
    return low.clip(0, 1), high.clip(0, 1)


def _errors(result: FitResult, factors: Array, unexplained: Array) -> Errors:
    weights = counted_weights(result)
    rows, parts = np.flatnonzero(weights), []
    for cluster in range(result.n_clusters):
        influence, counts = _influence(result, cluster, rows, weights[rows])
        variances = squared_weights(weights[rows]) @ np.square(influence, out=influence)
        parts.append((np.where(counts < _LEAST_ROWS, np.nan, variances), counts))
    variances, counts = np.stack(parts, axis=1)
    # Satterthwaite's rule, for the two estimates that make up the variance.
    degrees = 1 / (1 / np.fmax(counts - 1, 1) + unexplained**2 / (N_REFITS - 2))
    return Errors(np.sqrt(factors * variances), degrees, counts)


def _bootstrap(result: FitResult, callback: RunCallback | None) -> Array | None:
    """The `_inflation` of every estimate, (2, K, 1 + p + L); None after a stop."""
    rows = np.flatnonzero(counted_weights(result))
    problem = _pose(result, rows)
    sample = rows[problem.sample_positions]
    # With mean 1 and variance 1, as a row's count in a resample has, but never 0.
    weightings = problem.rng.exponential(size=(N_REFITS, len(sample)))
    draws: list[Array] = []
    for parameters in refits(problem, result.parameters, weightings):
        if callback and callback(RunProgress(len(draws), N_REFITS, None, {})):
            return None
        draws.append(estimates_of(parameters))
    parts = []
    for cluster, own in enumerate(np.stack(draws, axis=1)):
        influence, counts = _influence(result, cluster, sample, np.ones(len(sample)))
        parts.append(np.where(counts < _LEAST_ROWS, np.nan, _inflation(own, weightings, influence)))
    return np.stack(parts, axis=1)


def _pose(result: FitResult, rows: Array) -> Problem:
    """The fit's own problem, with all that it chose from the data held as it is."""
    model, shape, cells = result.model, result.architecture, fitted_cells(result, rows)
    chosen = {
        "n_components": shape.n_components,
        "latent_dims": shape.latent_dims,
        "init": result.parameters,
        "prior_rows": model.prior_rows_,
    }
    chosen |= {"nu_bounds": model.nu_bounds_} if model.nu_bounds_ else {}
    settings = FitSettings.check(model.get_params(deep=False) | chosen | model._fixed_options)
    scaling = Scaling.of(cells[:, : result.parameters.n_features])
    weights, rng = weights_of(result, rows), np.random.default_rng(0)
    return Problem(cells, weights, result.parameters.n_levels, scaling, settings, rng)


def _influence(result: FitResult, cluster: int, rows: Array, weights: Array) -> tuple[Array, Array]:
    """How each row moves a cluster's estimates (rows, 1 + p + L), were its membership known.

    Also the rows behind each estimate.
    """
    chances, p = result.cluster_probabilities[rows, cluster], result.parameters.n_features
    cells = fitted_cells(result, rows)
    answers = [
        np.where(np.isnan(codes), np.nan, codes == level)
        for codes, levels in zip(cells[:, p:].T, result.levels, strict=True)
        for level in range(len(levels))
    ]
    values = np.column_stack([chances, cells[:, :p], *answers])
    known = ~np.isnan(values)
    np.nan_to_num(values, copy=False)
    # Every row has a say in the share. A far row has little in a centre.
    says = (np.ones(len(rows)), chances * result.weights[rows], chances)
    counts = (weights * chances) @ known
    counts[0] = weights.sum()
    for say, part in zip(says, (slice(1), slice(1, 1 + p), slice(1 + p, None)), strict=True):
        own, totals = values[:, part], np.maximum((weights * say) @ known[:, part], 1e-300)
        own -= (weights * say) @ own / totals
        own *= known[:, part]
        own *= say[:, None]
        own /= totals
    values[:, 1 : 1 + p] /= _slack(result, rows, weights * says[1])
    return values, counts


def _slack(result: FitResult, rows: Array, says: Array) -> float:
    """A row that draws a t's centre towards itself gains weight, and draws it further.

    The whole move is the first one over this, which is 1 for a Gaussian.
    """
    distances, nu = result.distances[rows], result.parameters.nu[result.pathways[rows]]
    gains = 2 * distances / (nu + distances) / np.maximum(result.n_observed[rows], 1)
    return 1 - float(says @ gains) / (float(says.sum()) or 1.0)


def _inflation(draws: Array, weightings: Array, influence: Array) -> tuple[Array, Array]:
    """The variance of the refits over that of the weighted means, and its share from chance.

    The refits are regressed on the means under the same weights, whose variance is known exactly.
    So only what those do not explain is left to the luck of the draws.
    """
    means, draws = weightings @ influence, draws - draws.mean(axis=0)
    means -= means.mean(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = (draws * means).sum(axis=0) / np.square(means).sum(axis=0)
        rest = np.square(draws - slopes * means).sum(axis=0) / (len(draws) - 2)
        rest /= np.square(influence).sum(axis=0)
    factor = np.fmax(slopes**2 + rest, 1.0)
    return factor, np.nan_to_num(rest / factor)
