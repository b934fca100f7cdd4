"""Keeping a small far group of rows from taking a cluster that the other rows need."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rdmm.fitting.problem import Problem
from rdmm.fitting.starts.heats import Entrant
from rdmm.fitting.starts.race import race_first_layer, run_on
from rdmm.model.outliers.populations import outlying_clusters, populations
from rdmm.model.parameters import Array

# Once one far group is left out, another may take its place.
_MOST_ROUNDS = 3
# A cluster with less than this part of an equal share may be on its way to a far group.
_UNEVEN = 0.5


def without_far_groups(
    problem: Problem, race: Callable[[Problem], tuple[Entrant, tuple[int, ...]]]
) -> tuple[Problem, Entrant, tuple[int, ...]]:
    """The sample that deeper layers start from, with the winner and dimensions of its race.

    When a far group wins a cluster, the race is run again without it. The new winner stands if
    the other rows do hold that many clusters.
    """
    first = (problem, *race(problem))
    rest, winner, dims = first
    for _ in range(_MOST_ROUNDS):
        weights = winner.run.parameters.layers[0].weights
        if not winner.run.converged and weights.min() < _UNEVEN / len(weights):
            winner = run_on(rest, winner)
            first = (problem, winner, dims) if rest is problem else first
        outlying = outlying_clusters(winner.run.parameters)
        if problem.monitor.stopped or not len(outlying):
            break
        clusters = winner.posterior.clusters
        kept = ~np.isin(clusters, outlying)
        if kept.all() or kept.sum() < winner.run.parameters.architecture.min_rows:
            break
        rest = rest.narrowed(kept)
        winner, dims = race(rest)
        if not len(outlying_clusters(winner.run.parameters)):
            return (rest, winner, dims) if _beats_fewer(rest, winner, clusters[kept]) else first
    return first


def describe_left_out(problem: Problem, rest: Problem) -> tuple[str, ...]:
    count = round((len(problem.sample) - len(rest.sample)) * problem.rows_per_sample_row)
    note = (
        f"About {count:,} row(s) lie far from the rest and would have taken a cluster, so the "
        "clusters were started without them. They rejoin the fit as outliers, which lowers its "
        "trace. If they are a real group, ask for more clusters."
    )
    return (note,) if count else ()


def _beats_fewer(rest: Problem, winner: Entrant, labels: Array) -> bool:
    """Whether the winner beats the fewer clusters that these rows were given before.

    One cluster's factors can span two groups, which leaves BIC little to tell them by. So AIC is
    enough for clusters that lie apart.
    """
    if winner.is_degenerate or rest.monitor.stopped:
        return False
    before, labels = np.unique(labels, return_inverse=True)
    fewer = rest.narrowed(settings=replace(rest.settings, n_components=(len(before),)))
    rival = race_first_layer(fewer, [labels], winner.run.parameters.architecture.latent_dims[0])
    if rest.monitor.stopped:
        return False
    lie_apart = populations(winner.run.parameters)[0].max() >= len(before)
    price = 2.0 if lie_apart else math.log(len(rest.sample))
    return winner.criterion(price) < rival.criterion(price)
