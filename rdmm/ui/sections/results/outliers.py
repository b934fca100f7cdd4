"""The Outliers page's ranked table, and the explanation of one of its rows."""

from __future__ import annotations

import numpy as np
import pandas as pd
import streamlit as st

from rdmm import analysis, plots, ui
from rdmm.analysis import FitResult, OutlierRule
from rdmm.model.parameters import Array

LISTED = 200


def draw_table(result: FitResult, table: pd.DataFrame, selected: Array) -> int:
    """Draw the ranked rows, and return the position of the one to explain."""
    settings, focus = ui.current_workspace().settings, f"outliers.row.{result.dataset.digest[:12]}"
    # Streamlit reports a click by its place, so a different list needs a different widget.
    key = f"outliers.table.{hash(tuple(table.index))}"

    def remember() -> None:
        if cells := st.session_state[key]["selection"]["cells"]:
            settings[focus] = int(table.index[cells[0][0]])

    shown = table[["rank", "row", "cluster", "weight", "outlier", "variable"]]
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
                "weight": st.column_config.NumberColumn("Weight", format="%.2g", width=70),
                "outlier": st.column_config.CheckboxColumn("Flagged", width=64),
                "variable": "Furthest out in",
                "selected": st.column_config.CheckboxColumn("Selected", width=68),
            },
        )
    more = (
        f" The first {LISTED} are listed; search to find any other." if len(table) == LISTED else ""
    )
    st.caption(f"The most unusual rows first. Click one to see why.{more}")
    return int(settings[focus] if settings.get(focus) in table.index else table.index[0])


def draw_explanation(result: FitResult, row: int, rule: OutlierRule) -> None:
    explanation = analysis.explain_row(result, row, rule)
    with st.container(border=True, key="outliers.explanation"):
        prefix = "Row " if result.dataset.preparation.identifier is None else ""
        st.markdown(f"**{prefix}{ui.plain(explanation.row_id)}.** {ui.plain(explanation.summary)}")
        values, layers = st.tabs(["Its values", "Share of each layer"])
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
