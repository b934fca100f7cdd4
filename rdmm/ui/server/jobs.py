"""Background work, its progress and its errors. Nothing here calls Streamlit."""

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
    What it returns becomes `result`: after a stop, None means that it kept nothing. `memory` is the
    most bytes that it is expected to take, and `is_wanted` says whether its visitor is still there.
    A visitor's jobs with an equal `request` would do the same work, and so would any visitors'
    with an equal `shared`. `seconds` is how long it has had a worker.
    """

    owner: str
    kind: str
    title: str
    work: Callable[[Job], Any] | None
    lengthy: bool = False
    memory: int = 0
    is_wanted: Callable[[], bool] = lambda: True
    request: object = None
    shared: object = None
    seconds: float = 0.0
    state: State = "queued"
    fraction: float = 0.0
    message: str = ""
    items: list[Any] = field(default_factory=list)
    result: Any = None
    error: str | None = None
    stop_requested: bool = False
    _ended: threading.Event = field(default_factory=threading.Event)
    _give_way: Callable[[Job], None] = lambda job: None

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")

    def does_the_work_of(self, other: Job) -> bool:
        return other is not self and self.shared is not None and self.shared == other.shared

    def report(self, fraction: float, message: str = "") -> bool:
        """Record progress, from 0 to 1. Returns True when the work should stop."""
        self.fraction, self.message = min(max(fraction, 0.0), 1.0), message
        self._give_way(self)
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
