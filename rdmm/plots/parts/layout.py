"""The look that all figures share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from rdmm.data import Dataset
from rdmm.data.transforms import ASSAY
from rdmm.plots.parts.palette import CLUSTER_COLOURS, GRID
from rdmm.plots.text import LABEL_LENGTH, escape_all, wrapped

_CLEAR = "rgba(0, 0, 0, 0)"
_AXIS = {"gridcolor": GRID, "zerolinecolor": GRID, "linecolor": GRID, "automargin": True}
# Text has no colour of its own here: the page or the report supplies it.
_TEMPLATE = {"layout": {"colorway": CLUSTER_COLOURS, "xaxis": _AXIS, "yaxis": _AXIS}}
_ANSWER_LENGTH = 11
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


def named_axis(names: Sequence[object], wrap: int | None = None, **axis: Any) -> dict[str, Any]:
    """An axis that shows users' names at 0, 1, 2, …, on two lines if they are wider than ``wrap``.

    On Plotly's own category axis, equal names merge and names like "2021" become numbers.
    """
    texts = [wrapped(name, wrap) for name in names] if wrap else escape_all(names, LABEL_LENGTH)
    return {
        "tickmode": "array",
        "tickvals": list(range(len(names))),
        "ticktext": texts,
        "zeroline": False,
        **axis,
    }


def answer_axis(dataset: Dataset, columns: Sequence[str]) -> dict[str, Any]:
    """Words for ticks, if all these columns are ordered answers that agree on each step's word."""
    scales = dict(dataset.preparation.scales)
    if not columns or dataset.preparation.transform == ASSAY or set(columns) - scales.keys():
        return {}
    each = [{score: answer for answer, score in scales[name]} for name in columns]
    steps = dict(sorted(step for own in each for step in own.items()))
    if any(steps[score] != answer for own in each for score, answer in own.items()):
        return {}
    texts = [wrapped(answer, _ANSWER_LENGTH) for answer in steps.values()]
    return {"tickmode": "array", "tickvals": list(steps), "ticktext": texts}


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
