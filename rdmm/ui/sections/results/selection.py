"""The rows that a visitor has selected, which every result page shares."""

from __future__ import annotations

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from rdmm.analysis import FitResult
from rdmm.analysis.traits import row_traits
from rdmm.data.wording import counted, listed
from rdmm.model.parameters import Array
from rdmm.output import row_table
from rdmm.output.spreadsheets import to_csv
from rdmm.plots.parts.lasso import selected_rows
from rdmm.ui.sections.results.cards import trait_line
from rdmm.ui.server.session import current_workspace
from rdmm.ui.shell.browser import is_narrow
from rdmm.ui.shell.text import plain
from rdmm.ui.shell.widgets import chart

ROWS = "rows"
_DRAWN = "rdmm.selections_made"
_HOW_TO_USE = "Click a dot to see its row, or drag around several to select them."


def clickable_chart(
    figure: go.Figure, how_to_read: str, key: str, name: str, **options: Any
) -> None:
    """A chart of rows, on which a click reaches `show_clicked_row`. browser.js knows the mark."""
    if figure.layout.meta != ROWS:
        figure.layout.meta = ROWS
    chart(figure, how_to_read, key=key, name=name, **options)


def selectable_chart(
    result: FitResult, figure: go.Figure, how_to_read: str, key: str, name: str
) -> None:
    """A clickable chart on which a lasso or a box selects rows. The figure must have a cloud."""
    # A new key after each selection clears Plotly's own dimming: our rings take its place.
    turn = st.session_state.get(_DRAWN, 0)
    widget = f"{key}.{turn}"

    def select() -> None:
        rows = selected_rows(figure, st.session_state[widget]["selection"])
        if len(rows):
            current_workspace().select(result.dataset, rows)
            st.session_state[_DRAWN] = turn + 1

    # On a phone, a drag has to scroll the page.
    drag = {} if is_narrow() else {"on_select": select, "selection_mode": ("box", "lasso")}
    use = "Tap a dot to see its row." if is_narrow() else _HOW_TO_USE
    with st.container(key=key):
        clickable_chart(figure, f"{how_to_read} {use}".strip(), widget, name, **drag)


def draw_selection_bar(result: FitResult, explained: bool = False) -> Array:
    """Say which rows are selected, with ways to download and clear them. Returns them."""
    workspace, dataset = current_workspace(), result.dataset
    rows, slot = workspace.selection(dataset), st.container()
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
            lambda: to_csv(row_table(result, rows=rows)),
            "selected_rows.csv",
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
        )
        st.button(
            "Clear", icon=":material/deselect:", on_click=workspace.select, args=(dataset, [])
        )
    return rows
