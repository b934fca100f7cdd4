"""A file uploader that keeps nothing: the workspace, which has a cap, is a file's only home."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from rdmm.ui.server.clean_up import forget_callbacks, forget_uploads
from rdmm.ui.server.limits import MEGABYTE
from rdmm.ui.server.memory import release_memory
from rdmm.ui.server.session import current_workspace
from rdmm.ui.shell.browser import cookie_trouble
from rdmm.ui.shell.guard import guarded

_TURN, _TAKEN = "rdmm.uploads", "rdmm.uploaded"


def ask_for_file(label: str, key: str, take: Callable[[str, bytes], None]) -> None:
    """``take(name, content)`` gets each file once. What it raises is shown below the box."""
    state = st.session_state
    # A new key empties the box, and with it Streamlit's reference to the file.
    widget = f"{key}.{state.get(_TURN, 0)}"

    def receive() -> None:
        if (file := state[widget]) is not None:
            state[_TAKEN], state[_TURN] = (file.name, file.getvalue()), state.get(_TURN, 0) + 1
            file.close()
            forget_uploads()

    is_refused = bool(cookie_trouble() and st.get_option("server.enableXsrfProtection"))
    most = min(st.get_option("server.maxUploadSize"), current_workspace().cap // MEGABYTE)
    st.file_uploader(
        label, key=widget, on_change=receive, max_upload_size=max(int(most), 1), disabled=is_refused
    )
    if is_refused:
        st.caption("Uploads need a cookie. You can still paste a table, or load an example.")
    if _TAKEN in state:
        with guarded(), st.spinner("Reading the file"):
            take(*state.pop(_TAKEN))
        forget_callbacks()
        release_memory()
