"""A diagram of a model's layers."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from rdmm.model.parameters import Array
from rdmm.plots.parts.layout import new_figure
from rdmm.plots.parts.palette import NEUTRAL, cluster_colour, translucent

_MOST_NODES, _OPEN_NODES = 8, 3
_EASE = (1 - np.cos(np.linspace(0, np.pi, 16))) / 2


def architecture_diagram(
    n_components: Sequence[int],
    latent_dims: Sequence[int] | None,
    n_features: int,
    height: int = 220,
) -> go.Figure:
    """The data on the left, then a column of components for each layer.

    Parameters
    ----------
    n_components : sequence of int
        One for each layer. A 0 is drawn as still to be chosen.
    latent_dims : sequence of int or None
        With None, all that follows the first layer is drawn as still to be chosen.
    n_features : int
        The number of variables.
    height : int, optional
        In pixels.

    Returns
    -------
    plotly.graph_objects.Figure
        Every route from left to right is a pathway.
    """
    heights = [np.zeros(1), *(_node_heights(k or _OPEN_NODES) for k in n_components)]
    labels = [f"<b>Data</b><br>p = {n_features:,}"]
    for layer, k in enumerate(n_components):
        dim = "auto" if latent_dims is None else latent_dims[layer]
        labels.append(f"<b>Layer {layer + 1}</b><br>K = {k or 'auto'}, r = {dim}")
    if latent_dims is None:
        heights.append(np.zeros(1))
        labels.append("<b>Deeper layers</b><br>if the data need them")

    traces = []
    for column, (left, right) in enumerate(pairwise(heights)):
        dash = "dot" if column == len(n_components) else "solid"
        for node, y in enumerate(right if column == 0 else left):
            colour = cluster_colour(node) if column <= 1 else NEUTRAL
            ends = [(0.0, y)] if column == 0 else [(y, end) for end in right]
            traces.append(_links(column, ends, colour, dash))
    traces.append(_nodes(0, heights[0], ["y"], NEUTRAL, "square"))
    for layer, k in enumerate(n_components, start=1):
        names = [str(number + 1) for number in range(min(k, _MOST_NODES))]
        names = names or ["?"] * _OPEN_NODES
        if k > _MOST_NODES:
            names[-2:] = ["…", str(k)]
        colours = [cluster_colour(i) for i in range(len(names))] if layer == 1 else NEUTRAL
        traces.append(_nodes(layer, heights[layer], names, colours, "circle"))
    if latent_dims is None:
        traces.append(_nodes(len(heights) - 1, heights[-1], ["?"], NEUTRAL, "circle"))

    still = {"showgrid": False, "zeroline": False, "fixedrange": True}
    return new_figure(
        traces,
        height,
        showlegend=False,
        hovermode=False,
        margin={"t": 0, "b": 0, "l": 0, "r": 0},
        xaxis={
            **still,
            "range": [-0.4, len(heights) - 0.5],
            "tickvals": list(range(len(labels))),
            "ticktext": labels,
            "tickangle": 0,
        },
        yaxis={**still, "range": [-1.32, 1.32], "visible": False},
    )


def _node_heights(n_components: int) -> Array:
    shown = min(n_components, _MOST_NODES)
    reach = min(0.45 * (shown - 1), 1.0)
    return np.linspace(reach, -reach, shown)


def _links(column: int, ends: list[tuple[float, float]], colour: str, dash: str) -> go.Scatter:
    across = [*np.linspace(column, column + 1, len(_EASE)), np.nan]
    return go.Scatter(
        x=np.tile(across, len(ends)),
        y=np.concatenate([[*(start + (end - start) * _EASE), np.nan] for start, end in ends]),
        mode="lines",
        line={"color": translucent(colour, 0.6), "width": 2, "dash": dash},
    )


def _nodes(
    column: int, heights: Array, names: list[str], colour: str | list[str], symbol: str
) -> go.Scatter:
    return go.Scatter(
        x=np.full(len(heights), column),
        y=heights,
        mode="markers+text",
        text=names,
        textfont={"color": "white", "size": 12, "weight": 600},
        marker={"color": colour, "size": 28 if len(names) <= 5 else 19, "symbol": symbol},
    )
