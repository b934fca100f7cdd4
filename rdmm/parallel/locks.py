"""A lock for each piece of work, so that threads which want the same result compute it once."""

from __future__ import annotations

import threading
from collections.abc import Hashable
from weakref import WeakValueDictionary

_locks: WeakValueDictionary[Hashable, threading.RLock] = WeakValueDictionary()
_guard = threading.Lock()


def lock_for(work: Hashable) -> threading.RLock:
    """The same lock for an equal name, for as long as anyone has it."""
    with _guard:
        return _locks.setdefault(work, threading.RLock())
