"""Figures for the lessons, and the picture of the model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy import stats

from rdmm.analysis.lessons.cells import SpoiledRow
from rdmm.analysis.lessons.layers import arches
from rdmm.analysis.lessons.tails import StretchedSample
from rdmm.analysis.result import FitResult
from rdmm.model.parameters import Array, Parameters
from rdmm.model.sampling import sample
from rdmm.plots.parts.layout import new_figure
from rdmm.plots.parts.palette import ALERT, NEUTRAL, cluster_colour, pathway_colours, translucent

_CIRCLE = np.column_stack([f(np.linspace(0, 2 * np.pi, 61)) for f in (np.cos, np.sin)])
_LOW_WEIGHT = 0.25


def _points(values: Array, **marker: Any) -> go.Scatter:
    marker = {"size": 7, **marker}
    return go.Scatter(
        x=values[:, 0], y=values[:, 1], mode="markers", marker=marker, hoverinfo="skip"
    )


def _ellipses(fit: FitResult, colours: Sequence[str], ghost: bool = False) -> list[go.Scatter]:
    """Each pathway's contour at a Mahalanobis distance of 2, on the first two variables."""
    pathways = fit.model.pathway_distributions()
    traces = []
    for mean, scale, colour in zip(pathways.means, pathways.scales, colours, strict=True):
        x, y = (mean[:2] + 2 * _CIRCLE @ np.linalg.cholesky(scale[:2, :2]).T).T
        line = {"color": colour, "width": 1.5 if ghost else 3, "dash": "dot" if ghost else "solid"}
        fill = {} if ghost else {"fill": "toself", "fillcolor": translucent(colour, 0.1)}
        traces.append(go.Scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip", **fill))
    return traces


def _plane(
    traces: Sequence[go.Scatter], x: Sequence[float], y: Sequence[float], height: int
) -> go.Figure:
    """A fixed window with equal units, so that movement between redraws is the model's own."""
    axis = {"fixedrange": True, "zeroline": False, "showgrid": True, "constrain": "domain"}
    return new_figure(
        traces,
        height,
        showlegend=False,
        margin={"t": 5},
        xaxis={**axis, "title": "Variable 1", "range": list(x)},
        yaxis={**axis, "title": "Variable 2", "range": list(y), "scaleanchor": "x"},
    )


def stretched_sample(drawn: StretchedSample, height: int = 380) -> go.Figure:
    """The t sample, with a line from where each row of low precision began."""
    rows, low = drawn.fit.dataset.values, drawn.precisions < _LOW_WEIGHT
    gaps = np.full((low.sum(), 2), np.nan)
    x, y = np.stack([drawn.gaussian[low], rows[low], gaps], axis=1).reshape(-1, 2).T
    moves = go.Scatter(
        x=x,
        y=y,
        mode="lines",
        line={"color": translucent(ALERT, 0.3), "width": 1},
        hoverinfo="skip",
    )
    core = _points(rows[~low], color=cluster_colour(0), opacity=0.5, size=5)
    return _plane([moves, core, _points(rows[low], color=ALERT)], (-12, 12), (-8, 8), height)


def tail_chances(nu: float, height: int = 380) -> go.Figure:
    """The chance of lying beyond each distance, under the Gaussian and under the t."""
    distances = np.linspace(0, 8, 81)
    curves = {
        "Gaussian": (stats.norm.sf(distances), NEUTRAL),
        f"t with ν = {nu:g}": (stats.t.sf(distances, nu), ALERT),
    }
    lines = [
        go.Scatter(
            x=distances,
            y=2 * chance,
            name=name,
            line={"color": colour, "width": 3},
            hovertemplate="Beyond %{x:.1f}: %{y:.2g}",
        )
        for name, (chance, colour) in curves.items()
    ]
    powers = range(1, 7)
    return new_figure(
        lines,
        height,
        xaxis={"title": "Distance from the centre", "fixedrange": True},
        yaxis={
            "title": "Rows that lie further out",
            "type": "log",
            "range": [-6.2, 0.1],
            "tickvals": [1, *(10.0**-power for power in powers)],
            "ticktext": ["all", *(f"1 in {10**power:,}" for power in powers)],
            "fixedrange": True,
        },
    )


def pathway_ellipses(fit: FitResult, height: int = 380) -> go.Figure:
    """The first two variables, with the colour and ellipse of each pathway."""
    colours = pathway_colours(fit.architecture)
    points = _points(fit.dataset.values, color=np.array(colours)[fit.pathways], size=5, opacity=0.7)
    return _plane([points, *_ellipses(fit, colours)], (-9, 9), (-4, 4), height)


def pulled_fit(fit: FitResult, numbers: Array, clean: FitResult, height: int = 380) -> go.Figure:
    """A fit to two clusters plus outliers, over the dotted fit without them."""
    colours = [cluster_colour(number) for number in numbers]
    values, n_clean = fit.dataset.values, clean.n_rows
    row_colours = np.array(colours)[fit.clusters]
    traces = [
        _points(values[:n_clean], color=row_colours[:n_clean], size=5, opacity=0.7),
        _points(values[n_clean:], color=row_colours[n_clean:], size=10, symbol="x"),
        *_ellipses(clean, [NEUTRAL] * 2, ghost=True),
        *_ellipses(fit, colours),
    ]
    return _plane(traces, (-6, 12), (-3, 9), height)


def spoiled_row(row: SpoiledRow, others: Array, height: int = 380) -> go.Figure:
    """A row across its columns, over the other rows, with what its suspects should have been."""
    columns, suspects = np.arange(len(row.values)) + 1, row.suspects
    crowd = go.Scatter(
        x=np.tile([*columns, np.nan], len(others)),
        y=np.column_stack([others, np.full(len(others), np.nan)]).ravel(),
        mode="lines",
        line={"color": translucent(NEUTRAL, 0.3), "width": 0.6},
        hoverinfo="skip",
    )
    own = go.Scatter(
        x=columns,
        y=row.values,
        mode="lines+markers",
        line={"color": cluster_colour(0), "width": 2.5},
        marker={"size": 9, "color": np.where(row.wrong, ALERT, cluster_colour(0))},
        hovertemplate="%{y:.1f}<extra></extra>",
    )
    places = np.column_stack([suspects["column"] + 1, suspects["value"]])
    rings = _points(places, color=ALERT, size=21, symbol="circle-open", line_width=2)
    expected = go.Scatter(
        x=places[:, 0],
        y=suspects["expected"],
        mode="markers",
        marker={"size": 11, "symbol": "diamond", "color": cluster_colour(1)},
        hovertemplate="Expected: %{y:.1f}<extra></extra>",
    )
    return new_figure(
        [crowd, own, rings, expected],
        height,
        showlegend=False,
        margin={"t": 5},
        xaxis={
            "title": "Column",
            "dtick": 1,
            "range": [0.6, columns[-1] + 0.4],
            "fixedrange": True,
        },
        yaxis={"title": "Value", "range": [-2, 22], "zeroline": False, "fixedrange": True},
    )


def counted_clusters(fit: FitResult, height: int = 380) -> go.Figure:
    """A fit of one layer, in a window that holds its rows."""
    colours, values = [cluster_colour(k) for k in range(fit.n_clusters)], fit.dataset.values
    points = _points(values, color=np.array(colours)[fit.clusters], size=5, opacity=0.7)
    margins = 0.06 * np.ptp(values, axis=0)
    x, y = np.column_stack([values.min(axis=0) - margins, values.max(axis=0) + margins])
    figure = _plane([points, *_ellipses(fit, colours)], x, y, height)
    return figure.update_layout(yaxis_scaleanchor=False)


def model_panels() -> list[tuple[str, str, go.Figure]]:
    """How the model makes data, in four pictures, each with a title and a phrase."""
    rng = np.random.default_rng(3)
    model = arches(nu=np.inf)
    colours = np.array(pathway_colours(model.architecture))
    noise = rng.standard_normal((300, 2))
    shape, strokes = sample(Parameters(model.layers[1:], model.nu[:3]), 360, rng)
    rows, pathways = sample(model, 700, rng)
    rows = rows[:, :2]
    precisions = rng.chisquare(3, len(rows)) / 3
    centres = np.array([rows[pathways == s].mean(axis=0) for s in range(len(colours))])[pathways]
    tailed = centres + (rows - centres) / np.sqrt(precisions)[:, None]
    # The two clusters are drawn one above the other, to suit a narrow panel.
    stacked = np.where(pathways[:, None] < 3, [4.2, 3.0], [-4.2, -2.8])
    low = precisions < 0.12
    greys = np.array(["#6B7280", "#8F96A3", "#B0B6C2"])
    panels = {
        ("Noise", "Every row starts as a random draw."): [
            _points(noise, color=NEUTRAL, size=4, opacity=0.7)
        ],
        ("→ Deeper layers", "bend it into a shape, piece by piece."): [
            _points(shape, color=greys[strokes], size=4)
        ],
        ("→ The first layer", "places that shape once for each cluster."): [
            _points(rows + stacked, color=colours[pathways], size=4)
        ],
        ("→ Heavy tails", "let a few rows stray, and the fit discounts them."): [
            _points((tailed + stacked)[~low], color=colours[pathways[~low]], size=4),
            _points(
                (tailed + stacked)[low], color=ALERT, size=8, symbol="circle-open", line_width=1.5
            ),
        ],
    }
    hidden = {"visible": False, "fixedrange": True, "range": [-6.2, 6.2]}
    layout = {"showlegend": False, "margin": dict.fromkeys("tblr", 0), "xaxis": hidden}
    return [
        (title, text, new_figure(traces, 205, yaxis={**hidden, "scaleanchor": "x"}, **layout))
        for (title, text), traces in panels.items()
    ]
