"""Two fits of the same rows, on the same axes and in matched colours."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from rdmm.analysis.comparison import Comparison, aligned, matched_labels
from rdmm.analysis.grouping import cluster_labels
from rdmm.analysis.projections import borrowed_view, separating_view
from rdmm.analysis.result import flagged
from rdmm.model.parameters import Array
from rdmm.outliers.rules import DEFAULT_RULE, Rule
from rdmm.plots.parts import palette
from rdmm.plots.parts.grids import cell_grid
from rdmm.plots.parts.layout import new_figure
from rdmm.plots.parts.outlines import outlines
from rdmm.plots.parts.points import Points
from rdmm.plots.parts.thinning import note_thinning
from rdmm.plots.projections import drawn_places, frame
from rdmm.plots.text import escape

# Two small charts are drawn at once, and more dots would only hide one another.
_MAX_POINTS = 600


def compared_scatters(
    comparison: Comparison,
    selected: Array | None = None,
    height: int = 380,
    rule: Rule = DEFAULT_RULE,
) -> tuple[go.Figure, go.Figure]:
    """Both fits' clusters, on the reference's separating view.

    Parameters
    ----------
    comparison : Comparison
        From `compare_fits`.
    selected : ndarray of shape (n_selected,), optional
        Positions of rows to mark.
    height : int, optional
        In pixels.
    rule : ScoreRule or OutlierRule, optional
        Which rows count as outliers, and so are drawn even in a large table.

    Returns
    -------
    other, reference : plotly.graph_objects.Figure
        The same rows in the same places, coloured by each fit.
    """
    reference = comparison.reference
    view, outliers = separating_view(reference), flagged(reference, rule)
    axes = tuple(range(min(2, len(view.axes))))
    places = drawn_places(reference, view, axes)
    low, high = np.nanmin(places, axis=0), np.nanmax(places, axis=0)
    window = np.column_stack([low - 0.04 * (high - low), high + 0.04 * (high - low)])
    other = replace(
        aligned(comparison),
        clusters=comparison.other_clusters,
        cluster_names=matched_labels(comparison),
    )
    sides = (
        (other, borrowed_view(other, view), comparison.renumbering),
        (reference, view, np.arange(reference.n_clusters)),
    )
    figures = []
    for result, projection, numbers in sides:
        points = Points(result, outliers, selected, _MAX_POINTS)
        drawn, clusters = places[points.rows], result.clusters[points.rows]
        opacity = (0.3 + 0.55 * np.minimum(result.weights[points.rows], 1)).astype(np.float32)
        traces = [
            points.markers(
                drawn,
                clusters == cluster,
                name=escape(cluster_labels(result)[cluster]),
                marker={
                    "color": palette.cluster_colour(cluster),
                    "symbol": palette.cluster_symbol(cluster),
                    "size": points.size + 1,
                    "opacity": opacity[clusters == cluster],
                    "line": {"width": 0},
                },
            )
            for cluster in np.unique(clusters)
        ]
        colours = [palette.cluster_colour(numbers[k]) for k in result.architecture.pathways[:, 0]]
        traces += points.rings(drawn)
        traces += outlines(projection, axes, points, colours) if len(axes) == 2 else []
        figure = new_figure(traces, height, showlegend=True, **frame(reference, view, axes))
        figure.update_layout(xaxis_range=window[0], dragmode="zoom")
        if len(axes) == 2:
            figure.update_layout(yaxis_range=window[1])
        note_thinning(figure, points.rows, result.assigned.sum(), outliers)
        figures.append(figure)
    return figures[0], figures[1]


def cross_heatmap(comparison: Comparison) -> go.Figure:
    """Rows counted by the other fit's cluster (down) and the reference's (across).

    Parameters
    ----------
    comparison : Comparison
        From `compare_fits`.

    Returns
    -------
    plotly.graph_objects.Figure
        A grid whose cells off the diagonal hold the rows that changed cluster.
    """
    table = comparison.cross_table()
    counts = table.to_numpy()
    left, right = (
        [label.removeprefix("Cluster ") for label in labels]
        for labels in (matched_labels(comparison), cluster_labels(comparison.reference))
    )
    return cell_grid(
        counts / counts.max(),
        [[f"{count:,}" for count in line] for line in counts],
        [f"Left: {left[number - 1]}" for number in table.index],
        [f"Right: {right[number - 1]}" for number in table.columns],
        colorscale=palette.INTENSITY,
        zmin=0,
        zmax=1,
        showscale=False,
    )
