"""The evidence for a number of clusters."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from rdmm.fitting.choice.evidence import ClusterChoice, can_win, objection_to
from rdmm.plots.parts.layout import new_figure
from rdmm.plots.parts.palette import NEUTRAL, SELECTED, translucent

HOW_TO_READ_CHOICE = "The higher the dot, the stronger the case for that many separate groups."


def cluster_scores(choice: ClusterChoice, height: int = 180) -> go.Figure:
    """The support for each number of clusters that was tried, with the winner marked.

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
    objections = [objection_to(choice, count) for count in table["n_clusters"]]
    line = go.Scatter(
        x=table["n_clusters"],
        y=table["support"],
        mode="lines+markers",
        line={"color": translucent(NEUTRAL, 0.5), "width": 2},
        marker={
            "color": [SELECTED if is_best else NEUTRAL for is_best in won],
            "size": [16 if is_best else 9 for is_best in won],
            "symbol": np.where(can_win(choice), "circle", "x").tolist(),
            "opacity": 1,
            "line": {"width": 0},
        },
        text=[f"<br>But {objection}" if objection else "" for objection in objections],
        hovertemplate="%{x}: %{y:,.0f}%{text}<extra></extra>",
        cliponaxis=False,
    )
    return new_figure(
        [line],
        height,
        showlegend=False,
        margin={"t": 10},
        xaxis={"title": "Clusters", "dtick": 1, "showgrid": False, "fixedrange": True},
        yaxis={"title": "Support", "tickformat": ",~f", "nticks": 4, "fixedrange": True},
    )
