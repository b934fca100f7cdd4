"""The rows on the user's own variables: a scatter of two, and a heat map of many."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from rdmm.analysis.clusters.members import typical_first
from rdmm.analysis.clusters.variables import own_values, telling_variables
from rdmm.analysis.profiles import column_quantiles
from rdmm.analysis.result import FitResult, cluster_labels, flagged
from rdmm.analysis.rules import DEFAULT_RULE, Rule
from rdmm.analysis.wording import format_number
from rdmm.data.wording import counted
from rdmm.model.parameters import Array
from rdmm.plots.parts import palette
from rdmm.plots.parts.grids import colour_bar
from rdmm.plots.parts.lanes import lane_axis, lane_places
from rdmm.plots.parts.layout import ROOMY, add_note, named_axis, new_figure
from rdmm.plots.parts.points import Points
from rdmm.plots.parts.thinning import note_thinning, thin
from rdmm.plots.text import escape, escape_all

# An outlier may lie this share of the other rows' range beyond them, and then stays at the edge.
_FRAME_REACH = 0.3
_HEAT_VARIABLES, _HEAT_ROWS = 24, 300
_HEAT_COLOURS = ("#3B5BDB", "rgba(160, 150, 175, 0.08)", "#E5484D")


def variable_places(result: FitResult, columns: Sequence[str], rule: Rule = DEFAULT_RULE) -> Array:
    """Where `variable_scatter` puts every row, shape (n, 2). One column gets a lane a cluster."""
    is_usual, places = result.assigned & ~flagged(result, rule), []
    for name in columns:
        values, is_log = own_values(result, name), _is_logged(result, name)
        usual = values[is_usual & np.isfinite(values)]
        if len(usual) and np.ptp(usual := np.log(usual) if is_log else usual):
            ends = (
                np.array([usual.min(), usual.max()]) + np.ptp(usual) * _FRAME_REACH * np.r_[-1, 1]
            )
            values = values.clip(*(np.exp(ends) if is_log else ends))
        places.append(values)
    if len(places) == 1:
        places.append(lane_places(result))
    return np.column_stack(places)


def variable_scatter(
    result: FitResult,
    columns: Sequence[str],
    rule: Rule = DEFAULT_RULE,
    selected: Array | None = None,
    height: int = 420,
) -> go.Figure:
    """The rows on one or two columns as the table gives them, with outliers as crosses."""
    outliers, places = flagged(result, rule), variable_places(result, columns, rule)
    values = np.column_stack([own_values(result, name) for name in columns])
    is_placed = result.assigned & np.isfinite(values).all(axis=1)
    points = Points(result, outliers, selected, among=is_placed)
    rows, names = points.rows, escape_all(columns, 40)
    notes = [
        "<br>".join(
            f"{name}: {format_number(cell, 5)}" for name, cell in zip(names, line, strict=True)
        )
        for line in values[rows].tolist()
    ]
    axes = {
        f"{letter}axis": {
            "title": {"text": title},
            "type": "log" if _is_logged(result, name) else "linear",
            "zeroline": False,
        }
        for letter, name, title in zip("xy", columns, names, strict=False)
    }
    if len(columns) == 1:
        axes["yaxis"] = lane_axis(result)
    traces = points.by_cluster(places[rows], outliers, "Outliers", np.array(notes, dtype=object))
    figure = new_figure(traces, height, showlegend=True, dragmode="lasso", margin=ROOMY, **axes)
    n_pinned = int((places[rows, : len(columns)] != values[rows]).any(axis=1).sum())
    n_lacking = int(np.sum(result.assigned & ~is_placed))
    remarks = [f"{counted(n_pinned, 'far outlier')} pinned to the edge"] * bool(n_pinned)
    remarks += [f"{counted(n_lacking, 'row')} with a gap not drawn"] * bool(n_lacking)
    note_thinning(figure, rows, int(is_placed.sum()), outliers & is_placed, " · ".join(remarks))
    return figure


def rows_heatmap(result: FitResult, rule: Rule = DEFAULT_RULE) -> go.Figure:
    """The rows, by cluster and the most typical first, against the most telling variables."""
    dataset, labels, outliers = result.dataset, cluster_labels(result), flagged(result, rule)
    order = np.concatenate([typical_first(result, k) for k in range(result.n_clusters)])
    rows = order[thin(len(order), limit=_HEAT_ROWS)]
    columns, clusters = telling_variables(result, _HEAT_VARIABLES), result.clusters[rows]
    values = dataset.values[np.ix_(rows, columns)]
    low, *_, high = column_quantiles(values)
    shades = (2 * values - low - high) / np.where(high > low, high - low, 1)
    # Variables that are high in the same cluster go together.
    means = [np.nan_to_num(shades[clusters == k]).mean(axis=0) for k in np.unique(clusters)]
    down = np.argsort(np.argmax(means, axis=0), kind="stable")
    names = [dataset.variables[j] for j in columns[down]]
    whose = [
        f"<b>{escape(dataset.row_ids[row], 60)}</b>, {escape(labels[result.clusters[row]])}"
        for row in rows
    ]
    hover = [
        [
            f"{who}<br>{escape(name, 40)}: {format_number(value, 5)}"
            for who, value in zip(whose, own_values(result, name)[rows].tolist(), strict=True)
        ]
        for name in names
    ]
    traces = [
        go.Heatmap(
            z=shades.T[down].astype(np.float32),
            customdata=np.tile(rows, (len(names), 1)).tolist(),
            text=hover,
            hoverinfo="text",
            hoverongaps=False,
            colorscale=_HEAT_COLOURS,
            zmin=-1,
            zmax=1,
            colorbar=colour_bar({-1: "low", 1: "high"}),
        )
    ]
    for cluster in np.unique(clusters):
        places = np.flatnonzero(clusters == cluster)
        traces.append(
            go.Scatter(
                x=[places[0] - 0.5, places[-1] + 0.5],
                y=[-1.2, -1.2],
                mode="lines",
                line={"color": palette.cluster_colour(cluster), "width": 10},
                name=escape(labels[cluster]),
                hoverinfo="name",
            )
        )
    if len(places := np.flatnonzero(outliers[rows])):
        cross = {"color": palette.ALERT, "symbol": "x", "size": 8}
        marks = {"mode": "markers", "marker": cross, "name": "Outliers", "hoverinfo": "skip"}
        traces.append(go.Scatter(x=places, y=np.full(len(places), -2.2), **marks))
    still = {"showgrid": False, "fixedrange": True}
    figure = new_figure(
        traces,
        90 + 17 * (len(names) + 3),
        showlegend=True,
        xaxis={"visible": False, "range": [-0.5, len(rows) - 0.5], **still},
        yaxis=named_axis(names, range=[len(names) - 0.5, -2.8], **still),
    )
    left_out = [f"{len(names)} of {dataset.n_features:,} variables"] * (
        len(names) < dataset.n_features
    )
    left_out += [f"{len(rows):,} of {len(order):,} rows"] * (len(rows) < len(order))
    if left_out:
        add_note(figure, f"Drawing {' and '.join(left_out)}", "below")
    return figure


def _is_logged(result: FitResult, name: str) -> bool:
    """Whether the column was fitted on a logarithmic scale, which its axis can then have."""
    roles = result.dataset.preparation
    was_logged = roles.transform == "log" or (roles.transform, roles.assay_scale) == (
        "assay",
        "log",
    )
    return was_logged and name in roles.variables and not (own_values(result, name) <= 0).any()
