"""Which groups are there, and how do they differ?"""

import streamlit as st

from rdmm import ui
from rdmm.ui.sections.results import pathways
from rdmm.ui.sections.results.selection import draw_selection_bar
from rdmm.ui.sections.results.summary import draw_cluster_cards

ui.open_page("pathways")
result = ui.require_fit()
selected = draw_selection_bar(result)

draw_cluster_cards(result)
pathways.draw_profiles(result, selected)
pathways.draw_categories(result)
pathways.draw_routes(result, selected)
if result.dataset.labels is None:
    pathways.draw_loadings(result)
else:
    left, right = st.columns(2, gap="medium")
    with left:
        pathways.draw_loadings(result)
    with right:
        pathways.draw_agreement(result)
