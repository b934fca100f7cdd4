"""A whole fit: starts, a main run from each, and the best of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rdmm.fitting.choice.evidence import ClusterChoice
from rdmm.fitting.choice.sweep import Trial, choose_clusters
from rdmm.fitting.em.loops import Run, most_leniency, run_exact, run_stochastic
from rdmm.fitting.em.maximisation import Constraints
from rdmm.fitting.em.objective import Objective
from rdmm.fitting.health import degeneracy, guarded_nu_bounds, is_starved
from rdmm.fitting.initialisation.starts import Start, conform, make_starts
from rdmm.fitting.problem import Problem
from rdmm.fitting.progress import POLISH, SUSPECTS
from rdmm.fitting.suspects import MOST_TURNS, clear_the_sample, judge_cells, needs_another_turn
from rdmm.model.parameters import Array


@dataclass(frozen=True, eq=False)
class Outcome:
    """A main run: its start, its constraints, where it ended, and its `degeneracy`."""

    start: Start
    # Keeping the whole objective would hold two copies of the table in memory.
    constraints: Constraints
    run: Run
    flaw: str | None
    suspects: Array | None = None


def fit(problem: Problem) -> tuple[Outcome, ClusterChoice | None]:
    """The best outcome, and the evidence for its number of clusters if that was open."""
    settings, monitor = problem.settings, problem.monitor
    choice, trial = None, None
    if settings.max_components is not None:
        choice, trial = choose(problem)
        # Trials have a generator of their own, so the fit is just as if K had been given.
        problem.set_clusters(choice.n_clusters)

    outcomes = [] if trial and monitor.stopped else _run_all(problem, _starts(problem))
    if trial and monitor.stopped and not any(outcome.run.n_iter for outcome in outcomes):
        outcomes += _run_all(problem, [trial.start(trial.problem_of(problem, problem.n_clusters))])
    best = _best(problem, outcomes)
    return (_without_suspects(problem, best) if settings.check_cells else best), choice


def choose(problem: Problem) -> tuple[ClusterChoice, Trial | None]:
    """The number of clusters, chosen again without the suspects if they may have misled it."""
    limit, monitor = problem.settings.max_components, problem.monitor
    assert limit is not None
    choice, trial = choose_clusters(problem, limit)
    if trial is None or monitor.stopped or not problem.settings.check_cells:
        return choice, trial
    # The copy keeps these suspects from the fit, which finds its own.
    cleared = trial.problem_of(problem, choice.n_clusters)
    if not clear_the_sample(cleared, trial.start(cleared).parameters, is_trial=True):
        return choice, trial
    cleared.monitor = monitor
    again = choose_clusters(cleared, limit)
    return (replace(choice, stopped=True), trial) if monitor.stopped else again


def _starts(problem: Problem) -> list[Start]:
    """The default start is made afresh if wrong cells may have misled it."""
    starts, monitor = make_starts(problem), problem.monitor
    if not (problem.settings.check_cells and starts[0].fitted_layers) or monitor.stopped:
        return starts
    if clear_the_sample(problem, starts[0].parameters) and not monitor.stopped:
        fresh = make_starts(problem)
        starts = starts if monitor.stopped else fresh
        problem.set_aside(judge_cells(problem, starts[0].parameters))
    return starts


def _without_suspects(problem: Problem, outcome: Outcome) -> Outcome:
    """Test the cells and go on with exact EM, until the suspects stay the same."""
    settings, monitor, run = problem.settings, problem.monitor, outcome.run
    constraints, n_steps = outcome.constraints, 0
    report = monitor.reporter(outcome.start.number, SUSPECTS)
    found = judge_cells(problem, run.parameters)
    for _ in range(MOST_TURNS):
        if monitor.stopped or not settings.max_iter or not needs_another_turn(problem, found):
            break
        problem.set_aside(found)
        shape = run.parameters.architecture
        run = run_exact(
            run.parameters,
            problem.objective(shape, constraints.nu_groups, constraints.nu_bounds),
            settings.max_iter,
            settings.tol * most_leniency(problem.n_features),
            lambda iteration, *news, done=n_steps: report(done + iteration, *news),
        )
        n_steps += run.n_iter
        found = judge_cells(problem, run.parameters)
    if run is not outcome.run:
        run = replace(run, n_iter=outcome.run.n_iter + n_steps)
        outcome = Outcome(outcome.start, constraints, run, degeneracy(problem, run))
    return replace(outcome, suspects=found.mask)


def _run_all(problem: Problem, starts: Sequence[Start]) -> list[Outcome]:
    settings, shape = problem.settings, starts[0].parameters.architecture
    nu_groups = settings.nu_sharing.groups(shape) if settings.nu is None else None
    bounds = settings.nu_bounds
    bounds = guarded_nu_bounds(problem, shape, bounds) if settings.safeguards else bounds
    objective = problem.objective(shape, nu_groups, bounds)
    streams = problem.rng.spawn(len(starts))
    tasks = [(problem, objective, *pair) for pair in zip(starts, streams, strict=True)]
    return problem.run_each(_main_run, tasks)


def _main_run(
    problem: Problem, objective: Objective, start: Start, rng: np.random.Generator
) -> Outcome:
    """SEM or MCEM and then the polish, or exact EM alone. After a stop it only evaluates."""
    settings, monitor = problem.settings, problem.monitor
    start = conform(start, settings, objective.constraints)
    limits = (objective, settings.max_iter, settings.tol)
    report = monitor.reporter(start.number, settings.algorithm)
    if settings.sampling is None:
        run = run_exact(start.parameters, *limits, report)
    else:
        run = run_stochastic(start.parameters, *limits, report, settings.sampling, rng)
        if settings.polish and not monitor.stopped:
            report = monitor.reporter(start.number, POLISH)
            polished = run_exact(run.parameters, *limits, report, is_polish=True)
            run = replace(polished, n_iter=run.n_iter + polished.n_iter)
    return Outcome(start, objective.constraints, run, degeneracy(problem, run))


def _best(problem: Problem, outcomes: Sequence[Outcome]) -> Outcome:
    """The highest objective among the sound runs.

    Without safeguards only an emptied cluster is unsound: the paper would prune it, which leaves
    a model that was not asked for.
    """

    def rank(outcome: Outcome) -> tuple[bool, bool, float]:
        run = outcome.run
        is_unsound = outcome.flaw if problem.settings.safeguards else is_starved(problem, run)
        # After a stop, a start that has had no iteration is no rival to one that has.
        return bool(run.n_iter or outcome.start.fitted_layers), not is_unsound, run.objective

    best = max(outcomes, key=rank)
    if problem.monitor.stopped or all(o.run.objective <= best.run.objective for o in outcomes):
        return best
    note = (
        "The start that climbed highest did so by fitting a few rows exactly, so the best of the "
        "others was kept."
    )
    return replace(best, start=replace(best.start, notes=(*best.start.notes, note)))
