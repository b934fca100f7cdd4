"""What was found?"""

import streamlit as st

from rdmm import ui
from rdmm.ui.sections.results.cards import draw_cluster_cards
from rdmm.ui.sections.results.naming import ask_for_names
from rdmm.ui.sections.results.selection import draw_selection_bar
from rdmm.ui.sections.results.summary import draw_next_steps, draw_verdict
from rdmm.ui.sections.results.variables import draw_own_variables
from rdmm.ui.server.workspace import FIT

workspace = ui.open_page("clusters")
with st.container():
    if workspace.fit is not None and ui.watch(workspace.job(FIT)):
        ui.stop()
result = ui.require_fit()

with draw_verdict(result):
    if result.n_clusters > 1:
        ask_for_names(result)
    ui.link_to("outliers", "See the outliers")
    ui.link_to("fit", "Try another number")
draw_cluster_cards(result)
draw_next_steps(result)
draw_own_variables(result, workspace.selection(result.dataset))
draw_selection_bar(result, explained=True)
