"""Tie a browser to its workspace, and its widgets to the settings kept there.

The key travels in a cookie rather than the address, so that neither a shared link nor a
projected address bar gives a workspace away.
"""

from __future__ import annotations

import gc
import re
import threading
import warnings
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypedDict

import streamlit as st

from rdmm.errors import FitWarning
from rdmm.ui.server.clean_up import forget_callbacks, forget_uploads
from rdmm.ui.server.limits import Limits
from rdmm.ui.server.memory import release_memory
from rdmm.ui.server.workspace import Server, Workspace

if TYPE_CHECKING:
    from rdmm.data import Dataset

WORKSPACE_KEY = "rdmm.workspace"
_EXPIRED, _DEAD_KEY = "rdmm.expired", "rdmm.dead_key"

_server: Server | None = None
_server_lock = threading.Lock()


class Showing(TypedDict):
    key: str
    on_change: Callable[[], None]


class Kept(Showing):
    persist_state: Literal["session"]


def server() -> Server:
    """The one server of this process. Not in Streamlit's cache, which a visitor can clear."""
    global _server
    with _server_lock:
        if _server is None:
            # The pages show a fit's notes, so the server's log need not repeat them.
            warnings.filterwarnings("ignore", category=FitWarning)
            _server = Server(Limits.from_environment())
            # Streamlit collects garbage after every run. Walking the imports again takes 0.1 s.
            gc.freeze()
        return _server


def cookie_path() -> str:
    return "/" + str(st.get_option("server.baseUrlPath")).strip("/")


def cookie_name() -> str:
    # Browsers share cookies between ports, and two dashboards may run side by side.
    path = re.sub(r"\W", "_", cookie_path().rstrip("/"))
    return f"rdmm_workspace_{st.get_option('server.port')}{path}"


def current_workspace() -> Workspace:
    """This visitor's workspace."""
    own = st.session_state.get(WORKSPACE_KEY)
    if server().find(own) is None:
        sent = st.context.cookies.get(cookie_name())
        _move_to(server().open(sent), dead_key=own or sent)
        st.session_state[_EXPIRED] = bool(own or sent) and sent != st.session_state[WORKSPACE_KEY]
    return server().open(st.session_state[WORKSPACE_KEY])


def dead_key() -> str | None:
    """The one value of the cookie that this tab may overwrite."""
    return st.session_state.get(_DEAD_KEY)


def follow_cookie(key: str) -> None:
    """The browser holds another key than this tab, as after Start afresh in another tab."""
    theirs, own = server().find(key), server().find(st.session_state.get(WORKSPACE_KEY))
    if theirs is not None and (own is None or own.is_empty):
        _move_to(theirs, dead_key=None)
    elif theirs is None or theirs.is_empty:
        st.session_state[_DEAD_KEY] = key


def _move_to(workspace: Workspace, dead_key: str | None) -> None:
    if WORKSPACE_KEY in st.session_state:
        # The widgets' values belong to the workspace that is being left.
        st.session_state.clear()
    st.session_state[WORKSPACE_KEY], st.session_state[_DEAD_KEY] = workspace.key, dead_key


def has_just_expired() -> bool:
    """True once, after the visitor has asked for a workspace that no longer exists."""
    return bool(st.session_state.pop(_EXPIRED, False))


def start_afresh() -> None:
    """Delete this visitor's data, fits and settings from the server."""
    old = current_workspace()
    server().close(old)
    forget_uploads()
    forget_callbacks()
    _move_to(server().open(), dead_key=old.key)
    release_memory()


def showing(key: str, value: Any, change: Callable[[Any], object]) -> Showing:
    """Arguments that make a widget show a value that is held elsewhere, and report a new one.

    Each tab has its own widgets. Were they read on every run, a tab that was left open would
    undo what was chosen in another.
    """
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": partial(_report, key, change)}


def _report(key: str, change: Callable[[Any], object]) -> None:
    # A workspace that has expired takes the widgets' values with it.
    current_workspace()
    if key in st.session_state:
        change(st.session_state[key])


def kept(key: str, then: Callable[[], object] = lambda: None) -> Kept:
    """Arguments that make a widget keep its value through changes of page, tabs and refreshes.

    Use as ``st.slider("Rows", 10, 100, **kept("data.rows"))``. ``then`` follows each change.
    """
    settings = current_workspace().settings

    def keep(value: Any) -> None:
        settings[key] = value
        then()

    if key in settings:
        showing(key, settings[key], keep)
    return {"key": key, "on_change": partial(_report, key, keep), "persist_state": "session"}


def key_for(dataset: Dataset, name: str) -> str:
    """The key of a setting that must not carry over to other data."""
    return f"{name}.{dataset.digest[:12]}"


def get_setting(key: str, default: Any = None) -> Any:
    """A `kept` widget's value, before it is drawn."""
    return current_workspace().settings.get(key, st.session_state.get(key, default))


def set_setting(key: str, value: Any) -> None:
    """Set a `kept` widget's value: in a callback, before it is drawn, or from another page."""
    current_workspace().settings[key] = value
    st.session_state[key] = value
