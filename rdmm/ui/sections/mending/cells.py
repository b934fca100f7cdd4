"""The suspect cells: their map, their list, and deciding on them."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from rdmm import plots, ui
from rdmm.analysis import FitResult, suspect_table
from rdmm.analysis.outliers.cells import as_text, describe_suspects
from rdmm.output.cleaning import suspect_sheet
from rdmm.ui.sections.export.buttons import offer_csv
from rdmm.ui.sections.mending.actions import draw_actions
from rdmm.ui.sections.mending.refit import fit_again
from rdmm.ui.sections.results.selection import clickable_chart

_LISTED = 500


def draw_cells(result: FitResult) -> None:
    if result.parameters.n_features < 2:
        return
    table, model = suspect_table(result), result.model
    st.subheader("Suspect cells", anchor="cells")
    with st.container(horizontal=True, vertical_alignment="center"):
        gaps = " The fit treats them as gaps, and your table is unchanged." * bool(len(table))
        st.markdown(f"**{describe_suspects(result)}**{gaps}", width="stretch")
        if len(table):
            offer_csv(
                "The list", result, "suspect_cells", lambda: suspect_sheet(result), "outliers"
            )
        elif model.noise == "full":
            st.caption("The check needs diagonal noise.", width="content")
        elif not model.check_cells:
            st.button(
                "Fit again, and check them",
                icon=":material/play_arrow:",
                on_click=fit_again,
                args=(result,),
                kwargs={"check_cells": True},
            )
    if table.empty:
        return
    left, right = st.columns([2, 3], gap="medium")
    with left:
        reading = "Many in one column can mean that it is skewed. Click a mark to see its row."
        clickable_chart(plots.suspect_map(result), reading, "outliers.cells", "suspect cells")
    with right:
        chosen = _draw_list(result, table)
        cells = list(chosen["column"].items())
        with st.container(key="outliers.cell_actions"):
            draw_actions(result, cells, cells, "cells")


def _draw_list(result: FitResult, table: pd.DataFrame) -> pd.DataFrame:
    """Returns the lines that are chosen."""
    listed = table.head(_LISTED)
    shown = as_text(listed).assign(
        row=listed["row"] if result.dataset.preparation.identifier else listed.index + 1,
        probability=100 * listed["probability"],
    )
    names = ["row", "column", "value", "expected", "range", "probability", "slip", "decision"]
    # Streamlit reports a tick by its place, so a different list needs a different widget.
    turn = hash((tuple(listed["column"].items()), result.corrections))
    with st.container(key="outliers.cell_list"):
        event = st.dataframe(
            shown[[name for name in names if (shown[name] != "").any()]],
            key=f"outliers.cell_list.{turn}",
            on_select="rerun",
            selection_mode="multi-row",
            hide_index=True,
            height=ui.table_height(len(shown)),
            column_config={
                "row": "Row",
                "column": "Column",
                "value": st.column_config.NumberColumn("Value", format="%.6g"),
                "expected": st.column_config.TextColumn("Expected", alignment="right"),
                "range": "95% range",
                "probability": st.column_config.NumberColumn("Sure", format="%.0f%%"),
                "slip": "Perhaps",
                "decision": "Decided",
            },
        )
    undecided = table[table["decision"] == ""]
    with st.container(horizontal=True, vertical_alignment="center"):
        some = f" The {_LISTED} surest are listed." * (len(table) > _LISTED)
        st.caption(
            f"Expected values are the model's estimates.{some} Tick cells to decide on them.",
            width="stretch",
        )
        label = f"All {len(undecided):,} undecided"
        takes_all = len(undecided) > 0 and st.toggle(label, key=f"outliers.all_cells.{turn}")
    return undecided if takes_all else listed.iloc[event["selection"]["rows"]]
