"""The rows that a visitor has selected, which every result page shares."""

from __future__ import annotations

from collections.abc import Callable

import plotly.graph_objects as go
import streamlit as st

from rdmm.analysis import FitResult
from rdmm.analysis.traits import row_traits
from rdmm.data.wording import counted, listed
from rdmm.model.parameters import Array
from rdmm.output import row_table
from rdmm.output.spreadsheets import to_csv
from rdmm.plots.parts.lasso import selected_rows
from rdmm.ui.sections.results.rule import current_rule
from rdmm.ui.sections.results.summary import trait_line
from rdmm.ui.server.session import current_workspace
from rdmm.ui.shell.text import plain
from rdmm.ui.shell.widgets import chart

_DRAWN = "rdmm.selections_made"


def selectable_chart(
    result: FitResult, figure: go.Figure, how_to_read: str, key: str, places: Callable[[], Array]
) -> None:
    """A chart on which a lasso, a box or a click selects rows. ``places`` locates undrawn ones."""
    # A new key after each selection clears Plotly's own dimming: our rings take its place.
    turn = st.session_state.get(_DRAWN, 0)
    widget = f"{key}.{turn}"

    def select() -> None:
        rows = selected_rows(st.session_state[widget]["selection"], places())
        if len(rows):
            current_workspace().select(result.dataset, rows)
            st.session_state[_DRAWN] = turn + 1

    with st.container(key=key):
        chart(figure, how_to_read, key=widget, on_select=select)


def draw_selection_bar(result: FitResult, explained: bool = False) -> Array:
    """Say which rows are selected, with ways to download and clear them. Returns them."""
    workspace, dataset = current_workspace(), result.dataset
    rows, rule, slot = workspace.selection(dataset), current_rule(), st.container()
    if not len(rows):
        return rows
    with slot.container(border=True, horizontal=True, vertical_alignment="center"):
        names = plain(listed(dataset.row_ids[rows[:4]], total=len(rows)))
        text = f":violet[◯] **{counted(len(rows), 'row')} selected** :gray[{names}]"
        if explained and (traits := row_traits(result, rows)):
            text += "  \n" + " &emsp; ".join(map(trait_line, traits))
        st.markdown(text, width="stretch")
        st.download_button(
            "Download selected",
            lambda: to_csv(row_table(result, rule, rows)),
            "selected_rows.csv",
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
        )
        st.button(
            "Clear", icon=":material/deselect:", on_click=workspace.select, args=(dataset, [])
        )
    return rows
