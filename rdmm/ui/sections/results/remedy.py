"""One press that takes a poor fit's advice."""

from __future__ import annotations

import streamlit as st

from rdmm import ui
from rdmm.analysis import FitResult
from rdmm.analysis.clusters.verdict import poor_fit
from rdmm.data.transforms import ASSAY, AUTO
from rdmm.ui.sections.data.notes import transforming
from rdmm.ui.sections.data.preparing import Preparer
from rdmm.ui.sections.fit import form, form_values
from rdmm.ui.server.sources import SOURCE

_OFFERS = {
    ASSAY: "Variables share one unit: fit again with Assay",
    AUTO: "Fit again with a scale for each column",
}


def offer_remedy(result: FitResult) -> None:
    """Only while the fit's table is the one on the Data page, where the transform is set."""
    workspace, advice = ui.current_workspace(), poor_fit(result)
    dataset = workspace.dataset
    if (
        not (advice and dataset and workspace.get(SOURCE))
        or dataset.digest != result.dataset.digest
    ):
        return
    if advice.transform is None:
        ui.link_to("data", "Check the table")
        return
    st.button(
        _OFFERS[advice.transform],
        type="primary",
        icon=":material/play_arrow:",
        on_click=_fit_again,
        args=(result, advice.transform),
    )


@ui.guarded()
def _fit_again(result: FitResult, transform: str) -> None:
    workspace = ui.current_workspace()
    Preparer(workspace).decider.apply(transforming(transform))
    dataset = Preparer(workspace).use()
    form_values.adopt(result.model)
    form.submit(workspace, dataset)
