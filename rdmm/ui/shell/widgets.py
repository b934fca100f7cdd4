"""Pieces that several pages draw, so that they look the same on each."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from rdmm.data.table import distinct_names
from rdmm.plots.parts.layout import FOOT, NOTE_LINE, lengthen_foot
from rdmm.plots.saving import saved_as
from rdmm.ui.server.session import kept
from rdmm.ui.shell.browser import is_narrow
from rdmm.ui.shell.navigation import PAGES, go_to
from rdmm.ui.shell.text import in_page_words, plain

_LEGEND_LINE, _LOW_PLANE, _LONG_TABLE = 20, 250, 16
_CHART_CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["zoomIn2d", "zoomOut2d", "autoScale2d"],
}
# The toolbar of a picture that cannot be zoomed or selected in.
STILL = {"modeBarButtons": [["toImage"]]}
SUBJECT = "rdmm.subject"


def chart(figure: go.Figure, how_to_read: str, *, key: str, name: str, **options: Any) -> Any:
    """Draw a figure above one plain sentence (Markdown) on how to read it.

    ``name`` says what it is, in its saved picture's name, after the page's table.
    `options` go to `st.plotly_chart`, whose selection is returned.
    """
    saving = saved_as(st.session_state.get(SUBJECT, "rdmm"), name)
    options["config"] = _CHART_CONFIG | saving | options.get("config", {})
    if is_narrow():
        _fit_to_a_phone(figure := go.Figure(figure))  # Other visitors may share the original.
    event = st.plotly_chart(figure, key=key, **options)
    if how_to_read:
        st.caption(how_to_read)
    return event


def _fit_to_a_phone(figure: go.Figure) -> None:
    """A legend that wraps would take its room from the plot, and a drag must scroll the page."""
    named = {t.legendgroup or t.name for t in figure.data if _is_in_legend(t)}
    if figure.layout.showlegend is not False and len(named) > 2:
        figure.layout.height += _LEGEND_LINE * math.ceil(len(named) / 2)
    if figure.layout.yaxis.scaleanchor and figure.layout.xaxis.visible is not False:
        # With equal units on both axes, a narrower plot is a lower one.
        figure.layout.height = min(figure.layout.height, _LOW_PLANE)
    for note in figure.layout.annotations:
        if note.name == FOOT:
            lengthen_foot(figure, NOTE_LINE * note.text.count(" · "))
        note.text = note.text.replace(" · ", "<br>")
    figure.update_layout(dragmode=False, legend_font_size=11)


def _is_in_legend(trace: Any) -> bool:
    return trace.type in ("scatter", "scattergl", "bar", "box") and trace.showlegend is not False


def figures(*entries: tuple[str, str, str]) -> None:
    """A row of headline numbers, each given as (label, value, what it means)."""
    with st.container(horizontal=True):
        for label, value, meaning in entries:
            st.metric(label, value, help=meaning, border=True)


def notes(sentences: Iterable[str]) -> None:
    """What was assumed or changed, in one box. The sentences are shown as plain text."""
    lines = [plain(in_page_words(sentence)) for sentence in sentences]
    if lines:
        body = lines[0] if len(lines) == 1 else "\n".join(f"- {line}" for line in lines)
        st.info(body, icon=":material/info:")


def folded(label: str, key: str, icon: str | None = None) -> Any:
    """An expander that remembers its state. Draw into it only if it is ``open``, to save time."""
    return st.expander(label, icon=icon, key=key, on_change=kept(key)["on_change"])


def printed_table(table: pd.DataFrame) -> None:
    """A table of text, which scrolls if it is long. A cluster may have the name of a heading."""
    table = table.set_axis(distinct_names(table.columns)[0], axis="columns")
    st.dataframe(table, hide_index=True, height="content" if len(table) < _LONG_TABLE else 520)


def table_height(n_rows: int, most: int = 320) -> int:
    """In pixels: the heading and every row, up to ``most``."""
    return min(most, 38 + 35 * n_rows)


def empty_state(title: str, advice: str, page: str) -> None:
    """Say what is missing and what to do, with a button to the page where it is done."""
    with st.container(border=True, horizontal_alignment="center"):
        st.space("medium")
        st.subheader(title, anchor=False, text_alignment="center")
        st.markdown(advice, text_alignment="center")
        if st.button(f"Go to {PAGES[page].title}", icon=PAGES[page].icon, type="primary"):
            go_to(page)
        st.space("medium")
