"""Who is in each cluster?"""

import streamlit as st

from rdmm import ui
from rdmm.ui.sections.findings.assignment import draw_rules
from rdmm.ui.sections.results import members
from rdmm.ui.sections.results.cards import draw_card
from rdmm.ui.sections.results.naming import ask_for_names
from rdmm.ui.sections.results.row import draw_explanation, show_clicked_row
from rdmm.ui.sections.results.selection import draw_selection_bar

ui.open_page("members")
result = ui.require_fit()
show_clicked_row(result)
draw_selection_bar(result)

cluster = 0
if result.n_clusters > 1:
    if ui.ask_for_view("members") != "These rows":
        draw_rules(result)
        ui.stop()
    with st.container(horizontal=True, vertical_alignment="center"):
        cluster = members.ask_for_cluster(result)
        ask_for_names(result)
    parts = [draw_card, members.draw_typical, members.draw_doubtful]
    for column, draw in zip(st.columns([2, 1.1, 1.4]), parts, strict=True):
        with column.container(border=True, height="stretch"):
            draw(result, cluster)

left, right = st.columns([4, 3], gap="medium")
with left:
    row = members.draw_list(result, cluster)
if row is not None:
    with right:
        draw_explanation(result, row, "members")
