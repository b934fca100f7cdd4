"""The rows on the user's own variables: a scatter of two, and a heat map of many."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from rdmm.analysis.clusters.members import typical_first
from rdmm.analysis.clusters.variables import own_values, telling_variables
from rdmm.analysis.grouping import cluster_labels
from rdmm.analysis.profiles import column_quantiles
from rdmm.analysis.result import FitResult, flagged
from rdmm.analysis.wording import format_number
from rdmm.data.dataset import title_of
from rdmm.data.transforms import ASSAY, LOG
from rdmm.data.wording import counted
from rdmm.model.parameters import Array
from rdmm.outliers.rules import DEFAULT_RULE, Rule
from rdmm.plots.parts import palette
from rdmm.plots.parts.grids import colour_bar
from rdmm.plots.parts.lanes import lane_axis, lane_places
from rdmm.plots.parts.lasso import keep_cloud
from rdmm.plots.parts.layout import FOOT, ROOMY, add_note, answer_axis, named_axis, new_figure
from rdmm.plots.parts.points import Points
from rdmm.plots.parts.scales import framed, hide_each_other, is_crowded_low, spread_ties
from rdmm.plots.parts.thinning import note_thinning, thin
from rdmm.plots.text import escape, escape_all, wrapped

_HEAT_VARIABLES, _HEAT_ROWS = 24, 300
_HEAT_COLOURS = ("#3B5BDB", "rgba(160, 150, 175, 0.08)", "#E5484D")


@dataclass(frozen=True, eq=False)
class _Placement:
    """Every row's place (n, 2), and what was done to find it."""

    places: Array
    is_log: list[bool]
    is_pinned: Array
    is_spread: bool


def _place(result: FitResult, columns: Sequence[str], rule: Rule) -> _Placement:
    is_usual, is_pinned = result.assigned & ~flagged(result, rule), np.zeros(result.n_rows, bool)
    axes, is_log = [], []
    for name in columns:
        values = own_values(result, name)
        usual = is_usual & np.isfinite(values)
        suits_logs = _was_logged(result, name) or is_crowded_low(values[usual])
        is_scale = name in dict(result.dataset.preparation.scales)
        is_log.append(suits_logs and not (is_scale or (values <= 0).any()))
        values = np.log(values) if is_log[-1] else values
        axes.append(framed(values, values[usual]))
        is_pinned |= np.isfinite(values) & (axes[-1] != values)
    if is_spread := len(axes) == 2 and hide_each_other(np.column_stack(axes)):
        axes = [spread_ties(values, seed) for seed, values in enumerate(axes)]
    axes = [np.exp(values) if log else values for values, log in zip(axes, is_log, strict=True)]
    lanes = [lane_places(result)] if len(axes) == 1 else []
    return _Placement(np.column_stack(axes + lanes), is_log, is_pinned, is_spread)


def variable_scatter(
    result: FitResult,
    columns: Sequence[str],
    rule: Rule = DEFAULT_RULE,
    selected: Array | None = None,
    height: int = 420,
) -> go.Figure:
    """The rows on one or two columns as the table gives them, with outliers as crosses."""
    outliers, placed = flagged(result, rule), _place(result, columns, rule)
    values = np.column_stack([own_values(result, name) for name in columns])
    is_placed = result.assigned & np.isfinite(values).all(axis=1)
    points = Points(result, outliers, selected, among=is_placed)
    titles = [title_of(result.dataset, name) for name in columns]
    rows, names = points.rows, escape_all(titles, 40)
    ticks = [answer_axis(result.dataset, [name]) for name in columns]
    notes = [
        "<br>".join(
            f"{name}: {format_number(cell, 5)}" for name, cell in zip(names, line, strict=True)
        )
        for line in values[rows].tolist()
    ]
    axes = {
        f"{letter}axis": {
            "title": {"text": wrapped(title, 40) + " (log scale)" * is_log},
            "type": "log" if is_log else "linear",
            "minorloglabels": "complete",
            "zeroline": False,
            **words,
        }
        for letter, is_log, title, words in zip("xy", placed.is_log, titles, ticks, strict=False)
    }
    if len(columns) == 1:
        axes["yaxis"] = lane_axis(result)
    series = points.by_cluster("Outliers")
    traces = points.dots(placed.places[rows], series, np.array(notes, dtype=object))
    figure = new_figure(traces, height, showlegend=True, dragmode="lasso", margin=ROOMY, **axes)
    keep_cloud(figure, points.everywhere(placed.places), series)
    n_pinned = int(placed.is_pinned[rows].sum())
    n_lacking = int(np.sum(result.assigned & ~is_placed))
    remarks = [f"{counted(n_pinned, 'far outlier')} pinned to the edge"] * bool(n_pinned)
    remarks += [f"{counted(n_lacking, 'row')} with a gap not drawn"] * bool(n_lacking)
    remarks += ["Equal values are spread a little"] * placed.is_spread
    remark = " · ".join(remarks)
    note_thinning(figure, rows, int(is_placed.sum()), outliers & is_placed, remark, FOOT)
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
    titles = [title_of(dataset, name) for name in names]
    whose = [
        f"<b>{escape(dataset.row_ids[row], 60)}</b>, {escape(labels[result.clusters[row]])}"
        for row in rows
    ]
    hover = [
        [
            f"{who}<br>{escape(title, 60)}: {format_number(value, 5)}"
            for who, value in zip(whose, own_values(result, name)[rows].tolist(), strict=True)
        ]
        for name, title in zip(names, titles, strict=True)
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
        yaxis=named_axis(titles, range=[len(names) - 0.5, -2.8], **still),
    )
    left_out = [f"{len(names)} of {dataset.n_features:,} variables"] * (
        len(names) < dataset.n_features
    )
    left_out += [f"{len(rows):,} of {len(order):,} rows"] * (len(rows) < len(order))
    if left_out:
        add_note(figure, f"Drawing {' and '.join(left_out)}", "below")
    return figure


def _was_logged(result: FitResult, name: str) -> bool:
    """Whether the column was fitted on a logarithmic scale."""
    roles = result.dataset.preparation
    scale = roles.assay_scale if roles.transform == ASSAY else roles.transform
    scale = next((own for column, own, _ in roles.column_transforms if column == name), scale)
    return scale == LOG and name in roles.variables
