"""What a visitor must not miss, above whichever page they are on."""

from __future__ import annotations

import streamlit as st

from rdmm.data.wording import counted
from rdmm.ui.server import session
from rdmm.ui.server.workspace import Workspace
from rdmm.ui.shell.browser import cookie_trouble
from rdmm.ui.shell.text import plain


def draw_notices(workspace: Workspace) -> None:
    folder, notices = session.folder(), workspace.notices.copy()
    cookies, disk = cookie_trouble(), folder and folder.trouble
    with st.container(key="trouble" if cookies or disk or notices else "no_trouble"):
        if cookies:
            lost = "Until then, uploads fail and a refresh loses your work."
            st.warning(f"{cookies} {lost}", icon=":material/cookie_off:")
        if disk:
            st.warning(
                f"Your latest work could not be saved to disk: {plain(disk)}. It is all still "
                "here, and saving is tried again by itself. Until that succeeds, a restart would "
                "lose it, so mend this or download your fits on Export.",
                icon=":material/save:",
            )
        for topic, text in notices.items():
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning(plain(text), icon=":material/info:")
                st.button(
                    "Dismiss",
                    key=f"rdmm.notice.{topic}",
                    type="tertiary",
                    on_click=_dismiss,
                    args=(workspace, topic),
                )


def _dismiss(workspace: Workspace, topic: str) -> None:
    workspace.notices.pop(topic, None)


def draw_whereabouts() -> None:
    """Whether the visitor's work outlasts the server, and where."""
    folder, store = session.folder(), session.store()
    if folder is None or store is None:
        st.caption(
            "Your work is held in the server's memory only, and ends with it. Save the fits that "
            "matter on Export."
        )
        return
    where = f"in {_as_code(str(folder.path))}" if session.is_local() else "on the server's disk"
    st.caption(
        f"Your tables, fits, names and corrections are kept {where}, and this browser finds them "
        "again after a restart. **Start afresh** deletes them, as does a break of more than "
        f"{_span(store.place.minutes)}."
    )


def _as_code(text: str) -> str:
    fence = "`" * (text.count("`") + 1)
    return f"{fence} {text} {fence}"


def _span(minutes: int) -> str:
    units = ("day", 24 * 60), ("hour", 60), ("minute", 1)
    unit, size = next((unit, size) for unit, size in units if minutes % size == 0)
    return counted(minutes // size, unit)
