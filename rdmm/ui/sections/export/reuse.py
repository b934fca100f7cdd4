"""Opening a saved fit, and scoring a new file with a fit."""

from __future__ import annotations

import io

import streamlit as st

from rdmm import ui
from rdmm.analysis import FitResult
from rdmm.archive import unpacked_size
from rdmm.data.wording import counted
from rdmm.output import SavedAnalysis, open_analysis
from rdmm.ui.sections.data.preparing import use_source
from rdmm.ui.sections.export.downloads import draw_rows
from rdmm.ui.sections.fit import form_values
from rdmm.ui.server.outcomes import once
from rdmm.ui.server.workspace import Workspace
from rdmm.ui.shell.uploads import ask_for_file

_MODEL_ALONE, _OPENED = "export.model_alone", "export.opened"
_NEW_FILE, _SCORED = "export.new_file", "export.scored"
_COPIES_IN_OPENING = 4


def ask_for_saved_fit(workspace: Workspace) -> None:
    def take(_: str, content: bytes) -> None:
        st.session_state.pop(_OPENED, None)
        with workspace.reading() as approve:
            approve(len(content) + _COPIES_IN_OPENING * unpacked_size(content))
            saved = open_analysis(io.BytesIO(content))
            if saved.dataset is None:
                workspace.put(_MODEL_ALONE, saved)
            else:
                _explore(workspace, saved.result())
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


def ask_for_new_file(workspace: Workspace) -> None:
    fits = {
        name: SavedAnalysis(name, fit.model, fit.dataset.preparation, None, fit.cluster_names)
        for name, fit in workspace.fits.items()
    }
    if alone := workspace.get(_MODEL_ALONE):
        fits[f"{alone.name} (opened)"] = alone
    if not fits:
        ui.empty_state("No fit yet", "Fit a model, or open a saved fit.", "fit")
        return
    names = list(fits)
    first = len(names) - 1 if alone or workspace.fit is None else names.index(workspace.fit.name)
    left, right = st.columns([1, 2])
    saved = fits[left.selectbox("Score with", names, first)]

    def take(name: str, content: bytes) -> None:
        workspace.put(_NEW_FILE, (name, content))
        workspace.put(_SCORED, None)

    with right:
        ask_for_file("A table with the fit's columns, in any order", "export.new_file", take)
    if workspace.get(_NEW_FILE) is None:
        return
    (name, content), key = workspace.get(_NEW_FILE), (saved.model.parameters_, saved.cluster_names)
    result = once(_SCORED, key, lambda: saved.score_file(content, name=name))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"**{ui.plain(result.name)}:** {counted(int(result.assigned.sum()), 'row')} placed, "
            f"with {counted(int(result.outliers.sum()), 'outlier')}.",
            width="stretch",
        )
        if st.button("Explore these rows", icon=":material/troubleshoot:"):
            _explore(workspace, result)
            ui.go_to("outliers")
    ui.notes(result.dataset.notes)
    draw_rows(result, "export.scored")


def _explore(workspace: Workspace, result: FitResult) -> None:
    """Show a fit on every page, with its rows as the current data."""
    workspace.add_fit(result)
    workspace.set_dataset(result.dataset)
    use_source(workspace, None)
    form_values.adopt(result.model)
