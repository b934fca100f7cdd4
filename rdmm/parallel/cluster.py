"""A joblib backend that sends tasks to a running Dask scheduler."""

from __future__ import annotations

import logging
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any
from weakref import WeakSet

from joblib import ParallelBackendBase

from rdmm.errors import InputError

CONNECT_SECONDS = 10
WAIT_FOR_WORKER_SECONDS = 60
# Enough tasks are kept in flight to feed workers that join after the run has begun.
_MIN_SLOTS = 8
_SECONDS_BETWEEN_LOOKS = 1.0

_log = logging.getLogger(__name__)


class _ClusterBackend(ParallelBackendBase):
    """Each task travels with its own data, so the scheduler can always run it again elsewhere.

    joblib's own Dask backend will not do: it scatters arguments, which die with their worker;
    it waits for ever on a task that the scheduler gives up on; and on a cluster of one thread
    it runs everything on the calling machine.
    """

    supports_retrieve_callback = True

    def __init__(self, client: Any) -> None:
        super().__init__(nesting_level=0)
        self._client = client
        self._futures: WeakSet[Any] = WeakSet()
        self._lock = threading.Lock()
        self.is_deserted = False

    @contextmanager
    def watching(self) -> Iterator[None]:
        """The scheduler would keep the tasks for ever after its last worker has gone."""
        ended = threading.Event()
        threading.Thread(target=self._watch, args=(ended,), daemon=True).start()
        try:
            yield
        finally:
            ended.set()

    def _watch(self, ended: threading.Event) -> None:
        last_seen, has_said = time.monotonic(), False
        # If the scheduler itself goes, the tasks report that.
        with suppress(Exception):
            while not ended.wait(_SECONDS_BETWEEN_LOOKS):
                if self._client.nthreads():
                    last_seen, has_said = time.monotonic(), False
                elif not has_said:
                    has_said = True
                    _log.warning(
                        "The scheduler has no workers left. Waiting %g s for one to join.",
                        WAIT_FOR_WORKER_SECONDS,
                    )
                elif time.monotonic() - last_seen > WAIT_FOR_WORKER_SECONDS:
                    self.is_deserted = True
                    with self._lock:
                        waiting = list(self._futures)
                    self._client.cancel(waiting)

    def effective_n_jobs(self, n_jobs: int) -> int:
        return max(_MIN_SLOTS, sum(self._client.nthreads().values()))

    def submit(self, func: Callable[[], Any], callback: Callable[[Any], None]) -> Any:
        future = self._client.submit(func, pure=False)
        with self._lock:
            self._futures.add(future)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, future: Any) -> Any:
        return future.result()


@contextmanager
def cluster_backend(scheduler: str) -> Iterator[ParallelBackendBase]:
    """Connect to the scheduler at this address, and word the cluster's failures for the user."""
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            "A scheduler needs Dask, which is not installed. "
            'Install it with: pip install "dask[distributed]"'
        ) from error
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler}. Start one with `dask scheduler`, and "
            "give the address that it prints, such as tcp://127.0.0.1:8786."
        ) from error
    warnings.filterwarnings("ignore", message="Sending large graph")
    with client:
        try:
            client.wait_for_workers(1, timeout=WAIT_FOR_WORKER_SECONDS)
        except TimeoutError as error:
            raise InputError(
                f"The scheduler at {scheduler} has no workers. "
                f"Start some with `dask worker {scheduler}`."
            ) from error
        backend = _ClusterBackend(client)
        try:
            with backend.watching():
                yield backend
        except distributed.KilledWorker as error:
            raise InputError(
                "One task ended every worker that tried it. Check in the workers' logs that "
                "they have enough memory and the same version of rdmm, then run again."
            ) from error
        except (CancelledError, distributed.comm.CommClosedError) as error:
            if backend.is_deserted:
                raise InputError(
                    f"The scheduler at {scheduler} lost its last worker, and no other joined. "
                    f"Start some with `dask worker {scheduler}` and repeat the command: a run "
                    "with a checkpoint resumes where it stopped."
                ) from error
            raise InputError(
                f"The scheduler at {scheduler} went away. Start it again and repeat the "
                "command: a run with a checkpoint resumes where it stopped."
            ) from error
