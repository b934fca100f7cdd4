"""The default start: short robust runs from several partitions compete, one layer at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rdmm.fitting.health import degeneracy, has_halo, is_overfitted, safe_nu
from rdmm.fitting.problem import Problem
from rdmm.fitting.progress import FIRST_RACE_DONE, RACES_DONE
from rdmm.fitting.settings import DEFAULT_NU_BOUNDS
from rdmm.fitting.starts.layers import (
    append_layer,
    deepest_scores,
    first_layer_from_labels,
    layer_from_labels,
    share_factors,
)
from rdmm.fitting.starts.partitions import partitions, score_views
from rdmm.fitting.steps.loops import Run, run_exact
from rdmm.model.canonical import information
from rdmm.model.counting import count_parameters
from rdmm.model.parameters import Array, Parameters

# Each view of the rows gives its tightest partition, and a single try.
STARTS_PER_VIEW = 2
# Factor scores have few dimensions and only two views, so they offer fewer distinct partitions.
_DEEPER_STARTS = 5
# A race only has to rank its starts. The winner is run to convergence afterwards.
_RACE_ITERATIONS, _RACE_TOLERANCE = 36, 5e-4
# With many variables the standard error is huge, and would excuse any loss of likelihood.
_MOST_EXCUSED_PER_ROW = 0.25


@dataclass(frozen=True, eq=False)
class Entrant:
    """A short run, the number of its start in the trace, and the checks that it passes.

    ``soundness`` counts before the likelihood, which an unsound run can win.
    """

    number: int
    run: Run
    soundness: tuple[bool, ...]

    @property
    def is_degenerate(self) -> bool:
        return not self.soundness[0]

    def criterion(self, price: float) -> float:
        """The deviance, plus this for each parameter. The categories have paid theirs already."""
        parameters = self.run.parameters
        size = count_parameters(parameters.architecture, parameters.n_features)
        return size * price - 2 * self.run.log_likelihood


def race_first_layer(problem: Problem, candidates: Sequence[Array], n_factors: int) -> Entrant:
    n_clusters = problem.settings.n_components[0]
    # A group too small for its factors could only make a degenerate run.
    viable = [c for c in candidates if np.bincount(c, minlength=n_clusters).min() > n_factors + 1]
    starts = [
        first_layer_from_labels(problem, labels, n_factors) for labels in viable or candidates
    ]
    return _first_near_best(problem, _race(problem, starts, "first layer", FIRST_RACE_DONE))


def run_on(problem: Problem, entrant: Entrant) -> Entrant:
    """Give a run of the first layer as many iterations again."""
    return _race(problem, [entrant.run.parameters], "first layer", FIRST_RACE_DONE)[0]


def race_next_layer(
    problem: Problem, above: Parameters, n_components: int, n_factors: int
) -> Entrant:
    above = share_factors(above)
    scores, last = deepest_scores(above, problem.sample), above.layers[-1]
    values, vectors = np.linalg.eigh(np.tensordot(last.weights, information(last), axes=1))
    views = score_views(scores, vectors * np.sqrt(np.abs(values)))
    floor = problem.settings.min_noise
    starts = [
        append_layer(above, layer_from_labels(scores, labels, n_components, n_factors, floor))
        for labels in partitions(views, n_components, _DEEPER_STARTS, problem.rng)
    ]
    entrants = _race(problem, starts, "deeper layers", RACES_DONE)
    return max(entrants, key=lambda entrant: entrant.run.log_likelihood)


def _first_near_best(problem: Problem, entrants: Sequence[Entrant]) -> Entrant:
    """The earliest entrant within one standard error of the highest likelihood.

    On few rows an odd partition can gain a little by chance. Entrants come in order of how
    resistant their view is, so a later one has to be clearly better.
    """
    best = max(entrants, key=lambda entrant: entrant.run.log_likelihood)
    reference = problem.sample_posterior(best.run.parameters).log_density
    for entrant in entrants[: entrants.index(best)]:
        losses = reference - problem.sample_posterior(entrant.run.parameters).log_density
        if losses.mean() < min(losses.std() / np.sqrt(len(losses)), _MOST_EXCUSED_PER_ROW):
            return entrant
    return best


def _race(problem: Problem, starts: Sequence[Parameters], phase: str, goal: float) -> list[Entrant]:
    """Run each start briefly, and keep the soundest.

    Every race has heavy tails and one ν, so that RDMM and DGMM find the same start.
    """
    architecture = starts[0].architecture
    blocks = problem.sample_blocks(architecture)
    n_rows, n_features = len(problem.sample), problem.n_features
    shared_unit = problem.settings.shared_unit
    one_nu = np.zeros(architecture.n_pathways, dtype=int) if n_features else None

    def run(number: int, start: Parameters) -> Entrant:
        # A collapse would decide the race, so ν stays where the smallest cluster is safe.
        # With a shared unit no row can be fitted exactly, so every ν is safe.
        size = n_rows * start.layers[0].weights.min()
        needed = 0.0 if shared_unit else safe_nu(size, architecture.latent_dims[0], n_features)
        low = float(np.clip(needed, *DEFAULT_NU_BOUNDS))
        constraints = problem.constraints(one_nu, (low, DEFAULT_NU_BOUNDS[1]))
        report = problem.monitor.reporter(number, phase, goal, problem.rows_per_sample_row)
        start = replace(start, nu=np.maximum(start.nu, low))
        end = run_exact(start, blocks, constraints, _RACE_ITERATIONS, _RACE_TOLERANCE, report)
        flaws = (degeneracy(problem, end), has_halo(end.parameters), is_overfitted(end))
        return Entrant(number, end, tuple(not flaw for flaw in flaws))

    numbers = problem.monitor.new_starts(len(starts))
    entrants = problem.run_each(run, zip(numbers, starts, strict=True))
    soundest = max(entrant.soundness for entrant in entrants)
    return [entrant for entrant in entrants if entrant.soundness == soundest]
