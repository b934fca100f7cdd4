"""Tie a browser to its workspace, and its widgets to the settings kept there.

The key travels in a cookie rather than the address, so that neither a shared link nor a
projected address bar gives a workspace away.
"""

from __future__ import annotations

import threading
import warnings
from typing import Any, Literal, TypedDict

import streamlit as st

from rdmm.errors import FitWarning
from rdmm.ui.server.limits import Limits
from rdmm.ui.server.workspace import Server, Workspace

WORKSPACE_KEY = "rdmm.workspace"
_EXPIRED = "rdmm.expired"

_server: Server | None = None
_server_lock = threading.Lock()


class Kept(TypedDict):
    key: str
    persist_state: Literal["session"]


def server() -> Server:
    """The one server of this process. Not in Streamlit's cache, which a visitor can clear."""
    global _server
    with _server_lock:
        if _server is None:
            # The pages show a fit's notes, so the server's log need not repeat them.
            warnings.filterwarnings("ignore", category=FitWarning)
            _server = Server(Limits.from_environment())
        return _server


def _cookie_name() -> str:
    # Browsers share cookies between ports, and two dashboards may run side by side.
    return f"rdmm_workspace_{st.get_option('server.port')}"


def current_workspace() -> Workspace:
    """This visitor's workspace."""
    key = st.session_state.get(WORKSPACE_KEY) or st.context.cookies.get(_cookie_name())
    workspace = server().open(key)
    if key and key != workspace.key:
        st.session_state[_EXPIRED] = True
    st.session_state[WORKSPACE_KEY] = workspace.key
    return workspace


def has_just_expired() -> bool:
    """True once, after the visitor has asked for a workspace that no longer exists."""
    return bool(st.session_state.pop(_EXPIRED, False))


def leave_cookie(workspace: Workspace) -> None:
    """Give the browser its key. Streamlit can read cookies, but only a script can set one."""
    cookie = f"{_cookie_name()}={workspace.key}; Path=/; SameSite=Strict"
    st.html(
        f'<script>document.cookie = "{cookie}"'
        ' + (location.protocol === "https:" ? "; Secure" : "");</script>',
        unsafe_allow_javascript=True,
    )


def start_afresh() -> None:
    """Delete this visitor's data, fits and settings from the server."""
    server().close(current_workspace())
    st.session_state.clear()
    st.session_state[WORKSPACE_KEY] = server().open().key


def kept(key: str) -> Kept:
    """Arguments that make a widget keep its value through changes of page and refreshes.

    Use as ``st.slider("Rows", 10, 100, **kept("data.rows"))``.
    """
    settings = current_workspace().settings
    if key in st.session_state:
        settings[key] = st.session_state[key]
    elif key in settings:
        st.session_state[key] = settings[key]
    return {"key": key, "persist_state": "session"}


def get_setting(key: str, default: Any = None) -> Any:
    """A `kept` widget's value, before it is drawn."""
    return st.session_state.get(key, current_workspace().settings.get(key, default))


def set_setting(key: str, value: Any) -> None:
    """Set a `kept` widget's value: in a callback, before it is drawn, or from another page."""
    current_workspace().settings[key] = value
    st.session_state[key] = value
