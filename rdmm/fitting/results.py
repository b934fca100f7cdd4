"""The winning run in the units of X, with notes on whatever needs the user's attention."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rdmm.fitting.choice.evidence import ClusterChoice
from rdmm.fitting.driver import Outcome
from rdmm.fitting.problem import Problem
from rdmm.fitting.progress import NOTHING_FITTED
from rdmm.model.canonical import canonical_form, contiguous
from rdmm.model.counting import count_parameters
from rdmm.model.parameters import Array, Parameters
from rdmm.model.suspects.law import CellLaw

# An average of iterates, or a last accelerated step, can end a hair inside a bound.
ON_BOUND = 1e-3


@dataclass(frozen=True, eq=False)
class FinishedFit:
    """The estimator keeps each field as an attribute."""

    parameters: Parameters
    start: Parameters
    n_parameters: int
    n_iter: int
    converged: bool
    stopped: bool
    degenerate: bool
    notes: list[str]
    trace: pd.DataFrame
    nu_bounds: tuple[float, float] | None
    prior_rows: float
    cluster_choice: ClusterChoice | None
    cell_law: CellLaw | None


def finish(problem: Problem, outcome: Outcome, choice: ClusterChoice | None) -> FinishedFit:
    settings, scaling, run = problem.settings, problem.scaling, outcome.run
    parameters = contiguous(canonical_form(scaling.to_original(run.parameters)))
    shape, has_nu = parameters.architecture, settings.nu is None
    n_nu = settings.nu_sharing.count(shape) if has_nu else 0
    n_parameters = count_parameters(shape, problem.n_features, settings.noise, n_nu)
    n_parameters += 0 if parameters.categories is None else parameters.categories.n_parameters
    return FinishedFit(
        parameters=replace(parameters, ties=problem.ties),
        start=scaling.to_original(outcome.start.parameters),
        n_parameters=n_parameters,
        n_iter=run.n_iter,
        converged=run.converged and not problem.monitor.stopped,
        stopped=problem.monitor.stopped,
        degenerate=outcome.flaw is not None,
        notes=[
            *_describe_choice(choice),
            *outcome.start.notes,
            *_describe_model(problem, outcome),
            *_describe_suspects(outcome.suspects),
            *_describe_end(problem, outcome),
        ],
        trace=problem.monitor.trace(),
        nu_bounds=outcome.constraints.nu_bounds if has_nu else None,
        prior_rows=problem.prior_rows,
        cluster_choice=choice,
        cell_law=problem.cell_law if settings.check_cells else None,
    )


def _describe_choice(choice: ClusterChoice | None) -> list[str]:
    if choice is None or choice.repeats is None:
        return []
    return [f"{choice.repeats} Each counted once in choosing the number of clusters."]


def _describe_suspects(mask: Array | None) -> list[str]:
    if mask is None or not mask.any():
        return []
    count = f"{mask.sum():,} suspect cells, each" if mask.sum() > 1 else "1 suspect cell,"
    return [
        f"The fit found {count} improbable given the rest of its row. Suspects count as gaps, and "
        "the data are unchanged."
    ]


def _describe_model(problem: Problem, outcome: Outcome) -> list[str]:
    settings, parameters = problem.settings, outcome.run.parameters
    notes, floor = [], outcome.constraints.nu_bounds[0]
    is_raised = settings.nu is None and floor > settings.nu_bounds[0]
    if is_raised and parameters.nu.min() <= floor * (1 + ON_BOUND):
        notes.append(
            f"ν was kept at {floor:g} or above. With this many variables for so few rows, heavier "
            "tails would let a cluster fit a few rows exactly and call the rest outliers. Far rows "
            "still lose weight, but ν may understate the tails."
        )
    if outcome.flaw:
        notes.append(outcome.flaw)
    shape = parameters.architecture
    counts = outcome.run.counts.ravel()
    for layer, components in enumerate(shape.pathways.T[1:], start=2):
        if n_empty := int((np.bincount(components, counts).round() == 0).sum()):
            notes.append(f"{n_empty} component(s) of layer {layer} hold no rows. Ask for fewer.")
    categories = parameters.categories
    is_formless = categories and not (problem.n_features or categories.differs.any())
    if is_formless and len(parameters.nu) > 1 and not problem.monitor.stopped:
        notes.append(
            "No category differs between the clusters by more than chance would make it, so the "
            "clusters are all alike. These columns show no groups: add rows or columns, or try "
            "fewer clusters."
        )
    return notes


def _describe_end(problem: Problem, outcome: Outcome) -> list[str]:
    settings, run, depth = problem.settings, outcome.run, outcome.start.fitted_layers
    if problem.monitor.stopped and not run.n_iter:
        note = "The fit was stopped before its main run, so this is the best of its short runs."
        if depth < len(run.parameters.layers):
            note += f" Below layer {depth} nothing was fitted: the components there are all alike."
        return [note if depth else NOTHING_FITTED]
    if run.failed:
        return [
            f"The fit has not converged: after {run.n_iter} iteration(s), a step of EM lowered the "
            "objective. Only a numerical fault can do that, so the fit ended at the step before. "
            "Raise min_noise or leave out nearly identical columns, and report it if it persists."
        ]
    if run.converged or problem.monitor.stopped or settings.tol == 0 or settings.max_iter <= 1:
        return []
    return [
        f"The fit had not converged after {settings.max_iter} iterations. Raise max_iter to let "
        "it finish."
    ]
