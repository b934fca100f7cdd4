"""Which rows stand apart, and why?"""

import streamlit as st

from rdmm import analysis, plots, ui
from rdmm.ui.sections.results.outliers import LISTED, draw_table, draw_verdict
from rdmm.ui.sections.results.row import ask_for_search, draw_explanation, show_clicked_row
from rdmm.ui.sections.results.selection import clickable_chart, draw_selection_bar, selectable_chart

workspace = ui.open_page("outliers")
result = ui.require_fit()
show_clicked_row(result)
selected, tails = draw_selection_bar(result), result.parameters.tails

rule = result.rule
draw_verdict(workspace, result)

left, right = st.columns([4, 3], gap="medium")
with left:
    with st.container(horizontal=True, vertical_alignment="center"):
        search = ask_for_search(result, "outliers.search", "Find a row by its name or label")
        only_selected = len(selected) and st.toggle(
            "Selected only", True, **ui.kept("outliers.only")
        )
    table = analysis.outlier_table(
        result, rule, LISTED, search, selected if only_selected else None
    )
    row = draw_table(result, table, selected) if len(table) else None
    if row is None:
        st.caption("No row matches. Clear the search, or the selection.")
if row is not None:
    with right:
        draw_explanation(result, row, "outliers")
if not result.n_observed.any():
    ui.stop()

left, right = st.columns(2, gap="medium")
with left:
    st.subheader("How much each row counted", anchor=False)
    selectable_chart(
        result,
        plots.weight_curve(result, rule, selected),
        f"{tails.weighting} Crosses are flagged.",
        "outliers.weights",
    )
with right:
    st.subheader("Do the tails fit?", anchor=False)
    clickable_chart(
        plots.distance_quantiles(result, rule, selected),
        "Dots on the line lie as far out as expected. Dots above it lie further.",
        "outliers.quantiles",
    )
