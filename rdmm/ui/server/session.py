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
from rdmm.ui.server.disk.folder import Folder
from rdmm.ui.server.disk.places import Place, is_from_this_computer, is_loopback
from rdmm.ui.server.disk.store import Store
from rdmm.ui.server.housekeeping import start_housekeeping
from rdmm.ui.server.limits import Limits
from rdmm.ui.server.memory import release_memory
from rdmm.ui.server.workspace import Server, Workspace

if TYPE_CHECKING:
    from rdmm.data import Dataset

WORKSPACE_KEY, HAS_ARRIVED = "rdmm.workspace", "rdmm.has_arrived"
_DEAD_KEY = "rdmm.dead_key"
_LOST = (
    "Your earlier tables and fits are gone: the workspace expired, or the server was restarted "
    "without keeping it. This is a new one. A fit that you saved opens on Export."
)

_server: Server | None = None
_store: Store | None = None
_server_lock = threading.Lock()


class Showing(TypedDict):
    key: str
    on_change: Callable[[], None]


class Kept(Showing):
    persist_state: Literal["session"]


def server() -> Server:
    """The one server of this process. Not in Streamlit's cache, which a visitor can clear."""
    global _server, _store
    with _server_lock:
        if _server is None:
            # The pages show a fit's notes, so the server's log need not repeat them.
            warnings.filterwarnings("ignore", category=FitWarning)
            _server = Server(Limits.from_environment())
            place = Place.from_environment(_serves_others())
            _store = Store(place, _server) if place else None
            # Otherwise each collection of garbage would walk the imports again, for 0.1 s.
            gc.freeze()
            start_housekeeping(_server, _store)
        return _server


def _serves_others() -> bool:
    addresses = [st.get_option("server.address"), st.get_option("browser.serverAddress")]
    return cookie_path() != "/" or not all(map(is_loopback, addresses))


def is_local() -> bool:
    """Whether this visitor is at the server's own computer."""
    return is_from_this_computer(st.context.headers, st.get_option("server.port"))


def store() -> Store | None:
    """What keeps this visitor's work on disk, if anything does."""
    server()
    return _store if _store and (_store.place.is_for_all or is_local()) else None


def folder() -> Folder | None:
    workspace = current_workspace()
    return _store.folder_of(workspace) if _store else None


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
        if (workspace := _find(own) or _find(sent)) is None:
            workspace = _new_workspace()
            if own or sent:
                workspace.notices["lost"] = _LOST
        _move_to(workspace, dead_key=None if workspace.key == (own or sent) else own or sent)
    return server().open(st.session_state[WORKSPACE_KEY])


def _find(key: str | None) -> Workspace | None:
    """In memory, or else on disk."""
    found = server().find(key)
    return disk.bring_back(key) if key and not found and (disk := store()) else found


def _new_workspace() -> Workspace:
    workspace = server().open()
    if disk := store():
        disk.keep(workspace)
    return workspace


def dead_key() -> str | None:
    """The one value of the cookie that this tab may overwrite."""
    return st.session_state.get(_DEAD_KEY)


def follow_cookie(key: str) -> None:
    """The browser holds another key than this tab, as after Start afresh in another tab."""
    theirs, own = _find(key), server().find(st.session_state.get(WORKSPACE_KEY))
    if theirs is not None and (own is None or own.is_empty):
        _move_to(theirs, dead_key=None)
    elif theirs is None or theirs.is_empty:
        st.session_state[_DEAD_KEY] = key


def _move_to(workspace: Workspace, dead_key: str | None) -> None:
    if WORKSPACE_KEY in st.session_state:
        # The widgets' values belong to the workspace that is being left.
        st.session_state.clear()
        # Or the link that the tab began with would be opened again.
        st.session_state[HAS_ARRIVED] = True
    st.session_state[WORKSPACE_KEY], st.session_state[_DEAD_KEY] = workspace.key, dead_key


def start_afresh() -> None:
    """Delete this visitor's data, fits and settings from the server."""
    old, new = current_workspace(), _new_workspace()
    try:
        if _store:
            _store.delete(old)
    except OSError as error:
        new.notices["kept"] = (
            f"Your earlier work could not be deleted from the disk: {error.strerror}. Its folder "
            "is beside the one that Home names."
        )
    server().close(old)
    forget_uploads()
    forget_callbacks()
    _move_to(new, dead_key=old.key)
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
