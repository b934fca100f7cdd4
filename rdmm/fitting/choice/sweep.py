"""Trying one more cluster at a time on a sketch of the table."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace

import numpy as np

from rdmm.fitting.choice.evidence import ClusterChoice
from rdmm.fitting.choice.mixtures import Mixture, Mixtures
from rdmm.fitting.choice.sketch import sketch_of
from rdmm.fitting.choice.starts import Starts
from rdmm.fitting.choice.thinning import least_thinning
from rdmm.fitting.initialisation.dimensions import choose_dims, smallest_shape
from rdmm.fitting.initialisation.layers import first_layer_of_one_shape
from rdmm.fitting.initialisation.short_runs import best_short_run
from rdmm.fitting.initialisation.starts import Start, start_from
from rdmm.fitting.problem import Problem
from rdmm.fitting.progress import FIRST_LAYER
from rdmm.model.parameters import Array

# Short runs can miss a partition, so the sweep ends only after this many that are no better.
_PATIENCE = 3
# The number of groups belongs to the table, so the trials never draw from the user's seed.
SEED = 0


@dataclass(frozen=True, eq=False)
class Trial:
    """The partition that won the choice, of the rows at these positions."""

    positions: Array
    labels: Array

    def problem_of(self, problem: Problem, n_clusters: int) -> Problem:
        """A copy with these rows as its sample. It reports nothing, and spares the user's seed."""
        problem = copy.copy(problem)
        problem.monitor, problem.rng = problem.monitor.silent(), np.random.default_rng(SEED)
        problem.settings = problem.settings.with_clusters(n_clusters)
        problem.set_sample(self.positions)
        return problem

    def start(self, problem: Problem) -> Start:
        """The model's own short run from it, on `problem_of`."""
        rows = np.arange(len(self.labels))
        dims = choose_dims(problem, rows, self.labels)
        start = first_layer_of_one_shape(problem, rows, self.labels, dims[0])
        return start_from(problem, best_short_run(problem, [start]), dims)


def choose_clusters(problem: Problem, limit: int) -> tuple[ClusterChoice, Trial | None]:
    """The evidence, and the trial that won it, unless a stop came before any iteration."""
    monitor, rng = problem.monitor, np.random.default_rng(SEED)
    sketch = sketch_of(problem, rng)
    starts, mixtures = Starts(sketch, limit, rng), Mixtures(sketch)
    choice = ClusterChoice((), (), limit, repeats=sketch.repeats.remark)
    ends: list[Mixture] = []
    for count in range(1, limit + 1):
        shape = smallest_shape(problem.settings.with_clusters(count), problem.n_features)
        if ends and (shape.min_rows > len(sketch.points) or not mixtures.has_room_for(count)):
            break
        labels = starts.labels(count, ends[-1].labels if ends else None)
        with monitor.trying(count):
            end = mixtures.fit(
                labels, count, monitor.reporter(monitor.new_starts(1)[0], FIRST_LAYER)
            )
        if monitor.stopped and ends:
            break
        ends.append(end)
        choice = replace(
            choice,
            scores=(*choice.scores, ends[0].criterion - end.criterion),
            sound=(*choice.sound, end.is_sound),
            thinning=(*choice.thinning, least_thinning(end, sketch, rng) if end.is_sound else 0.0),
        )
        if monitor.stopped or count >= int(np.argmax(choice.scores)) + 1 + _PATIENCE:
            break
    winner = ends[choice.n_clusters - 1]
    trial = Trial(sketch.positions, winner.labels) if winner.n_iter else None
    return replace(choice, stopped=monitor.stopped), trial
