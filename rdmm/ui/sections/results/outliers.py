"""The Outliers page's verdict, its ranked table, and the explanation of one of its rows."""

from __future__ import annotations

import numpy as np
import pandas as pd
import streamlit as st

from rdmm import analysis, plots, ui
from rdmm.analysis import FitResult
from rdmm.analysis.outliers import flagged
from rdmm.analysis.outliers.reasons import describe_count, describe_line, reason_counts
from rdmm.analysis.rules import Rule
from rdmm.model.parameters import Array
from rdmm.ui.sections.results.rule import ask_for_rule
from rdmm.ui.sections.results.summary import draw_misfit
from rdmm.ui.server.workspace import Workspace

LISTED = 200


def draw_verdict(workspace: Workspace, result: FitResult) -> Rule:
    """Say how many rows are flagged and why, and return the rule that the visitor has chosen."""
    draw_misfit(result)
    with st.container(border=True):
        verdict, action = st.columns([5, 1], vertical_alignment="center")
        histogram, controls = st.columns([3, 2], gap="medium", vertical_alignment="center")
    with controls:
        rule = ask_for_rule(result)
    with histogram:
        ui.chart(plots.score_histogram(result, rule), "", key="outliers.scores")
    controls.caption(
        "A typical row scores 1. One that scores 3 lies three times as far out: from its cluster, "
        "from the bulk of the table, or by its categories."
    )
    outliers = flagged(result, rule)
    counts = [f"{reason} ({count:,})" for reason, count in reason_counts(result, rule).items()]
    reasons = f"  \n:gray[Reasons: {', '.join(counts)}.]" if counts else ""
    verdict.markdown(f"**{describe_count(result, rule)}.** {describe_line(result, rule)}{reasons}")
    action.button(
        "Select flagged",
        icon=":material/select_all:",
        width="stretch",
        disabled=not outliers.any(),
        on_click=workspace.select,
        args=(result.dataset, outliers.nonzero()[0]),
    )
    return rule


def draw_table(result: FitResult, table: pd.DataFrame, selected: Array) -> int:
    """Draw the ranked rows, and return the position of the one to explain."""
    settings, focus = ui.current_workspace().settings, f"outliers.row.{result.dataset.digest[:12]}"
    # Streamlit reports a click by its place, so a different list needs a different widget.
    key = f"outliers.table.{hash(tuple(table.index))}"

    def remember() -> None:
        if cells := st.session_state[key]["selection"]["cells"]:
            settings[focus] = int(table.index[cells[0][0]])

    shown = table[["rank", "row", "cluster", "outlier_score", "weight", "reason", "variable"]]
    measured = bool(result.dataset.variables)
    if not measured:
        shown = shown.drop(columns="weight")
    if len(selected):
        shown = shown.assign(selected=np.isin(table.index, selected))
    with st.container(key="outliers.table"):
        st.dataframe(
            shown,
            key=key,
            on_select=remember,
            selection_mode="single-cell",
            hide_index=True,
            height=min(430, 38 + 35 * len(table)),
            column_config={
                "rank": st.column_config.NumberColumn("#", width=40),
                "row": "Row",
                "cluster": st.column_config.NumberColumn("Cluster", width=60),
                "weight": st.column_config.NumberColumn("Weight", format="%.2g", width=62),
                "outlier_score": st.column_config.NumberColumn("Score", format="%.2f", width=58),
                "reason": st.column_config.TextColumn("Flagged for", width=122),
                "variable": "Furthest out in" if measured else "Rarest answer in",
                "selected": st.column_config.CheckboxColumn("Selected", width=68),
            },
        )
    more = (
        f" The first {LISTED} are listed; search to find any other." if len(table) == LISTED else ""
    )
    st.caption(f"The most unusual rows first. Click one to see why.{more}")
    return int(settings[focus] if settings.get(focus) in table.index else table.index[0])


def draw_explanation(result: FitResult, row: int, rule: Rule) -> None:
    explanation = analysis.explain_row(result, row, rule)
    with st.container(border=True, key="outliers.explanation"):
        prefix = "Row " if result.dataset.preparation.identifier is None else ""
        st.markdown(f"**{prefix}{ui.plain(explanation.row_id)}.** {ui.plain(explanation.summary)}")
        if explanation.variables.empty:
            _draw_answers(explanation.answers)
            return
        names = ["Its values", "Share of each layer", "Its answers"]
        values, layers, *answers = st.tabs(names if len(explanation.answers) else names[:2])
        for tab in answers:
            with tab:
                _draw_answers(explanation.answers)
        with values:
            ui.chart(
                plots.row_against_band(explanation),
                "The band is where its cluster's rows lie. A long line marks a surprising value.",
                key="outliers.band",
            )
        with layers:
            ui.chart(
                plots.layer_shares(explanation),
                "Whether the row breaks its cluster's pattern, or follows it to an extreme.",
                key="outliers.layers",
            )


def _draw_answers(answers: pd.DataFrame) -> None:
    share = st.column_config.ProgressColumn(
        "In its cluster", format="percent", step=0.01, color="gray"
    )
    st.dataframe(
        answers[["category", "level", "probability", "usual"]],
        hide_index=True,
        height=min(320, 38 + 35 * len(answers)),
        column_config={
            "category": "Category",
            "level": "Its answer",
            "probability": share,
            "usual": "Usual answer",
        },
    )
    st.caption("How many rows of its cluster give the same answer, with the rarest first.")
