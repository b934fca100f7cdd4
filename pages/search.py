"""Which architecture should I use?"""

import streamlit as st

from rdmm import ui
from rdmm.ui.sections.search.architectures import (
    SEARCH,
    SEARCHES,
    ask_for_search,
    draw_live_grid,
    draw_search,
)
from rdmm.ui.sections.search.stability import STABILITY, ask_for_stability, draw_stability

workspace = ui.open_page("search")
dataset = ui.require_data()

view = ui.ask_for_view("search")

if view == "Architectures":
    request = ask_for_search(dataset)
    if not ui.watch(workspace.job(SEARCH), draw_live_grid):
        if search := SEARCHES.choose("architectures"):
            draw_search(search, dataset, request)
        else:
            st.caption(
                "The search fits every combination above and ranks them by how well they describe "
                "your rows for their size. It never looks at your labels."
            )
else:
    result = ui.require_fit()
    checks = ask_for_stability(result)
    if not ui.watch(workspace.job(STABILITY)) and (stability := checks.choose("resamples")):
        draw_stability(result, stability)
