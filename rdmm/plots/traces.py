"""The log-likelihood and ν, iteration by iteration."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy.optimize import linear_sum_assignment

from rdmm.fitting.progress import CHOOSING, SHORT_RUNS, SUSPECTS
from rdmm.model.parameters import Array
from rdmm.plots.parts.layout import new_figure
from rdmm.plots.parts.owners import OwnNu
from rdmm.plots.parts.palette import NEUTRAL, SEQUENTIAL, translucent
from rdmm.plots.text import escape

_MAIN = "#7A66E8"
# Each phase in the order in which they run, with its name and colour.
PHASES = {
    CHOOSING: ("Trying numbers of clusters", translucent(NEUTRAL, 0.55)),
    "first layer": ("Short runs, first layer", translucent(NEUTRAL, 0.55)),
    "deeper layers": ("Short runs, all layers", translucent(_MAIN, 0.45)),
    "sem": ("SEM (random draws)", _MAIN),
    "mcem": ("MCEM (random draws)", _MAIN),
    "em": ("Exact EM", _MAIN),
    "polish": ("Polish (exact EM)", SEQUENTIAL[2]),
    SUSPECTS: ("Without the suspect cells", SEQUENTIAL[3]),
}
_MOST_POINTS, _MOST_NU_IN_LEGEND = 1500, 9
# A trace has the rank 1000 in a legend unless it is given another.
_AFTER_THE_PHASES = 1001
_OBJECTIVE = "Log-likelihood − penalty"


def describe_trace(trace: pd.DataFrame) -> str:
    """How to read `fit_traces`, for the phases that this fit has."""
    phases = set(trace["phase"])
    if phases == {CHOOSING}:
        return "Each line is a short run from one start, for one number of clusters."
    drawn = sorted(phases & {"sem", "mcem"})
    sentences = []
    if "first layer" in phases:
        sentences.append("Each start gets a short run of exact EM, and the best goes on.")
        sentences.append("Iterations are counted from there.")
    elif trace.loc[trace["phase"] != CHOOSING, "start"].nunique() > 1:
        sentences.append("Each line is one start, and the thick one has climbed highest.")
    if "deeper layers" in phases:
        sentences.append("A deeper layer that was not asked for stays only if it lowers BIC.")
    if drawn:
        sentences.append(
            f"{drawn[0].upper()} fits random draws of the hidden values instead of their averages, "
            "so it hovers a little below the maximum."
        )
    if "nu_1" in trace:
        sentences.append("Each of the fit's ν has a line of its own.")
    if "polish" in phases:
        sentences.append("The polish goes on from the best point so far, so nothing is lost.")
    if SUSPECTS in phases:
        sentences.append("Cells that look wrong then become gaps, and exact EM goes on.")
    return " ".join(sentences) or "A fit is finished when its log-likelihood has levelled off."


def fit_traces(trace: pd.DataFrame, height: int = 300) -> go.Figure:
    """A line for every start in every phase of a fit, the phases end to end.

    The trials of numbers of clusters are left out once the fit itself has begun.

    Parameters
    ----------
    trace : DataFrame with a row for each iteration
        A model's ``trace_``.
    height : int, optional
        In pixels.

    Returns
    -------
    plotly.graph_objects.Figure
        The penalised log-likelihood and, unless the model is Gaussian, each ν. The main run counts
        its iterations from 0, up to ``n_iter_``, and any short runs lie before that.
    """
    return labelled_traces(trace, height, ())


def labelled_traces(trace: pd.DataFrame, height: int, fitted: Sequence[OwnNu]) -> go.Figure:
    """`fit_traces`, with several ν named after those that were fitted, or else numbered."""
    looks, named = _nu_looks(trace, fitted), set()
    if (own := trace["phase"] != CHOOSING).any():
        trace = trace[own]
    has_nu = bool(len(trace)) and bool(np.isfinite(trace["nu"]).all())
    lines = []
    for phase, rows, steps, is_beaten in _lines(trace):
        name, colour = ("Other starts", translucent(NEUTRAL, 0.4)) if is_beaten else PHASES[phase]
        style: dict[str, Any] = {
            "name": name,
            "legendgroup": name,
            "mode": "lines" if len(rows) > 1 else "markers",
            "line": {"color": colour, "width": 1.3 if is_beaten or phase in SHORT_RUNS else 2.5},
            "x": _broken(steps, rows),
            "customdata": _broken(rows["start"] + 1, rows),
            "hovertemplate": "Start %{customdata}: %{y:,.2f}",
        }
        lines.append(go.Scatter(y=_broken(rows["log_likelihood"], rows), **style))
        if has_nu:
            is_apart = looks and phase not in SHORT_RUNS and not is_beaten
            style |= {"xaxis": "x2", "yaxis": "y2", "showlegend": False}
            for column, look in looks.items() if is_apart else [("nu", {})]:
                is_new = bool(look) and column not in named and len(looks) <= _MOST_NU_IN_LEGEND
                own_style = style | look | {"showlegend": is_new}
                lines.append(go.Scatter(y=_broken(rows[column], rows), **own_style))
                named.add(column)
    iterations = _iteration_axis(lines)
    figure = new_figure(
        lines,
        height,
        showlegend=True,
        xaxis={**iterations, "domain": [0, 0.62 if has_nu else 1]},
        yaxis={"title": _OBJECTIVE, "range": _upper_range(trace), "tickformat": ",~f"},
    )
    if has_nu:
        highest = trace.filter(regex="^nu").max().max()
        figure.update_layout(
            xaxis2={**iterations, "domain": [0.72, 1], "anchor": "y2"},
            yaxis2={"title": "ν", "anchor": "x2", "range": [0, 1.1 * highest]},
        )
    return figure


def _nu_looks(trace: pd.DataFrame, fitted: Sequence[OwnNu]) -> dict[str, dict[str, Any]]:
    """A fit sorts its clusters only at its end, so a column is known by the value it ended on."""
    columns = [column for column in trace if column.startswith("nu_")]
    labels = [
        (f"ν {place + 1}", SEQUENTIAL[place % len(SEQUENTIAL)]) for place in range(len(columns))
    ]
    run = trace[~trace["phase"].isin(SHORT_RUNS)].dropna(subset=columns)
    if columns and len(fitted) >= len(columns) and len(run):
        run = run[run["start"] == _highest_start(run)]
        run = run[run["phase"] == run["phase"].iloc[-1]]
        ends = run[columns].iloc[run["log_likelihood"].argmax()].to_numpy(float)
        gaps = np.square(np.log(ends)[:, None] - np.log([one.nu for one in fitted]))
        labels = [(fitted[j].label, fitted[j].colour) for j in linear_sum_assignment(gaps)[1]]
    return {
        column: {
            "name": name,
            "legendgroup": name,
            "legendrank": _AFTER_THE_PHASES + sorted(labels).index((name, colour)),
            "line": {"color": colour, "width": 1.8},
        }
        for column, (name, colour) in zip(columns, labels, strict=True)
    }


def stacked_traces(trace: pd.DataFrame, height: int, fitted: Sequence[OwnNu] = ()) -> go.Figure:
    """`labelled_traces` for a narrow screen, with ν below the log-likelihood."""
    figure = labelled_traces(trace, height, fitted)
    if any(line.yaxis == "y2" for line in figure.data):
        figure.update_layout(
            height=height + 140,
            xaxis={"domain": [0, 1], "title": ""},
            xaxis2={"domain": [0, 1]},
            yaxis={"domain": [0.5, 1]},
            yaxis2={"domain": [0, 0.36]},
        )
    return figure


def compared_traces(traces: Mapping[str, pd.DataFrame], height: int = 320) -> go.Figure:
    """The main runs of two fits on one scale, without the short runs.

    Parameters
    ----------
    traces : mapping of str to DataFrame
        Two models' ``trace_``, by the names to show.
    height : int, optional
        In pixels.

    Returns
    -------
    plotly.graph_objects.Figure
        A line of the penalised log-likelihood for each.
    """
    lines = []
    for (name, trace), colour in zip(traces.items(), (NEUTRAL, _MAIN), strict=True):
        run = trace[~trace["phase"].isin(SHORT_RUNS)]
        if len(run):
            run = run[run["start"] == _highest_start(run)]
        lines.append(
            go.Scatter(
                x=_iterations(run),
                y=run["log_likelihood"],
                name=escape(name, 40),
                mode="lines",
                line={"color": colour, "width": 3},
                hovertemplate="%{y:,.1f}<extra></extra>",
            )
        )
    return new_figure(
        lines,
        height,
        xaxis={"title": "Iteration", "zeroline": False},
        yaxis={"title": _OBJECTIVE, "tickformat": ",~f"},
    )


def _iterations(run: pd.DataFrame) -> pd.Series:
    """For the rows of main runs: each phase counts on from its own start's last iteration."""
    steps = run["iteration"].groupby([run["start"], run["phase"]]).diff().fillna(run["iteration"])
    return steps.groupby(run["start"]).cumsum().astype(int)


def _iteration_axis(lines: list[go.Scatter]) -> dict[str, Any]:
    """Round numbers from 0, and the last iteration. Short runs are named, and not numbered."""
    places = np.concatenate([[0], *(line.x for line in lines)])
    first, last = int(np.nanmin(places)), int(np.nanmax(places))
    reach = max(last - first, 1)
    power = 10 ** int(np.log10(max(reach / 4, 1)))
    step = next(power * m for m in (1, 2, 5, 10) if power * m >= reach / 4)
    ticks = {t: f"{t:,}" for t in [*range(0, last - step // 2, step), last]}
    if first < -step / 2:
        ticks[first] = "starts"
    return {
        "title": "Iteration",
        "zeroline": first < 0,
        "tickvals": list(ticks),
        "ticktext": list(ticks.values()),
        "tickangle": 0,
    }


def _highest_start(trace: pd.DataFrame) -> int:
    return int(trace["start"].iloc[trace["log_likelihood"].argmax()])


def _lines(trace: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, pd.Series, bool]]:
    """As `_phases`. Without short runs, the starts that another has beaten are set apart."""
    has_short_runs = trace["phase"].isin(SHORT_RUNS).any()
    highest = _highest_start(trace) if len(trace) else None
    for phase, rows, steps in _phases(trace):
        beaten = (rows["start"] != highest) & (not has_short_runs)
        for part, is_beaten in ((beaten, True), (~beaten, False)):
            if part.any():
                yield phase, rows[part], steps[part], is_beaten


def _phases(trace: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, pd.Series]]:
    """Each phase's rows, by start, and their places along the axis."""
    is_short = trace["phase"].isin(SHORT_RUNS)
    places = _iterations(trace[~is_short]).reindex(trace.index)
    end = 0
    for phase in reversed(SHORT_RUNS):
        if (own := trace["phase"] == phase).any():
            steps = trace[own].groupby("start").cumcount()
            end -= int(steps.max())
            places[own] = steps + end
    for phase in PHASES:
        rows = trace[trace["phase"] == phase].sort_values("start", kind="stable")
        if len(rows):
            starts, stride = rows.groupby("start"), len(rows) // _MOST_POINTS + 1
            drawn = (starts.cumcount() % stride == 0) | (starts.cumcount(ascending=False) == 0)
            yield phase, rows[drawn], places[rows.index][drawn]


def _broken(values: pd.Series, rows: pd.DataFrame) -> Array:
    """The values with a gap between starts, so that one trace draws them all."""
    breaks = np.flatnonzero(np.diff(rows["start"])) + 1
    return np.insert(values.to_numpy(dtype=float), breaks, np.nan)


def _upper_range(trace: pd.DataFrame) -> list[float] | None:
    """Leave out the first steps of poor starts, which would flatten everything else."""
    values = trace["log_likelihood"]
    values = values[np.isfinite(values)]
    if values.nunique() < 2:
        return None
    top = values.max()
    later = values[trace["iteration"] > 0]
    bottom = (
        max(values.min(), top - 2 * (top - later.quantile(0.1))) if len(later) else values.min()
    )
    if not trace["phase"].isin(SHORT_RUNS).any():
        # Here the main run does the whole climb, which is worth seeing.
        bottom = min(bottom, values[trace["start"] == _highest_start(trace)].min())
    margin = 0.06 * (top - bottom) or 1.0
    return [bottom - margin, top + margin]
