"""A whole fit: screen the table, find starts, run and repair them, and keep the best."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from rdmm.fitting.choice.evidence import ClusterChoice
from rdmm.fitting.choice.sweep import choose_clusters
from rdmm.fitting.health import degeneracy, is_formless, starved_clusters
from rdmm.fitting.ordering import row_order
from rdmm.fitting.problem import Problem
from rdmm.fitting.progress import MAIN_RUN_DONE, NOTHING_FITTED, FitCallback, Monitor
from rdmm.fitting.repair import Attempt, next_attempt
from rdmm.fitting.scaling import Scaling
from rdmm.fitting.screening import check_columns, check_table, describe_ties
from rdmm.fitting.settings import FitSettings
from rdmm.fitting.starts.layers import NU_START
from rdmm.fitting.starts.methods import Start, make_starts
from rdmm.fitting.steps.loops import Run, run_exact, run_stochastic
from rdmm.fitting.steps.maximisation import Constraints, floor_noise
from rdmm.fitting.survey import describe_outlying_clusters, survey
from rdmm.model.blocks import Block
from rdmm.model.canonical import canonical_form, contiguous
from rdmm.model.counting import count_parameters
from rdmm.model.inference import infer
from rdmm.model.outliers.yardstick import Yardstick
from rdmm.model.parameters import Array, Parameters

# Enough for every kind of repair to follow the others. It ends a run that they cannot settle.
_MAX_REPAIRS = 8
# A polish near a true peak is over by now. One that goes on is creeping, and moves hardly a row.
_POLISH_PATIENCE = 25

# A start, where its run ended, and that run's flaw if it has one.
_End: TypeAlias = tuple[Attempt, Run, str | None]


@dataclass(frozen=True, eq=False)
class FinishedFit:
    """The winning run, in the units of X. The estimator keeps every field."""

    parameters: Parameters
    start: Parameters
    log_likelihood: float
    n_parameters: int
    n_iter: int
    converged: bool
    stopped: bool
    degenerate: bool
    notes: list[str]
    trace: pd.DataFrame
    nu_bounds: tuple[float, float] | None
    yardstick: Yardstick
    cluster_choice: ClusterChoice | None


def fit(
    data: Array,
    settings: FitSettings,
    rng: np.random.Generator,
    callback: FitCallback | None = None,
    names: Sequence[str] | None = None,
    n_levels: Array | None = None,
) -> FinishedFit:
    """The last ``len(n_levels)`` columns of the data are the codes of categories."""
    n_features = data.shape[1] - (0 if n_levels is None else len(n_levels))
    check_table(data, n_features, settings, names)
    if not n_features:
        # Tails belong to measurements.
        settings = replace(settings, nu=math.inf)
    scaling = Scaling.of(data[:, :n_features])
    if not settings.safeguards:
        scaling = replace(scaling, rounding=np.zeros(n_features))
    notes = check_columns(scaling, settings, names)
    order = row_order(data, scaling)
    monitor, choice, trial = Monitor(callback, settings.verbose, scaling.log_jacobian), None, None
    if settings.max_components is not None:
        # With a generator of its own, the choice leaves the fit just as if its result were given.
        trials = Problem(data, scaling, order, settings, copy.deepcopy(rng), monitor, n_levels)
        choice, trial = choose_clusters(trials, settings.max_components)
        settings = settings.with_clusters(choice.n_clusters)
        del trials
    problem = Problem(data, scaling, order, settings, rng, monitor, n_levels)
    attempt, run, flaw = _best_run(problem, trial)

    parameters = contiguous(canonical_form(scaling.to_original(run.parameters)))
    parameters = replace(parameters, ties=problem.ties)
    n_nu = len(set(attempt.nu_groups)) if settings.nu is None else 0
    n_parameters = count_parameters(parameters.architecture, n_features, settings.noise, n_nu)
    n_parameters += 0 if parameters.categories is None else parameters.categories.n_parameters
    stopped = monitor.stopped
    posterior = infer(parameters, data)
    yardstick = survey(parameters, data, scaling, settings.min_noise, order, choice is not None)
    notes += [*describe_ties(problem, names), *attempt.notes]
    notes += describe_outlying_clusters(parameters, yardstick, data, posterior)
    notes += [flaw] if flaw else []
    if is_formless(parameters) and not stopped:
        notes.append(
            "No category differs between the clusters by more than chance would make it, so the "
            "clusters are all alike. These columns show no groups: add rows or columns, or try "
            "fewer clusters."
        )
    if not (run.converged or stopped) and settings.tol > 0 and settings.max_iter > 1:
        notes.append(
            f"The fit had not converged after {settings.max_iter} iterations. Raise max_iter to "
            "let it finish."
        )
    return FinishedFit(
        parameters=parameters,
        start=scaling.to_original(_conform(problem, attempt)[0]),
        log_likelihood=float(posterior.log_density.sum()),
        n_parameters=n_parameters,
        n_iter=run.n_iter,
        converged=run.converged and not stopped,
        stopped=stopped,
        degenerate=flaw is not None,
        notes=notes,
        trace=monitor.trace(),
        nu_bounds=attempt.nu_bounds if settings.nu is None else None,
        yardstick=yardstick,
        cluster_choice=choice,
    )


def _best_run(problem: Problem, trial: Start | None) -> _End:
    """``trial`` is the short run that won the choice of the number of clusters."""
    monitor = problem.monitor
    starts = [] if trial and monitor.stopped else make_starts(problem)
    won_a_race = not monitor.stopped and any(start.fitted_layers for start in starts)
    ends = _run_all(problem, starts) if starts else []
    if not monitor.stopped:
        return _best_end(ends, problem.settings.safeguards)
    if trial and not won_a_race:
        starts, ends = [*starts, trial], ends + _run_all(problem, [trial])
    return _best_so_far(starts, ends, problem.settings.safeguards)


def _run_all(problem: Problem, starts: Sequence[Start]) -> list[_End]:
    """Once the fit is stopped, a run only evaluates its start."""
    settings, rng = problem.settings, problem.rng
    shape = starts[0].parameters.architecture
    blocks = problem.blocks(shape)
    groups = settings.nu_sharing.groups(shape)

    attempts = [Attempt(s.parameters, groups, settings.nu_bounds, notes=s.notes) for s in starts]
    tasks = [
        (problem, blocks, attempts[place], starts[place].number, stream, (place + 1) / len(starts))
        for place, stream in enumerate(rng.spawn(len(starts)))
    ]
    return [
        _repair(problem, blocks, attempt, run)
        for attempt, run in zip(attempts, problem.run_each(_run, tasks), strict=True)
    ]


def _best_so_far(starts: Sequence[Start], ends: Sequence[_End], safeguards: bool) -> _End:
    """After a stop: the best end that was fitted at all, with a note if no main run had begun."""
    fitted = {
        end[1]: (start, end)
        for start, end in zip(starts, ends, strict=True)
        if start.fitted_layers or end[1].n_iter
    }
    if not fitted:
        attempt, run, flaw = ends[0]
        return attempt.noting(NOTHING_FITTED), run, flaw
    attempt, run, flaw = _best_end([end for _, end in fitted.values()], safeguards)
    if not run.n_iter:
        note = "The fit was stopped before its main run, so this is the best of its short runs."
        if (depth := fitted[run][0].fitted_layers) < len(run.parameters.layers):
            note += f" Below layer {depth} nothing was fitted: the components there are all alike."
        attempt = attempt.noting(note)
    return attempt, run, flaw


def _best_end(ends: Sequence[_End], safeguards: bool) -> _End:
    """The highest of the sound runs. Without safeguards, only an emptied cluster is unsound.

    The paper would prune that cluster, which leaves a model that was not asked for.
    """
    sound = [
        end for end in ends if (end[2] is None if safeguards else not len(starved_clusters(end[1])))
    ]
    attempt, run, flaw = max(sound or ends, key=lambda end: end[1].log_likelihood)
    if run.log_likelihood < max(end[1].log_likelihood for end in ends):
        attempt = attempt.noting(
            "The start that climbed highest did so by fitting a few rows exactly, so the best of "
            "the others was kept."
        )
    return attempt, run, flaw


def _repair(problem: Problem, blocks: Sequence[Block], attempt: Attempt, run: Run) -> _End:
    """Each repair is a new start in the trace, since it may lower the likelihood."""
    flaw = degeneracy(problem, run)
    may_repair = problem.settings.max_iter and problem.settings.safeguards
    for _ in range(_MAX_REPAIRS if may_repair else 0):
        following = None if problem.monitor.stopped else next_attempt(problem, attempt, run, flaw)
        if following is None:
            break
        repaired = _run(problem, blocks, following, problem.monitor.new_starts(1)[0], problem.rng)
        has_gained = repaired.n_iter and repaired.log_likelihood >= run.log_likelihood
        if problem.monitor.stopped and not has_gained:
            break
        attempt, run, flaw = following, repaired, degeneracy(problem, repaired)
    return attempt, run, flaw


def _run(
    problem: Problem,
    blocks: Sequence[Block],
    attempt: Attempt,
    number: int,
    rng: np.random.Generator,
    share_done: float = 1.0,
) -> Run:
    """``share_done`` is the share of the starts that will have run after this one."""
    settings, monitor = problem.settings, problem.monitor
    start, constraints = _conform(problem, attempt)
    limits = (blocks, constraints, settings.max_iter, settings.tol)
    report = monitor.reporter(number, settings.algorithm, goal=MAIN_RUN_DONE * share_done)
    if settings.sampling is None:
        return run_exact(start, *limits, report)
    run = run_stochastic(start, *limits, report, settings.sampling, rng)
    if not settings.polish or monitor.stopped:
        return run
    report = monitor.reporter(number, "polish", goal=share_done)
    polished = run_exact(run.parameters, *limits, report, _POLISH_PATIENCE)
    return replace(polished, n_iter=run.n_iter + polished.n_iter)


def _conform(problem: Problem, attempt: Attempt) -> tuple[Parameters, Constraints]:
    """The start with the noise and the ν that the settings call for, and its constraints."""
    settings, start, groups = problem.settings, attempt.start, attempt.nu_groups
    constraints = problem.constraints(groups if settings.nu is None else None, attempt.nu_bounds)
    layers = []
    for index, layer in enumerate(start.layers):
        noise = layer.noise_matrices if settings.noise == "full" else layer.noise_variances
        layers.append(replace(layer, noise=floor_noise(noise, constraints.floor(index))))
    start = replace(start, layers=tuple(layers))
    if settings.nu is not None:
        return replace(start, nu=np.full(len(groups), settings.nu)), constraints
    nu = start.nu[groups]
    if settings.nu_init is not None or not start.tails.has_nu:
        nu = np.full(len(groups), settings.nu_init or NU_START)
    return replace(start, nu=np.clip(nu, *attempt.nu_bounds)), constraints
