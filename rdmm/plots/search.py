"""Figures for an architecture search and for a fit's stability."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdmm.analysis.names import usual_name
from rdmm.analysis.selection.grid import Candidate, with_sharing
from rdmm.plots.parts.layout import named_axis, new_figure
from rdmm.plots.parts.palette import ALERT, GRID, INTENSITY, cluster_colour
from rdmm.plots.text import escape

if TYPE_CHECKING:
    from rdmm.analysis.selection.search import SearchResult
    from rdmm.analysis.selection.stability import Stability

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_MAX_LINES = 24
_MAX_WRITTEN_COLUMNS = 12


def search_grid(search: SearchResult, criterion: str = "bic") -> go.Figure:
    """The grid, with a column for each K₁: the stronger a cell's colour, the better its rank.

    Cells that have not finished are blank. Of a very tall grid, the best lines are drawn.

    Parameters
    ----------
    search : SearchResult
        From `search_architectures`.
    criterion : {"bic", "icl", "held_out"}, default="bic"
        What the cells are judged by.

    Returns
    -------
    plotly.graph_objects.Figure
        A grid of scores, with the winner outlined.
    """
    cells = pd.DataFrame(
        {
            "column": [np.atleast_1d(c.n_components)[0] for c in search.candidates],
            "line": [_line_name(candidate) for candidate in search.candidates],
        }
    ).join(search.ranked(criterion).assign(place=np.arange(len(search.table))))
    lines, columns = list(cells["line"].unique()), sorted(cells["column"].unique())
    title = "Clusters (K₁)"
    if len(lines) > _MAX_LINES:
        title += f" · the best {_MAX_LINES} of {len(lines):,} lines"
        best = set(cells.sort_values("place", kind="stable")["line"].unique()[:_MAX_LINES])
        lines = [line for line in lines if line in best]
    sound = (cells["flag"] == "") & cells[criterion].notna()
    cells["strength"] = (1 - cells["place"] / max(sound.sum(), 1)).where(sound, 0) ** 2
    cells["text"], cells["hover"] = zip(
        *(_describe(cell, criterion) for _, cell in cells.iterrows()), strict=True
    )

    def arranged(name: str) -> np.ndarray:
        table = cells.pivot(index="line", columns="column", values=name)
        return np.asarray(table.reindex(index=lines, columns=columns))

    heatmap = go.Heatmap(
        z=arranged("strength"),
        zmin=0,
        zmax=1,
        colorscale=INTENSITY,
        showscale=False,
        xgap=4,
        ygap=4,
        hovertext=arranged("hover"),
        hoverinfo="text",
        hoverongaps=False,
    )
    shown = cells[cells["line"].isin(lines)]
    x, y = shown["column"].map(columns.index), shown["line"].map(lines.index)
    # A trace of its own, because a heat map colours its text as if the cells were opaque.
    numbers = go.Scatter(x=x, y=y, text=shown["text"], mode="text", hoverinfo="skip")
    fixed = {"showgrid": False, "fixedrange": True}
    figure = new_figure(
        [heatmap, numbers] if len(columns) <= _MAX_WRITTEN_COLUMNS else [heatmap],
        height=70 + len(lines) * (56 if len(lines) <= 4 else 34),
        showlegend=False,
        margin={"t": 10},
        xaxis=named_axis(columns, title=title, range=[-0.5, len(columns) - 0.5], **fixed),
        yaxis=named_axis(lines, ticktext=lines, range=[len(lines) - 0.5, -0.5], **fixed),
    )
    if (winner := search.winner(criterion)) is not None:
        left, top = x[winner] - 0.5, y[winner] - 0.5
        outline = {"color": INTENSITY[1], "width": 3}
        figure.add_shape(type="rect", x0=left, x1=left + 1, y0=top, y1=top + 1, line=outline)
    return figure


def cluster_stability(stability: Stability, names: Sequence[str] = ()) -> go.Figure:
    """Each refit's Jaccard index for each cluster.

    Parameters
    ----------
    stability : Stability
        From `bootstrap_stability`.
    names : sequence of str, optional
        The fit's ``cluster_names``.

    Returns
    -------
    plotly.graph_objects.Figure
        A box for each cluster, with a dot for each refit.
    """
    boxes = [
        go.Box(
            y=scores,
            name=_name_of(cluster, names),
            marker={"color": cluster_colour(cluster), "size": 4},
            boxpoints="all",
            jitter=0.5,
            pointpos=0,
            hoverinfo="y",
        )
        for cluster, scores in enumerate(stability.jaccard.T)
    ]
    yaxis = {"title": "Overlap with the original cluster", "range": [0, 1.04]}
    return new_figure(
        boxes, height=300, showlegend=False, xaxis_type="category", yaxis=yaxis, margin={"t": 10}
    )


def row_stability(stability: Stability, names: Sequence[str] = ()) -> go.Figure:
    """How many rows of each cluster stay in it how often.

    Parameters
    ----------
    stability : Stability
        From `bootstrap_stability`.
    names : sequence of str, optional
        The fit's ``cluster_names``.

    Returns
    -------
    plotly.graph_objects.Figure
        Bars stacked by cluster, from rows that waver to rows that never do.
    """
    edges = np.array([0, 0.5, 0.7, 0.9, 1, np.inf])
    bins = ["under 50%", "50–69%", "70–89%", "90–99%", "always"]
    bars = []
    for cluster in range(stability.jaccard.shape[1]):
        shares = stability.rows[(stability.clusters == cluster) & ~np.isnan(stability.rows)]
        counts = np.histogram(shares, edges)[0]
        colour = cluster_colour(cluster)
        bars.append(go.Bar(x=bins, y=counts, name=_name_of(cluster, names), marker_color=colour))
    return new_figure(
        bars,
        height=300,
        barmode="stack",
        legend_traceorder="normal",
        xaxis={"title": "Refits that keep the row in its cluster"},
        yaxis={"title": "Rows", "gridcolor": GRID},
    )


def _line_name(candidate: Candidate) -> str:
    """What sets a candidate apart, other than its number of clusters."""
    if isinstance(candidate.n_components, int):
        parts = ["automatic layers"]
    else:
        deeper = enumerate(candidate.n_components[1:], start=2)
        parts = [f"K{str(layer).translate(_SUBSCRIPTS)} = {k}" for layer, k in deeper]
    if candidate.latent_dims != "auto":
        parts.append(f"r = ({', '.join(map(str, candidate.latent_dims))})")
    return with_sharing(", ".join(parts), candidate) or "one layer"


def _describe(cell: pd.Series, criterion: str) -> tuple[str, str]:
    """A cell's own text, and its text on hovering."""
    if pd.isna(cell["flag"]):
        return "…", "Not fitted yet"
    value = cell[criterion]
    number = (
        "" if pd.isna(value) else f"{value:,.3f}" if criterion == "held_out" else f"{value:,.0f}"
    )
    flag = f"<span style='color:{ALERT}'>{cell['flag']}</span>" if cell["flag"] else ""
    hover = f"K = {cell['components']}, r = {cell['latent_dims']}<br>{number} {cell['flag']}"
    return flag or number or "–", hover


def _name_of(cluster: int, names: Sequence[str]) -> str:
    return escape(names[cluster]) if names else usual_name(cluster)
