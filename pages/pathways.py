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
left, right = st.columns(2, gap="medium")
with left:
    pathways.draw_routes(result)
with right:
    pathways.draw_responsibilities(result, selected)
pathways.draw_table(result)

parts = [pathways.draw_loadings] + [pathways.draw_agreement] * (result.dataset.labels is not None)
for column, draw in zip(st.columns(len(parts), gap="medium"), parts, strict=True):
    with column:
        draw(result)
