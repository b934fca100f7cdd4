"""Trying one more cluster at a time, each with short runs on the table's leading components.

There a cluster can have a full scale matrix. With factors, a second cluster would stand in for
any factor that one cloud lacks, and on a wide table it would gain most by fitting single rows.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from sklearn.impute import KNNImputer

from rdmm.fitting.choice.evidence import ClusterChoice
from rdmm.fitting.em.loops import Run
from rdmm.fitting.health import degeneracy
from rdmm.fitting.initialisation.default import first_layer
from rdmm.fitting.initialisation.dimensions import choose_dims, smallest_shape
from rdmm.fitting.initialisation.directions import real_directions, shrink_rows
from rdmm.fitting.initialisation.layers import first_layer_of_one_shape
from rdmm.fitting.initialisation.short_runs import best_short_run
from rdmm.fitting.initialisation.starts import Start, start_from
from rdmm.fitting.problem import Problem, default_prior_rows
from rdmm.fitting.progress import Monitor
from rdmm.fitting.scaling import Scaling
from rdmm.model.inference import infer
from rdmm.model.parameters import Array

# Short runs can miss a partition, so the sweep ends only after this many that are no better.
_PATIENCE = 3
# The trials keep as many components as the rows can estimate, within these limits.
_ROWS_PER_COMPONENT, _LEAST_COMPONENTS, _MOST_COMPONENTS = 10, 3, 20


@dataclass(frozen=True, eq=False)
class Trial:
    """The partition of a problem's sample that won the choice."""

    problem: Problem
    labels: Array

    def start(self) -> Start:
        """The model's own short run from it, for a fit that is stopped before it has a better."""
        problem, rows = self.problem, np.arange(len(self.labels))
        problem.monitor = Monitor(None, 0, 0.0)
        dims = choose_dims(problem, rows, self.labels)
        start = first_layer_of_one_shape(problem, rows, self.labels, dims[0])
        return start_from(problem, best_short_run(problem, [start]), dims)


def choose_clusters(problem: Problem, limit: int) -> tuple[ClusterChoice, Trial | None]:
    """The evidence, and the trial that won it, unless a stop came before any iteration."""
    whole, monitor = problem.twin(1), problem.monitor
    reduced, choice = _on_components(whole), ClusterChoice((), (), limit)
    ends: list[tuple[Problem, Run]] = []
    for count in range(1, limit + 1):
        shape = smallest_shape(whole.settings.with_clusters(count), whole.n_features)
        if ends and shape.min_rows > len(whole.sample):
            break
        trial = reduced.twin(count)
        with monitor.trying(count, limit):
            run = first_layer(trial)[0].run
        if monitor.stopped and ends:
            break
        ends.append((trial, run))
        score = criterion(*ends[0]) - criterion(trial, run)
        is_sound = degeneracy(trial, run) is None
        choice = ClusterChoice((*choice.scores, score), (*choice.sound, is_sound), limit)
        if monitor.stopped or count >= choice.n_clusters + _PATIENCE:
            break

    run = ends[choice.n_clusters - 1][1]
    whole.settings = whole.settings.with_clusters(choice.n_clusters)
    labels = infer(reduced.scaling.to_original(run.parameters), reduced.data).clusters
    return replace(choice, stopped=monitor.stopped), Trial(whole, labels) if run.n_iter else None


def criterion(problem: Problem, run: Run) -> float:
    """BIC of the objective, for clusters with full scale matrices. Lower is better.

    The prior leaves a cluster of n rows only (n / (n + m))² of the parameters of a shape, and they
    count half, since the objective has the prior's penalty on them too. It also includes the
    categories' BIC penalty.
    """
    n_features, sizes = problem.n_features, run.counts.ravel()
    n_free = 1.0
    if n_features:
        freedom = ((sizes / (sizes + problem.prior_rows)) ** 2).mean()
        n_free += n_features + 1 + freedom / 2 * (n_features * (n_features + 1) / 2 - 1)
    return (len(sizes) - 1) * n_free * math.log(len(problem.sample)) - 2 * run.objective


def _on_components(problem: Problem) -> Problem:
    """The sample as a table of its own, cut down to its leading components if it has more."""
    points = problem.filled_sample
    count = min(max(len(points) // _ROWS_PER_COMPONENT, _LEAST_COMPONENTS), _MOST_COMPONENTS)
    if problem.n_features > count:
        points = points * problem.units
        shrunk = shrink_rows(points)
        points = points @ real_directions(shrunk - shrunk.mean(axis=0), count)[1]
    elif np.isnan(given := problem.sample[:, : problem.n_features]).any():
        # A full scale matrix takes no gaps, and rows filled with medians would form clusters.
        points = KNNImputer(keep_empty_features=True).fit_transform(given)
    settings = replace(
        problem.settings,
        n_components=(1,),
        latent_dims=(0,),
        noise="full",
        shared_unit=False,
        n_init=None,
        # Every number of clusters has the same prior, so that their objectives compare.
        prior_rows=default_prior_rows(len(points), points.shape[1], n_clusters=2),
    )
    cells = np.column_stack([points, problem.sample_codes])
    reduced = Problem(cells, None, problem.n_levels, Scaling.of(points), settings, problem.rng)
    # The sample may lack a rare level.
    reduced.levels, reduced.monitor = problem.levels, problem.monitor
    return reduced
