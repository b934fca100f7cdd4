"""The default start, built one layer at a time: partitions, short runs, and the best goes on."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from rdmm.fitting.initialisation.dimensions import ROWS_PER_FACTOR, choose_dims
from rdmm.fitting.initialisation.directions import shrink_rows
from rdmm.fitting.initialisation.layers import (
    append_layer,
    deepest_scores,
    first_layer_of_one_shape,
    layer_from_labels,
    share_factors,
)
from rdmm.fitting.initialisation.partitions import first_partitions, partitions
from rdmm.fitting.initialisation.short_runs import Candidate, best_short_run
from rdmm.fitting.problem import Problem
from rdmm.model.canonical import information
from rdmm.model.counting import count_parameters

# Neighbours and votes cost the square of the rows, so no more of the sample are partitioned,
# unless there are very many clusters.
_PARTITIONED_ROWS, _PARTITIONED_PER_CLUSTER = 1000, 20


def all_layers(problem: Problem) -> tuple[Candidate, tuple[int, ...]]:
    """The winning short run, and the dimensions of all layers. A stop may leave it fewer."""
    settings, monitor = problem.settings, problem.monitor
    best, dims = first_layer(problem)
    for n_components, n_factors in zip(settings.n_components[1:], dims[1:], strict=True):
        if monitor.stopped:
            break
        deeper = _next_layer(problem, best, n_components, n_factors)
        if not monitor.stopped or (deeper.run.n_iter and deeper.run.objective > best.run.objective):
            best = deeper
    return (_with_second_layer(problem, best) if settings.choose_depth else best), dims


def first_layer(problem: Problem) -> tuple[Candidate, tuple[int, ...]]:
    """The winning short run of the first layer alone, and the dimensions of all layers."""
    n_rows, n_clusters = len(problem.sample), problem.settings.n_components[0]
    count = min(n_rows, max(_PARTITIONED_ROWS, _PARTITIONED_PER_CLUSTER * n_clusters))
    rows = np.arange(count) * n_rows // count
    found = first_partitions(problem, rows)
    dims = choose_dims(problem, rows, found[0])
    starts = [first_layer_of_one_shape(problem, rows, labels, dims[0]) for labels in found]
    return best_short_run(problem, starts), dims


def _next_layer(problem: Problem, best: Candidate, n_components: int, n_factors: int) -> Candidate:
    """The factor scores are partitioned as they show in the data, and again unweighted.

    Without the second, the paper's design at ε = 0.5 loses 0.02 of ARI.
    """
    above = share_factors(best.run.parameters)
    scores, last = deepest_scores(above, problem.sample), above.layers[-1]
    values, vectors = np.linalg.eigh(np.tensordot(last.weights, information(last), axes=1))
    views = [shrink_rows(scores @ (vectors * np.sqrt(np.abs(values)))), shrink_rows(scores)]
    floor = problem.settings.min_noise
    starts = [
        append_layer(above, layer_from_labels(scores, labels, n_components, n_factors, floor))
        for labels in partitions(views, n_components, problem.rng)
    ]
    return replace(best_short_run(problem, starts), notes=best.notes)


def _with_second_layer(problem: Problem, best: Candidate) -> Candidate:
    """Add a layer of two components, if it gains more than BIC's penalty.

    It adds 0.04 of ARI on the paper's design at ε = 0.5, and next to nothing on real tables.
    """
    shape = best.run.parameters.architecture
    n_factors = shape.latent_dims[0]
    # The layer splits every cluster in two, and each half has to estimate the factors.
    has_room = best.run.counts.min() >= 2 * ROWS_PER_FACTOR * n_factors
    if n_factors < 2 or not has_room or problem.monitor.stopped:
        return best
    deep = _next_layer(problem, best, 2, n_factors // 2)
    # Without as many iterations again, the layer would be credited with what they gain.
    shallow = replace(best_short_run(problem, [best.run.parameters]), notes=best.notes)
    if problem.monitor.stopped:
        return best
    extra = count_parameters(deep.run.parameters.architecture, problem.n_features)
    extra -= count_parameters(shape, problem.n_features)
    gain = deep.run.objective - shallow.run.objective
    return deep if gain > extra * math.log(len(problem.sample)) / 2 else shallow
