"""Short runs of exact EM on the sample, and the rule for their winner."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rdmm.fitting.em.loops import Run, run_exact
from rdmm.fitting.health import guarded_nu_bounds, is_starved
from rdmm.fitting.initialisation.layers import with_noise
from rdmm.fitting.problem import Problem
from rdmm.fitting.progress import DEEPER_LAYERS, FIRST_LAYER
from rdmm.fitting.settings import DEFAULT_NU_BOUNDS
from rdmm.model.inference import infer
from rdmm.model.parameters import Parameters
from rdmm.model.separation import outlying_clusters

# A short run only has to rank its start. Longer ones rank no better, and on wide tables worse, as
# they come to favour a cluster of a few extreme rows.
_ITERATIONS, _TOLERANCE = 6, 1e-3


@dataclass(frozen=True, eq=False)
class Candidate:
    """A short run, its number in the trace, and what the user should know if it goes on."""

    number: int
    run: Run
    notes: tuple[str, ...] = ()


def best_short_run(problem: Problem, starts: Sequence[Parameters]) -> Candidate:
    """Every short run has heavy tails and one ν, so that RDMM and DGMM find the same start."""
    shape, monitor = starts[0].architecture, problem.monitor
    one_nu = np.zeros(shape.n_pathways, dtype=int) if problem.n_features else None
    bounds = guarded_nu_bounds(problem, shape, DEFAULT_NU_BOUNDS)
    objective = problem.sample_objective(shape, one_nu, bounds)
    phase = FIRST_LAYER if shape.depth == 1 else DEEPER_LAYERS

    def run(number: int, start: Parameters) -> Candidate:
        start = with_noise(start, problem.settings.noise, objective.constraints)
        start = replace(start, nu=np.maximum(start.nu, bounds[0]))
        report = monitor.reporter(number, phase, problem.n_rows / len(problem.sample))
        return Candidate(number, run_exact(start, objective, _ITERATIONS, _TOLERANCE, report))

    numbered = zip(monitor.new_starts(len(starts)), starts, strict=True)
    return winner(problem, problem.run_each(run, numbered))


def winner(problem: Problem, candidates: Sequence[Candidate]) -> Candidate:
    """The highest objective, among the runs that spend no cluster on outliers.

    A cluster is so spent if it holds a single row, or a small far group while the other rows need
    it: by BIC, a run that leaves that group as outliers fits them better. Without this, 1% of far
    rows win a cluster in every sample of the paper's design, and its two clusters merge.
    """

    def rank(candidate: Candidate) -> tuple[bool, bool, float]:
        # After a stop, a start that has had no iteration is no rival to one that has.
        run = candidate.run
        return run.n_iter > 0, not is_starved(problem, run), run.objective

    best, *others = sorted(candidates, key=rank, reverse=True)
    if not others or not len(far := outlying_clusters(best.run.parameters)):
        return best
    posterior = infer(best.run.parameters, problem.sample)
    is_far = np.isin(posterior.clusters, far)
    # BIC's penalty for one more cluster's centre, volume and weight.
    penalty = (problem.n_features + 2) * math.log(len(problem.sample)) / 2
    for rival in others:
        gains = infer(rival.run.parameters, problem.sample).log_density - posterior.log_density
        if (
            len(outlying_clusters(rival.run.parameters)) < len(far)
            and gains[~is_far].sum() > penalty
        ):
            note = (
                f"About {is_far.mean() * problem.n_rows:,.0f} row(s) lie far from the rest and "
                "would have taken a cluster that the others need, so they were left as outliers. "
                "If they are a real group, ask for more clusters."
            )
            return replace(rival, notes=(note,))
    return best
