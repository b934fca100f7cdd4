"""The Outliers page's verdict, and its ranked table."""

from __future__ import annotations

import numpy as np
import pandas as pd
import streamlit as st

from rdmm import plots, ui
from rdmm.analysis import FitResult, outlier_table
from rdmm.analysis.lookup import is_named
from rdmm.analysis.outliers import flagged
from rdmm.analysis.outliers.cells import describe_suspects, open_suspects
from rdmm.analysis.outliers.reasons import describe_count, describe_line, reason_counts
from rdmm.data.corrections import ACTIONS
from rdmm.data.dataset import title_of
from rdmm.model.parameters import Array
from rdmm.ui.sections.results.naming import with_names
from rdmm.ui.sections.results.row import ask_for_search, row_title, table_of_rows, why_unassigned
from rdmm.ui.sections.results.rule import ask_for_rule
from rdmm.ui.sections.results.summary import draw_drift, draw_misfit
from rdmm.ui.server.workspace import Workspace

_LISTED = 200


def draw_verdict(workspace: Workspace, result: FitResult) -> None:
    """Say how many rows are flagged and why, and let the visitor move the line."""
    rule = result.rule
    draw_drift(result)
    draw_misfit(result)
    with st.container(border=True):
        verdict, action = st.columns([5, 1], vertical_alignment="center")
        histogram, controls = st.columns([3, 2], gap="medium", vertical_alignment="center")
    with controls:
        ask_for_rule(result)
    with histogram:
        ui.chart(
            plots.score_histogram(result, rule), "", key="outliers.scores", name="outlier scores"
        )
    controls.caption(
        "A typical row scores 1. One that scores 3 lies three times as far out: from its cluster, "
        "from the bulk of the table, or by its categories."
    )
    outliers = flagged(result, rule)
    counts = [f"{reason} ({count:,})" for reason, count in reason_counts(result, rule).items()]
    reasons = f"  \n:gray[Reasons: {', '.join(counts)}.]" if counts else ""
    if open_suspects(result).any():
        reasons += f"  \n{describe_suspects(result)} [See the list](#cells)."
    verdict.markdown(f"**{describe_count(result, rule)}.** {describe_line(result, rule)}{reasons}")
    action.button(
        "Select flagged",
        icon=":material/select_all:",
        width="stretch",
        disabled=not outliers.any(),
        on_click=workspace.select,
        args=(result.dataset, outliers.nonzero()[0]),
    )


def draw_list(result: FitResult, selected: Array) -> int | None:
    """The ranked rows. A search looks among all. Returns the row to explain, if any is listed."""
    with st.container(horizontal=True, vertical_alignment="center"):
        search = ask_for_search(result, "outliers.search", "Find a row by its name or label")
        is_search = bool(search.strip())
        # Each new selection has a switch of its own, so that a lasso never narrows the list.
        switch = ui.kept(f"outliers.only.{hash(selected.tobytes())}")
        wanted = len(selected) > 0 and st.toggle("Selected only", disabled=is_search, **switch)
    among = selected if wanted and not is_search else None
    named = np.flatnonzero(is_named(result, search))
    if len(named) and not result.assigned[named].any():
        title = ui.plain(row_title(result, named[0]))
        st.caption(f"{title} {why_unassigned(result, named[0])}, and so no score.")
        return None
    table = outlier_table(result, limit=_LISTED, search=search, among=among)
    if table.empty:
        st.caption("No row with a score matches." if is_search else "No selected row has a score.")
        return None
    row = _draw_table(result, table, selected, search)
    order = "The most unusual rows first."
    if len(named):
        order = "The row of that name first."
    elif among is not None:
        order = "Only the selected rows, the most unusual first."
    more = f" The first {_LISTED} are listed; search to find any other." * (len(table) == _LISTED)
    st.caption(f"{order} Click one to see why.{more}")
    return row


def _draw_table(result: FitResult, table: pd.DataFrame, selected: Array, search: str) -> int:
    labels, measured = result.dataset.preparation.labels, bool(result.dataset.variables)
    columns = ["rank", "row", "label", "cluster", "outlier_score", "weight", "reason", "variable"]
    shown = with_names(result, table[[name for name in columns if name in table]])
    shown = shown.assign(variable=[title_of(result.dataset, name) for name in shown["variable"]])
    if result.n_clusters == 1:
        shown = shown.drop(columns="cluster")
    if not measured:
        shown = shown.drop(columns="weight")
    if result.corrections:
        decided = {entry.row: ACTIONS[entry.action] for entry in result.corrections}
        shown.insert(2, "decided", [decided.get(row, "") for row in table.index])
    if len(selected):
        shown = shown.assign(selected=np.isin(table.index, selected))
    number = st.column_config.NumberColumn
    return table_of_rows(
        result,
        shown,
        "outliers.table",
        search,
        {
            "rank": number("#", width=40),
            "row": "Row",
            "decided": "Decided",
            "label": labels,
            "cluster": st.column_config.Column(
                "Cluster", width=None if result.cluster_names else 60
            ),
            "weight": number("Weight", format="%.2g", width=62),
            "outlier_score": number("Score", format="%.2f", width=58),
            "reason": st.column_config.TextColumn("Flagged for", width=122),
            "variable": "Furthest out in" if measured else "Rarest answer in",
            "selected": st.column_config.CheckboxColumn("Selected", width=68),
        },
    )
