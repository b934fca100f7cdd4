"""From a selection on a chart back to rows of the data set."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from rdmm.model.parameters import Array
from rdmm.plots.parts.colouring import Series
from rdmm.plots.parts.scales import along_axes


@dataclass(frozen=True, eq=False)
class Cloud:
    """Every row of a scatter, drawn or not.

    Attributes
    ----------
    places : (n, 2) where each row goes, with NaN for a row that the chart has no place for
    members : by the number of each trace of rows, an (n,) mask of the rows that it stands for
    """

    places: Array
    members: dict[int, Array]


def keep_cloud(figure: go.Figure, places: Array, series: Sequence[Series]) -> None:
    """Keep the cloud with a figure that has a trace of rows for each series, in their order."""
    numbers = [i for i, trace in enumerate(figure.data) if trace.customdata is not None]
    # Plotly allows other attributes only with an underscore, and does not send them.
    figure._cloud = Cloud(places, {i: one.members for i, one in zip(numbers, series, strict=True)})


def cloud_of(figure: go.Figure) -> Cloud:
    cloud: Cloud = figure._cloud
    return cloud


def selected_rows(figure: go.Figure, selection: Mapping[str, Any]) -> Array:
    """Positions, in order, of the rows in a selection, with those that thinning left undrawn.

    ``selection`` has the vertices of any ``lasso`` or ``box``, and the ``points`` that Plotly found
    inside. browser.js adds a point that lists the traces which the legend has ``hidden``.
    """
    cloud, points = cloud_of(figure), selection["points"]
    hidden = {number for point in points for number in point.get("hidden", ())}
    is_candidate = np.asarray(np.isfinite(cloud.places).all(axis=1))
    for number, members in cloud.members.items():
        is_candidate[members if number in hidden else figure.data[number].customdata] = False
    undrawn = np.flatnonzero(is_candidate)
    outlines = [np.column_stack([lasso["x"], lasso["y"]]) for lasso in selection["lasso"]]
    outlines += [
        np.column_stack([np.repeat(box["x"], 2), [*box["y"], *box["y"][::-1]]])
        for box in selection["box"]
    ]
    # An outline's edges are straight on the screen, which on a logarithmic axis is not in values.
    places = along_axes(figure, cloud.places[undrawn])
    found = [undrawn[_inside(places, along_axes(figure, outline))] for outline in outlines]
    drawn = np.array([point["customdata"] for point in points if "customdata" in point], dtype=int)
    return np.unique(np.concatenate([drawn, *found]))


def _inside(places: Array, outline: Array) -> Array:
    """The places from which a ray to the left crosses the outline an odd number of times."""
    order = np.argsort(places[:, 1])
    x, y = places[order].T
    odd = np.zeros(len(order), dtype=bool)
    for (x0, y0), (x1, y1) in zip(outline, np.roll(outline, 1, axis=0), strict=True):
        # Sorted by height, the places beside one edge are a slice: a long lasso stays cheap.
        beside = slice(*np.searchsorted(y, sorted([y0, y1])))
        odd[beside] ^= x[beside] > x0 + (y[beside] - y0) * (x1 - x0) / (y1 - y0 or 1)
    return np.asarray(order[odd])
