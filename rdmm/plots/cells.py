"""A map of the table, with its suspect cells."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from rdmm.analysis import FitResult, suspect_table
from rdmm.analysis.outliers.cells import TOO_HIGH, TOO_LOW
from rdmm.analysis.wording import format_apart
from rdmm.plots.parts.layout import add_note, named_axis, new_figure
from rdmm.plots.parts.palette import ALERT
from rdmm.plots.text import escape

_MOST_CELLS, _MOST_COLUMNS = 3000, 30
# The shapes tell the two apart in grey, and the blue is no cluster's.
_LOOKS = {TOO_HIGH: (ALERT, "triangle-up"), TOO_LOW: ("#6268E6", "triangle-down")}


def suspect_map(result: FitResult, height: int | None = None) -> go.Figure:
    """Where the suspect cells lie: the table's rows from left to right, and a lane for each column.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    height : int, optional
        In pixels. By default it follows the number of columns.

    Returns
    -------
    plotly.graph_objects.Figure
        A mark for each cell that is too high or too low. A wide table shows the 30 columns with
        the most, and a long list its 3,000 surest cells.
    """
    table, names = suspect_table(result), list(result.dataset.variables)
    if len(names) > _MOST_COLUMNS:
        most = set(table["column"].value_counts().index[:_MOST_COLUMNS])
        names = [name for name in names if name in most]
    lanes = {name: lane for lane, name in enumerate(names)}
    drawn, traces = table[table["column"].isin(names)].head(_MOST_CELLS), []
    for direction, (colour, symbol) in _LOOKS.items():
        own = drawn[drawn["direction"] == direction]
        texts = [
            "{}<br>{}: {}, expected about {}".format(
                escape(line.row, 60),
                escape(line.column, 60),
                *format_apart([line.value, line.expected]),
            )
            for line in own.itertuples()
        ]
        traces.append(
            go.Scatter(
                x=own.index + 1,
                y=own["column"].map(lanes),
                customdata=own.index.to_numpy(dtype=np.int32),
                text=texts,
                name=direction.capitalize(),
                mode="markers",
                marker={"color": colour, "symbol": symbol, "size": 11 if len(drawn) < 300 else 7},
                hoverinfo="text",
            )
        )
    margin = 0.02 * result.n_rows
    figure = new_figure(
        traces,
        height or int(np.clip(100 + 24 * len(names), 220, 620)),
        showlegend=True,
        xaxis={
            "title": "Row",
            "range": [1 - margin, result.n_rows + margin],
            "showgrid": False,
            "zeroline": False,
        },
        yaxis=named_axis(names, range=[len(names) - 0.5, -0.5], fixedrange=True),
    )
    if len(drawn) < len(table):
        add_note(figure, f"{len(drawn):,} of {len(table):,} cells are drawn", "above")
    return figure
