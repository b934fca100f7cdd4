"""Estimates by cluster with their intervals, drawn so that they read in grey too."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdmm.analysis.categories import category_profiles
from rdmm.analysis.clusters.centres import ANSWER, CENTRE, profile_lines
from rdmm.analysis.grouping import cluster_labels, group_shares
from rdmm.analysis.intervals import Errors, standard_errors
from rdmm.analysis.others.comparison import compare_other_columns
from rdmm.analysis.profiles import cluster_profiles
from rdmm.analysis.result import FitResult
from rdmm.analysis.wording import format_intervals, format_share
from rdmm.data.dataset import title_of
from rdmm.data.transforms import ASSAY
from rdmm.data.wording import named, quoted
from rdmm.errors import InputError
from rdmm.plots.parts import palette
from rdmm.plots.parts.grids import largest
from rdmm.plots.parts.layout import add_note, answer_axis, named_axis, new_figure
from rdmm.plots.text import escape, wrapped

Scale: TypeAlias = Literal["own", "standardised", "answers"]

_MOST_CLUSTERS, _MOST_LEVELS = 12, 12
# Across the page there is room for this many wrapped labels, or for any number of short ones.
_MOST_ACROSS, _SHORT_LABEL, _LONG_LABEL = 8, 16, 44


def profile_plot(result: FitResult, scale: Scale | None = None, limit: int = 30) -> go.Figure:
    """A line for each cluster across the variables, with the intervals of `profile_table`.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    scale : {"own", "standardised", "answers"}, optional
        The model's centres in the table's units or in standard deviations, or its chances of each
        answer to the categories. By default centres are standardised unless they share a scale.
    limit : int, default=30
        Most variables to draw. The most telling are kept, in the table's order.

    Returns
    -------
    plotly.graph_objects.Figure
        Each cluster has its own marker and dashes. Many long labels run down the page.
    """
    return profile_figure(result, scale or scales_of(result)[0], standard_errors(result), limit)


def scales_of(result: FitResult) -> list[Scale]:
    """Those that the fit can be drawn on, the usual one first."""
    dataset = result.dataset
    is_shared = dataset.preparation.transform == ASSAY or answer_axis(dataset, dataset.variables)
    centres: list[Scale] = ["own", "standardised"] if dataset.variables else []
    answers: list[Scale] = ["answers"] if dataset.categories else []
    return [*(centres if is_shared or dataset.n_features == 1 else centres[::-1]), *answers]


def profile_figure(
    result: FitResult, scale: Scale, errors: Errors | None, limit: int = 30, is_narrow: bool = False
) -> go.Figure:
    """`profile_plot` with these errors, or without intervals."""
    if scale not in scales_of(result):
        raise InputError(f"This fit has no scale {scale!r}. Use {named(scales_of(result))}.")
    dataset, lines = result.dataset, profile_lines(result, scale == "standardised", errors)
    lines = lines[lines["kind"] == (ANSWER if scale == "answers" else CENTRE)]
    items = lines.iloc[:: result.n_clusters]
    axis: dict[str, Any]
    if scale == "answers":
        shown, n_items = _telling_answers(result, items)
        labels = (items["question"] + ": " + items["level"]).to_numpy()
        axis = {"title": "Chance of the answer", "tickformat": ".0%", "range": [-0.03, 1.03]}
    else:
        shown, n_items, labels = cluster_profiles(result).order, len(items), items["question"].array
        axis = {"title": "Centre, in standard deviations"}
    shown = np.sort(shown[:limit])
    if scale == "own":
        is_assay = dataset.preparation.transform == ASSAY
        axis = {"title": "Centre, with each row standardised" if is_assay else "Centre"}
        axis |= {"zeroline": False} | answer_axis(dataset, [dataset.variables[j] for j in shown])
        if steps := axis.get("tickvals"):
            axis["autorangeoptions"] = {"include": [steps[0] - 0.2, steps[-1] + 0.2]}
    figures = _figures(result, lines)[:, shown]
    figure = _by_cluster(result, figures, list(labels[shown]), axis, "lines+markers", is_narrow)
    if len(shown) < n_items:
        add_note(figure, f"The {len(shown)} most telling of {n_items:,}", "top right")
    return figure


def other_column_plot(result: FitResult, column: str) -> go.Figure:
    """Each cluster's mean or shares in a column that was not fitted, with 95% intervals.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    column : str
        One that `compare_other_columns` compares.

    Returns
    -------
    plotly.graph_objects.Figure
        A marker for each cluster, on the mean or on each of the twelve commonest levels.
    """
    estimates = compare_other_columns(result).estimates
    if (lines := estimates[estimates["variable"] == column]).empty:
        raise InputError(
            f"{quoted(column)} is not among the unfitted columns that can be compared. Choose one "
            "of compare_other_columns(result).tests."
        )
    levels, figures = lines["level"].to_numpy()[:: result.n_clusters], _figures(result, lines)
    title = wrapped(title_of(result.dataset, column), 60)
    if not levels[0]:
        axis = {"title": title, "zeroline": False}
        figure = _by_cluster(result, figures, ["Mean"], axis, "markers")
        lanes = {
            "tickvals": [t.y[0] for t in figure.data],
            "ticktext": [t.name for t in figure.data],
        }
        return figure.update_layout(yaxis=lanes, showlegend=False)
    shown = largest(np.nan_to_num(figures[0]) @ group_shares(result), _MOST_LEVELS)
    axis = {"title": title, "tickformat": ".0%", "rangemode": "tozero"}
    figure = _by_cluster(result, figures[:, shown], list(levels[shown]), axis, "markers")
    if len(levels) > _MOST_LEVELS:
        add_note(figure, f"The {len(shown)} commonest of {len(levels)} answers")
    return figure


def _figures(result: FitResult, lines: pd.DataFrame) -> np.ndarray:
    """The estimates, and the low and high ends of their intervals: (3, items, K)."""
    return lines[["estimate", "low", "high"]].to_numpy(float).T.reshape(3, -1, result.n_clusters)


def _telling_answers(result: FitResult, items: pd.DataFrame) -> tuple[np.ndarray, int]:
    """The positions of the levels, the most telling first. Of two, the later stands for both."""
    by_category = items["variable"].groupby(items["variable"], sort=False)
    is_spare = (by_category.transform("size") == 2) & (by_category.cumcount() == 0)
    ranked = list(dict.fromkeys(category_profiles(result)["category"]))
    order = np.argsort(items["variable"].map(ranked.index).to_numpy(), kind="stable")
    return order[~is_spare.to_numpy()[order]], int((~is_spare).sum())


def _by_cluster(
    result: FitResult,
    figures: np.ndarray,
    labels: Sequence[str],
    value_axis: dict[str, Any],
    mode: str,
    is_narrow: bool = False,
) -> go.Figure:
    is_crowded = len(labels) > _MOST_ACROSS and max(map(len, labels)) > _SHORT_LABEL
    down = is_narrow or is_crowded or mode == "markers"
    clusters, shares = largest(result.cluster_sizes, _MOST_CLUSTERS), group_shares(result)
    along, across = "yx" if down else "xy"
    is_share = value_axis.get("tickformat") == ".0%"
    # Side by side, so that one interval does not hide another.
    step = min(0.09, 0.4 / len(clusters)) if "lines" in mode else 0.7 / len(clusters)
    traces = []
    for place, cluster in enumerate(clusters):
        estimates, low, high = figures[:, :, cluster]
        name, colour = escape(cluster_labels(result)[cluster]), palette.cluster_colour(cluster)
        bars = {"array": high - estimates, "arrayminus": estimates - low, "color": colour}
        places = np.arange(len(labels)) + step * (place - (len(clusters) - 1) / 2)
        texts = format_intervals(figures[:, :, cluster].T.tolist(), is_share)
        traces.append(
            go.Scatter(
                {along: places, across: estimates, f"error_{across}": bars | {"thickness": 1.3}},
                mode=mode,
                name=f"{name} ({format_share(shares[cluster])})",
                line={"color": colour, "width": 2, "dash": palette.cluster_dash(cluster)},
                marker={"color": colour, "size": 9, "symbol": palette.printed_symbol(cluster)},
                text=[
                    f"{name}<br>{escape(a, 80)}: {b}" for a, b in zip(labels, texts, strict=True)
                ],
                hoverinfo="text",
            )
        )
    span = [-0.5, len(labels) - 0.5]
    width = _LONG_LABEL if "lines" in mode and not is_narrow else _SHORT_LABEL + 4
    item_axis = named_axis(labels, width if down else max(90 // len(labels), _SHORT_LABEL))
    item_axis |= {"range": span[::-1] if down else span, "showgrid": False}
    if mode == "markers":
        item_axis["minor"] = {
            "tickvals": np.arange(len(labels)) + 0.5,
            "showgrid": True,
            "gridcolor": palette.GRID,
        }
    lane = 33 if any("<br>" in text for text in item_axis["ticktext"]) else 26
    lane = lane if "lines" in mode else max(36, 17 * len(clusters))
    figure = new_figure(
        traces,
        max(130 + lane * len(labels), 230) if down else 420,
        showlegend=result.n_clusters > 1,
        legend={"itemwidth": 46 if "lines" in mode else 30, "itemsizing": "trace"},
        margin={"t": 50},
        dragmode=False,
        **{f"{along}axis": item_axis, f"{across}axis": value_axis | {"showgrid": True}},
    )
    if len(clusters) < (filled := np.count_nonzero(result.cluster_sizes)):
        add_note(figure, f"The {len(clusters)} largest of {filled} clusters")
    return figure
