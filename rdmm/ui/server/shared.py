"""Results that rest on built-in data and settings alone, computed once for all visitors."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

from rdmm.parallel.locks import lock_for
from rdmm.ui.server.memory import memory_of

T = TypeVar("T")


class SharedResults:
    """The most recently used, up to ``most_bytes``. Never give it anything from an upload."""

    def __init__(self, most_bytes: float) -> None:
        self.most_bytes = most_bytes
        self._results: dict[Hashable, tuple[Any, int]] = {}
        self._lock = threading.Lock()

    @property
    def memory(self) -> int:
        return sum(size for _, size in list(self._results.values()))

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key not in self._results:
                return None
            self._results[key] = self._results.pop(key)
            return self._results[key][0]

    def holds(self, result: object) -> bool:
        """This very object, so that nobody has changed it."""
        return any(held is result for held, _ in list(self._results.values()))

    def put(self, key: Hashable, result: object) -> None:
        if (size := memory_of(key, result)) > self.most_bytes:
            return
        with self._lock:
            self._results[key] = result, size
            while self.memory > self.most_bytes:
                del self._results[next(iter(self._results))]

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Whoever asks meanwhile waits for the same result. Not for a job, which may be paused."""
        with lock_for((self, key)):
            if (result := self.get(key)) is None:
                self.put(key, result := compute())
        return cast(T, result)
