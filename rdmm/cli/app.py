"""``rdmm app``."""

from __future__ import annotations

from typing import Annotated

from typer import Option


def app(
    host: Annotated[
        str, Option(metavar="ADDRESS", help="0.0.0.0 lets other computers connect.")
    ] = "127.0.0.1",
    port: Annotated[
        int | None,
        Option(min=1, max=65535, metavar="N", help="By default the first free from 8501."),
    ] = None,
    browser: Annotated[bool, Option(help="Open the dashboard in a browser.")] = True,
) -> None:
    """Start the dashboard."""
    from rdmm.ui.launcher import launch  # Streamlit is slow to import, and only needed here.

    launch(host, port, browser)
