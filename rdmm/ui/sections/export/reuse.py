"""Opening a saved fit, and scoring a new file with a fit."""

from __future__ import annotations

import io

import streamlit as st

from rdmm import ui
from rdmm.analysis import FitResult
from rdmm.analysis.outliers import flagged
from rdmm.data.wording import counted
from rdmm.output import SavedAnalysis, open_analysis
from rdmm.ui.sections.data.sources import SOURCE
from rdmm.ui.sections.export.downloads import draw_rows
from rdmm.ui.sections.fit import form_values
from rdmm.ui.sections.results.rule import current_rule
from rdmm.ui.server.workspace import Workspace

_MODEL_ALONE, _SCORED = "export.model_alone", "export.scored"


def ask_for_saved_fit(workspace: Workspace) -> None:
    file = st.file_uploader(
        "A .rdmm file, saved here or by `rdmm fit --save`", key="export.saved_file"
    )
    if file is None:
        return
    if st.session_state.get("export.opened", (None,))[0] != file.file_id:
        saved = open_analysis(io.BytesIO(file.getvalue()))
        if saved.dataset is None:
            workspace.put(_MODEL_ALONE, saved)
        else:
            _explore(workspace, saved.result())
        st.session_state["export.opened"] = (file.file_id, saved.name, saved.dataset is not None)
    _, name, has_data = st.session_state["export.opened"]
    if has_data:
        st.success(f"Opened **{ui.plain(name)}** with its data. Every page now shows it.")
        ui.link_to("pathways", "See the clusters")
    else:
        st.success(
            f"Opened **{ui.plain(name)}**. It holds no data, so use it under **Score a new file**."
        )


def ask_for_new_file(workspace: Workspace) -> None:
    fits = {
        name: SavedAnalysis(name, fit.model, fit.dataset.preparation)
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
    file = right.file_uploader(
        "A table with the fit's columns, in any order", key="export.new_file"
    )
    if file is not None:
        key = (file.file_id, saved.model.parameters_)
        workspace.put(
            _SCORED,
            workspace.cached(key, lambda: saved.score_file(file.getvalue(), name=file.name)),
        )
    if (result := workspace.get(_SCORED)) is None:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"**{ui.plain(result.name)}:** {counted(int(result.assigned.sum()), 'row')} placed, "
            f"with {counted(int(flagged(result, current_rule()).sum()), 'outlier')}.",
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
    workspace.put(SOURCE, None)
    form_values.adopt(result.model)
