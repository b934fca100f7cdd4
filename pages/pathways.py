"""How do the clusters differ?"""

from rdmm import ui
from rdmm.ui.sections.findings import others, profiles
from rdmm.ui.sections.results import pathways
from rdmm.ui.sections.results.selection import draw_selection_bar

ui.open_page("pathways")
result = ui.require_fit()
selected = draw_selection_bar(result)
view = ui.ask_for_view("pathways")

if view == "Profiles":
    place = profiles.draw_profiles(result)
    pathways.draw_routes(result, selected)
    pathways.draw_table(result)
    if place is not None:
        with place:
            profiles.watch_intervals(result)
elif view == "Spreads":
    profiles.draw_spreads(result, selected)
    profiles.draw_categories(result)
elif view == "Other columns":
    others.draw_other_columns(result)
    others.draw_totals(result)
    pathways.draw_agreement(result)
else:
    pathways.draw_classification(result)
    pathways.draw_loadings(result)
