"""The Clusters page's picture of the rows, in the user's own variables."""

from __future__ import annotations

import streamlit as st

from rdmm import plots, ui
from rdmm.analysis import FitResult
from rdmm.analysis.clusters.variables import number_columns, suggested_pair
from rdmm.data.dataset import titler
from rdmm.model.parameters import Array
from rdmm.plots.variables import rows_heatmap, variable_scatter
from rdmm.ui.sections.results.dots import ask_for_marks
from rdmm.ui.sections.results.row import show_clicked_row
from rdmm.ui.sections.results.selection import clickable_chart, selectable_chart

_SCATTER, _HEAT_MAP = "Two variables", "Heat map"
# From this many measurements on, no two of them show much of the table.
_WIDE = 100
_OFFERED = 2000


def draw_own_variables(result: FitResult, selected: Array) -> None:
    dataset = result.dataset
    if not dataset.variables:
        st.subheader("Their answers", anchor=False)
        reading = "The share of each cluster that gives each answer, with the most telling first."
        ui.chart(
            plots.category_heatmap(result),
            reading,
            key="clusters.answers",
            name="answers by cluster",
        )
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("In your own variables", anchor=False)
        view = dataset.n_features > 2 and st.segmented_control(
            "Picture",
            [_SCATTER, _HEAT_MAP],
            default=_HEAT_MAP if dataset.n_features >= _WIDE else _SCATTER,
            required=True,
            label_visibility="collapsed",
            **ui.kept(ui.key_for(dataset, "clusters.view")),
        )
    if view == _HEAT_MAP:
        show_clicked_row(result)
        reading = (
            "Each thin column is a row of your table, grouped by cluster, on the variables that "
            "tell the clusters apart best. Click one to see it."
        )
        clickable_chart(rows_heatmap(result), reading, "clusters.heat", "heat map of the rows")
    else:
        _draw_scatter(result, selected)


def _draw_scatter(result: FitResult, selected: Array) -> None:
    pair = suggested_pair(result)
    columns = list(dict.fromkeys([*pair, *number_columns(result)[:_OFFERED]]))
    # Another fit of the table may suggest another pair, and then opens on that.
    scope = ui.key_for(result.dataset, f"clusters.{hash(pair)}")
    keys = [f"{scope}.{axis}" for axis in "xy"[: len(columns)]]
    bar = st.container(horizontal=True, vertical_alignment="bottom")
    titled = titler(result.dataset)
    chosen = tuple(
        bar.selectbox(("Across", "Up")[i], columns, i, titled, width=170, **ui.kept(key))
        for i, key in enumerate(keys)
    )
    marks = ask_for_marks(result, bar)

    def suggest() -> None:
        for key, name in zip(keys, columns, strict=False):
            ui.set_setting(key, name)

    is_suggested = chosen == tuple(columns[:2])
    if not is_suggested:
        bar.button("Suggested pair", icon=":material/undo:", on_click=suggest)
    figure = variable_scatter(result, chosen, selected=selected)
    marks.add_to(figure)
    best = is_suggested and result.n_clusters > 1 and result.dataset.n_features > 2
    reading = "These two variables show the clusters best." if best else ""
    selectable_chart(
        result, figure, reading, "clusters.scatter", f"clusters on {' and '.join(chosen)}"
    )
