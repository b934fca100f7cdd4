"""The two iteration loops, exact and stochastic, and their stopping rules."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias

import numpy as np

from rdmm.fitting.em.anderson import Anderson
from rdmm.fitting.em.exact import exact_regressions
from rdmm.fitting.em.expansion import expanded_step
from rdmm.fitting.em.maximisation import maximise
from rdmm.fitting.em.objective import Expectation, Objective
from rdmm.fitting.em.stochastic import stochastic_regressions, stochastic_sums
from rdmm.fitting.em.vectors import flatten, unflatten
from rdmm.model.canonical import align
from rdmm.model.parameters import Array, Parameters

# Hears each iteration's number, objective and ν, and returns True to stop the loop.
Reporter: TypeAlias = Callable[[int, float, Array], bool]

# Exact EM's gain is judged over this many iterations, since acceleration makes it uneven.
_EXACT_WINDOW = 4
# A mean over this many stochastic iterations has about a third of the noise of one.
_STOCHASTIC_WINDOW = 10
# The objective is a sum of differences between large terms, each good to about this share.
_ROUNDING = 1e-12
# A long polish is creeping along a ridge, so its tolerance widens up to this factor, which takes
# the default to scikit-learn's 0.001. That halves a fit's time, and leaves the mean ARI as it is.
_MOST_LENIENCY = 100


@dataclass(frozen=True, eq=False)
class Run:
    """Where a loop ended. The objective and the counts (K, T) belong to ``parameters``.

    ``failed`` says that a plain EM step lowered the objective, which only a fault can cause.
    """

    parameters: Parameters
    objective: float
    counts: Array
    n_iter: int = 0
    converged: bool = False
    failed: bool = False

    @classmethod
    def at(cls, state: Expectation) -> Run:
        return cls(state.parameters, state.value, state.sums.counts)


@dataclass(frozen=True)
class Sampling:
    """How a stochastic run draws and what it keeps. Draws grow from the first to the last.

    A run with a ``length`` makes that many iterations, and keeps the best, which may be its start.
    """

    n_draws: tuple[int, int]
    burn_in: int
    average: bool
    length: int | None = None


def run_exact(
    start: Parameters,
    objective: Objective,
    max_iter: int,
    tol: float,
    report: Reporter,
    is_polish: bool = False,
) -> Run:
    """Exact EM, in which every second step is accelerated if that raises the objective."""
    state = objective.expect(start)
    history, least_gain = [state.value], tol * state.sums.counts.sum() * _EXACT_WINDOW
    anderson, anchor = Anderson(), start
    iteration, converged, failed = 0, False, False
    limit = most_leniency(start.n_features) if is_polish else 1
    while not (
        report(iteration, state.value, state.parameters.nu) or converged or iteration == max_iter
    ):
        # The plain step between two accelerated ones settles what the first disturbed.
        is_due = iteration % 2 == 1
        following = accelerated_step(objective, state, anchor, anderson) if is_due else None
        following = following or plain_step(objective, state)
        if following is None or following.value < state.value - _rounding(state):
            failed = True
            break
        anchor = following.parameters if is_due else anchor
        state, iteration = following, iteration + 1
        history.append(state.value)
        if len(history) > _EXACT_WINDOW:
            leniency = min((iteration / _EXACT_WINDOW) ** 2, limit)
            converged = state.value - history[-1 - _EXACT_WINDOW] < least_gain * leniency
    return replace(Run.at(state), n_iter=iteration, converged=bool(converged), failed=failed)


def most_leniency(n_features: int) -> int:
    """On a wider table the tolerance may come to hold for each cell, instead of each row."""
    return max(_MOST_LENIENCY, n_features)


def plain_step(objective: Objective, state: Expectation) -> Expectation | None:
    """One M-step and the E-step after it; None if they leave a model that cannot be evaluated."""
    regressions = exact_regressions(state.evaluator, state.sums)
    step = maximise(state.parameters, state.sums, regressions, state.prior, objective.constraints)
    return _attempt(objective, step, state)


def accelerated_step(
    objective: Objective, state: Expectation, anchor: Parameters, anderson: Anderson
) -> Expectation | None:
    """Anderson's mix of the steps since ``anchor``, or else the expanded step, if either gains."""
    constraints = objective.constraints
    step = expanded_step(state, constraints)
    mix = anderson.propose(flatten(anchor, constraints), flatten(step, constraints))
    for candidate in [step] if mix is None else [unflatten(mix, step, constraints), step]:
        following = _attempt(objective, candidate, state)
        if following is not None and following.value >= state.value:
            return following
        anderson.forget()
    return None


def _attempt(objective: Objective, step: Parameters, state: Expectation) -> Expectation | None:
    try:
        with np.errstate(all="ignore"):
            following = objective.expect(step, state.volumes)
    except np.linalg.LinAlgError:
        return None
    return following if np.isfinite(following.value) else None


def _rounding(state: Expectation) -> float:
    """How far rounding can move the objective. Its largest terms are the Σ W y² / ψ."""
    squares = state.sums.observations.squares
    squares = squares if squares.ndim == 2 else squares.diagonal(axis1=1, axis2=2)
    return _ROUNDING * (abs(state.value) + np.vdot(squares, state.evaluator.inverse_noise))


def run_stochastic(
    start: Parameters,
    objective: Objective,
    max_iter: int,
    tol: float,
    report: Reporter,
    sampling: Sampling,
    rng: np.random.Generator,
) -> Run:
    """SEM or MCEM, until the moving average of the objective stops rising."""
    constraints, (first_draws, last_draws) = objective.constraints, sampling.n_draws
    parameters, aligned, volumes, history = start, start, None, []
    best: Run | None = None
    total: Array | float = 0.0
    n_retained = 0
    for iteration in range(max_iter + 1):
        # Draws grow through the burn-in and one window more.
        growth = min(iteration / min(sampling.burn_in + _STOCHASTIC_WINDOW, max_iter or 1), 1.0)
        n_draws = round(first_draws * (last_draws / first_draws) ** growth)
        add_up = partial(stochastic_sums, n_draws=n_draws, rng=rng)
        state = objective.expect(parameters, volumes, add_up)
        history.append(state.value)

        # The burn-in's best iterate is kept only until a later one exists, in case of a stop.
        n_retained += iteration > sampling.burn_in and not sampling.length
        if best is None or n_retained == 1 or state.value > best.objective:
            best = Run.at(state)
        if n_retained and sampling.average:
            aligned = align(parameters, aligned if n_retained > 1 else parameters)
            total = total + flatten(aligned, constraints)

        converged = iteration == sampling.length or (
            n_retained >= _STOCHASTIC_WINDOW and _is_level(history, tol * state.sums.counts.sum())
        )
        if report(iteration, state.value, parameters.nu) or converged:
            break
        regressions = stochastic_regressions(state.evaluator, state.sums)
        parameters = maximise(parameters, state.sums, regressions, state.prior, constraints)
        volumes = state.volumes

    assert best is not None
    if n_retained and sampling.average:
        mean = unflatten(np.asarray(total) / n_retained, aligned, constraints)
        best = Run.at(objective.expect(mean))
    return replace(best, n_iter=iteration, converged=converged)


def _is_level(history: list[float], threshold: float) -> bool:
    """Whether the last window's mean is within noise, or the tolerance, of the window before."""
    if len(history) < 2 * _STOCHASTIC_WINDOW or threshold == 0:
        return False
    earlier, later = np.reshape(history[-2 * _STOCHASTIC_WINDOW :], (2, -1))
    noise = np.diff(later).std() / np.sqrt(2)
    return bool(later.mean() - earlier.mean() < threshold * _STOCHASTIC_WINDOW + noise)
