"""A bounded pool of worker threads, shared by all visitors. Nothing here calls Streamlit."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from rdmm.errors import InputError

logger = logging.getLogger(__name__)

State = Literal["queued", "running", "done", "stopped", "failed"]


def explain(error: Exception) -> str:
    """Word an error for the visitor. An unexpected one goes to the server's log in full."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The server ran out of memory. Try fewer rows, variables or components."
    logger.error("Unexpected error in the dashboard", exc_info=error)
    return (
        "Something went wrong that rdmm did not expect. Your data and fits are safe. "
        "Try other settings; the details are in the server's log."
    )


@dataclass(eq=False)
class Job:
    """One piece of background work.

    ``work(job)`` runs in a worker and must not call Streamlit. It tells of its progress with
    `report`, appends partial results to `items`, and returns early once `stop_requested` is set.
    What it returns becomes `result`, whether or not it was stopped.
    """

    owner: str
    kind: str
    title: str
    work: Callable[[Job], Any] | None
    lengthy: bool = False
    state: State = "queued"
    fraction: float = 0.0
    message: str = ""
    items: list[Any] = field(default_factory=list)
    result: Any = None
    error: str | None = None
    stop_requested: bool = False
    _ended: threading.Event = field(default_factory=threading.Event)

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")

    def report(self, fraction: float, message: str = "") -> bool:
        """Record progress, from 0 to 1. Returns True when the work should stop."""
        self.fraction, self.message = min(max(fraction, 0.0), 1.0), message
        return self.stop_requested

    def wait(self, timeout: float | None = None) -> bool:
        """Block until the job has ended, and say whether it has."""
        return self._ended.wait(timeout)

    def run(self) -> None:
        assert self.work is not None
        try:
            self.result = self.work(self)
        except Exception as error:
            self.error = explain(error)
            self.end("failed")
        else:
            self.end("stopped" if self.stop_requested else "done")

    def end(self, state: State) -> None:
        self.work = None  # It holds the data, which the visitor may since have replaced.
        self.state = state
        self._ended.set()


class JobPool:
    """Runs jobs in order of arrival, at most `workers` at a time.

    Two rules keep a class moving: a visitor runs one job of a kind at a time, and lengthy jobs
    leave one worker free for fits.
    """

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._queued: list[Job] = []
        self._running: list[Job] = []
        self._lock = threading.Lock()

    def submit(self, job: Job) -> None:
        with self._lock:
            self._queued.append(job)
            self._start_what_may_start()

    def place(self, job: Job) -> int | None:
        """The job's place in the queue, from 1, or None once it has left the queue."""
        with self._lock:
            return self._queued.index(job) + 1 if job in self._queued else None

    def stop(self, job: Job) -> None:
        """Ask a running job to finish early, or take a waiting one off the queue."""
        with self._lock:
            job.stop_requested = True
            if job in self._queued:
                self._queued.remove(job)
                job.end("stopped")

    def _may_start(self, job: Job) -> bool:
        running = self._running
        if len(running) >= self.workers:
            return False
        if job.lengthy and sum(other.lengthy for other in running) >= max(self.workers - 1, 1):
            return False
        return all((other.owner, other.kind) != (job.owner, job.kind) for other in running)

    def _start_what_may_start(self) -> None:
        for job in list(self._queued):
            if self._may_start(job):
                self._queued.remove(job)
                self._running.append(job)
                job.state = "running"
                # A daemon, so that Ctrl-C ends the server without waiting for a study.
                threading.Thread(target=self._run, args=(job,), daemon=True).start()

    def _run(self, job: Job) -> None:
        try:
            job.run()
        finally:
            with self._lock:
                self._running.remove(job)
                self._start_what_may_start()
