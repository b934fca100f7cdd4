"""Start the dashboard's server, from a checkout or an installed wheel."""

from __future__ import annotations

import socket

from streamlit.web import cli

from rdmm.data.limits import MAX_FILE_BYTES
from rdmm.errors import InputError
from rdmm.ui.locations import DASHBOARD
from rdmm.ui.server.limits import MEGABYTE, Limits

LOOPBACK = "127.0.0.1"


def streamlit_arguments(host: str, port: int | None, open_browser: bool) -> list[str]:
    """The ``streamlit`` command line. Streamlit finds the theme beside the script."""
    options = {"server.address": host, "browser.gatherUsageStats": "false"}
    limits = Limits.from_environment()
    if (cap := min(limits.workspace_bytes, limits.server_bytes)) < MAX_FILE_BYTES:
        # Streamlit holds a whole upload in memory before any page sees it.
        options["server.maxUploadSize"] = str(int(cap // MEGABYTE))
    if port is not None:
        options["server.port"] = str(port)
    if not open_browser:
        options["server.headless"] = "true"
    if host in ("0.0.0.0", "::"):
        # Left without a name to print, Streamlit asks a web service for this machine's address.
        options["browser.serverAddress"] = socket.gethostname()
    return ["run", str(DASHBOARD / "app.py"), *(f"--{k}={v}" for k, v in options.items())]


def launch(host: str = LOOPBACK, port: int | None = None, open_browser: bool = True) -> None:
    """Serve the dashboard until interrupted. Without a port, the first free from 8501 is used."""
    arguments = streamlit_arguments(host, port, open_browser)
    _check_address(host, port)
    cli.main(arguments, standalone_mode=False)


def _check_address(host: str, port: int | None) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port or 0), family=family).close()
    except (OSError, OverflowError) as error:
        place = host if port is None else f"{host}, port {port}"
        raise InputError(
            f"The dashboard cannot listen on {place}. The port may be in use, or the address "
            "may not be this machine's. Choose another --port or --host."
        ) from error
