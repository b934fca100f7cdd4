"""Rows as points. Each carries its position in the data set, so that a selection can name it."""

from __future__ import annotations

from typing import Any

import numpy as np
import plotly.graph_objects as go

from rdmm.analysis.result import FitResult
from rdmm.model.parameters import Array
from rdmm.plots.parts.palette import SELECTED
from rdmm.plots.parts.thinning import MAX_POINTS, thin
from rdmm.plots.text import escape

# Browsers allow few WebGL charts on a page, so it is kept for when SVG would be slow.
_MAX_SVG_POINTS = 2000
_MAX_EXTRA_SELECTED = 500


class Points:
    """The rows that one chart draws, and traces for any of them.

    Parameters
    ----------
    outliers : (n,) bool, rows that thinning keeps
    selected : positions of rows to ring
    measured_only : leave out the rows that have only categories, and so no distance
    """

    def __init__(
        self,
        result: FitResult,
        outliers: Array,
        selected: Array | None = None,
        limit: int = MAX_POINTS,
        measured_only: bool = False,
    ) -> None:
        self.result = result
        rows = thin(result.n_rows, outliers, result.distances, limit)
        chosen = np.asarray([] if selected is None else selected, dtype=int)
        rows = np.union1d(rows, chosen[thin(len(chosen), limit=_MAX_EXTRA_SELECTED)])
        self.rows = rows[(result.n_observed > 0 if measured_only else result.assigned)[rows]]
        self.is_selected = np.isin(self.rows, chosen)
        self.size = 7 if len(rows) <= 400 else 5.5 if len(rows) <= _MAX_SVG_POINTS else 4

    def trace(self, places: Array, **style: Any) -> Any:
        """A scatter trace of any points (m, 2 or 3), of the kind that suits this chart."""
        axes = dict(zip("xyz", places.T.astype(np.float32), strict=False))
        if len(axes) == 3:
            return go.Scatter3d(**axes, **style)
        return (go.Scattergl if len(self.rows) > _MAX_SVG_POINTS else go.Scatter)(**axes, **style)

    def markers(
        self, places: Array, members: Array, notes: Array | None = None, **style: Any
    ) -> Any:
        """A trace of the drawn rows in the mask ``members``. ``notes`` add a line on hovering."""
        result, rows = self.result, self.rows[members]
        hover = [
            f"<b>{escape(row_id, 60)}</b><br>Cluster {cluster + 1} ({probability:.0%})"
            f"<br>Weight {weight:.2g}, d² {distance:,.1f}"
            for row_id, cluster, probability, weight, distance in zip(
                result.dataset.row_ids[rows],
                result.clusters[rows].tolist(),
                result.probabilities[rows].tolist(),
                result.weights[rows].tolist(),
                result.distances[rows].tolist(),
                strict=True,
            )
        ]
        text = np.array(hover, dtype=object)
        return self.trace(
            places[members],
            mode="markers",
            customdata=rows.astype(np.int32),
            text=text if notes is None else text + "<br>" + notes[members],
            hoverinfo="text",
            **style,
        )

    def rings(self, places: Array) -> list[Any]:
        """A ring around each selected row, if there are any."""
        if not self.is_selected.any():
            return []
        size = self.size + (0 if places.shape[1] == 3 else 3.5)
        marker = {"symbol": "circle-open", "size": size, "color": SELECTED, "line": {"width": 1.2}}
        return [
            self.trace(
                places[self.is_selected],
                mode="markers",
                marker=marker,
                name="Selected",
                hoverinfo="skip",
            )
        ]
