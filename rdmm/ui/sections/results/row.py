"""One row: its cluster, its explanation and its nearest neighbours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from rdmm import analysis, plots, ui
from rdmm.analysis import Explanation, FitResult
from rdmm.analysis.clusters.members import runners_up, telling_columns
from rdmm.analysis.clusters.neighbours import nearest_rows
from rdmm.analysis.grouping import cluster_labels
from rdmm.analysis.wording import format_number, format_share
from rdmm.data.corrections import LEAVE_OUT, rows_with
from rdmm.data.dataset import title_of
from rdmm.data.table import as_text
from rdmm.ui.sections.results.cards import cluster_badge
from rdmm.ui.shell.browser import is_narrow, take_clicked_row

_TAPPED = "rdmm.tapped_row"
_COLUMNS_SHOWN = 40
WORTH_A_MENTION = 0.005
_VALUES, _NEAREST, _LAYERS, _ANSWERS = "Its values", "Nearest rows", "By layer", "Its answers"


def row_title(result: FitResult, row: int) -> str:
    prefix = "Row " if result.dataset.preparation.identifier is None else ""
    return f"{prefix}{result.dataset.row_ids[row]}"


def why_unassigned(result: FitResult, row: int) -> str:
    is_left_out = row in rows_with(result.dataset.corrections, LEAVE_OUT)
    return (
        "was left out by your decision. It has no values in this fit"
        if is_left_out
        else "has no values"
    )


def ask_for_search(result: FitResult, key: str, placeholder: str) -> str:
    """The box above a table of rows."""
    return st.text_input(
        "Find a row",
        placeholder=placeholder,
        label_visibility="collapsed",
        icon=":material/search:",
        # Otherwise a button beside it, pressed without Enter, would act on the list as it was.
        live=True,
        **ui.kept(ui.key_for(result.dataset, key)),
    )


def table_of_rows(
    result: FitResult, table: pd.DataFrame, key: str, search: str, column_config: dict[str, Any]
) -> int:
    """Draw a table that is indexed by position, and return the row to explain.

    That is the row last clicked under this search, or else the table's first.
    """
    settings, focus = ui.current_workspace().settings, ui.key_for(result.dataset, key)
    # Streamlit reports a click by its place, so a different list needs a different widget.
    widget = f"{key}.{hash(table.index.to_numpy().tobytes())}"

    def remember() -> None:
        if cells := st.session_state[widget]["selection"]["cells"]:
            row = int(table.index[cells[0][0]])
            settings[focus] = (search, row)
            if is_narrow():
                # The explanation is below the screen. Unless cleared, a cell takes no second tap.
                st.session_state[_TAPPED] = row
                st.session_state[widget] = {"selection": {"cells": []}}

    if "row" in table and result.dataset.preparation.identifier is None:
        # As text, row 10 would sort before row 2.
        table = table.assign(row=table.index + 1)
    with st.container(key=key):
        st.dataframe(
            table,
            key=widget,
            on_select=remember,
            selection_mode="single-cell",
            hide_index=True,
            placeholder="",
            height=ui.table_height(len(table), 430),
            column_config=column_config,
        )
    searched, row = settings.get(focus, (search, None))
    return int(row if searched == search and row in table.index else table.index[0])


def draw_explanation(result: FitResult, row: int, key: str) -> None:
    """Beside a table of rows. Only the open tab is drawn."""
    explanation = analysis.explain_row(result, row)
    with st.container(border=True, key=f"{key}.explanation"):
        st.markdown(f"**{ui.plain(row_title(result, row))}.** {ui.plain(explanation.summary)}")
        if result.n_clusters > 1:
            st.markdown(_membership(result, row))
        names = [_NEAREST] if explanation.variables.empty else [_VALUES, _NEAREST, _LAYERS]
        if len(explanation.answers):
            names.insert(0 if explanation.variables.empty else 1, _ANSWERS)
        tabs = st.tabs(names, key=f"{key}.tabs.{len(names)}", on_change="rerun")
        for name, tab in zip(names, tabs, strict=True):
            if tab.open:
                with tab:
                    _draw_part(result, explanation, name, key)


def show_clicked_row(*results: FitResult) -> None:
    """Open the row just clicked on a chart or tapped in a list, as the first fit explains it."""
    row = st.session_state.pop(_TAPPED, take_clicked_row())
    if row is not None and 0 <= row < results[0].n_rows:
        show_row(results, row)


def show_row(results: Sequence[FitResult], row: int) -> None:
    title = ui.plain(row_title(results[0], row))
    st.dialog(title, width="medium", position="right")(_draw_whole)(results, row)


@ui.guarded()
def _draw_whole(results: Sequence[FitResult], row: int) -> None:
    for result in results:
        whose = f":gray[{ui.plain(result.name)}]  \n" if len(results) > 1 else ""
        if result.n_clusters > 1 or whose or not result.assigned[row]:
            st.markdown(whose + _membership(result, row))
    if not results[0].assigned[row]:
        return
    explanation = analysis.explain_row(results[0], row)
    st.markdown(ui.plain(explanation.summary))
    parts = {_VALUES: len(explanation.variables), _ANSWERS: len(explanation.answers), _NEAREST: 1}
    for name in filter(parts.__getitem__, parts):
        st.markdown(f"**{name}**")
        _draw_part(results[0], explanation, name, "row")


def _membership(result: FitResult, row: int) -> str:
    if not result.assigned[row]:
        return f"This row {why_unassigned(result, row)}, and so no cluster."
    if result.n_clusters == 1:
        return "One group, without clusters."
    (other,), (chance,) = runners_up(result, np.array([row]))
    own = format_share(min(result.probabilities[row], 0.999))
    text = f"{cluster_badge(result, result.clusters[row])} :gray[{own} sure]"
    if chance >= WORTH_A_MENTION:
        text += f" &ensp; or {cluster_badge(result, other)} :gray[{format_share(chance)}]"
    return text


def _draw_part(result: FitResult, explanation: Explanation, name: str, key: str) -> None:
    if name == _VALUES:
        reading = "The band is where its cluster's rows lie. A long line marks a surprising value."
        titles = [title_of(result.dataset, name) for name in explanation.variables["variable"]]
        worded = replace(explanation, variables=explanation.variables.assign(variable=titles))
        name = f"row {explanation.row_id} against its cluster"
        ui.chart(plots.row_against_band(worded), reading, key=f"{key}.band", name=name)
    elif name == _LAYERS:
        reading = "Whether the row breaks its cluster's pattern, or follows it to an extreme."
        name = f"row {explanation.row_id} distance by layer"
        ui.chart(plots.layer_shares(explanation), reading, key=f"{key}.layers", name=name)
    elif name == _ANSWERS:
        _draw_answers(result, explanation.answers)
    else:
        _draw_nearest(result, explanation.row)


def _draw_nearest(result: FitResult, row: int) -> None:
    """A column for each row, so that a wide table's variables run down the page."""
    nearest, columns = nearest_rows(result, row), telling_columns(result, _COLUMNS_SHOWN)
    rows, table = [row, *nearest.index], result.dataset.table
    lines = [
        [cluster_labels(result)[cluster] for cluster in result.clusters[rows]],
        ["", *(f"{distance:.2f}" for distance in nearest)],
        *(_written(table[name].iloc[rows]) for name in columns),
    ]
    headings = {f"{i}": row_title(result, one) for i, one in enumerate(rows)} | {"0": "This row"}
    shown = pd.DataFrame(lines, columns=list(headings))
    titles = [title_of(result.dataset, name) for name in columns]
    shown.insert(0, "name", ["Cluster", "Distance", *titles])
    shown = shown if result.n_clusters > 1 else shown[1:]
    st.dataframe(
        shown,
        hide_index=True,
        height=ui.table_height(len(shown)),
        column_config={"name": st.column_config.TextColumn("", pinned=True), **headings},
    )
    some = f" {len(columns)} of its columns are shown." if len(columns) == _COLUMNS_SHOWN else ""
    st.caption(f"The rows most like it. Two rows of one cluster are about 1 apart.{some}")


def _written(cells: pd.Series) -> list[str]:
    if cells.dtype.kind != "f":
        return list(as_text(cells))
    return ["" if np.isnan(cell) else format_number(cell, 5) for cell in cells]


def _draw_answers(result: FitResult, answers: pd.DataFrame) -> None:
    answers = answers.assign(category=[title_of(result.dataset, n) for n in answers["category"]])
    share = st.column_config.ProgressColumn(
        "In its cluster", format="percent", step=0.01, color="gray"
    )
    st.dataframe(
        answers.sort_values("share", kind="stable")[["category", "level", "share", "usual"]],
        hide_index=True,
        height=ui.table_height(len(answers)),
        column_config={
            "category": "Category",
            "level": "Its answer",
            "share": share,
            "usual": "Usual answer",
        },
    )
    st.caption("The share of its cluster that gives the same answer, gaps aside. Rarest first.")
