"""Which rows stand apart, and why?"""

import streamlit as st

from rdmm import plots, ui
from rdmm.ui.sections.mending.actions import draw_row_actions
from rdmm.ui.sections.mending.cells import draw_cells
from rdmm.ui.sections.mending.refit import draw_decisions
from rdmm.ui.sections.results.outliers import draw_list, draw_verdict
from rdmm.ui.sections.results.row import draw_explanation, show_clicked_row
from rdmm.ui.sections.results.selection import clickable_chart, draw_selection_bar, selectable_chart

workspace = ui.open_page("outliers")
result = ui.require_fit()
show_clicked_row(result)
selected, tails = draw_selection_bar(result), result.parameters.tails

draw_verdict(workspace, result)

left, right = st.columns([4, 3], gap="medium")
with left:
    row = draw_list(result, selected)
if row is not None:
    with right:
        draw_explanation(result, row, "outliers")
    with left:
        draw_row_actions(result, row, selected)
draw_decisions(workspace, result)
draw_cells(result)
if not result.n_observed.any():
    ui.stop()

left, right = st.columns(2, gap="medium")
with left:
    st.subheader("How much each row counted", anchor=False)
    selectable_chart(
        result,
        plots.weight_curve(result, selected=selected),
        f"{tails.weighting} Crosses are flagged.",
        "outliers.weights",
        "weights against distance",
    )
with right:
    st.subheader("Do the tails fit?", anchor=False)
    clickable_chart(
        plots.distance_quantiles(result, selected=selected),
        "Dots on the line lie as far out as expected. Dots above it lie further.",
        "outliers.quantiles",
        "QQ plot of distances",
    )
