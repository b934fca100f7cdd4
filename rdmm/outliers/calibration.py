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
from rdmm.model.counting import count_parameters
from rdmm.model.inference import RowPosterior, infer
from rdmm.model.parameters import Array, Parameters
from rdmm.model.sampling import sample
from rdmm.model.separation import APART, outlying_clusters, populations, small_share
from rdmm.model.weights import resample
from rdmm.outliers.line import draw_line
from rdmm.outliers.scorer import ANSWERS_LINE, OutlierScorer, both_remotenesses

# These set the line to within a few percent.
_CALIBRATION_ROWS = 2000
_DRAWN_ROWS, _MOST_DRAWN_CELLS = (200, _CALIBRATION_ROWS), 2_000_000
# A tight far group would take a factor, so the one cluster is fitted without the furthest rows.
_TRIMMED_SHARE = 0.1
# Heavy tails discount the rest. The ranking hardly depends on this ν, or on a longer run.
_NU, _ITERATIONS, _TOLERANCE = 4.0, 6, 1e-3
# With too few clusters, pathways stand for the groups. Small ones often hold the outliers instead.
_SUBGROUP_SHARE = 0.15
# A minority that is spread this much more widely than the table is scatter, and no population.
_SCATTER_SHARE, _SCATTER_RATIO = 0.35, 4.0
# Where nearly all rows are alike, a difference that rounding could make must not be flagged.
_LEAST_THRESHOLD = 1.1


def calibrate(
    parameters: Parameters,
    data: Array,
    scaling: Scaling,
    min_noise: float,
    order: Array | None = None,
    chose_clusters: bool = False,
    weights: Array | None = None,
) -> OutlierScorer:
    """The scorer of a model, in the units of the rows that it was fitted to.

    Whoever asks for many clusters expects small ones. When the fit chose their number, a small one
    may as well be a cluster of outliers, so it has to be as large as one of two would.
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
    optimism = _optimism(parameters, n_rows)

    outlying = np.isin(posterior.clusters, outlying_clusters(parameters))
    bulk = measurements[~outlying] if 0 < outlying.mean() < 1 else measurements
    whole = _one_cluster(parameters, bulk, scaling, min_noise)
    found = both_remotenesses(parameters, whole, measurements, posterior)
    small = small_share(2 if chose_clusters else parameters.architecture.n_components[0])
    typical = _typical(parameters, found, posterior.pathways, APART * optimism, small)
    # The larger of two views is above either's median.
    typical += np.median((found - typical[:, posterior.pathways]).max(axis=0))
    views = np.exp(found - typical[:, posterior.pathways])
    line = draw_line(views.max(axis=0), views[0], n_features)
    threshold = max(line.threshold * optimism, _LEAST_THRESHOLD)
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


def _typical(
    parameters: Parameters, found: Array, pathways: Array, gap: float, small: float
) -> Array:
    """By pathway, the median remoteness of its population, or else of the table.

    A population is judged against itself, or a distant or loose one would be all outliers.
    """
    overall = np.median(found, axis=1)
    typical = np.repeat(overall[:, None], len(parameters.nu), axis=1)
    least_shares = (small, _SUBGROUP_SHARE)
    for groups, least in zip(populations(parameters, gap), least_shares, strict=True):
        for group in np.unique(groups[pathways]):
            members = groups == group
            share = parameters.pathway_weights[members].sum()
            own = np.median(found[:, members[pathways]], axis=1)
            is_thin = own[0] - overall[0] > math.log(_SCATTER_RATIO)
            if share >= (_SCATTER_SHARE if is_thin else least):
                typical[:, members] = own[:, None]
    return typical


def _optimism(parameters: Parameters, n_rows: float) -> float:
    """How much further out new rows lie than those that made the fit, as in Akaike's FPE."""
    used = count_parameters(parameters.architecture, parameters.n_features) / parameters.n_features
    share = min(used / n_rows, 0.5)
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
    nu = np.clip([safe_nu(n_rows, n_factors + 1, n_factors, n_features)], _NU, DEFAULT_NU_BOUNDS[1])
    start = Parameters((layer,), nu)
    blocks = list(iter_blocks(measurements, start.architecture, scaling.transform, variances))
    constraints = Constraints(floors, min_noise, None, DEFAULT_NU_BOUNDS)
    run = run_exact(
        start, Objective(blocks, constraints), _ITERATIONS, _TOLERANCE, lambda *_: False
    )
    return replace(contiguous(scaling.to_original(run.parameters)), ties=ties)
