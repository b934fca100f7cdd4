"""Running the starts of a race in legs, after each of which the hopeless drop out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rdmm.fitting.health import degeneracy, has_halo, is_overfitted, safe_nu
from rdmm.fitting.problem import Problem
from rdmm.fitting.progress import FIRST_RACE_DONE, RACES_DONE, Reporter
from rdmm.fitting.settings import DEFAULT_NU_BOUNDS
from rdmm.fitting.steps.abreast import run_abreast
from rdmm.fitting.steps.loops import Run, run_exact
from rdmm.fitting.steps.maximisation import Constraints
from rdmm.model.counting import count_parameters
from rdmm.model.inference import RowPosterior
from rdmm.model.parameters import Architecture, Parameters

# A race only has to rank its starts. The winner is run to convergence afterwards.
# A trial of a number of clusters does without the last leg.
_LEGS, _TOLERANCE = (8, 12, 16), 5e-4
# EM slows down, so a run is hopeless if this many iterations at its pace would not catch up.
_HORIZON = 32
# Runs whose likelihoods and cluster sizes differ by less than this for each row have met.
_MET = 0.01
# Models run side by side while their latent vectors and loadings take no more floats than this.
_HEAT_CELLS = 250_000


@dataclass(frozen=True)
class Leeway:
    """How far behind the leader a run may end and still win, if it comes before or after it."""

    earlier: float
    later: float


_NO_LEEWAY = Leeway(0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Entrant:
    """A short run, the number of its start in the trace, and the checks that it passes.

    ``soundness`` counts before the likelihood, which an unsound run can win. ``posterior`` is that
    of the sample.
    """

    number: int
    run: Run
    soundness: tuple[bool, ...]
    posterior: RowPosterior

    @property
    def is_degenerate(self) -> bool:
        return not self.soundness[0]

    @property
    def has_halo(self) -> bool:
        return not self.soundness[1]

    def criterion(self, price: float) -> float:
        """The deviance, plus this for each parameter. The categories have paid theirs already."""
        parameters = self.run.parameters
        size = count_parameters(parameters.architecture, parameters.n_features)
        return size * price - 2 * self.run.log_likelihood


@dataclass(eq=False)
class _Runner:
    """A start on its way. ``run`` counts the iterations of all its legs."""

    number: int
    constraints: Constraints
    report: Reporter
    run: Run
    n_legs: int = 0

    @property
    def has_finished(self) -> bool:
        return self.run.converged or self.n_legs == len(_LEGS)

    @property
    def reach(self) -> float:
        return self.run.log_likelihood + (0 if self.has_finished else _HORIZON * self.run.pace)

    def report_leg(self, iteration: int, log_likelihood: float, nu: np.ndarray) -> bool:
        # A later leg begins where the last one has been reported.
        is_new = iteration > 0 or not self.n_legs
        return is_new and self.report(self.run.n_iter + iteration, log_likelihood, nu)


def race(
    problem: Problem,
    starts: Sequence[Parameters],
    to_beat: float = -math.inf,
    leeway: Leeway = _NO_LEEWAY,
) -> list[Entrant]:
    """Run each start briefly, and keep the soundest, in their order.

    Every race has heavy tails and one ν, so that RDMM and DGMM find the same start. It is given
    up once no run can reach ``to_beat``.
    """
    numbers = problem.monitor.new_starts(len(starts))
    waiting = [_enter(problem, *pair) for pair in zip(numbers, starts, strict=True)]
    entrants: list[Entrant] = []
    # Those that dropped out get another turn if they lost only to unsound runs.
    while waiting and not any(all(entrant.soundness) for entrant in entrants):
        finalists = _run_legs(problem, waiting, to_beat, leeway)
        entrants += [_judge(problem, runner) for runner in finalists]
        waiting = [runner for runner in waiting if runner not in finalists]
        if problem.monitor.stopped:
            break
    soundest = max(entrant.soundness for entrant in entrants)
    return sorted((e for e in entrants if e.soundness == soundest), key=lambda e: e.number)


def _enter(problem: Problem, number: int, start: Parameters) -> _Runner:
    shape, n_features = start.architecture, problem.n_features
    # A collapse would decide the race, so ν stays where the smallest cluster is safe.
    # With a shared unit no row can be fitted exactly, so every ν is safe.
    size = len(problem.sample) * start.layers[0].weights.min()
    needed = (
        0.0 if problem.settings.shared_unit else safe_nu(size, shape.latent_dims[0], n_features)
    )
    low = float(np.clip(needed, *DEFAULT_NU_BOUNDS))
    one_nu = np.zeros(shape.n_pathways, dtype=int) if n_features else None
    phase = ("first layer", FIRST_RACE_DONE) if shape.depth == 1 else ("deeper layers", RACES_DONE)
    return _Runner(
        number,
        problem.constraints(one_nu, (low, DEFAULT_NU_BOUNDS[1])),
        problem.monitor.reporter(number, *phase, problem.rows_per_sample_row),
        Run(replace(start, nu=np.maximum(start.nu, low)), -math.inf, np.empty(0)),
    )


def _run_legs(
    problem: Problem, runners: Sequence[_Runner], to_beat: float, leeway: Leeway
) -> list[_Runner]:
    """Those that have not dropped out by the end."""
    shape = runners[0].run.parameters.architecture
    size, field = _heat_size(problem, shape), list(runners)
    for leg in range(len(_LEGS) - problem.settings.is_trial):
        due = [runner for runner in field if runner.n_legs == leg and not runner.has_finished]
        heats = [(problem, due[begin : begin + size]) for begin in range(0, len(due), size)]
        problem.run_each(_run_heat, heats)
        if problem.monitor.stopped:
            # A start that has not had its first iteration is no rival to one that has.
            return [runner for runner in field if runner.run.n_iter] or field
        field = _still_hopeful(field, len(problem.sample), leeway)
        if max(runner.reach for runner in field) < to_beat:
            break
    return field


def _heat_size(problem: Problem, shape: Architecture) -> int:
    cells = shape.n_pathways * (1 + shape.latent_dims[0]) * sum(problem.sample.shape)
    return max(_HEAT_CELLS // cells, 1) if shape.depth == 1 else 1


def _run_heat(problem: Problem, heat: Sequence[_Runner]) -> None:
    starts = [runner.run.parameters for runner in heat]
    blocks = problem.sample_blocks(starts[0].architecture)
    limits = (_LEGS[heat[0].n_legs], _TOLERANCE)
    constraints, reports = zip(*((r.constraints, r.report_leg) for r in heat), strict=True)
    if len(heat) > 1:
        ends = run_abreast(starts, blocks, constraints, *limits, reports)
    else:
        ends = [run_exact(starts[0], blocks, constraints[0], *limits, reports[0])]
    for runner, end in zip(heat, ends, strict=True):
        runner.run = replace(end, n_iter=runner.run.n_iter + end.n_iter)
        runner.n_legs += 1


def _still_hopeful(field: Sequence[_Runner], n_rows: int, leeway: Leeway) -> list[_Runner]:
    """Those that may yet win, less any that has met an earlier one."""
    leader = max(field, key=lambda runner: runner.run.log_likelihood)
    hopeful: list[_Runner] = []
    for runner in field:
        behind = leeway.earlier if runner.number < leader.number else leeway.later
        bar = leader.run.log_likelihood - behind
        if runner.reach >= bar and not any(_have_met(runner.run, r.run, n_rows) for r in hopeful):
            hopeful.append(runner)
    return hopeful


def _have_met(one: Run, other: Run, n_rows: int) -> bool:
    if abs(one.log_likelihood - other.log_likelihood) > _MET * n_rows:
        return False
    sizes, other_sizes = (np.sort(run.counts, axis=None) for run in (one, other))
    return bool(np.abs(sizes - other_sizes).max() <= _MET * n_rows)


def _judge(problem: Problem, runner: _Runner) -> Entrant:
    run = runner.run
    posterior = problem.sample_posterior(run.parameters)
    flaws = (degeneracy(problem, run, posterior), has_halo(run.parameters), is_overfitted(run))
    return Entrant(runner.number, run, tuple(not flaw for flaw in flaws), posterior)
