"""How do the clusters differ?"""

import streamlit as st

from rdmm import ui
from rdmm.ui.sections.results import pathways
from rdmm.ui.sections.results.selection import draw_selection_bar

ui.open_page("pathways")
result = ui.require_fit()
selected = draw_selection_bar(result)

pathways.draw_profiles(result, selected)
pathways.draw_categories(result)
if result.dataset.labels is None:
    pathways.draw_routes(result)
else:
    left, right = st.columns(2, gap="medium")
    with left:
        pathways.draw_routes(result)
    with right:
        pathways.draw_agreement(result)

more = ui.folded("Each pathway's size and certainty, and what moves together", "pathways.unfolded")
if more.open:
    with more:
        pathways.draw_certainty(result, selected)
        pathways.draw_loadings(result)
