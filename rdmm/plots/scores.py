"""The histogram of the outlier scores."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from rdmm.analysis.outliers.reasons import score_line
from rdmm.analysis.result import FitResult, flagged, rule_in_force
from rdmm.analysis.wording import format_number
from rdmm.model.parameters import Array
from rdmm.outliers.rules import DEFAULT_RULE, Rule, ScoreRule
from rdmm.plots.outliers import cutoff_line
from rdmm.plots.parts import palette
from rdmm.plots.parts.layout import new_figure

_LEAST_BARS, _MOST_BARS = 20, 70
# Rows near a centre, or wildly far, would squeeze all the others into a few bars.
_LOWEST_SCORE, MOST_LINES_OUT = 0.3, 30.0
_TICKS = np.outer(10.0 ** np.arange(-1, 12), [1, 1.5, 2, 3, 5]).ravel()
# Against hundreds of ordinary rows, one row's bar would be thinner than a pixel.
_LEAST_HEIGHT = 0.025


def score_histogram(result: FitResult, rule: Rule = DEFAULT_RULE) -> go.Figure:
    """How many rows have each outlier score, with the flagged ones and the line.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    rule : ScoreRule or OutlierRule, optional
        Which rows count as outliers. An `OutlierRule` has no line on this scale.

    Returns
    -------
    plotly.graph_objects.Figure
        Bars on a logarithmic axis. The bars at its ends take in any rows beyond them, and a bar
        of very few rows is drawn high enough to be seen.
    """
    rule = rule_in_force(result, rule)
    line = score_line(result, rule) if isinstance(rule, ScoreRule) else None
    edges = _edges(result, line)
    logs = np.log(np.maximum(result.outlier_scores, _LOWEST_SCORE)).clip(edges[0], edges[-1])
    flags = flagged(result, rule)
    kinds = {
        "Ordinary": (result.assigned & ~flags, palette.translucent(palette.NEUTRAL, 0.55)),
        "Flagged": (flags, palette.ALERT),
    }
    counts = [np.histogram(logs[rows], edges)[0] for rows, _ in kinds.values()]
    least = _LEAST_HEIGHT * np.sum(counts, axis=0).max()
    bounds = [format_number(edge) for edge in np.exp(edges)]
    spans = [f"{low} to {high}" for low, high in pairwise(bounds)]
    spans[0], spans[-1] = f"up to {bounds[1]}", f"{bounds[-2]} or more"
    bars = [
        go.Bar(
            x=(edges[:-1] + edges[1:]) / 2,
            y=np.where(own > 0, np.maximum(own, least), 0),
            width=0.92 * (edges[1] - edges[0]),
            name=name,
            marker={"color": colour, "line": {"width": 0}},
            customdata=own,
            hovertext=[f"{n:,} scoring {span}" for n, span in zip(own, spans, strict=True)],
            hoverinfo="text",
        )
        for own, (name, (_, colour)) in zip(counts, kinds.items(), strict=True)
    ]
    return new_figure(
        bars,
        height=220,
        barmode="stack",
        legend={"traceorder": "normal"},
        xaxis={
            "title": {"text": "Outlier score (log scale)"},
            "range": [edges[0], edges[-1]],
            "tickvals": np.log(_TICKS),
            "ticktext": [format_number(tick) for tick in _TICKS],
            "zeroline": False,
            "fixedrange": True,
        },
        yaxis={"title": {"text": "Rows"}, "fixedrange": True},
        shapes=[] if line is None else [cutoff_line(float(np.log(max(line, _LOWEST_SCORE))))],
    )


def _edges(result: FitResult, line: float | None) -> Array:
    """Evenly spaced log scores, one of which is the line's, so that no bar straddles it."""
    anchor = max(line or result.model.outlier_threshold_, _LOWEST_SCORE)
    furthest = max(MOST_LINES_OUT * result.model.outlier_threshold_, anchor)
    scores = result.outlier_scores[result.assigned].clip(_LOWEST_SCORE, furthest)
    logs = np.log([scores.min(initial=min(anchor, 1.0)), scores.max(initial=1.1 * anchor)])
    width = np.ptp(logs) / np.clip(2 * np.sqrt(len(scores)), _LEAST_BARS, _MOST_BARS)
    first, last = (logs - np.log(anchor)) / width
    return np.asarray(np.log(anchor) + width * np.arange(np.floor(first), np.ceil(last) + 1))
