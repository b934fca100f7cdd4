"""Each variable's values on one robust scale, so that heavy tails and slips stand out."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdmm.analysis.tails import FAR
from rdmm.data import Dataset
from rdmm.data.dataset import before_column_transforms
from rdmm.plots.parts import palette
from rdmm.plots.parts.layout import named_axis, new_figure
from rdmm.plots.text import escape_all

_MAX_ORDINARY, _MAX_FAR = 200, 60
_TICKS = np.array([-1e6, -1e4, -1000, -100, -20, -4, 0, 4, 20, 100, 1000, 1e4, 1e6])


def tail_strips(dataset: Dataset, tails: pd.DataFrame) -> go.Figure:
    """Each variable's values, in spreads from its median.

    Parameters
    ----------
    dataset : Dataset
        The data.
    tails : DataFrame
        The lines of its `tail_table` to draw.

    Returns
    -------
    plotly.graph_objects.Figure
        A strip for each line, with values beyond four spreads in red.
    """
    rng, given = np.random.default_rng(0), before_column_transforms(dataset)
    parts: dict[bool, list[pd.DataFrame]] = {False: [], True: []}
    for lane, line in enumerate(tails.itertuples()):
        values = given[:, line.Index]
        scores = (values - line.median) / line.spread
        far, near = np.flatnonzero(np.abs(scores) > FAR), np.flatnonzero(np.abs(scores) <= FAR)
        for is_far, rows in (
            (True, far[np.argsort(-np.abs(scores[far]))[:_MAX_FAR]]),
            (False, near[:: len(near) // _MAX_ORDINARY + 1]),
        ):
            x, y = np.arcsinh(scores[rows] / 2), lane + rng.uniform(-0.22, 0.22, len(rows))
            parts[is_far].append(pd.DataFrame({"x": x, "y": y, "value": values[rows]}, index=rows))
    near_points, far_points = pd.concat(parts[False]), pd.concat(parts[True])
    traces = [
        go.Scatter(
            x=points["x"],
            y=points["y"],
            customdata=points["value"],
            text=escape_all(dataset.row_ids[points.index], 60),
            mode="markers",
            marker=marker,
            hovertemplate="%{text}: %{customdata:,.6~g}<extra></extra>",
        )
        for points, marker in (
            (near_points, {"color": palette.NEUTRAL, "size": 4, "opacity": 0.45}),
            (far_points, {"color": palette.ALERT, "size": 7, "opacity": 0.8}),
        )
    ]
    return new_figure(
        traces,
        height=80 + 30 * len(tails),
        showlegend=False,
        margin={"t": 5},
        xaxis={
            "title": "Spreads from the median",
            "tickvals": np.arcsinh(_TICKS / 2),
            "ticktext": [f"{tick:,.0f}" for tick in _TICKS],
            "showgrid": True,
        },
        yaxis=named_axis(list(tails["variable"]), range=[len(tails) - 0.5, -0.5], showgrid=False),
    )
