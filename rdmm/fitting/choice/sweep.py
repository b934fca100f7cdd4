"""Trying one more cluster at a time, each with a short race of the first layer."""

from __future__ import annotations

from dataclasses import replace

from rdmm.fitting.choice.evidence import ClusterChoice
from rdmm.fitting.choice.scoring import Scorer
from rdmm.fitting.problem import Problem
from rdmm.fitting.starts.dimensions import smallest_shape
from rdmm.fitting.starts.methods import Start, first_layer, start_from

# A short race can miss a partition, so the sweep ends only after this many that are no better.
_PATIENCE = 3


def choose_clusters(problem: Problem, limit: int) -> tuple[ClusterChoice, Start]:
    """The evidence, and the trial that won it."""
    score, monitor = Scorer(problem), problem.monitor
    choice = ClusterChoice((), (), limit)
    trials: list[Start] = []
    for count in range(1, limit + 1):
        settings = replace(problem.settings.with_clusters(count), n_init=None, is_trial=True)
        if smallest_shape(settings, problem.n_features).min_rows > len(problem.sample):
            break
        with monitor.trying(count, limit):
            entrant, dims = first_layer(problem.narrowed(settings=settings))
        if monitor.stopped and trials:
            break
        trials.append(start_from(problem, entrant, dims))
        is_sound = not (entrant.is_degenerate or entrant.has_halo)
        choice = ClusterChoice((*choice.scores, score(entrant)), (*choice.sound, is_sound), limit)
        if monitor.stopped or count >= choice.n_clusters + _PATIENCE:
            break
    return replace(choice, stopped=monitor.stopped), trials[choice.n_clusters - 1]
