"""What does robustness change?"""

import streamlit as st

from rdmm import plots, ui
from rdmm.analysis.changes import describe_changes
from rdmm.analysis.comparison import aligned, is_corrected_copy
from rdmm.ui.sections.fit.running import draw_live_traces
from rdmm.ui.sections.mending.changes import draw_change_tables
from rdmm.ui.sections.results import comparing
from rdmm.ui.sections.results.needs import draw_needs
from rdmm.ui.sections.results.row import show_clicked_row
from rdmm.ui.sections.results.selection import clickable_chart, draw_selection_bar
from rdmm.ui.server.workspace import FIT

workspace = ui.open_page("compare")
with st.container():
    if ui.watch(workspace.job(FIT), draw_live_traces):
        ui.stop()
shown = ui.require_fit()
pair = comparing.chosen_pair(workspace, shown)
if pair is None:
    with st.container(border=True):
        st.subheader("One more fit is needed", anchor=False)
        st.markdown(
            "The Gaussian model (DGMM) counts every row in full, and the robust one (RDMM) does "
            "not. Fit both from one start, and the difference is what outliers do to your clusters."
            if shown.dataset.variables
            else "Without measurements, the robust model and the Gaussian one are the same. Make "
            "another fit, such as one with more clusters, and the two will be compared here."
        )
        comparing.offer_counterpart(workspace, shown, is_main=True)
    draw_needs(shown)
    ui.stop()

comparison, figures = comparing.compared(workspace, pair, shown.rule)
other, reference = comparison.other, comparison.reference
show_clicked_row(reference, aligned(comparison))
draw_selection_bar(reference)
for side, column in enumerate(st.columns(2)):
    with column.container(border=True, gap=None):
        comparing.ask_for_side(workspace, pair, side)
        if figures:
            clickable_chart(figures[side], "", f"compare.map.{side}", f"map {pair[side].name}")
with st.container(horizontal=True, vertical_alignment="center"):
    reading = (
        "The same rows, in the same places, coloured by each fit. Click a dot to see its row."
        if figures
        else "A map of the rows needs measurements, and the right fit has only categories."
    )
    st.markdown(f"{comparing.describe_change(comparison)} :gray[{reading}]", width="stretch")
    comparing.offer_counterpart(workspace, shown, is_main=False)

left, right = st.columns([2, 3], gap="medium")
with left:
    st.subheader("Scores", anchor=False)
    comparing.draw_scores(comparison)
with right:
    st.subheader("Rows that changed", anchor=False)
    comparing.draw_changed_rows(workspace, comparison)

if is_corrected_copy(other, reference):
    st.subheader("From left to right", anchor=False)
    st.markdown(describe_changes(comparison))
    draw_change_tables(comparison, with_rows=False)

draw_needs(shown)

more = ui.folded("Cluster against cluster, and the climb", "compare.unfolded", ":material/grid_on:")
if more.open:
    left, right = more.columns(2, gap="medium")
    with left:
        ui.chart(
            plots.cross_heatmap(comparison),
            f"Rows off the diagonal changed cluster. Their ARI is {comparison.agreement:.2f}.",
            key="compare.cross",
            name="clusters of two fits",
        )
    with right:
        sides = zip(comparing.side_names(comparison), pair, strict=True)
        ui.chart(
            plots.compared_traces({name: fit.model.trace_ for name, fit in sides}, 280),
            "The higher line describes the rows better.",
            key="compare.traces",
            name="traces of two fits",
        )
