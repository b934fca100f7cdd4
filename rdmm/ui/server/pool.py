"""A bounded pool of worker threads, shared by all visitors. Nothing here calls Streamlit."""

from __future__ import annotations

import threading

from rdmm.ui.server.jobs import Job


class JobPool:
    """Runs jobs in order of arrival, at most `workers` at a time.

    Three rules keep a class moving. A visitor runs one job of a kind at a time. Lengthy jobs leave
    one worker free for fits. A job whose visitor has gone pauses while it is in another's way, and
    goes on later from where it was.
    """

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._queued: list[Job] = []
        self._running: list[Job] = []
        self._paused: dict[Job, threading.Event] = {}
        self._lock = threading.Lock()

    def submit(self, job: Job) -> None:
        job._give_way = self._give_way
        with self._lock:
            self._queued.append(job)
            self._start_what_may_start()

    def place(self, job: Job) -> int | None:
        """The job's place in the queue, from 1, or None once it has left the queue."""
        with self._lock:
            return self._in_turn().index(job) + 1 if job in self._queued else None

    def stop(self, job: Job) -> None:
        """Ask a job that has begun to finish early, or take a waiting one off the queue."""
        with self._lock:
            job.stop_requested = True
            if job in self._paused:
                self._start(job)
            elif job in self._queued:
                self._queued.remove(job)
                job.end("stopped")

    def _in_turn(self) -> list[Job]:
        return sorted(self._queued, key=lambda job: not job.is_wanted())

    def _may_start(self, job: Job, running: list[Job]) -> bool:
        if len(running) >= self.workers:
            return False
        if job.lengthy and sum(other.lengthy for other in running) >= max(self.workers - 1, 1):
            return False
        return all((other.owner, other.kind) != (job.owner, job.kind) for other in running)

    def _start_what_may_start(self) -> None:
        for job in self._in_turn():
            if self._may_start(job, self._running):
                self._start(job)

    def _start(self, job: Job) -> None:
        self._queued.remove(job)
        self._running.append(job)
        job.state = "running"
        if job in self._paused:
            self._paused.pop(job).set()
        else:
            # A daemon, so that Ctrl-C ends the server without waiting for a study.
            threading.Thread(target=self._run, args=(job,), daemon=True).start()

    def _give_way(self, job: Job) -> None:
        """Called in the job's own thread, which it holds until the job's turn comes again."""
        if job.is_wanted() or job.stop_requested:
            return
        with self._lock:
            others = [other for other in self._running if other is not job]
            if not any(o.is_wanted() and self._may_start(o, others) for o in self._queued):
                return
            resumed = self._paused[job] = threading.Event()
            self._running, job.state = others, "queued"
            self._queued.insert(0, job)
            self._start_what_may_start()
        resumed.wait()

    def _run(self, job: Job) -> None:
        try:
            job.run()
        finally:
            with self._lock:
                self._running.remove(job)
                self._start_what_may_start()
