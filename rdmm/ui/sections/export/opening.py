"""Opening a saved fit."""

from __future__ import annotations

import io

import streamlit as st

from rdmm import ui
from rdmm.analysis import FitResult
from rdmm.archive import unpacked_size
from rdmm.data import apply_corrections
from rdmm.output import open_analysis
from rdmm.ui.sections.data.preparing import use_prepared
from rdmm.ui.sections.fit import form_values
from rdmm.ui.server.sources import MODEL_ALONE
from rdmm.ui.server.workspace import Workspace
from rdmm.ui.shell.uploads import ask_for_file

_OPENED = "export.opened"
_COPIES_IN_OPENING = 4


def ask_for_saved_fit(workspace: Workspace) -> None:
    def take(_: str, content: bytes) -> None:
        st.session_state.pop(_OPENED, None)
        with workspace.reading() as approve:
            approve(len(content) + _COPIES_IN_OPENING * unpacked_size(content))
            saved = open_analysis(io.BytesIO(content))
            if saved.dataset is None:
                workspace.put(MODEL_ALONE, saved)
            else:
                explore(workspace, saved.result())
        st.session_state[_OPENED] = (saved.name, saved.dataset is not None)

    ask_for_file("A .rdmm file, saved here or by `rdmm fit --save`", "export.saved_file", take)
    if _OPENED not in st.session_state:
        return
    name, has_data = st.session_state[_OPENED]
    if has_data:
        st.success(f"Opened **{ui.plain(name)}** with its data. It is among your fits.")
        ui.link_to("clusters", "See the clusters")
    else:
        st.success(
            f"Opened **{ui.plain(name)}**. It holds no data, so use it under **Score a new file**."
        )


def explore(workspace: Workspace, result: FitResult) -> None:
    """Show a fit on every page, with its rows as the current data."""
    workspace.add_fit(result)
    use_prepared(workspace, apply_corrections(result.dataset, result.corrections))
    form_values.adopt(result.model)
