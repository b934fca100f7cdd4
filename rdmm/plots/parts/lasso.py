"""From a selection on a chart back to rows of the data set."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from rdmm.model.parameters import Array


def selected_rows(selection: Mapping[str, Any], places: Array | None = None) -> Array:
    """Positions, in order, of the rows in a Plotly selection.

    Parameters
    ----------
    selection : its ``points``, which carry their rows as ``customdata``, and the vertices of any
        ``lasso`` or ``box``
    places : (n, 2) where the chart would put every row. Give it for a thinned chart, and the
        undrawn rows inside a region are taken too.
    """
    rows = [point["customdata"] for point in selection["points"] if "customdata" in point]
    found = [np.array(rows, dtype=int)]
    if places is not None:
        outlines = [np.column_stack([lasso["x"], lasso["y"]]) for lasso in selection["lasso"]]
        outlines += [
            np.column_stack([np.repeat(box["x"], 2), [*box["y"], *box["y"][::-1]]])
            for box in selection["box"]
        ]
        found += [_inside(places, outline) for outline in outlines if len(outline) > 2]
    return np.unique(np.concatenate(found))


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
