"""The one loop behind studies, searches and stability checks."""

from __future__ import annotations

import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, TypeAlias

from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from rdmm.errors import InputError
from rdmm.parallel.checkpoint import Checkpoint
from rdmm.parallel.cluster import cluster_backend


@dataclass(frozen=True)
class RunProgress:
    """How far a run of many fits has come.

    Attributes
    ----------
    done, total : int
        Tasks finished, those of an earlier interrupted run included, and in all.
    seconds_left : float or None
        An estimate from the pace so far; None until a task has finished.
    results : mapping
        The finished tasks' results by key: a live view, to be read within the callback.
    """

    done: int
    total: int
    seconds_left: float | None
    results: Mapping[str, Any]

    @property
    def fraction(self) -> float:
        """The share of the tasks that have finished."""
        return self.done / self.total if self.total else 1.0

    def __str__(self) -> str:
        count = f"{self.done:,} of {self.total:,} done"
        if self.seconds_left is None or self.done == self.total:
            return count
        return f"{count}, about {_format_duration(self.seconds_left)} left"


RunCallback: TypeAlias = Callable[[RunProgress], bool | None]


def run_tasks(
    tasks: Mapping[str, Callable[[], Any]],
    *,
    n_jobs: int | None = -1,
    scheduler: str | None = None,
    checkpoint: Checkpoint | None = None,
    callback: RunCallback | None = None,
) -> dict[str, Any]:
    """Run independent tasks on local cores or on a cluster.

    A task must carry its own seed. It runs with one BLAS thread wherever it lands, so that its
    result does not depend on the number of workers.

    Parameters
    ----------
    tasks : mapping of str to callable
        Picklable functions without arguments, by unique key.
    n_jobs : int or None, default=-1
        Local processes, as in joblib: -1 is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, to be used instead of local processes.
    checkpoint : Checkpoint, optional
        Takes each result as it arrives. Tasks that it already holds are not run again.
    callback : callable, optional
        Gets a `RunProgress` at the start and after each task. If it returns True, no more tasks are
        begun.

    Returns
    -------
    dict
        The finished tasks' results by key, in the order of ``tasks``.
    """
    if n_jobs == 0:
        raise InputError("The number of jobs cannot be 0. Give 1 or more, or -1 for every core.")
    earlier = checkpoint.resume() if checkpoint else {}
    results = {key: earlier[key] for key in tasks if key in earlier}
    pending = [key for key in tasks if key not in results]
    stop = threading.Event()

    def report(seconds_left: float | None) -> None:
        progress = RunProgress(len(results), len(tasks), seconds_left, MappingProxyType(results))
        if callback is not None and callback(progress):
            stop.set()

    report(None)
    if pending and not stop.is_set():
        # Stopping starves the workers rather than killing them: other runs may share them.
        calls = (delayed(_run_one)(key, tasks[key]) for key in pending if not stop.is_set())
        with _backend(scheduler) as backend, _completions(calls, backend, n_jobs) as completions:
            began = time.monotonic()
            for finished, (key, result) in enumerate(completions, start=1):
                if checkpoint:
                    checkpoint.append(key, result)
                results[key] = result
                report((time.monotonic() - began) / finished * (len(pending) - finished))
    return {key: results[key] for key in tasks if key in results}


def _backend(scheduler: str | None) -> AbstractContextManager[Any]:
    return nullcontext("loky") if scheduler is None else cluster_backend(scheduler)


@contextmanager
def _completions(calls: Iterator[Any], backend: Any, n_jobs: int | None) -> Iterator[Any]:
    # joblib cancels unfinished tasks when its generator closes, and scolds the caller for it.
    warnings.filterwarnings("ignore", message=".*adjusting the input task iterator")
    parallel = Parallel(n_jobs, backend=backend, return_as="generator_unordered", batch_size=1)
    with closing(parallel(calls)) as completions:
        yield completions


class _OneBlasThread:
    """Holds the process's BLAS at one thread until the last of its concurrent tasks ends."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                self._limits = threadpool_limits(1, user_api="blas")
            self._users += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._limits.restore_original_limits()


_ONE_BLAS_THREAD = _OneBlasThread()


def _run_one(key: str, task: Callable[[], Any]) -> tuple[str, Any]:
    with _ONE_BLAS_THREAD:
        return key, task()


def _format_duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"
