"""What does the data look like to the model?"""

import streamlit as st

from rdmm import analysis, ui
from rdmm.data.dataset import title_of
from rdmm.plots.parts.outlines import outlined_by
from rdmm.plots.projections import projection_scatter
from rdmm.ui.sections.results.dots import ask_for_marks
from rdmm.ui.sections.results.selection import clickable_chart, draw_selection_bar, selectable_chart

workspace = ui.open_page("latent")
result = ui.require_fit()
dataset = result.dataset
if not dataset.variables:
    ui.empty_state(
        "This view needs measurements",
        "The fit has only categories, which give a row no place on a map. Pathways shows how the "
        "clusters' answers differ.",
        "pathways",
    )
    ui.stop()
depth = result.architecture.depth if result.architecture.latent_dims[0] else 0

bar = st.container(horizontal=True, vertical_alignment="bottom")
views = ["Clusters apart", *(f"Layer {layer}" for layer in range(1, depth + 1))]
view = bar.segmented_control(
    "View", views, default=views[0], required=True, **ui.kept(f"latent.view.{depth}")
)
layer = views.index(view)
projection = analysis.latent_view(result, layer) if layer else analysis.separating_view(result)

available = len(projection.axes)
counts = [f"{count}D" for count in range(1, min(available, 3) + 1)]
shape = bar.segmented_control(
    "Dimensions",
    counts,
    default=counts[:2][-1],
    required=True,
    **ui.kept(f"latent.shape.{len(counts)}"),
)
colours = {
    name.capitalize(): {"colour": name} for name in ("cluster", "pathway", "weight", "uncertainty")
}
colours |= {
    f"Column: {title_of(dataset, name)}": {"column": name} for name in dataset.table.columns
}
colour = bar.selectbox(
    "Colour by", list(colours), width=170, **ui.kept(ui.key_for(dataset, "latent.colour"))
)
marks = ask_for_marks(result, bar)
with bar.popover("Axes", icon=":material/tune:"):
    names = projection.axes
    axes = tuple(
        names.index(st.selectbox(label, names, place, **ui.kept(f"latent.{label}.{hash(names)}")))
        for place, label in enumerate(("Across", "Up", "Depth")[: counts.index(shape) + 1])
    )
    ellipses = st.toggle("Draw outlines", True, **ui.kept("latent.ellipses"))
    fade = st.toggle("Draw low weights faint", True, **ui.kept("latent.fade"))
    zoom = st.toggle("Pin far rows to the edge", True, **ui.kept("latent.zoom"))

figure = projection_scatter(
    result,
    projection,
    axes,
    colour=colours[colour].get("colour", "cluster"),
    column=colours[colour].get("column"),
    ellipses=ellipses,
    fade=fade,
    zoom=zoom,
    selected=workspace.selection(dataset),
    height=440,
)
reading = (
    "The hidden factors z of each row. Clusters share this space, so they overlap here."
    if layer
    else "Each dot is a row, on the axes that part the clusters best."
)
reading += " Its categories help to choose its colour." if dataset.categories and not layer else ""
reading += f" An outline holds 80% of a {outlined_by(result)}." if ellipses else ""
reading += " Crosses are flagged as outliers." if result.outliers.any() else ""
if len(axes) == 3:
    reading += " Drag to turn, and click a dot to see its row. Selecting and labels need 2D."
    clickable_chart(figure, reading, "latent.space", f"3D map {view}")
else:
    marks.add_to(figure)
    selectable_chart(result, figure, reading, "latent.map", f"map {view}")
draw_selection_bar(result, explained=True)
