"""What the server allows its visitors, and how their memory is counted."""

from __future__ import annotations

import io
import os
import sys
from collections import deque
from dataclasses import dataclass
from types import FunctionType, ModuleType

import numpy as np
import pandas as pd

from rdmm.errors import InputError

MEGABYTE = 2**20


@dataclass(frozen=True)
class Limits:
    """The server's limits. `from_environment` names the variable that sets each."""

    workers: int = 2
    expiry_seconds: float = 8 * 3600
    workspace_bytes: float = 2048 * MEGABYTE
    server_bytes: float = 8192 * MEGABYTE

    @classmethod
    def from_environment(cls) -> Limits:
        return cls(
            int(_setting("RDMM_WORKERS", cls.workers, least=1)),
            _setting("RDMM_EXPIRY_MINUTES", cls.expiry_seconds / 60, least=1) * 60,
            _setting("RDMM_WORKSPACE_MB", cls.workspace_bytes / MEGABYTE, least=1) * MEGABYTE,
            _setting("RDMM_SERVER_MB", cls.server_bytes / MEGABYTE, least=1) * MEGABYTE,
        )


def _setting(name: str, default: float, least: int) -> float:
    text = os.environ.get(name, "").strip()
    if not text:
        return default
    if not text.isdecimal() or int(text) < least:
        raise InputError(f"{name} is set to {text!r}. Give a whole number from {least} up.")
    return int(text)


def memory_of(*roots: object) -> int:
    """Bytes held by these objects and all they refer to, counting shared parts once."""
    # Holding each object keeps its id from being reused during the walk.
    seen: dict[int, object] = {}
    waiting, total = list(roots), 0
    while waiting:
        item = waiting.pop()
        if id(item) in seen or isinstance(item, type | ModuleType | FunctionType):
            continue
        seen[id(item)] = item
        if isinstance(item, np.ndarray):
            if isinstance(item.base, np.ndarray):
                waiting.append(item.base)
            else:
                total += item.nbytes
        elif isinstance(item, pd.DataFrame):
            total += _memory_of_frame(item)
        elif isinstance(item, pd.Series | pd.Index):
            total += int(item.memory_usage(deep=True))
        elif isinstance(item, io.BytesIO):
            total += len(item.getvalue())
        else:
            total += sys.getsizeof(item)
            waiting.extend(_parts(item))
    return total


def _memory_of_frame(frame: pd.DataFrame) -> int:
    # pandas measures column by column, which takes seconds on a gene table.
    numbers = frame.select_dtypes("number")
    others = frame.select_dtypes(exclude="number")
    return 8 * int(numbers.size) + int(others.memory_usage(deep=True).sum())


def _parts(item: object) -> list[object]:
    if isinstance(item, dict):
        return list(item.values())
    if isinstance(item, list | tuple | set | frozenset | deque):
        return list(item)
    return list(getattr(item, "__dict__", {}).values())
