"""Names beside dots, as many as can be read."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from rdmm.model.parameters import Array
from rdmm.plots.parts.palette import SELECTED
from rdmm.plots.parts.scales import along_axes
from rdmm.plots.text import escape_all

_LONGEST, _LINES = 14, 18
_MOST_FOUND, _MOST_FOUND_NAMED = 200, 12


def add_labels(
    figure: go.Figure, places: Array, texts: Array, first: Array, across: int = 12
) -> None:
    """Label the drawn rows that leave each other room, trying the rows ``first`` before the rest.

    ``places`` (n, 2) and ``texts`` (n,) cover every row. ``across`` labels fit side by side.
    """
    drawn = [trace.customdata for trace in figure.data if trace.customdata is not None]
    rows = np.unique(np.concatenate([[], *drawn])).astype(int)
    rows = rows[np.argsort(~np.isin(rows, first), kind="stable")]
    if not len(rows := rows[texts[rows] != ""]):
        return
    spots = along_axes(figure, places[rows])
    spots *= [across, _LINES] / np.maximum(np.ptp(spots, axis=0), 1e-300)
    is_free, chosen = np.ones(len(rows), dtype=bool), []
    while is_free.any():
        chosen.append(place := int(is_free.argmax()))
        is_free &= (np.abs(spots - spots[place]) >= 1).any(axis=1)
    figure.add_trace(_text(places[rows[chosen]], texts[rows[chosen]], mode="text"))


def mark_found(figure: go.Figure, places: Array, rows: Array, names: Array) -> None:
    """A large ring around each of these rows, drawn or not, and its name if they are few."""
    rows = rows[np.isfinite(places[rows]).all(axis=1)][:_MOST_FOUND]
    if len(rows):
        ring = {"symbol": "circle-open", "size": 18, "color": SELECTED, "line": {"width": 2.5}}
        mode = "markers+text" if len(rows) <= _MOST_FOUND_NAMED else "markers"
        figure.add_trace(_text(places[rows], names[rows], mode=mode, marker=ring, name="Found"))


def _text(places: Array, texts: Array, **style: object) -> go.Scatter:
    return go.Scatter(
        x=places[:, 0],
        y=places[:, 1],
        text=escape_all(texts, _LONGEST),
        textposition="top center",
        textfont={"size": 11},
        hoverinfo="skip",
        showlegend=False,
        cliponaxis=False,
        **style,
    )
