"""The two iteration loops, exact and stochastic, and their stopping rules."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rdmm.fitting.progress import Reporter
from rdmm.fitting.steps.exact import exact_regressions, exact_sums
from rdmm.fitting.steps.expansion import expanded_step
from rdmm.fitting.steps.extrapolation import Extrapolation
from rdmm.fitting.steps.maximisation import Constraints, maximise
from rdmm.fitting.steps.statistics import Sums
from rdmm.fitting.steps.stochastic import stochastic_regressions, stochastic_sums
from rdmm.fitting.steps.vectors import flatten, unflatten
from rdmm.model.blocks import Block
from rdmm.model.canonical import align
from rdmm.model.parameters import Array, Parameters
from rdmm.model.posterior import Evaluator

# Exact EM's gain is judged over this many iterations, since extrapolation makes it uneven.
_EXACT_WINDOW = 4
# A mean over this many stochastic iterations has about a third of the noise of one.
_STOCHASTIC_WINDOW = 10
# A plain step costs half as much as a leap, and settles what the last leap disturbed.
STRIDE = 2
# A gain of less than this for each row is rounding, and gives a leap no direction.
_ROUNDING = 1e-10
# This takes the default tolerance to 0.001, which is that of scikit-learn's mixtures.
_MOST_LENIENCY = 100.0
# A brief run ends after this many iterations without a new best, and after one window at most.
_BRIEF_PATIENCE = 5


@dataclass(frozen=True, eq=False)
class Run:
    """Where a loop ended. The likelihood and the counts (K, T) belong to ``parameters``.

    Here and in the trace, the likelihood is the one that EM raises: it takes tied values as
    rough, and has paid the penalty of the constraints. ``pace`` is exact EM's `recent_gain`.
    """

    parameters: Parameters
    log_likelihood: float
    counts: Array
    n_iter: int = 0
    converged: bool = False
    pace: float = 0.0


@dataclass(frozen=True)
class Sampling:
    """How a stochastic run draws and what it keeps. Draws grow from the first to the last.

    A brief run is for a start that exact EM has raced, and will polish. It keeps its best iterate,
    which may be that start.
    """

    n_draws: tuple[int, int]
    burn_in: int
    average: bool
    is_brief: bool = False


def _penalised(sums: Sums, parameters: Parameters, constraints: Constraints) -> Sums:
    penalty = constraints.penalty(parameters)
    return replace(sums, log_likelihood=sums.log_likelihood - penalty) if penalty else sums


def run_exact(
    start: Parameters,
    blocks: Sequence[Block],
    constraints: Constraints,
    max_iter: int,
    tol: float,
    report: Reporter,
    patience: float = math.inf,
) -> Run:
    """Exact EM, with leaps. One that would lower the likelihood gives way to a plain step.

    After ``patience`` iterations the tolerance widens, which ends a run that creeps along a ridge.
    """

    def expect(parameters: Parameters) -> tuple[Evaluator, Sums]:
        evaluator = Evaluator(parameters)
        return evaluator, _penalised(exact_sums(evaluator, blocks), parameters, constraints)

    evaluator, sums = expect(start)
    history = [sums.log_likelihood]
    n_rows = float(sums.counts.sum())
    extrapolation = Extrapolation()
    iteration, converged, anchor = 0, False, start
    while not (
        report(iteration, history[-1], evaluator.parameters.nu)
        or converged
        or iteration == max_iter
    ):
        iteration += 1
        current = evaluator.parameters
        leaps: list[Parameters] = []
        if iteration % STRIDE == 0 and history[-1] - history[-2] > _ROUNDING * n_rows:
            step = expanded_step(evaluator, sums, constraints)
            leap = extrapolation.propose(flatten(anchor, constraints), flatten(step, constraints))
            leaps = [step] if leap is None else [unflatten(leap, step, constraints), step]
        for candidate in (*leaps, None):
            if candidate is None:
                candidate = maximise(current, sums, exact_regressions(evaluator, sums), constraints)
            try:
                with np.errstate(all="ignore"):
                    trial = expect(candidate)
            except np.linalg.LinAlgError:
                continue
            if trial[1].log_likelihood >= history[-1]:
                evaluator, sums = trial
                break
            extrapolation.forget()
        if leaps:
            anchor = evaluator.parameters
        history.append(sums.log_likelihood)
        converged = bool(recent_gain(history) < tol * n_rows * _leniency(iteration, patience))
    pace = float(recent_gain(history))
    return Run(evaluator.parameters, history[-1], sums.counts, iteration, converged, pace)


def recent_gain(history: Sequence[float] | Sequence[Array]) -> float | Array:
    """What each of the last few iterations gained, on average; infinite until there are enough."""
    if len(history) <= _EXACT_WINDOW:
        return math.inf
    return (history[-1] - history[-1 - _EXACT_WINDOW]) / _EXACT_WINDOW


def _leniency(iteration: int, patience: float) -> float:
    return min(max(iteration / patience, 1.0) ** 2, _MOST_LENIENCY)


def run_stochastic(
    start: Parameters,
    blocks: Sequence[Block],
    constraints: Constraints,
    max_iter: int,
    tol: float,
    report: Reporter,
    sampling: Sampling,
    rng: np.random.Generator,
) -> Run:
    """SEM or MCEM, until the moving average of the likelihood stops rising."""
    parameters, aligned, history = start, start, []
    best: Run | None = None
    total: Array | float = 0.0
    n_retained = 0
    first_draws, last_draws = sampling.n_draws
    for iteration in range(max_iter + 1):
        # Draws grow through the burn-in and one window more.
        growth = min(iteration / min(sampling.burn_in + _STOCHASTIC_WINDOW, max_iter or 1), 1.0)
        n_draws = round(first_draws * (last_draws / first_draws) ** growth)
        evaluator = Evaluator(parameters)
        sums = _penalised(stochastic_sums(evaluator, blocks, n_draws, rng), parameters, constraints)
        history.append(sums.log_likelihood)

        # The burn-in's best iterate is kept only until a later one exists, in case of a stop.
        n_retained += iteration > sampling.burn_in and not sampling.is_brief
        if best is None or n_retained == 1 or sums.log_likelihood > best.log_likelihood:
            best = Run(parameters, sums.log_likelihood, sums.counts)
        if n_retained and sampling.average:
            aligned = align(parameters, aligned if n_retained > 1 else parameters)
            total = total + flatten(aligned, constraints)

        converged = n_retained >= _STOCHASTIC_WINDOW and _is_level(history, tol * sums.counts.sum())
        if sampling.is_brief:
            converged = iteration >= min(
                int(np.argmax(history)) + _BRIEF_PATIENCE, _STOCHASTIC_WINDOW
            )
        if report(iteration, sums.log_likelihood, parameters.nu) or converged:
            break
        parameters = maximise(
            parameters, sums, stochastic_regressions(evaluator, sums), constraints
        )

    assert best is not None
    if n_retained and sampling.average:
        mean = unflatten(np.asarray(total) / n_retained, aligned, constraints)
        sums = _penalised(exact_sums(Evaluator(mean), blocks), mean, constraints)
        best = Run(mean, sums.log_likelihood, sums.counts)
    return replace(best, n_iter=iteration, converged=converged)


def _is_level(history: list[float], threshold: float) -> bool:
    """Whether the last window's mean is within noise, or the tolerance, of the window before."""
    if len(history) < 2 * _STOCHASTIC_WINDOW or threshold == 0:
        return False
    earlier, later = np.reshape(history[-2 * _STOCHASTIC_WINDOW :], (2, -1))
    noise = np.diff(later).std() / np.sqrt(2)
    return bool(later.mean() - earlier.mean() < threshold * _STOCHASTIC_WINDOW + noise)
