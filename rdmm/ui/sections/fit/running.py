"""Run fits in the background, and show them as they go."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from rdmm.analysis.comparison import counterpart_of, fit_counterpart, side_by_side
from rdmm.analysis.result import FitResult, fit_dataset
from rdmm.data import Dataset, designs
from rdmm.data.wording import counted
from rdmm.estimator import DGMM, RDMM
from rdmm.model.sharing import DEFAULT_SHARING, NU_SHARINGS
from rdmm.plots.traces import PHASES, describe_trace, fit_traces
from rdmm.ui.sections.fit.form_values import is_published
from rdmm.ui.server.jobs import Job
from rdmm.ui.server.workspace import FIT, Workspace
from rdmm.ui.shell.widgets import chart

if TYPE_CHECKING:
    from rdmm.fitting.progress import Progress

COMPARED_PAIR = "compare.pair"


def name_of(model: RDMM | DGMM) -> str:
    """A short name from the main settings, such as "RDMM (2, 2) (5, 2), ν per cluster"."""
    options = model.get_params(deep=False)
    components, dims = options["n_components"], options["latent_dims"]
    is_open = "auto" in (components if isinstance(components, tuple) else (components,))
    if is_open and hasattr(model, "parameters_"):
        shape = f"K = {model.architecture_.n_components[0]} (auto)"
    elif isinstance(dims, str):
        shape = f"K = {components}"
    else:
        shape = " ".join(f"({', '.join(map(str, sizes))})" for sizes in (components, dims))
    parts = [f"{type(model).__name__} {shape}"]
    if options.get("nu") is not None:
        parts.append(f"ν = {options['nu']:g}")
    elif (sharing := options.get("nu_sharing", DEFAULT_SHARING)) != DEFAULT_SHARING:
        parts.append(f"ν {NU_SHARINGS[sharing].label}")
    if is_published(options):
        parts.append("as published")
    elif options["algorithm"] != "sem":
        parts.append(options["algorithm"].upper())
    return ", ".join(parts)


def start_fit(
    workspace: Workspace, dataset: Dataset, estimator: RDMM | DGMM, name: str | None = None
) -> Job:
    """Fit in the background. The result, even of a stopped fit, joins the workspace's fits.

    The job's own result is only the fit's name, so that deleting the fit frees its memory.
    """
    title = name or name_of(estimator)

    def work(job: Job) -> str:
        result = fit_dataset(dataset, estimator, title, _reporter(job))
        return workspace.add_fit(replace(result, name=name or name_of(result.model))).name

    return workspace.submit(FIT, title, work)


def start_counterpart(workspace: Workspace, result: FitResult) -> Job:
    """Fit the other model from this fit's start, and have Compare show the two."""
    title = _counterpart_name(result)
    return workspace.submit(FIT, title, lambda job: _add_counterpart(workspace, result, job))


def start_demonstration(workspace: Workspace, estimator: RDMM) -> Job:
    """Generate a contaminated sample, and fit both models to it from one start."""
    dataset = designs.simulation_2(epsilon=0.3, n=1000, seed=0).to_dataset()
    if workspace.dataset is None:
        workspace.set_dataset(dataset)

    def work(job: Job) -> None:
        robust = workspace.add_fit(fit_dataset(dataset, estimator, "RDMM", _reporter(job)))
        if not job.stop_requested:
            job.items = []
            _add_counterpart(workspace, robust, job)

    return workspace.submit(FIT, "RDMM and DGMM on contaminated data", work)


def draw_live_traces(job: Job) -> None:
    trace = pd.DataFrame(
        job.items[:], columns=["start", "phase", "iteration", "log_likelihood", "nu"]
    )
    if len(trace):
        chart(fit_traces(trace, height=220), describe_trace(trace), key="live_trace")


def _counterpart_name(result: FitResult) -> str:
    return f"{counterpart_of(result).__name__}, same start"


def _add_counterpart(workspace: Workspace, result: FitResult, job: Job) -> None:
    other = workspace.add_fit(fit_counterpart(result, _counterpart_name(result), _reporter(job)))
    workspace.show_fit(result.name)
    workspace.settings[COMPARED_PAIR] = tuple(fit.name for fit in side_by_side(result, other))


def _reporter(job: Job) -> Callable[[Progress], bool]:
    def report(progress: Progress) -> bool:
        start, phase, iteration = progress.start, progress.phase, progress.iteration
        job.items.append((start, phase, iteration, progress.log_likelihood, progress.nu.mean()))
        doing = f"{PHASES[phase][0]}, iteration {iteration:,}"
        if progress.trying:
            doing = f"Trying {counted(progress.trying, 'cluster')}"
        return job.report(progress.fraction, doing)

    return report
