"""Where workspaces are kept, for how long, and whose."""

from __future__ import annotations

import ipaddress
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import platformdirs

from rdmm.ui.server.limits import Limits

# One's own work should outlast a holiday. The expiry that suits a class would lose it overnight.
OWN_MINUTES = 30 * 24 * 60
_ADDED_BY_PROXIES = ("forwarded", "x-forwarded-", "x-real-ip", "via")


@dataclass(frozen=True)
class Place:
    """``is_for_all``: someone named the folder, so visitors from elsewhere are kept there too."""

    root: Path
    minutes: int
    is_for_all: bool = False

    @classmethod
    def from_environment(cls, serves_others: bool) -> Place | None:
        named = os.environ.get("RDMM_WORKSPACE_DIR", "").strip()
        minutes = round(Limits.from_environment().expiry_seconds / 60)
        if named.lower() == "off" or (serves_others and not named):
            return None
        if named:
            return cls(Path(named).expanduser().absolute(), minutes, is_for_all=True)
        root = platformdirs.user_data_path("rdmm", appauthor=False) / "workspaces"
        return cls(root, minutes if os.environ.get("RDMM_EXPIRY_MINUTES") else OWN_MINUTES)


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def is_from_this_computer(headers: Mapping[str, str], port: int) -> bool:
    """A proxy connects from this computer too, but the browser then names the proxy's address."""
    sent = {name.lower(): value for name, value in headers.items()}
    if any(name.startswith(_ADDED_BY_PROXIES) for name in sent):
        return False
    host = f"//{sent.get('host', '')}"
    try:
        addresses = [urlsplit(host), urlsplit(sent.get("origin", host))]
        return all(is_loopback(each.hostname) and (each.port or 80) == port for each in addresses)
    except ValueError:
        return False
