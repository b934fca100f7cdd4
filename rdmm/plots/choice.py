"""The evidence for a number of clusters."""

from __future__ import annotations

from typing import TYPE_CHECKING

import plotly.graph_objects as go

from rdmm.plots.parts.layout import new_figure
from rdmm.plots.parts.palette import NEUTRAL, SELECTED, translucent

if TYPE_CHECKING:
    from rdmm.fitting.choice.evidence import ClusterChoice

HOW_TO_READ_CHOICE = "The higher the dot, the better that many clusters describe the rows."


def cluster_scores(choice: ClusterChoice, height: int = 180) -> go.Figure:
    """The score of each number of clusters that was tried, with the winner marked.

    Parameters
    ----------
    choice : ClusterChoice
        A model's ``cluster_choice_``.
    height : int, optional
        In pixels.

    Returns
    -------
    plotly.graph_objects.Figure
        A dot for each number, and a cross where it could not win.
    """
    table = choice.table
    won = (table["n_clusters"] == choice.n_clusters).tolist()
    line = go.Scatter(
        x=table["n_clusters"],
        y=table["score"],
        mode="lines+markers",
        line={"color": translucent(NEUTRAL, 0.5), "width": 2},
        marker={
            "color": [SELECTED if is_best else NEUTRAL for is_best in won],
            "size": [16 if is_best else 9 for is_best in won],
            "symbol": ["circle" if sound else "x" for sound in choice.sound],
            "opacity": 1,
            "line": {"width": 0},
        },
        text=[
            "" if sound else "<br>A cluster is too small, or collapsed" for sound in choice.sound
        ],
        hovertemplate="%{x}: %{y:,.0f}%{text}<extra></extra>",
        cliponaxis=False,
    )
    return new_figure(
        [line],
        height,
        showlegend=False,
        margin={"t": 10},
        xaxis={"title": "Clusters", "dtick": 1, "showgrid": False, "fixedrange": True},
        yaxis={"title": "Gain in BIC", "tickformat": ",~f", "nticks": 4, "fixedrange": True},
    )
