"""Each visitor's data, fits and jobs, held on the server. Nothing here calls Streamlit."""

from __future__ import annotations

import secrets
import threading
import time
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rdmm.errors import InputError
from rdmm.model.parameters import Array
from rdmm.ui.server.jobs import Job, JobPool
from rdmm.ui.server.limits import MEGABYTE, Limits, memory_of

if TYPE_CHECKING:
    from rdmm.analysis.result import FitResult
    from rdmm.data import Dataset

T = TypeVar("T")

FIT = "fit"
MAX_ACTIVE_JOBS = 6
MAX_CACHED = 32


class Workspace:
    """All that belongs to one visitor. Its methods are safe to call from a job.

    Whatever would take it past its memory cap raises `InputError` and changes nothing.
    """

    def __init__(self, key: str, server: Server) -> None:
        self.key = key
        self.last_seen = server.clock()
        self.memory = 0
        self.settings: dict[str, Any] = {}
        self._server = server
        self._lock = threading.RLock()
        self._dataset: Dataset | None = None
        self._fits: dict[str, FitResult] = {}
        self._fit_name: str | None = None
        self._selections: dict[str, Array] = {}
        self._stored: dict[str, Any] = {}
        self._cache: dict[Hashable, tuple[Any, int]] = {}
        self._jobs: list[Job] = []

    @property
    def dataset(self) -> Dataset | None:
        """The data that the next fit will use."""
        return self._dataset

    def set_dataset(self, dataset: Dataset | None) -> None:
        """Replace the data. Earlier fits keep the data that made them."""
        with self._lock:
            if dataset is not self._dataset:
                self._make_room(dataset, self._fits, self._stored)
                self._dataset = dataset

    @property
    def fits(self) -> Mapping[str, FitResult]:
        """The stored fits by name, oldest first."""
        return self._fits  # Replaced and never changed in place, so pages may loop over it.

    @property
    def fit(self) -> FitResult | None:
        """The fit that the result pages show."""
        with self._lock:
            return None if self._fit_name is None else self._fits[self._fit_name]

    def add_fit(self, result: FitResult) -> FitResult:
        """Store a fit and show it. It is returned as stored: a name in use gains a number."""
        with self._lock:
            name, copy = result.name, 1
            while name in self._fits:
                copy += 1
                name = f"{result.name} #{copy}"
            if name != result.name:
                result = replace(result, name=name)
            fits = {**self._fits, name: result}
            self._make_room(self._dataset, fits, self._stored)
            self._fits, self._fit_name = fits, name
            return result

    def show_fit(self, name: str) -> None:
        with self._lock:
            if name in self._fits:  # Another tab may have deleted it.
                self._fit_name = name

    def rename_fit(self, name: str, new_name: str) -> None:
        new_name = " ".join(new_name.split())
        with self._lock:
            if not new_name or (new_name != name and new_name in self._fits):
                raise InputError("A fit needs a name that no other fit has. Choose another.")
            results = [
                replace(result, name=new_name) if result.name == name else result
                for result in self._fits.values()
            ]
            self._fits = {result.name: result for result in results}
            if self._fit_name == name:
                self._fit_name = new_name

    def remove_fit(self, name: str) -> None:
        with self._lock:
            self._fits = {key: result for key, result in self._fits.items() if key != name}
            if self._fit_name == name:
                self._fit_name = next(reversed(self._fits), None)
            self._cache.clear()
            self._jobs = [job for job in self._jobs if job.active or job.kind != FIT]
            self.memory = memory_of(self._dataset, self._fits, self._stored)

    def selection(self, dataset: Dataset) -> Array:
        """Positions of the rows selected in this data set, in order. All pages share them."""
        return self._selections.get(dataset.digest, np.empty(0, dtype=np.intp))

    def select(self, dataset: Dataset, rows: ArrayLike) -> None:
        self._selections[dataset.digest] = np.unique(np.asarray(rows, dtype=np.intp))

    def get(self, name: str, default: Any = None) -> Any:
        """What `put` stored under this name."""
        return self._stored.get(name, default)

    def put(self, name: str, value: Any) -> None:
        """Keep anything else that must survive a refresh, such as an uploaded file."""
        with self._lock:
            if value is not self._stored.get(name):
                stored = {**self._stored, name: value}
                self._make_room(self._dataset, self._fits, stored)
                self._stored = stored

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
    def cache_memory(self) -> int:
        return sum(size for _, size in list(self._cache.values()))

    def submit(self, kind: str, title: str, work: Callable[[Job], Any]) -> Job:
        """Run ``work(job)`` in the background. `kind` is "fit" or the page's own word."""
        with self._lock:
            if len(self.active_jobs) >= MAX_ACTIVE_JOBS:
                raise InputError(
                    f"You already have {MAX_ACTIVE_JOBS} jobs running or waiting. "
                    "Let one finish, or stop it."
                )
            job = Job(self.key, kind, title, work, lengthy=kind != FIT)
            self._jobs = [old for old in self._jobs if old.active or old.kind != kind] + [job]
        self._server.pool.submit(job)
        return job

    def job(self, kind: str) -> Job | None:
        """The earliest unfinished job of this kind, or else the last one that ended."""
        jobs = [job for job in self._jobs if job.kind == kind]
        return next((job for job in jobs if job.active), jobs[-1] if jobs else None)

    @property
    def active_jobs(self) -> list[Job]:
        return [job for job in self._jobs if job.active]

    def place(self, job: Job) -> int | None:
        return self._server.pool.place(job)

    def stop(self, job: Job) -> None:
        self._server.pool.stop(job)

    def _make_room(self, *contents: object) -> None:
        needed, room = memory_of(*contents), self._server.room_for(self)
        if needed > max(room, self.memory):
            full = (
                "your workspace" if needed > self._server.limits.workspace_bytes else "the server"
            )
            raise InputError(
                f"There is no room for this in {full}: your work would take "
                f"{needed / MEGABYTE:,.1f} MB, and {room / MEGABYTE:,.1f} MB are allowed. "
                "Delete a fit on the Fit page, or use a smaller table."
            )
        self.memory = needed
        self._trim_cache()

    def _trim_cache(self) -> None:
        room = self._server.room_for(self) - self.memory
        while self._cache and (len(self._cache) > MAX_CACHED or self.cache_memory > room):
            del self._cache[next(iter(self._cache))]


class Server:
    """The workspaces of all visitors, and the pool that runs their jobs."""

    def __init__(self, limits: Limits, clock: Callable[[], float] = time.monotonic) -> None:
        self.limits = limits
        self.clock = clock
        self.pool = JobPool(limits.workers)
        self._workspaces: dict[str, Workspace] = {}
        self._lock = threading.RLock()

    def open(self, key: str | None = None) -> Workspace:
        """The workspace under this key, or a new one. A visitor never chooses their own key."""
        with self._lock:
            self._expire()
            workspace = self._workspaces.get(key or "")
            if workspace is None:
                workspace = Workspace(secrets.token_urlsafe(32), self)
                self._workspaces[workspace.key] = workspace
            workspace.last_seen = self.clock()
            return workspace

    def close(self, workspace: Workspace) -> None:
        """Stop a workspace's jobs and forget it."""
        for job in workspace.active_jobs:
            self.pool.stop(job)
        with self._lock:
            self._workspaces.pop(workspace.key, None)

    def room_for(self, workspace: Workspace) -> float:
        """Bytes that this workspace may hold, given what the others hold."""
        with self._lock:
            others = [other for other in self._workspaces.values() if other is not workspace]
        free = self.limits.server_bytes - sum(other.memory + other.cache_memory for other in others)
        return max(min(self.limits.workspace_bytes, free), 0)

    def _expire(self) -> None:
        now = self.clock()
        for workspace in list(self._workspaces.values()):
            if workspace.active_jobs:
                workspace.last_seen = now
            elif now - workspace.last_seen > self.limits.expiry_seconds:
                self.close(workspace)
