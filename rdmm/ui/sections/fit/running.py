"""Run fits in the background, and show them as they go."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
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
from rdmm.data import Dataset
from rdmm.data.mending import are_of_one_table, untouched
from rdmm.data.wording import counted
from rdmm.estimator import DGMM, RDMM
from rdmm.fitting.progress import NOTHING_FITTED, SHORT_RUNS, trace_of, trace_row
from rdmm.plots.parts.owners import OwnNu
from rdmm.plots.traces import PHASES, describe_trace, labelled_traces, stacked_traces
from rdmm.ui.sections.fit.names import name_of, short_name
from rdmm.ui.sections.fit.stored import (
    counterpart_key,
    request_for,
    shared_key,
    stored_counterpart,
    stored_fit,
)
from rdmm.ui.server.jobs import Job
from rdmm.ui.server.memory import memory_to_fit
from rdmm.ui.server.pool import TURN_SECONDS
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
    request, shared = request_for(dataset, estimator), shared_key(dataset, estimator)
    # The job is looked for first, since it may store its fit and end at any moment.
    if job := workspace.job_for(FIT, request):
        return job
    if stored := stored_fit(workspace, dataset, estimator):
        workspace.show_fit(stored.name)
        return None

    def work(job: Job) -> str | None:
        result = _add_fit(workspace, job, partial(fit_dataset, dataset, estimator), shared)
        return result.name if result else None

    title, memory = f"Fitting {short_name(dataset)}", memory_to_fit(dataset, estimator)
    return workspace.submit(FIT, title, work, memory, request, shared)


def start_counterpart(workspace: Workspace, result: FitResult) -> None:
    """Fit the other model from this fit's start, unless it is stored. Compare shows the two."""
    request = (result.dataset.digest, result.parameters)
    if workspace.job_for(FIT, request):
        return
    if stored := stored_counterpart(workspace, result):
        _show_pair(workspace, result, stored)
        return
    title = f"Fitting the {counterpart_of(result).__name__} from the same start"
    work = partial(_add_counterpart, workspace, result)
    memory = memory_to_fit(result.dataset, result.model)
    workspace.submit(FIT, title, work, memory, request, counterpart_key(result))


def start_pair(
    workspace: Workspace,
    dataset: Dataset,
    estimator: RDMM | DGMM,
    title: str,
    shows_other: bool = False,
) -> Job:
    """Fit this model and then the other, from one start. Either may end up on show."""
    request, shared = ("pair", request_for(dataset, estimator)), shared_key(dataset, estimator)

    def work(job: Job) -> str | None:
        first = stored_fit(workspace, dataset, estimator) or _add_fit(
            workspace, job, partial(fit_dataset, dataset, estimator), shared
        )
        if first and not job.stop_requested:
            job.items = []
            if (other := _add_counterpart(workspace, first, job)) and shows_other:
                workspace.show_fit(other)
        return first.name if first else None

    return workspace.submit(FIT, title, work, memory_to_fit(dataset, estimator), request, shared)


def draw_live_traces(job: Job) -> None:
    # Drawing would double the time of a fit that ends within its first turn.
    if job.seconds > TURN_SECONDS and (rows := job.items[:]):
        draw_traces(trace_of(rows), 220, "live_trace")


def draw_traces(trace: pd.DataFrame, height: int, key: str, nu: Sequence[OwnNu] = ()) -> None:
    figure = (stacked_traces if is_narrow() else labelled_traces)(trace, height, nu)
    chart(figure, describe_trace(trace), key=key, name="trace of the fit")


def _add_fit(
    workspace: Workspace, job: Job, fit: Callable[..., FitResult], shared: Hashable
) -> FitResult | None:
    """A stopped fit joins the workspace's fits too, unless it holds only starting values."""
    result = workspace.shared.get(shared)
    if result is None:
        result = fit(callback=_reporter(job))
        if NOTHING_FITTED in result.model.notes_:
            return None
        result = with_division_marked(result)
        result = replace(result, name=name_of(result))
        if shared and not result.model.stopped_:
            workspace.shared.put(shared, result)
    return workspace.add_fit(_carrying_on(workspace.fit, result))


def _carrying_on(shown: FitResult | None, result: FitResult) -> FitResult:
    """With the outlier rule, the decisions and the names of the fit on show, where they apply."""
    # A line that was chosen for one table holds for its next fit, and means nothing for another.
    if shown is not None and untouched(shown.dataset).digest == untouched(result.dataset).digest:
        result = result if shown.rule == result.rule else result.with_rule(shown.rule)
    if shown is not None and are_of_one_table(shown.dataset, result.dataset):
        # Decisions may have been made or undone meanwhile. The fit on show knows its own columns'.
        judged = {None, *shown.dataset.variables, *shown.dataset.categories}
        others = [entry for entry in result.corrections if entry.column not in judged]
        if shown.corrections or result.corrections:
            result = result.with_corrections([*shown.corrections, *others])
    if shown is not None and is_corrected_copy(shown, result):
        result = with_names_from(shown, result)
    return result


def _add_counterpart(workspace: Workspace, result: FitResult, job: Job) -> str | None:
    other = stored_counterpart(workspace, result) or _add_fit(
        workspace, job, partial(fit_counterpart, result), counterpart_key(result)
    )
    if other:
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
