"""A bounded pool of worker threads, shared by all visitors. Nothing here calls Streamlit."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable

from rdmm.ui.server.jobs import Job

TURN_SECONDS = 1.0
# Jobs that have had this many turns are equals, so that a newcomer cannot hold one up for long.
MOST_TURNS = 30


class JobPool:
    """Runs at most `workers` jobs at a time. The job that has had the fewest turns goes first.

    A job gives way when it next reports its progress, and later goes on from there. One whose
    visitor has gone comes last. A visitor's jobs of one kind keep their order, lengthy jobs leave a
    worker free for fits, and a job waits for any other that is doing the same `shared` work.
    """

    def __init__(self, workers: int, clock: Callable[[], float] = time.monotonic) -> None:
        self.workers, self._clock = workers, clock
        self._queued: list[Job] = []
        # Each with the time at which its seconds were last counted.
        self._running: dict[Job, float] = {}
        self._paused: dict[Job, threading.Event] = {}
        self._lock = threading.Lock()

    @property
    def n_watched(self) -> int:
        """How many visitors are waiting for a job."""
        with self._lock:
            return len({job.owner for job in (*self._running, *self._queued) if job.is_wanted()})

    def submit(self, job: Job) -> None:
        job._give_way = self._give_way
        with self._lock:
            self._queued.append(job)
            self._start_what_may_start()

    def place(self, job: Job) -> int | None:
        """The job's place in the queue, from 1, or None once it has begun."""
        with self._lock:
            is_waiting = job in self._queued and job not in self._paused
            return self._in_turn().index(job) + 1 if is_waiting else None

    def doing(self, job: Job) -> Job:
        """The job that is doing this one's work: another visitor's, or itself."""
        with self._lock:
            begun = (*self._running, *self._paused)
            return next((other for other in begun if other.does_the_work_of(job)), job)

    def stop(self, job: Job) -> None:
        """Ask a job that has begun to finish early, or take a waiting one off the queue."""
        with self._lock:
            job.stop_requested = True
            if job in self._paused:
                self._start(job)
            elif job in self._queued:
                self._queued.remove(job)
                job.end("stopped")

    def _rank(self, job: Job) -> tuple[bool, int]:
        waiting = (other for other in self._queued if job.does_the_work_of(other))
        is_wanted = job.is_wanted() or any(other.is_wanted() for other in waiting)
        return not is_wanted, min(int(job.seconds / TURN_SECONDS), MOST_TURNS)

    def _in_turn(self) -> list[Job]:
        return sorted(self._queued, key=self._rank)

    def _may_start(self, job: Job, without: Job | None = None) -> bool:
        """Whether it may, now or once the running job ``without`` has paused."""
        running = [other for other in self._running if other is not without]
        if len(running) >= self.workers:
            return False
        if job.lengthy and sum(other.lengthy for other in running) >= max(self.workers - 1, 1):
            return False
        if job in self._paused:
            return True
        begun, earlier = (*self._running, *self._paused), self._queued[: self._queued.index(job)]
        return not any(other.does_the_work_of(job) for other in begun) and all(
            (other.owner, other.kind) != (job.owner, job.kind) for other in (*begun, *earlier)
        )

    def _start_what_may_start(self) -> None:
        for job in self._in_turn():
            if self._may_start(job):
                self._start(job)

    def _start(self, job: Job) -> None:
        self._queued.remove(job)
        self._running[job], job.state = self._clock(), "running"
        if job in self._paused:
            self._paused.pop(job).set()
        else:
            # A daemon, so that Ctrl-C ends the server without waiting for a study.
            threading.Thread(target=self._run, args=(job,), daemon=True).start()

    def _give_way(self, job: Job) -> None:
        """Called in the job's own thread, which it holds until the job's turn comes again."""
        with self._lock:
            now, turns = self._clock(), job.seconds // TURN_SECONDS
            job.seconds += now - self._running[job]
            self._running[job] = now
            rivals = [self._rank(o) for o in self._queued if self._may_start(o, without=job)]
            if job.stop_requested or not rivals:
                return
            own, has_had_its_turn = self._rank(job), job.seconds // TURN_SECONDS > turns
            if min(rivals) > own or (min(rivals) == own and not has_had_its_turn):
                return
            resumed = self._paused[job] = threading.Event()
            del self._running[job]
            job.state = "queued"
            self._queued.append(job)
            self._start_what_may_start()
        resumed.wait()

    def _run(self, job: Job) -> None:
        try:
            job.run()
        finally:
            with self._lock:
                del self._running[job]
                self._start_what_may_start()
