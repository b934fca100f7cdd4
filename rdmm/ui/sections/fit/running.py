"""Run fits in the background, and show them as they go."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from rdmm.analysis.changes import with_names_from
from rdmm.analysis.comparison import (
    counterpart_of,
    fit_counterpart,
    is_corrected_copy,
    side_by_side,
)
from rdmm.analysis.groups import with_division_marked
from rdmm.analysis.result import FitResult, fit_dataset
from rdmm.data import Dataset, designs
from rdmm.data.mending import are_of_one_table, untouched
from rdmm.data.wording import counted
from rdmm.estimator import DGMM, RDMM
from rdmm.fitting.progress import NOTHING_FITTED, SHORT_RUNS, trace_of, trace_row
from rdmm.plots.parts.owners import OwnNu
from rdmm.plots.traces import PHASES, describe_trace, labelled_traces, stacked_traces
from rdmm.ui.sections.fit.names import name_of, short_name
from rdmm.ui.sections.fit.stored import request_for, stored_counterpart, stored_fit
from rdmm.ui.server.jobs import Job
from rdmm.ui.server.memory import memory_to_fit
from rdmm.ui.server.workspace import FIT, Workspace
from rdmm.ui.shell.browser import is_narrow
from rdmm.ui.shell.widgets import chart

if TYPE_CHECKING:
    from rdmm.fitting.progress import Progress

COMPARED_PAIR = "compare.pair"


def start_fit(workspace: Workspace, dataset: Dataset, estimator: RDMM | DGMM) -> Job | None:
    """Fit in the background, or show the stored fit that this would repeat and return None.

    The job's own result is only the fit's name, so that deleting the fit frees its memory.
    """

    def work(job: Job) -> str | None:
        result = _keep(workspace, fit_dataset(dataset, estimator, callback=_reporter(job)))
        return result.name if result else None

    request = request_for(dataset, estimator)
    # The job is looked for first, since it may store its fit and end at any moment.
    if job := workspace.job_for(FIT, request):
        return job
    if stored := stored_fit(workspace, dataset, estimator):
        workspace.show_fit(stored.name)
        return None
    title = f"Fitting {short_name(dataset)}"
    return workspace.submit(FIT, title, work, memory_to_fit(dataset, estimator), request)


def start_counterpart(workspace: Workspace, result: FitResult) -> None:
    """Fit the other model from this fit's start, unless it is stored. Compare shows the two."""
    request = (result.dataset.digest, result.parameters)
    if workspace.job_for(FIT, request):
        return
    if stored := stored_counterpart(workspace, result):
        _show_pair(workspace, result, stored)
        return
    title = f"Fitting the {counterpart_of(result).__name__} from the same start"
    memory = memory_to_fit(result.dataset, result.model)
    workspace.submit(FIT, title, partial(_add_counterpart, workspace, result), memory, request)


def start_demonstration(workspace: Workspace, estimator: RDMM) -> None:
    """Generate a contaminated sample, and fit both models to it from one start."""
    dataset = designs.simulation_2(epsilon=0.3, n=1000, seed=0).to_dataset()
    if workspace.dataset is None:
        workspace.set_dataset(dataset)

    def work(job: Job) -> str | None:
        robust = _keep(workspace, fit_dataset(dataset, estimator, callback=_reporter(job)))
        if robust and not job.stop_requested:
            job.items = []
            _add_counterpart(workspace, robust, job)
        return robust.name if robust else None

    title = "Fitting both models to contaminated data"
    if workspace.job_for(FIT, title):
        return
    if stored := stored_fit(workspace, dataset, estimator):
        start_counterpart(workspace, stored)
    else:
        workspace.submit(FIT, title, work, memory_to_fit(dataset, estimator), request=title)


def draw_live_traces(job: Job) -> None:
    if rows := job.items[:]:
        draw_traces(trace_of(rows), 220, "live_trace")


def draw_traces(trace: pd.DataFrame, height: int, key: str, nu: Sequence[OwnNu] = ()) -> None:
    figure = (stacked_traces if is_narrow() else labelled_traces)(trace, height, nu)
    chart(figure, describe_trace(trace), key=key, name="trace of the fit")


def _keep(workspace: Workspace, result: FitResult) -> FitResult | None:
    """A stopped fit joins the workspace's fits too, unless it holds only starting values."""
    if NOTHING_FITTED in result.model.notes_:
        return None
    shown, result = workspace.fit, with_division_marked(result)
    # A line that was chosen for one table holds for its next fit, and means nothing for another.
    if shown is not None and untouched(shown.dataset).digest == untouched(result.dataset).digest:
        result = result.with_rule(shown.rule)
    if shown is not None and are_of_one_table(shown.dataset, result.dataset):
        # Decisions may have been made or undone meanwhile. The fit on show knows its own columns'.
        judged = {None, *shown.dataset.variables, *shown.dataset.categories}
        others = [entry for entry in result.corrections if entry.column not in judged]
        result = result.with_corrections([*shown.corrections, *others])
    if shown is not None and is_corrected_copy(shown, result):
        result = with_names_from(shown, result)
    return workspace.add_fit(replace(result, name=name_of(result)))


def _add_counterpart(workspace: Workspace, result: FitResult, job: Job) -> str | None:
    if other := _keep(workspace, fit_counterpart(result, callback=_reporter(job))):
        _show_pair(workspace, result, other)
    return other.name if other else None


def _show_pair(workspace: Workspace, result: FitResult, other: FitResult) -> None:
    workspace.show_fit(result.name)
    workspace.settings[COMPARED_PAIR] = tuple(fit.name for fit in side_by_side(result, other))


def _reporter(job: Job) -> Callable[[Progress], bool]:
    steps: dict[tuple[int, str], int] = {}

    def report(progress: Progress) -> bool:
        start, phase, iteration = progress.start, progress.phase, progress.iteration
        job.items.append(trace_row(start, phase, iteration, progress.log_likelihood, progress.nu))
        # As on the trace and in the finished fit: later phases count on, and short runs do not.
        steps[start, phase] = iteration
        if phase not in SHORT_RUNS:
            iteration = sum(n for (s, p), n in steps.items() if s == start and p not in SHORT_RUNS)
        doing = PHASES[phase][0] + ("" if phase in SHORT_RUNS else f", iteration {iteration:,}")
        if progress.trying:
            doing = f"Trying {counted(progress.trying, 'cluster')}"
        return job.report(progress.fraction, doing)

    return report
