"""Keeping a small far group of rows from taking a cluster that the other rows need."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rdmm.fitting.problem import Problem
from rdmm.fitting.starts.race import Entrant, race_first_layer, run_on
from rdmm.model.outliers.populations import outlying_clusters, small_share
from rdmm.model.parameters import Array

# Once one far group is left out, another may take its place.
_MOST_ROUNDS = 3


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
        if not winner.run.converged and weights.min() < small_share(len(weights)):
            # It may still be closing in on a far group.
            winner = run_on(rest, winner)
        outlying = outlying_clusters(winner.run.parameters)
        if problem.monitor.stopped or not len(outlying):
            break
        clusters = rest.sample_posterior(winner.run.parameters).clusters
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
        "clusters were started without them. They stay in the fit, as outliers. If they are a "
        "real group, ask for more clusters."
    )
    return (note,) if count else ()


def _beats_fewer(rest: Problem, winner: Entrant, labels: Array) -> bool:
    """Whether BIC prefers the winner to the fewer clusters that these rows were given before."""
    if winner.is_degenerate or rest.monitor.stopped:
        return False
    before, labels = np.unique(labels, return_inverse=True)
    fewer = rest.narrowed(settings=replace(rest.settings, n_components=(len(before),)))
    rival = race_first_layer(fewer, [labels], winner.run.parameters.architecture.latent_dims[0])
    return winner.bic(rest) < rival.bic(rest)
