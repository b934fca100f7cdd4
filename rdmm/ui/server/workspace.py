"""Each visitor's data, fits and jobs, held on the server. Nothing here calls Streamlit."""

from __future__ import annotations

import secrets
import threading
import time
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rdmm.data.limits import asking
from rdmm.errors import InputError
from rdmm.model.parameters import Array
from rdmm.ui.server.fit_list import FitList
from rdmm.ui.server.jobs import Job
from rdmm.ui.server.limits import MEGABYTE, Limits
from rdmm.ui.server.memory import memory_of, release_memory
from rdmm.ui.server.pool import JobPool
from rdmm.ui.server.shared import SharedResults

if TYPE_CHECKING:
    from rdmm.analysis.result import FitResult
    from rdmm.data import Dataset
    from rdmm.outliers.rules import Rule

T = TypeVar("T")

FIT = "fit"
MAX_ACTIVE_JOBS = 6
MAX_CACHED = 32
# A page asks after a visitor's jobs every few seconds, so after this long they have gone.
GONE_AFTER_SECONDS = 20
# A job that only fetches a shared result is waited for this long, which spares the page a poll.
_FETCH_SECONDS = 0.2
# The part of the server's memory that may hold results for all visitors.
_SHARED_PART = 0.03


class NoRoomError(InputError):
    """A memory cap would be passed."""


class Workspace:
    """All that belongs to one visitor. Its methods are safe to call from a job.

    Whatever would take it past its memory cap raises `NoRoomError` and changes nothing. The cap
    covers what it holds, and what its jobs and the reading of a file are expected to take.
    """

    def __init__(self, key: str, server: Server) -> None:
        self.key = key
        self.last_seen = self.last_busy = server.clock()
        self.memory = 0
        self.is_closed = False
        self.settings: dict[str, Any] = {}
        # By topic, what every page says until the visitor dismisses it.
        self.notices: dict[str, str] = {}
        self.shared = server.shared
        self._server = server
        self._lock = threading.RLock()
        self._dataset: Dataset | None = None
        self._fits = FitList()
        self._reading = 0
        self._selections: dict[str, Array] = {}
        self._stored: dict[str, Any] = {}
        self._cache: dict[Hashable, tuple[Any, int]] = {}
        self._jobs: list[Job] = []

    @property
    def is_empty(self) -> bool:
        return not (self._dataset or self._fits.fits or self._jobs or any(self._stored.values()))

    @property
    def dataset(self) -> Dataset | None:
        """The data that the next fit will use."""
        return self._dataset

    def set_dataset(self, dataset: Dataset | None) -> None:
        """Replace the data. Earlier fits keep the data that made them."""
        with self._lock:
            if dataset is not self._dataset:
                self._make_room(dataset, self._fits.fits, self._stored)
                self._dataset = dataset

    @property
    def fits(self) -> Mapping[str, FitResult]:
        """The stored fits by name, oldest first."""
        return self._fits.fits

    @property
    def fit(self) -> FitResult | None:
        """The fit that the result pages show."""
        return self._fits.shown

    @property
    def deleted_fit(self) -> FitResult | None:
        """What `restore_fit` would bring back. A deleted fit is kept until its room is needed."""
        return next(reversed(self._fits.deleted), None)

    def add_fit(self, result: FitResult) -> FitResult:
        """Store a fit, if it is new, and show it. It is returned as stored, perhaps renamed."""
        with self._lock:
            added = self._fits.adding(result)
            self._make_room(self._dataset, added.fits, self._stored)
            self._fits = replace(added, deleted=self._fits.deleted)
            assert added.shown is not None
            return added.shown

    def show_fit(self, name: str) -> None:
        with self._lock:
            self._fits = self._fits.showing(name)
            self.forget_ended(FIT)

    def rename_fit(self, name: str, new_name: str) -> None:
        self.change_fit(name, lambda fit: replace(fit, name=" ".join(new_name.split())))

    def name_clusters(self, name: str, cluster_names: Sequence[str]) -> None:
        self.change_fit(name, lambda fit: fit.with_cluster_names(cluster_names))

    def set_rule(self, name: str, rule: Rule) -> None:
        self.change_fit(name, lambda fit: fit.with_rule(rule))

    def remove_fit(self, name: str) -> None:
        with self._lock:
            self._fits = self._fits.deleting(name)
            self._cache.clear()
            self.forget_ended(FIT)
            self._recount()

    def restore_fit(self) -> None:
        with self._lock:
            self._fits = self._fits.restoring()
            self._recount()

    def selection(self, dataset: Dataset) -> Array:
        """Positions of the rows selected in this data set, in order. All pages share them."""
        return self._selections.get(dataset.digest, np.empty(0, dtype=np.intp))

    def select(self, dataset: Dataset, rows: ArrayLike) -> None:
        self._selections[dataset.digest] = np.unique(np.asarray(rows, dtype=np.intp))

    def get(self, name: str, default: Any = None) -> Any:
        """What `put` stored under this name."""
        return self._stored.get(name, default)

    def put(self, name: str, value: Any, always: bool = False) -> None:
        """Keep anything else that must survive a refresh. ``always`` skips the check of room."""
        with self._lock:
            if value is not self._stored.get(name):
                stored = {**self._stored, name: value}
                if value is not None and not always:
                    self._make_room(self._dataset, self._fits.fits, stored)
                self._stored = stored
                if value is None or always:
                    self._recount()

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """``compute()``, remembered for this visitor alone while there is room for it."""
        with self._lock:
            if key in self._cache:
                self._cache[key] = self._cache.pop(key)
                return self._cache[key][0]
        value = compute()
        size = memory_of(value)
        with self._lock:
            self._cache[key] = (value, size)
            self._trim_cache()
        return value

    @property
    def memory_claimed(self) -> int:
        """Bytes held, cached and set aside."""
        return self.memory + self._set_aside + sum(size for _, size in list(self._cache.values()))

    @property
    def cap(self) -> float:
        return min(self._server.limits.workspace_bytes, self._server.limits.server_bytes)

    @property
    def room_left(self) -> float:
        """Bytes that it could still take, if it gave up its cache and its deleted fits."""
        held = memory_of(self._dataset, self._fits.fits, self._stored)
        return max(self._server.room_for(self) - held - self._set_aside, 0)

    @contextmanager
    def reading(self) -> Iterator[Callable[[int], None]]:
        """Set memory aside as the readers within ask for it. Gives the function that they ask."""

        def approve(n_bytes: int) -> None:
            with self._lock:
                if n_bytes > self._reading:
                    self._require(n_bytes - self._reading, "to read this table")
                    self._reading = n_bytes

        try:
            with asking(approve):
                yield approve
        finally:
            was_large, self._reading = self._reading > 8 * MEGABYTE, 0
            if was_large:
                release_memory()

    def submit(
        self,
        kind: str,
        title: str,
        work: Callable[[Job], Any],
        memory: int = 0,
        request: object = None,
        shared: object = None,
    ) -> Job:
        """Run ``work(job)`` in the background. `kind` is "fit" or the page's own word.

        A job with an equal ``request`` that is under way is returned instead. ``shared`` names
        work that leaves its result in `shared`, so that the same work of others can wait for it.
        """
        with self._lock:
            if same := self.job_for(kind, request):
                return same
            if len(self.active_jobs) >= MAX_ACTIVE_JOBS:
                raise InputError(
                    f"You already have {MAX_ACTIVE_JOBS} jobs running or waiting. "
                    "Let one finish, or stop it."
                )
            if memory:
                self._require(memory, "to run this")
            job = Job(self.key, kind, title, work, kind != FIT, memory, self._is_attended)
            job.request, job.shared = request, shared
            self.forget_ended(kind)
            self._jobs = [*self._jobs, job]
        self._server.pool.submit(job)
        if self.shared.get(shared) is not None:
            job.wait(_FETCH_SECONDS)
        return job

    def jobs(self, kind: str) -> list[Job]:
        return [job for job in self._jobs if job.kind == kind]

    def job(self, kind: str) -> Job | None:
        """The earliest unfinished job of this kind, or else the last one that ended."""
        jobs = self.jobs(kind)
        return next((job for job in jobs if job.active), jobs[-1] if jobs else None)

    def job_for(self, kind: str, request: object) -> Job | None:
        """The job that is on its way to meet this request. One that is stopping will not."""
        going = (job for job in self.active_jobs if job.kind == kind and not job.stop_requested)
        return next((job for job in going if request is not None and job.request == request), None)

    def forget_ended(self, kind: str) -> None:
        """Drop what the last job of this kind had to say, such as its error."""
        with self._lock:
            self._jobs = [job for job in self._jobs if job.active or job.kind != kind]

    @property
    def active_jobs(self) -> list[Job]:
        return [job for job in self._jobs if job.active]

    def place(self, job: Job) -> int | None:
        return self._server.pool.place(job)

    def stop(self, job: Job) -> None:
        self._server.pool.stop(job)

    def clear(self) -> None:
        """Let go of everything, since another tab's widgets may still refer to the workspace."""
        # Without the lock: the server calls this under its own, which a holder of ours may await.
        self.is_closed = True
        self._dataset, self._fits, self._stored = None, FitList(), {}
        self._cache, self._selections, self._jobs, self.memory = {}, {}, [], 0

    def _is_attended(self) -> bool:
        return self._server.clock() - self.last_seen < GONE_AFTER_SECONDS

    @property
    def _set_aside(self) -> int:
        return self._reading + sum(job.memory for job in self.active_jobs)

    def change_fit(self, name: str, change: Callable[[FitResult], FitResult]) -> None:
        with self._lock:
            if name not in self._fits.fits:
                raise InputError("This fit was renamed or deleted in another tab. Choose it again.")
            self._fits = self._fits.replacing(name, change(self._fits.fits[name]))

    def _recount(self) -> None:
        self.memory = memory_of(self._dataset, self._fits, self._stored)

    def _require(self, extra: int, purpose: str) -> None:
        self._make_room(self._dataset, self._fits.fits, self._stored, extra=extra, purpose=purpose)

    def _make_room(self, *contents: object, extra: int = 0, purpose: str = "for this") -> None:
        held, room = memory_of(*contents), self._server.room_for(self)
        extra += self._set_aside if extra else 0
        # What frees memory is always allowed.
        if held + extra > (room if extra else max(room, self.memory)):
            is_own = held + extra > self._server.limits.workspace_bytes
            raise NoRoomError(
                f"There is no room {purpose} {'in your workspace' if is_own else 'on the server'}: "
                f"your work would take about {(held + extra) / MEGABYTE:,.1f} MB, and "
                f"{room / MEGABYTE:,.1f} MB are allowed. Delete a fit on the Fit page, or use a "
                "smaller table. Whoever runs the server can raise "
                f"{'RDMM_WORKSPACE_MB' if is_own else 'RDMM_SERVER_MB'}."
            )
        if self._fits.deleted:
            with_deleted = memory_of(*contents, self._fits.deleted)
            if with_deleted + extra > room:
                self._fits = replace(self._fits, deleted=())
            else:
                held = with_deleted
        self.memory = held
        self._trim_cache(extra)

    def _trim_cache(self, extra: int = 0) -> None:
        room = self._server.room_for(self) - extra
        while self._cache and (len(self._cache) > MAX_CACHED or self.memory_claimed > room):
            del self._cache[next(iter(self._cache))]


class Server:
    """The workspaces of all visitors, and the pool that runs their jobs."""

    def __init__(self, limits: Limits, clock: Callable[[], float] = time.monotonic) -> None:
        self.limits = limits
        self.clock, self.last_seen = clock, clock()
        self.pool = JobPool(limits.workers)
        self.shared = SharedResults(_SHARED_PART * limits.server_bytes)
        self._workspaces: dict[str, Workspace] = {}
        self._lock = threading.RLock()

    def open(self, key: str | None = None) -> Workspace:
        """The workspace under this key, or a new one. A visitor never chooses their own key."""
        with self._lock:
            return self.admit(self.find(key) or Workspace(secrets.token_urlsafe(32), self))

    def admit(self, workspace: Workspace) -> Workspace:
        with self._lock:
            self._workspaces[workspace.key] = workspace
            workspace.last_seen = self.last_seen = self.clock()
            return workspace

    def find(self, key: str | None) -> Workspace | None:
        """The workspace under this key, if there still is one."""
        with self._lock:
            self.expire()
            return self._workspaces.get(key or "")

    def close(self, workspace: Workspace) -> None:
        """Stop a workspace's jobs and forget it."""
        for job in workspace.active_jobs:
            self.pool.stop(job)
        with self._lock:
            self._workspaces.pop(workspace.key, None)
        workspace.clear()

    def room_for(self, workspace: Workspace) -> float:
        """Bytes that this workspace may hold, given what the others hold."""
        with self._lock:
            others = [other for other in self._workspaces.values() if other is not workspace]
        free = self.limits.server_bytes - sum(other.memory_claimed for other in others)
        free -= self.shared.memory
        return max(min(self.limits.workspace_bytes, free), 0)

    def expire(self) -> None:
        with self._lock:
            now = self.clock()
            for each in list(self._workspaces.values()):
                if any(job.state == "running" for job in each.active_jobs):
                    each.last_busy = now
                elif now - max(each.last_seen, each.last_busy) > self.limits.expiry_seconds:
                    self.close(each)
