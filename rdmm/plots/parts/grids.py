"""A table of numbers drawn as coloured cells."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from rdmm.model.parameters import Array
from rdmm.plots.parts.layout import named_axis, new_figure
from rdmm.plots.text import LABEL_LENGTH, escape

_MAX_WRITTEN_COLUMNS = 10


def cell_grid(
    shades: Array,
    texts: Sequence[Sequence[str]],
    down: Sequence[object],
    across: Sequence[object],
    **colouring: Any,
) -> go.Figure:
    """A heat map of ``shades`` with named rows and columns, and ``texts`` written in its cells.

    Further keywords, such as ``colorscale``, go to the heat map.
    """
    hover = [
        [
            f"{escape(row, 60)}<br>{escape(column, 60)}: {text}"
            for column, text in zip(across, line, strict=True)
        ]
        for row, line in zip(down, texts, strict=True)
    ]
    traces = [go.Heatmap(z=shades, text=hover, hoverinfo="text", xgap=2, ygap=2, **colouring)]
    if len(across) <= _MAX_WRITTEN_COLUMNS:
        # A heat map's own text ignores the page's colour, and would vanish in one theme.
        y, x = np.indices(shades.shape).reshape(2, -1)
        written = [text for line in texts for text in line]
        traces.append(go.Scatter(x=x, y=y, text=written, mode="text", hoverinfo="skip"))
    still = {"showgrid": False, "fixedrange": True}
    rows = named_axis(down, LABEL_LENGTH, range=[len(down) - 0.5, -0.5], **still)
    is_wrapped = any("<br>" in text for text in rows["ticktext"])
    return new_figure(
        traces,
        height=max(170, 60 + (35 if is_wrapped else 27) * len(down)),
        xaxis=named_axis(across, side="top", range=[-0.5, len(across) - 0.5], **still),
        yaxis=rows,
        showlegend=False,
    )


def colour_bar(ticks: dict[float, str]) -> dict[str, Any]:
    """A slim colour bar with words, or few numbers, at these values."""
    return {
        "thickness": 10,
        "outlinewidth": 0,
        "tickvals": list(ticks),
        "ticktext": list(ticks.values()),
    }


def heading(name: str, by: str) -> str:
    """A group's name at the head of a column: a pathway's goes without its route."""
    return name.split(" (")[0] if by == "pathway" else name


def largest(sizes: Array, limit: int) -> Array:
    """Positions, in order, of the ``limit`` largest groups that are not empty."""
    chosen = np.argsort(-sizes, kind="stable")[:limit]
    return np.sort(chosen[sizes[chosen] > 0])
