"""The script that runs in the visitor's browser, and what it reports."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import streamlit as st

from rdmm.plots import saving
from rdmm.ui.locations import ASSETS
from rdmm.ui.server import session
from rdmm.ui.server.workspace import Workspace

_SCRIPT = saving.SCRIPT + (ASSETS / "browser.js").read_text(encoding="utf-8")
_KEY, _SETTING, _KNOWN, _DOT = (f"rdmm.{name}" for name in ("browser", "setting", "known", "dot"))
_YEAR_SECONDS = 365 * 24 * 3600
_WITHOUT_COOKIES = {
    "blocked": "Your browser blocks cookies for this site. Allow them, and reload the page.",
    "framed": "This page is inside another site's frame, which keeps cookies from it. Open it in "
    "a tab of its own.",
}


def watch_browser(workspace: Workspace) -> None:
    """Give the browser its key, which only a script can do, and listen for its reports."""
    state = st.session_state

    def follow_cookie(key: object) -> None:
        session.follow_cookie(str(key))
        state[_KNOWN] = str(key)

    # A cookie without an age ends when the browser is closed, and the folder would be orphaned.
    age = f"; Max-Age={_YEAR_SECONDS}" if session.folder() else ""
    cookie = {
        "name": session.cookie_name(),
        "key": workspace.key,
        "dead": session.dead_key(),
        "known": state.get(_KNOWN),
        "attributes": f"Path={session.cookie_path()}; {_same_site()}{age}",
    }
    # Registered on every run, because the registry belongs to the runtime and not to this module.
    st.components.v2.component("rdmm_browser", js=_SCRIPT)(
        key=_KEY,
        data={"cookie": cookie, "setting": _setting()},
        on_cookie_change=partial(_hear, "cookie", follow_cookie),
        on_setting_change=partial(_hear, "setting", lambda said: state.update({_SETTING: said})),
        on_reconnected_change=lambda: None,
        on_dot_change=partial(_hear, "dot", lambda row: state.update({_DOT: row})),
    )


def _hear(topic: str, act: Callable[[object], None]) -> None:
    """A change of page can drop a report's value and still call this. The script reports again."""
    if (value := st.session_state.get(_KEY, {}).get(topic)) is not None:
        act(value)


def is_narrow() -> bool:
    """Whether the screen is as narrow as a phone's."""
    return _setting().startswith("narrow")


def cookie_trouble() -> str | None:
    """Why the browser keeps no cookie, and the remedy. None if it keeps them."""
    return _WITHOUT_COOKIES.get(_setting().partition(" ")[2])


def take_clicked_row() -> int | None:
    """The row whose dot was just clicked, once."""
    row = st.session_state.pop(_DOT, None)
    return row if isinstance(row, int) else None


def _setting() -> str:
    return str(st.session_state.get(_SETTING, "wide"))


def _same_site() -> str:
    """Our cookie enters a frame just when Streamlit's own does, on which uploads depend."""
    if str(st.get_option("server.xsrfCookieSameSite")).lower() != "none":
        return "SameSite=Strict"
    is_partitioned = st.get_option("server.xsrfCookiePartitioned")
    return "SameSite=None; Secure" + "; Partitioned" * bool(is_partitioned)
