"""How do the clusters differ?"""

from rdmm import ui
from rdmm.ui.sections.results import pathways
from rdmm.ui.sections.results.selection import draw_selection_bar

ui.open_page("pathways")
result = ui.require_fit()
selected = draw_selection_bar(result)

pathways.draw_profiles(result, selected)
pathways.draw_categories(result)
pathways.draw_routes(result, selected)
if result.dataset.labels is not None:
    pathways.draw_agreement(result)
if (more := ui.folded("What moves together", "pathways.unfolded", ":material/link:")).open:
    with more:
        pathways.draw_loadings(result)
