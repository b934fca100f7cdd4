"""Run a plan of studies."""

from __future__ import annotations

import os
import platform
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from rdmm.data import load_example
from rdmm.model.parameters import Architecture, Array
from rdmm.parallel import Checkpoint, RunCallback, run_tasks
from rdmm.studies.experiments import CASES, SIMULATIONS, Row, run_architecture, run_replication
from rdmm.studies.results import Plan, StudyResults

CHECKPOINT = "progress.jsonl"
# Fits that an older checkpoint keeps under "plain" were not the paper's, so they are made again.
_KEYS = {"default": "default", "plain": "published"}

_Tasks = dict[str, Callable[[], list[Row]]]


def reproduce(
    plan: Plan,
    *,
    folder: str | os.PathLike[str] | None = None,
    n_jobs: int | None = -1,
    scheduler: str | None = None,
    callback: RunCallback | None = None,
) -> StudyResults:
    """Run the paper's experiments.

    Parameters
    ----------
    plan : Plan
        Which studies, and how many replications.
    folder : str or path-like, optional
        Takes each fit's scores as they arrive, and the tables at the end. A later run with the same
        seed, even one of more replications or studies, repeats none of those fits.
    n_jobs : int or None, default=-1
        Local processes, as in joblib: -1 is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, to be used instead of local processes.
    callback : callable, optional
        Gets a `RunProgress`, and returns True to stop and keep what has finished.

    Returns
    -------
    StudyResults
        A table for each study, with a row for each fit.
    """
    checkpoint = None if folder is None else Checkpoint(Path(folder, CHECKPOINT), plan.seed)
    finished = run_tasks(
        _case_tasks(plan) | _simulation_tasks(plan),
        n_jobs=n_jobs,
        scheduler=scheduler,
        checkpoint=checkpoint,
        callback=callback,
    )
    rows: dict[str, list[Row]] = {study: [] for study in plan.studies}
    for key, result in finished.items():
        rows[key.partition("/")[0]] += result
    tables = {study: pd.DataFrame(found) for study, found in rows.items() if found}
    results = StudyResults(plan, tables, _environment(), len(finished) == count_tasks(plan))
    if folder is not None:
        results.save(folder)
    return results


def count_tasks(plan: Plan) -> int:
    """How many pairs of fits, one RDMM and one DGMM, the plan holds."""
    samples = plan.replications + plan.plain_replications
    return sum(
        samples * len(SIMULATIONS[study].conditions)
        if study in SIMULATIONS
        else len(_case_cells(study, plan))
        for study in plan.studies
    )


def case_data(study: str) -> tuple[Array, Array]:
    """A case study's values and labels.

    The columns are standardised. That changes no clustering, only the level of every BIC.
    """
    dataset = load_example(CASES[study].example)
    assert dataset.labels is not None
    values = dataset.values
    return (values - values.mean(axis=0)) / values.std(axis=0, ddof=1), dataset.labels


def _case_cells(study: str, plan: Plan) -> list[tuple[str, Architecture | int]]:
    case = CASES[study]
    methods = ("default", "plain") if plan.plain_replications else ("default",)
    return [("default", case.n_clusters)] + [
        (method, shape) for method in methods for shape in case.architectures
    ]


def _case_tasks(plan: Plan) -> _Tasks:
    tasks: _Tasks = {}
    for study in filter(CASES.__contains__, plan.studies):
        values, labels = case_data(study)
        for method, shape in _case_cells(study, plan):
            task = partial(run_architecture, values, labels, shape, method, plan.seed)
            tasks[f"{study}/{_KEYS[method]}/{shape}"] = task
    return tasks


def _simulation_tasks(plan: Plan) -> _Tasks:
    """One replication of everything at a time, so that a stopped run is still balanced."""
    counts = {"default": plan.replications, "plain": plan.plain_replications}
    return {
        f"{study}/{_KEYS[method]}/{condition}/{replication}": partial(
            run_replication, study, condition, replication, method, plan.seed
        )
        for replication in range(max(counts.values()))
        for study in filter(SIMULATIONS.__contains__, plan.studies)
        for condition in SIMULATIONS[study].conditions
        for method, count in counts.items()
        if replication < count
    }


def _environment() -> dict[str, str]:
    versions = {name: version(name) for name in ("rdmm", "numpy", "scipy", "scikit-learn")}
    return versions | {"python": platform.python_version(), "processor": platform.machine()}
