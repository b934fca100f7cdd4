"""How far out the rows lie, and why one of them does."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from rdmm.analysis.outliers.explanations import BAND_COVERAGE, Explanation
from rdmm.analysis.outliers.ranking import expected_distances
from rdmm.analysis.result import FitResult, flagged, require_measurements, rule_in_force
from rdmm.analysis.wording import format_apart, format_number
from rdmm.errors import InputError
from rdmm.model.parameters import Array
from rdmm.model.tails import tails_of
from rdmm.outliers.rules import DEFAULT_RULE, OutlierRule, Rule, reference_of, reference_tails
from rdmm.plots.parts import palette
from rdmm.plots.parts.lasso import keep_cloud
from rdmm.plots.parts.layout import named_axis, new_figure
from rdmm.plots.parts.owners import OwnNu, each_nu
from rdmm.plots.parts.points import Points
from rdmm.plots.parts.thinning import note_thinning
from rdmm.plots.text import LABEL_LENGTH, escape

# These charts are curves, which need fewer points than a cloud does.
_MAX_POINTS = 1500
_MAX_CURVES = 12
# A row at its pathway's very centre would stretch a logarithmic axis without end.
_LEAST_DISTANCE = 1e-3
_LOG_AXIS = {"type": "log", "minorloglabels": "complete", "exponentformat": "SI"}
_GUIDE = {"mode": "lines", "hoverinfo": "skip"}


def weight_curve(
    result: FitResult, rule: Rule = DEFAULT_RULE, selected: Array | None = None
) -> go.Figure:
    """Each row's weight against its d², with the fitted curve.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    rule : ScoreRule or OutlierRule, optional
        Which rows count as outliers.
    selected : ndarray of shape (n_selected,), optional
        Positions of rows to mark.

    Returns
    -------
    plotly.graph_objects.Figure
        Flagged rows are crosses. Under an `OutlierRule`, a dashed line is the cut-off for a row
        without gaps.
    """
    require_measurements(result, "A chart of distances")
    rule = rule_in_force(result, rule)
    outliers = flagged(result, rule)
    points = Points(result, outliers, selected, _MAX_POINTS, among=result.n_observed > 0)
    every = np.column_stack([np.maximum(result.distances, _LEAST_DISTANCE), result.weights])
    places, series = every[points.rows], points.by_cluster("Flagged")
    n_features = result.dataset.n_features
    all_nu = np.unique(result.parameters.nu)
    shown_nu = all_nu[:: math.ceil(len(all_nu) / _MAX_CURVES)]
    cutoffs = np.empty(0)
    if isinstance(rule, OutlierRule):
        cutoffs = np.unique(rule.distance_at(rule.level, n_features, shown_nu))
    span = np.concatenate([places[:, 0], cutoffs])
    distances = np.geomspace(span.min(), span.max(), 120)
    fitted = each_nu(result) or [OwnNu(all_nu[0], "Fitted curve", palette.NEUTRAL)]
    curves = [
        points.trace(
            np.column_stack([distances, tails_of(own.nu).precision_means(distances, n_features)]),
            line={"color": own.colour, "width": 1.5},
            name=own.label,
            **_GUIDE,
        )
        for own in fitted[:: math.ceil(len(fitted) / _MAX_CURVES)]
    ]
    figure = new_figure(
        [*curves, *points.dots(places, series)],
        height=340,
        xaxis={"title": {"text": "Squared distance d² (log scale)"}, **_LOG_AXIS},
        yaxis={"title": {"text": "Weight"}, "rangemode": "tozero"},
        shapes=[cutoff_line(cutoff) for cutoff in cutoffs],
        dragmode="lasso",
    )
    keep_cloud(figure, points.everywhere(every), series)
    note_thinning(
        figure, points.rows, int(np.count_nonzero(result.n_observed)), outliers, corner="top right"
    )
    return figure


def distance_quantiles(
    result: FitResult, rule: Rule = DEFAULT_RULE, selected: Array | None = None
) -> go.Figure:
    """Each row's d² against the d² that the rule's reference expects at its rank.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    rule : ScoreRule or OutlierRule, optional
        Which rows count as outliers.
    selected : ndarray of shape (n_selected,), optional
        Positions of rows to mark.

    Returns
    -------
    plotly.graph_objects.Figure
        Rows above the line lie further out than expected.
    """
    require_measurements(result, "A chart of distances")
    rule = rule_in_force(result, rule)
    outliers = flagged(result, rule)
    points = Points(result, outliers, selected, _MAX_POINTS, among=result.n_observed > 0)
    expected = expected_distances(result, reference_of(rule), points.rows)
    places = np.column_stack([expected, result.distances[points.rows]]).clip(_LEAST_DISTANCE)
    ends = np.repeat([[places[:, 0].min()], [places[:, 0].max()]], 2, axis=1)
    line = {"color": palette.NEUTRAL, "width": 1.5}
    reference = reference_tails(reference_of(rule), result.parameters.nu).phrase
    figure = new_figure(
        [
            points.trace(ends, line=line, name="As expected", **_GUIDE),
            *points.dots(places, points.by_cluster("Flagged")),
        ],
        height=340,
        xaxis={"title": {"text": f"d² expected under {reference}"}, **_LOG_AXIS},
        yaxis={"title": {"text": "d² observed"}, **_LOG_AXIS},
    )
    note_thinning(figure, points.rows, int(np.count_nonzero(result.n_observed)), outliers)
    return figure


def row_against_band(explanation: Explanation, limit: int = 8) -> go.Figure:
    """A row's most surprising values against its pathway's band, and against expectation.

    Parameters
    ----------
    explanation : Explanation
        From `explain_row`.
    limit : int, default=8
        Most variables to draw.

    Returns
    -------
    plotly.graph_objects.Figure
        A lane for each variable, with the values to blame in red.
    """
    _require_values(explanation)
    table = explanation.variables.head(limit)
    lanes = np.arange(len(table))
    # The band stays readable beside a value that is thousands of band-widths away.
    found, expected = (np.arcsinh(table[c].to_numpy()) for c in ("position", "expected_position"))
    edge, colour = float(np.arcsinh(1)), palette.cluster_colour(explanation.cluster)
    texts = [
        format_apart([line.value, line.expected, line.low, line.high])
        for line in table.itertuples()
    ]
    hover = [
        f"<b>{escape(name, 60)}</b><br>Value {value}<br>Expected {guess}<br>Band {low} to {high}"
        f"<br>Residual {residual:+,.1f} standard deviations"
        for name, residual, (value, guess, low, high) in zip(
            table["variable"], table["residual"], texts, strict=True
        )
    ]
    band = go.Bar(
        y=lanes,
        x=np.full(len(table), 2 * edge),
        base=-edge,
        orientation="h",
        width=0.62,
        marker={"color": palette.translucent(colour, 0.25), "line": {"width": 0}},
        name=f"{BAND_COVERAGE:.0%} band",
        hoverinfo="skip",
    )
    links = go.Scatter(
        x=np.column_stack([expected, found, np.full(len(table), np.nan)]).ravel(),
        y=lanes.repeat(3),
        line={"color": palette.NEUTRAL, "width": 1.2},
        showlegend=False,
        **_GUIDE,
    )
    guesses = go.Scatter(
        x=expected,
        y=lanes,
        mode="markers",
        marker={
            "symbol": "diamond-open",
            "size": 9,
            "color": palette.NEUTRAL,
            "line": {"width": 1.5},
        },
        name="Expected",
        hovertext=hover,
        hoverinfo="text",
    )
    values = [
        go.Scatter(
            x=found[members],
            y=lanes[members],
            mode="markers+text",
            marker={"size": 10, "color": tint},
            text=[texts[i][0] for i in lanes[members]],
            textposition=np.where(found >= expected, "middle right", "middle left")[members],
            name=name,
            hovertext=[hover[i] for i in lanes[members]],
            hoverinfo="text",
            cliponaxis=False,
        )
        for name, tint, members in [
            ("This row", colour, ~table["culprit"].to_numpy()),
            ("To blame", palette.ALERT, table["culprit"].to_numpy()),
        ]
        if members.any()
    ]
    low, high = min(-edge, *found, *expected), max(edge, *found, *expected)
    room = 0.16 * (high - low)
    return new_figure(
        [band, links, guesses, *values],
        height=70 + 29 * len(table),
        xaxis={
            "range": [low - room, high + room],
            "tickvals": [-edge, edge],
            "ticktext": ["low", "high"],
            "zeroline": False,
            "fixedrange": True,
        },
        yaxis=named_axis(
            table["variable"],
            LABEL_LENGTH,
            range=[len(table) - 0.5, -0.5],
            showgrid=False,
            fixedrange=True,
        ),
    )


def layer_shares(explanation: Explanation) -> go.Figure:
    """The share of a row's d² that each layer holds, beside that of a typical row.

    Parameters
    ----------
    explanation : Explanation
        From `explain_row`.

    Returns
    -------
    plotly.graph_objects.Figure
        Two bars for each layer's noise, and two for the deepest factors.
    """
    _require_values(explanation)
    layers = explanation.layers
    meanings = ["off the cluster's pattern", *["off the deeper pattern"] * (len(layers) - 2)]
    names = [
        f"{part}<br>({meaning})"
        for part, meaning in zip(layers["part"], [*meanings, "far along the pattern"], strict=True)
    ]
    bars = [
        go.Bar(
            y=names,
            x=layers[column],
            orientation="h",
            name=name,
            marker={"color": colour},
            texttemplate="%{x:.0%}",
            textposition="outside",
            cliponaxis=False,
            hoverinfo="skip",
        )
        for name, column, colour in [
            ("This row", "share", palette.cluster_colour(explanation.cluster)),
            ("A typical row", "typical_share", palette.translucent(palette.NEUTRAL, 0.5)),
        ]
    ]
    total = format_number(layers["distance2"].sum())
    return new_figure(
        bars,
        height=90 + 48 * len(layers),
        xaxis={
            "range": [0, 1.12],
            "tickformat": ".0%",
            "title": {"text": f"Share of d² = {total}"},
        },
        yaxis={"autorange": "reversed"},
        dragmode=False,
    )


def _require_values(explanation: Explanation) -> None:
    if explanation.variables.empty:
        raise InputError("This chart needs measurements, and the row has none. See its answers.")


def cutoff_line(place: float) -> dict[str, Any]:
    line = {"color": palette.ALERT, "width": 1, "dash": "dash"}
    return {
        "type": "line",
        "x0": place,
        "x1": place,
        "y0": 0,
        "y1": 1,
        "yref": "paper",
        "line": line,
    }
