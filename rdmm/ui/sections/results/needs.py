"""The Compare page's answer to "Do I need this model?"."""

from __future__ import annotations

import streamlit as st

from rdmm import ui
from rdmm.analysis import FitResult, ModelCheck, check_model
from rdmm.analysis.selection import needs
from rdmm.data.wording import counted
from rdmm.parallel import RunCallback
from rdmm.ui.sections.runs import FitRuns

CHECK = "check"
_SIGNS = {
    True: ":green[:material/check_circle:]",
    False: ":gray[:material/remove_circle:]",
    None: ":orange[:material/help:]",
}


def finished_check(result: FitResult) -> ModelCheck | None:
    check: ModelCheck | None = FitRuns.of(CHECK, result).finished
    return check


def draw_needs(result: FitResult) -> None:
    if not result.dataset.variables:
        return
    runs = FitRuns.of(CHECK, result)

    def run(_: ui.Job, report: RunCallback) -> ModelCheck:
        return check_model(result, callback=report)

    with st.container(border=True):
        st.subheader("Do I need this model?", anchor=False)
        if runs.watch():
            return
        if (check := runs.finished) is None:
            st.markdown(
                f"This fits {counted(result.n_clusters, 'cluster')} with and without heavy tails, "
                "and with and without a second layer, and tests each on rows that it has not seen."
            )
            st.button(
                "Check tails and depth",
                icon=":material/play_arrow:",
                on_click=ui.guarded()(runs.start),
                args=("Checking tails and depth", CHECK, run),
            )
            return
        st.markdown(f"{_SIGNS[check.needs_tails]} {check.on_tails}")
        st.markdown(f"{_SIGNS[check.needs_depth]} {check.on_depth}")
        st.table(needs.as_text(check), border="horizontal", hide_index=True)
        st.caption(needs.HOW_TO_READ_CHECK)
