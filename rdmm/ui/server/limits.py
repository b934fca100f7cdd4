"""What the server allows its visitors."""

from __future__ import annotations

import os
from dataclasses import dataclass

from rdmm.errors import InputError

MEGABYTE = 2**20


@dataclass(frozen=True)
class Limits:
    """The server's limits. `from_environment` names the variable that sets each."""

    workers: int = 2
    expiry_seconds: float = 8 * 3600
    workspace_bytes: float = 4096 * MEGABYTE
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
