"""Read a file once: its result, or its refusal, stays in the workspace for every rerun."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TypeVar, cast

from rdmm.errors import InputError
from rdmm.ui.server.session import current_workspace
from rdmm.ui.server.workspace import NoRoomError

T = TypeVar("T")


@dataclass(frozen=True)
class _Refusal:
    """Kept in place of a result. It stands until the workspace has more room than it had."""

    message: str
    room: float = math.inf


def once(slot: str, key: Hashable, compute: Callable[[], T]) -> T:
    """``compute()``, within the memory cap, unless this slot holds its outcome for this key."""
    workspace = current_workspace()
    done_for, outcome = workspace.get(slot) or (None, None)
    if done_for != key or (isinstance(outcome, _Refusal) and workspace.room_left > outcome.room):
        workspace.put(slot, outcome := None)
        try:
            with workspace.reading():
                workspace.put(slot, (key, outcome := compute()))
        except InputError as error:
            room = workspace.room_left if isinstance(error, NoRoomError) else math.inf
            workspace.put(slot, (key, outcome := _Refusal(str(error), room)), always=True)
    if isinstance(outcome, _Refusal):
        raise (InputError if outcome.room == math.inf else NoRoomError)(outcome.message)
    return cast(T, outcome)
