"""The rows in one, two or three dimensions."""

from __future__ import annotations

from typing import Any

import numpy as np
import plotly.graph_objects as go

from rdmm.analysis.projections import Projection
from rdmm.analysis.result import FitResult
from rdmm.data.dataset import title_of
from rdmm.data.wording import counted
from rdmm.errors import InputError
from rdmm.model.parameters import Array
from rdmm.plots.parts import palette
from rdmm.plots.parts.colouring import Series, colour_by_column, colour_by_result
from rdmm.plots.parts.lanes import lane_axis, lane_places
from rdmm.plots.parts.lasso import keep_cloud
from rdmm.plots.parts.layout import ROOMY, new_figure
from rdmm.plots.parts.outlines import outlines, shaped
from rdmm.plots.parts.points import Points
from rdmm.plots.parts.thinning import note_thinning
from rdmm.plots.text import escape

# The frame reaches this many times as far as the pathways' ellipses.
_FRAME_REACH = 2.5
_NOTABLE_CORRELATION = 0.5


def projection_scatter(
    result: FitResult,
    projection: Projection,
    axes: tuple[int, ...] | None = None,
    *,
    colour: str = "cluster",
    column: str | None = None,
    ellipses: bool = True,
    fade: bool = True,
    zoom: bool = True,
    selected: Array | None = None,
    outliers: Array | None = None,
    height: int = 480,
) -> go.Figure:
    """The rows on one to three of a projection's axes.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    projection : Projection
        From `separating_view` or `latent_view`.
    axes : tuple of int, optional
        By default the first two.
    colour : {"cluster", "pathway", "weight", "uncertainty"}, default="cluster"
        What the colours show.
    column : str, optional
        A column of the table to colour by instead.
    ellipses : bool, default=True
        Outline the region that holds 80% of each pathway or, with over six, of each cluster.
    fade : bool, default=True
        Draw rows of low weight faint, unless they are outliers.
    zoom : bool, default=True
        Frame the clusters, and pin rows beyond the frame to its edge, inside diamonds.
    selected : ndarray of shape (n_selected,), optional
        Positions of rows to mark.
    outliers : ndarray of shape (n_rows,), optional
        True for the rows to draw as crosses, which thinning keeps. By default ``result.outliers``.
    height : int, optional
        In pixels.

    Returns
    -------
    plotly.graph_objects.Figure
        Each dot carries its row's position as ``customdata``. A large table is thinned.
    """
    axes = _checked(projection, axes)
    outliers = result.outliers if outliers is None else outliers
    points = Points(result, outliers, selected)
    rows = points.rows
    every = drawn_places(result, projection, axes, zoom)
    places = every[rows]
    pinned = (places[:, : len(axes)] != projection.coordinates[rows][:, axes]).any(axis=1)
    opacity = 0.2 + 0.65 * np.minimum(result.weights[rows], 1) if fade else np.full(len(rows), 0.85)
    # A flagged row has a low weight, and would be the faintest of all.
    opacity[pinned | outliers[rows]] = 0.85
    if column is not None:
        series, notes = colour_by_column(result, rows, column)
    elif colour == "cluster":
        series, notes = points.by_cluster("Outliers"), None
    else:
        series, notes = colour_by_result(result, rows, colour), None

    traces = [_dots(points, places, one, opacity, notes) for one in series]
    if pinned.any():
        size = points.size + (2 if len(axes) == 3 else 10)
        diamond = {"symbol": "diamond-open", "size": size, "color": palette.NEUTRAL}
        quiet = {"name": "Pinned", "showlegend": False, "hoverinfo": "skip"}
        traces.append(points.trace(places[pinned], mode="markers", marker=diamond, **quiet))
    traces += points.rings(places)
    if ellipses:
        colours = palette.pathway_colours(result.architecture)
        if column is not None or colour not in ("cluster", "pathway"):
            colours = [palette.NEUTRAL] * len(colours)
        traces += outlines(projection, axes, points, colours)

    figure = new_figure(traces, height, showlegend=True, **frame(result, projection, axes))
    keep_cloud(figure, points.everywhere(every), series)
    remark = f"◇ {counted(int(pinned.sum()), 'far row')} pinned to the edge" if pinned.any() else ""
    note_thinning(figure, rows, result.assigned.sum(), outliers, remark)
    return figure


def _dots(points: Points, places: Array, series: Series, opacity: Array, notes: Any) -> Any:
    """A series' trace, in which a flagged row is a cross of the series' own colour."""
    members = series.members[points.rows]
    is_flagged = points.outliers[points.rows[members]]
    marker = {"size": points.size, "line": {"width": 0}, **series.marker}
    if is_flagged.any():
        marker["symbol"] = np.where(is_flagged, "x", marker.get("symbol", "circle"))
        # Plotly draws a cross in 3D twice as wide as a dot of its size.
        marker["size"] = points.size * np.where(is_flagged, 0.5 if places.shape[1] == 3 else 1.4, 1)
    if places.shape[1] == 3:
        # A 3D marker has no opacity of its own, so a low weight makes it small instead.
        marker.update(size=marker["size"] * 1.3 * opacity[members], opacity=0.85)
    else:
        marker["opacity"] = opacity[members].astype(np.float32)
    style = {"marker": marker, "name": series.name, "showlegend": series.name is not None}
    return points.markers(places, members, notes, **style)


def drawn_places(
    result: FitResult, projection: Projection, axes: tuple[int, ...], zoom: bool = True
) -> Array:
    """Where `projection_scatter` puts every row, drawn or not, shape (n, 2 or 3)."""
    places = projection.coordinates[:, axes]
    framed = shaped(projection, result.parameters.pathway_weights)
    if zoom and len(framed):
        reach = np.array([np.linalg.norm(projection.outline(s, axes), axis=0) for s in framed])
        centres = projection.centres[framed][:, axes]
        low, high = centres - _FRAME_REACH * reach, centres + _FRAME_REACH * reach
        # Clusters too small to have an outline stay in the frame too.
        unshaped = places[result.assigned & ~np.isin(result.pathways, framed) & ~result.outliers]
        places = places.clip(np.vstack([low, unshaped]).min(0), np.vstack([high, unshaped]).max(0))
    if len(axes) > 1:
        return places
    return np.column_stack([places, lane_places(result)])


def _checked(projection: Projection, axes: tuple[int, ...] | None) -> tuple[int, ...]:
    available = len(projection.axes)
    axes = tuple(range(min(2, available)) if axes is None else axes)
    if not 1 <= len(axes) <= 3 or not all(0 <= axis < available for axis in axes):
        raise InputError(
            f"The axes {axes} cannot be drawn. Choose one to three, from 0 to {available - 1}."
        )
    return axes


def frame(result: FitResult, projection: Projection, axes: tuple[int, ...]) -> dict[str, Any]:
    def title(axis: int) -> str:
        correlations = projection.correlations[axis]
        closest = np.abs(correlations).argmax()
        if len(axes) == 3 or abs(correlations[closest]) < _NOTABLE_CORRELATION:
            return projection.axes[axis]
        way = "higher" if correlations[closest] > 0 else "lower"
        variable = escape(title_of(result.dataset, result.dataset.variables[closest]), 30)
        joint = "<br>" if result.dataset.preparation.questions else " · "
        return f"{projection.axes[axis]}{joint}{way} {variable} →"

    titled = {
        f"{letter}axis": {"title": {"text": title(axis)}, "zeroline": False}
        for letter, axis in zip("xyz", axes, strict=False)
    }
    if len(axes) == 3:
        clear = {"showbackground": False, "gridcolor": palette.NEUTRAL, "showspikes": False}
        scene = {name: {**axis, **clear} for name, axis in titled.items()}
        camera = {"eye": {"x": 0.9, "y": -1.7, "z": 0.7}, "center": {"z": -0.15}}
        return {"scene": {**scene, "aspectratio": {"x": 1.5, "y": 1, "z": 0.9}, "camera": camera}}
    if len(axes) == 1:
        titled["yaxis"] = lane_axis(result)
    return {**titled, "dragmode": "lasso", "margin": ROOMY}
