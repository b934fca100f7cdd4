"""Before and after: what a fit with corrections has changed."""

from __future__ import annotations

import streamlit as st

from rdmm import ui
from rdmm.analysis import Comparison
from rdmm.analysis.changes import changed_flags, describe_changes, moved_centres
from rdmm.analysis.grouping import cluster_labels
from rdmm.analysis.wording import format_apart
from rdmm.ui.sections.fit.running import COMPARED_PAIR
from rdmm.ui.server.workspace import Workspace

_LISTED = 500


def draw_changes(workspace: Workspace, comparison: Comparison) -> None:
    after, before = comparison.reference, comparison.other
    with st.container(border=True, key="outliers.changes"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                f"**Before and after.** {describe_changes(comparison)} :gray[Before is "
                f"{ui.plain(before.name)}.]",
                width="stretch",
            )
            if st.button("Side by side", icon=":material/compare_arrows:"):
                workspace.settings[COMPARED_PAIR] = (before.name, after.name)
                ui.go_to("compare")
        draw_change_tables(comparison)


def draw_change_tables(comparison: Comparison, with_rows: bool = True) -> None:
    """From the other fit to the reference. A table with nothing in it is left out."""
    after, before = comparison.reference, comparison.other
    rows, centres = comparison.changed_rows(), moved_centres(comparison)
    numbers = comparison.paired(before.clusters, -1)[rows.index]
    rows = rows[["row"]].assign(
        before=[cluster_labels(before)[k] for k in numbers],
        after=[cluster_labels(after)[k] for k in after.clusters[rows.index]],
    )
    texts = [format_apart(pair) for pair in centres[["before", "after"]].to_numpy()]
    centres = centres[["cluster", "column"]].assign(
        before=[t[0] for t in texts], after=[t[1] for t in texts]
    )
    tables = {
        "Rows that changed cluster": rows if with_rows else rows[:0],
        "Fitted centres, where each moved most": centres,
        "Flags, with the rows' scores": changed_flags(comparison).round(2),
    }
    filled = {title: table for title, table in tables.items() if len(table)}
    for column, (title, table) in zip(
        st.columns(len(filled)) if filled else (), filled.items(), strict=True
    ):
        column.caption(title + f" (the first {_LISTED})" * (len(table) > _LISTED))
        shown = table.head(_LISTED).rename(columns=str.capitalize)
        column.dataframe(
            shown, hide_index=True, placeholder="", height=ui.table_height(len(shown), 215)
        )
