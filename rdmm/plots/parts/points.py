"""Rows as points. Each carries its position in the data set, so that a selection can name it."""

from __future__ import annotations

from typing import Any

import numpy as np
import plotly.graph_objects as go

from rdmm.analysis.grouping import cluster_labels
from rdmm.analysis.result import FitResult
from rdmm.model.parameters import Array
from rdmm.plots.parts.colouring import Series, colour_by_result, set_apart
from rdmm.plots.parts.palette import SELECTED
from rdmm.plots.parts.thinning import MAX_POINTS, thin
from rdmm.plots.text import escape, escape_all

# Browsers allow few WebGL charts on a page, so it is kept for when SVG would be slow.
_MAX_SVG_POINTS = 2000
_MAX_EXTRA_SELECTED = 500


class Points:
    """The rows that one chart draws, and traces for any of them.

    Parameters
    ----------
    outliers : (n,) bool, rows that thinning keeps
    selected : positions of rows to ring
    among : (n,) bool, the rows that the chart has a place for. By default those with a cluster
    """

    def __init__(
        self,
        result: FitResult,
        outliers: Array,
        selected: Array | None = None,
        limit: int = MAX_POINTS,
        among: Array | None = None,
    ) -> None:
        self.result, self.outliers = result, outliers
        self.among = result.assigned if among is None else among
        rows = thin(result.n_rows, outliers, result.distances, limit)
        chosen = np.asarray([] if selected is None else selected, dtype=int)
        rows = np.union1d(rows, chosen[thin(len(chosen), limit=_MAX_EXTRA_SELECTED)])
        self.rows = rows[self.among[rows]]
        self.is_selected = np.isin(self.rows, chosen)
        self.size = 7 if len(rows) <= 400 else 5.5 if len(rows) <= _MAX_SVG_POINTS else 4

    def trace(self, places: Array, **style: Any) -> Any:
        """A scatter trace of any points (m, 2 or 3), of the kind that suits this chart."""
        axes = dict(zip("xyz", places.T.astype(self._precision(places)), strict=False))
        if len(axes) == 3:
            return go.Scatter3d(**axes, **style)
        return (go.Scattergl if len(self.rows) > _MAX_SVG_POINTS else go.Scatter)(**axes, **style)

    @staticmethod
    def _precision(places: Array) -> type:
        """Half the bytes, unless that would merge values such as years with fractions."""
        low, high = np.fmin.reduce(places, initial=np.inf), np.fmax.reduce(places, initial=-np.inf)
        size, reach = np.maximum(high, -low), high - low
        return np.float64 if ((size > 1e3 * reach) | (size > 1e30)).any() else np.float32

    def markers(
        self, places: Array, members: Array, notes: Array | None = None, **style: Any
    ) -> Any:
        """A trace of the drawn rows in the mask ``members``. ``notes`` add a line on hovering."""
        result, rows = self.result, self.rows[members]
        names = escape_all(cluster_labels(result))
        hover = [
            f"<b>{escape(row_id, 60)}</b>"
            + f"<br>{names[cluster]} ({probability:.0%})" * (len(names) > 1)
            + f"<br>Weight {weight:.2g}, d² {distance:,.1f}"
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

    def by_cluster(self, name: str) -> list[Series]:
        """Ordinary rows in their clusters' colours, and outliers as crosses under this name."""
        clusters = colour_by_result(self.result, self.rows, "cluster")
        return set_apart(clusters, self.rows, self.outliers, name)

    def dots(self, places: Array, series: list[Series], notes: Array | None = None) -> list[Any]:
        """A trace for each series, and the rings. ``places`` are those of the drawn rows."""
        traces = []
        for one in series:
            is_cross = one.marker.get("symbol") == "x"
            look = {"size": self.size + 2} if is_cross else {"size": self.size, "opacity": 0.75}
            style = {"name": one.name, "marker": one.marker | look}
            traces.append(self.markers(places, one.members[self.rows], notes, **style))
        return [*traces, *self.rings(places)]

    def everywhere(self, places: Array) -> Array:
        """The places (n, 2) of all rows, with NaN for those that the chart leaves out."""
        return np.where(self.among[:, None], places, np.nan)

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
