"""Calibrating the outlier score on a fitted table."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from rdmm.fitting.em.loops import run_exact
from rdmm.fitting.em.maximisation import Constraints
from rdmm.fitting.em.objective import Objective
from rdmm.fitting.health import safe_nu
from rdmm.fitting.initialisation.layers import layer_from_labels
from rdmm.fitting.ordering import row_order
from rdmm.fitting.scaling import Scaling
from rdmm.fitting.settings import DEFAULT_NU_BOUNDS
from rdmm.model.blocks import iter_blocks
from rdmm.model.canonical import contiguous
from rdmm.model.inference import RowPosterior, infer
from rdmm.model.parameters import Array, Parameters
from rdmm.model.sampling import sample
from rdmm.model.weights import resample
from rdmm.outliers.line import Line, draw_line
from rdmm.outliers.scorer import ANSWERS_LINE, OutlierScorer, both_remotenesses

# These set the line to within a few percent.
_CALIBRATION_ROWS = 2000
_DRAWN_ROWS, _MOST_DRAWN_CELLS = (200, _CALIBRATION_ROWS), 2_000_000
# A tight far group would take a factor, so the one cluster is fitted without the furthest rows.
_TRIMMED_SHARE = 0.1
# The heaviest tails discount the rest. The ranking hardly depends on a longer run.
_ITERATIONS, _TOLERANCE = 6, 1e-3
# The share of the table that is a pathway's neighbourhood. So a population has over half of this.
_NEIGHBOURHOOD = 0.2
# A population is allowed to be this many times as loose as the table, and garbage is looser.
_LOOSEST = 4.0
# Where nearly all rows are alike, a difference that rounding could make must not be flagged.
_LEAST_THRESHOLD = 1.1


def calibrate(
    parameters: Parameters,
    data: Array,
    scaling: Scaling,
    min_noise: float,
    order: Array | None = None,
    weights: Array | None = None,
) -> OutlierScorer:
    """The scorer of a model, in the units of the rows that it was fitted to.

    Rows are judged against the whole table. But outliers are a minority even of their own
    neighbourhood: where most would be flagged, they are a population, and have their own median.
    """
    n_features = parameters.n_features
    if not n_features:
        return OutlierScorer(None, np.zeros((2, len(parameters.nu))), ANSWERS_LINE)
    order = row_order(data, scaling) if order is None else order
    rows = order[np.any(~np.isnan(data[:, :n_features]), axis=1)[order]]
    n_rows = len(rows) if weights is None else weights[rows].sum()
    rows = resample(rows, weights, _CALIBRATION_ROWS, np.random.default_rng(0))
    # A wide table is used whole, so each copy of its rows would add to a fit's peak memory.
    is_whole = weights is None and len(rows) == len(data)
    cells = np.asarray(data if is_whole else data[rows], dtype=float)
    posterior, measurements = infer(parameters, cells), cells[:, :n_features]

    whole = _one_cluster(parameters, measurements, scaling, min_noise)
    found = both_remotenesses(parameters, whole, measurements, posterior)
    overall = np.repeat(np.median(found, axis=1)[:, None], len(parameters.nu), axis=1)
    typical, scores, line = _scale_and_line(found, overall, posterior.pathways, n_features)
    near = _neighbours(posterior)
    if (is_population := np.median(scores[near], axis=1) > line.threshold).any():
        own = np.where(is_population, np.median(found[:, near], axis=2), overall)
        own[0] = np.minimum(own[0], overall[0] + math.log(_LOOSEST))
        typical, _, line = _scale_and_line(found, own, posterior.pathways, n_features)
    threshold = max(line.threshold * _optimism(parameters, n_rows), _LEAST_THRESHOLD)
    return OutlierScorer(whole, typical, replace(line, threshold=threshold))


def calibrate_without_rows(parameters: Parameters, min_noise: float) -> OutlierScorer:
    """The scorer of rows drawn from the model itself, for a fit whose own rows are gone."""
    n_rows = int(np.clip(_MOST_DRAWN_CELLS // max(parameters.n_features, 1), *_DRAWN_ROWS))
    # The noise holds the variance of the ties already, so drawn rows must not be given it again.
    exact = replace(parameters, ties=None)
    cells = sample(exact, n_rows, np.random.default_rng(0))[0]
    found = calibrate(exact, cells, Scaling.of(cells[:, : parameters.n_features]), min_noise)
    return replace(found, whole=found.whole and replace(found.whole, ties=parameters.ties))


def describe_outlying_clusters(
    parameters: Parameters, scorer: OutlierScorer, data: Array, posterior: RowPosterior
) -> list[str]:
    """A note on each cluster in which most rows are beyond the line."""
    beyond = scorer.scores(parameters, data, posterior) > scorer.line.threshold
    clusters = posterior.clusters
    sizes, flagged = (
        np.bincount(clusters[rows], minlength=posterior.n_clusters)
        for rows in (posterior.has_values, beyond)
    )
    return [
        f"Cluster {k + 1} is a group of {sizes[k]:,} row(s) far from the rest, and {flagged[k]:,} "
        "of them count as outliers. If they are errors, correct or remove them. If the other rows "
        "need that cluster, ask for one more."
        for k in np.flatnonzero(2 * flagged > sizes)
    ]


def _scale_and_line(
    found: Array, typical: Array, pathways: Array, n_features: int
) -> tuple[Array, Array, Line]:
    """``typical`` raised so that the median score is 1, the rows' scores, and their line."""
    # The larger of two views is above either's median.
    typical = typical + np.median((found - typical[:, pathways]).max(axis=0))
    views = np.exp(found - typical[:, pathways])
    return typical, views.max(axis=0), draw_line(views.max(axis=0), views[0], n_features)


def _neighbours(posterior: RowPosterior) -> Array:
    """The positions (S, m) of the rows nearest to each pathway's centre."""
    distances = posterior.distances.T / posterior.n_observed
    count = math.ceil(_NEIGHBOURHOOD * distances.shape[1])
    return np.argpartition(distances, count - 1, axis=1)[:, :count]


def _optimism(parameters: Parameters, n_rows: float) -> float:
    """How much further out new rows lie than those that made the fit, as in Akaike's FPE."""
    shape = parameters.architecture
    # A column has a centre in each cluster, and the prior shares its loadings and its noise.
    share = min((shape.n_components[0] + shape.latent_dims[0] + 1) / n_rows, 0.5)
    return math.sqrt((1 + share) / (1 - share))


def _one_cluster(
    parameters: Parameters, measurements: Array, scaling: Scaling, min_noise: float
) -> Parameters:
    """A t factor analyser with as many factors as the fit's first layer, and its ties."""
    ties, n_factors = parameters.ties, parameters.architecture.latent_dims[0]
    variances = None if ties is None else partial(scaling.tie_variances, ties)

    sizes = np.nanmean(np.square(scaling.transform(measurements)), axis=1)
    central = sizes <= np.quantile(sizes, 1 - _TRIMMED_SHARE, method="higher")
    measurements = measurements[central]

    floors = scaling.noise_floors(min_noise)
    rough = (
        floors if variances is None else np.maximum(floors, variances(measurements).mean(axis=0))
    )
    n_rows, n_features = measurements.shape
    labels = np.zeros(n_rows, dtype=int)
    layer = layer_from_labels(
        np.nan_to_num(scaling.transform(measurements)), labels, 1, n_factors, rough
    )
    nu = np.clip([safe_nu(n_rows, n_factors + 1, n_factors, n_features)], *DEFAULT_NU_BOUNDS)
    start = Parameters((layer,), nu)
    blocks = list(iter_blocks(measurements, start.architecture, scaling.transform, variances))
    constraints = Constraints(floors, min_noise, None, DEFAULT_NU_BOUNDS)
    run = run_exact(
        start, Objective(blocks, constraints), _ITERATIONS, _TOLERANCE, lambda *_: False
    )
    return replace(contiguous(scaling.to_original(run.parameters)), ties=ties)
