"""The weighted bootstrap: exact EM from a finished fit, with its rows weighed at random."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from rdmm.fitting.em.loops import run_exact
from rdmm.fitting.initialisation.starts import Start, conform
from rdmm.fitting.problem import Problem
from rdmm.model.parameters import Array, Parameters

# A run ends when a step gains less log-likelihood than this, or after so many steps. A move of one
# standard error gains 0.5. Where clusters overlap, EM creeps, and shorter runs understate it.
_LEAST_GAIN, _MOST_STEPS = 0.02, 40


def refits(problem: Problem, fitted: Parameters, weightings: Array) -> Iterator[Parameters]:
    """A fit of the sample under each of the weightings (B, rows), with the clusters in order."""
    settings, shape = problem.settings, fitted.architecture
    nu_groups = settings.nu_sharing.groups(shape) if settings.nu is None else None
    plain = problem.sample_objective(shape, nu_groups, settings.nu_bounds)
    limits = (_MOST_STEPS, _LEAST_GAIN / len(problem.sample), lambda *_: False)
    start = conform(Start(0, problem.scaling.to_internal(fitted)), settings, plain.constraints)
    # The sample's own maximum, so that each run has only its weights to follow.
    origin = run_exact(start.parameters, plain, *limits).parameters
    for weights in weightings:
        blocks = [replace(block, weights=weights[block.rows]) for block in plain.blocks]
        run = run_exact(origin, replace(plain, blocks=blocks), *limits)
        yield problem.scaling.to_original(run.parameters)
