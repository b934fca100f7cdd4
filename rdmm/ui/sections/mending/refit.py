"""The log of decisions, and fitting again with it."""

from __future__ import annotations

from typing import Any

import streamlit as st

from rdmm import ui
from rdmm.analysis import FitResult, compare_fits
from rdmm.analysis.selection.refitting import fresh_copy
from rdmm.data.corrections import effect_of
from rdmm.data.mending import describe_log
from rdmm.output.cleaning import decision_table
from rdmm.ui.sections.export.downloads import offer_cleaned
from rdmm.ui.sections.fit.running import start_fit
from rdmm.ui.sections.fit.stored import fit_before_corrections
from rdmm.ui.sections.mending.changes import draw_changes
from rdmm.ui.sections.mending.log import steps_of, undo, use_log, withdraw
from rdmm.ui.server.workspace import FIT, Workspace


@ui.guarded()
def fit_again(result: FitResult, **options: Any) -> None:
    """With the fit's own settings, and the table's decisions."""
    start_fit(ui.current_workspace(), use_log(result), fresh_copy(result.model, **options))


def draw_decisions(workspace: Workspace, result: FitResult) -> None:
    """Nothing, until something has been decided."""
    log, steps, slot = result.corrections, steps_of(result), st.container()
    is_pending = effect_of(log) != effect_of(result.dataset.corrections)
    if log or steps or is_pending:
        with slot.container(border=True, key="outliers.decisions"):
            with st.container(horizontal=True, vertical_alignment="center"):
                said = f"**Your decisions:** {describe_log(log) or 'none'}."
                state = "Fit again to use them." if log else "Fit again without them."
                state = state if is_pending else "This fit has them." * bool(log)
                st.markdown(f"{said} :gray[{state} Your file is unchanged.]", width="stretch")
                _draw_buttons(result, is_pending)
            if log and (more := ui.folded("The log", "outliers.log", ":material/list:")).open:
                with more:
                    _draw_log(result)
    with st.container():
        is_running = ui.watch(workspace.job(FIT))
        if not is_running and (before := fit_before_corrections(workspace, result)):
            draw_changes(workspace, compare_fits(result, before.with_rule(result.rule)))


def _draw_buttons(result: FitResult, is_pending: bool) -> None:
    if is_pending:
        st.button(
            "Fit again",
            type="primary",
            icon=":material/play_arrow:",
            on_click=fit_again,
            args=(result,),
        )
    if result.corrections:
        offer_cleaned(result, "outliers")
    if steps := steps_of(result):
        st.button(
            "Undo last",
            key=f"outliers.undo.{id(steps[-1])}",
            icon=":material/undo:",
            on_click=ui.guarded()(undo),
            args=(result, steps[-1]),
        )


def _draw_log(result: FitResult) -> None:
    log, table = result.corrections, decision_table(result).drop(columns="number")
    event = st.dataframe(
        table.rename(columns=str.capitalize),
        key=f"outliers.log.{hash(log)}",
        on_select="rerun",
        selection_mode="multi-row",
        hide_index=True,
        height=ui.table_height(len(table)),
    )
    ticked = [log[line] for line in event["selection"]["rows"]]
    with st.container(horizontal=True):
        for label, entries in (("Undo ticked", ticked), ("Undo all", log)):
            st.button(
                label,
                icon=":material/undo:",
                disabled=not entries,
                on_click=ui.guarded()(withdraw),
                args=(result, {entry.place for entry in entries}),
            )
