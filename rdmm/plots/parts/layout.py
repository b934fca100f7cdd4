"""The look that all figures share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from rdmm.plots.parts.palette import CLUSTER_COLOURS, GRID
from rdmm.plots.text import escape_all

_CLEAR = "rgba(0, 0, 0, 0)"
_AXIS = {"gridcolor": GRID, "zerolinecolor": GRID, "linecolor": GRID, "automargin": True}
# Text has no colour of its own here: the page or the report supplies it.
_TEMPLATE = {"layout": {"colorway": CLUSTER_COLOURS, "xaxis": _AXIS, "yaxis": _AXIS}}
_LABEL_LENGTH = 26
# Room for the titles from the start: a margin that has to grow makes the browser draw all again.
# The top holds the toolbar, and the legend below it.
ROOMY = {"l": 70, "b": 62, "t": 50}
# Below the title of a `ROOMY` chart's axis, where no dot can be.
FOOT, NOTE_LINE = "foot", 17
_NOTE_PLACES = {
    "above": (1, "bottom"),
    "top right": (1, "top"),
    "bottom right": (0, "bottom"),
    "below": (0, "top"),
    FOOT: (0, "top"),
}


def new_figure(traces: Sequence[Any] = (), height: int = 380, **layout: Any) -> go.Figure:
    """A figure with a clear background, tight margins and the legend above it.

    Further keywords are Plotly's layout properties, and override these.
    """
    figure = go.Figure(
        data=list(traces),
        layout={
            "template": _TEMPLATE,
            "height": height,
            "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
            "paper_bgcolor": _CLEAR,
            "plot_bgcolor": _CLEAR,
            "hovermode": "closest",
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1.01,
                "yanchor": "bottom",
                "itemsizing": "constant",
                "bgcolor": _CLEAR,
            },
        },
    )
    return figure.update_layout(layout)


def named_axis(names: Sequence[object], **axis: Any) -> dict[str, Any]:
    """An axis that shows users' names at 0, 1, 2, …

    On Plotly's own category axis, equal names merge and names like "2021" become numbers.
    """
    return {
        "tickmode": "array",
        "tickvals": list(range(len(names))),
        "ticktext": escape_all(names, _LABEL_LENGTH),
        "zeroline": False,
        **axis,
    }


def add_note(figure: go.Figure, text: str, corner: str = "bottom right") -> None:
    """Small print at the right of a chart, on what it leaves out."""
    y, anchor = _NOTE_PLACES[corner]
    place = {"xref": "paper", "yref": "paper", "x": 1, "y": y, "xanchor": "right"}
    figure.add_annotation(text=text, yanchor=anchor, showarrow=False, font={"size": 12}, **place)
    if corner == "below":
        figure.update_layout(margin={"b": 24})
    if corner == FOOT:
        figure.layout.annotations[-1].update(name=FOOT, yshift=-ROOMY["b"], align="right")
        lengthen_foot(figure, NOTE_LINE + 4)


def lengthen_foot(figure: go.Figure, pixels: int) -> None:
    figure.layout.margin.b += pixels
    figure.layout.height += pixels
