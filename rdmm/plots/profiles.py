"""Variables against clusters. Each chart shows the most telling few, however many there are."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from rdmm.analysis.categories import category_profiles
from rdmm.analysis.grouping import Grouping
from rdmm.analysis.profiles import Profiles, cluster_profiles, row_quantiles
from rdmm.analysis.result import FitResult, require_measurements
from rdmm.analysis.summaries import standardised_loadings
from rdmm.analysis.wording import format_apart
from rdmm.data.dataset import title_of
from rdmm.errors import InputError
from rdmm.model.parameters import Array
from rdmm.plots.parts import palette
from rdmm.plots.parts.grids import cell_grid, colour_bar, heading, largest
from rdmm.plots.parts.layout import add_note, answer_axis, new_figure
from rdmm.plots.text import escape, wrapped

_MAX_GROUPS = 16
_PANEL_COLUMNS = 2
_LEVELS_OF_A_CATEGORY = 4
# A share this far from that of all rows gets the strongest colour.
_FULL_CONTRAST = 0.7


def profile_heatmap(result: FitResult, by: Grouping = "cluster", limit: int = 10) -> go.Figure:
    """Each group's median on the most telling variables, in the original units.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    by : {"cluster", "pathway"}, default="cluster"
        How the rows are grouped.
    limit : int, default=10
        Most variables to draw.

    Returns
    -------
    plotly.graph_objects.Figure
        A grid of medians, shaded by how far each is from the other groups'.
    """
    require_measurements(result, "A table of medians")
    profiles = cluster_profiles(result, by)
    columns, groups = profiles.order[:limit], largest(profiles.sizes, _MAX_GROUPS)
    contrasts = profiles.contrasts[np.ix_(groups, columns)].T
    reach = float(np.clip(np.abs(np.nan_to_num(contrasts)).max(), 1, 3))
    figure = cell_grid(
        contrasts,
        [format_apart(profiles.medians[groups, column]) for column in columns],
        [title_of(result.dataset, profiles.variables[column]) for column in columns],
        [heading(profiles.names[group], by) for group in groups],
        colorscale=palette.DIVERGING,
        zmin=-reach,
        zmax=reach,
        colorbar=colour_bar({-reach: "lower", 0: "average", reach: "higher"}),
    )
    _note_omissions(figure, profiles, groups)
    return figure


def category_heatmap(result: FitResult, by: Grouping = "cluster", limit: int = 14) -> go.Figure:
    """The share of each group that has each level of the most telling categories.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    by : {"cluster", "pathway"}, default="cluster"
        How the rows are grouped.
    limit : int, default=14
        Most levels to draw.

    Returns
    -------
    plotly.graph_objects.Figure
        A grid of shares, shaded by how far each is from that of all rows. Each category shows the
        levels that differ most, and one of two levels stands for both.
    """
    if not result.dataset.categories:
        raise InputError('This fit has no categories. Load the table with categories="all".')
    profiles, table = cluster_profiles(result, by), category_profiles(result, by)
    groups = largest(profiles.sizes, _MAX_GROUPS)
    shares = table[[profiles.names[group] for group in groups]].to_numpy(float)
    sizes = profiles.sizes[groups]
    contrasts = shares - (np.nan_to_num(shares) @ sizes / sizes.sum())[:, None]
    # Of two levels that differ equally, the later is drawn: "yes" rather than "no".
    table["reach"] = np.abs(np.nan_to_num(contrasts)).max(axis=1).round(9)
    most = max(limit // len(result.dataset.categories), _LEVELS_OF_A_CATEGORY)
    lines = [
        line
        for _, own in table.groupby("category", sort=False)
        for line in sorted(own["reach"][::-1].nlargest(most if len(own) > 2 else 1).index)
    ][:limit]
    figure = cell_grid(
        contrasts[lines],
        [["–" if np.isnan(s) else f"{s:.0%}" for s in shares[line]] for line in lines],
        [f"{title_of(result.dataset, table['category'][i])}: {table['level'][i]}" for i in lines],
        [heading(profiles.names[group], by) for group in groups],
        colorscale=palette.DIVERGING,
        zmin=-_FULL_CONTRAST,
        zmax=_FULL_CONTRAST,
        colorbar=colour_bar({-_FULL_CONTRAST: "rarer", 0: "average", _FULL_CONTRAST: "commoner"}),
    )
    _note_omissions(figure, profiles, groups)
    return figure


def variable_spreads(
    result: FitResult,
    by: Grouping = "cluster",
    variables: Sequence[str] | None = None,
    selected: Array | None = None,
) -> go.Figure:
    """A box for each group on each variable, in the original units.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    by : {"cluster", "pathway"}, default="cluster"
        How the rows are grouped.
    variables : sequence of str, optional
        By default the four most telling.
    selected : ndarray of shape (n_selected,), optional
        Positions of rows that get a box of their own.

    Returns
    -------
    plotly.graph_objects.Figure
        Boxes span the quartiles, and whiskers the 5th to the 95th percentile.
    """
    require_measurements(result, "A box plot")
    profiles = cluster_profiles(result, by)
    columns = _columns(profiles, variables)
    groups = largest(profiles.sizes, _MAX_GROUPS)
    shades = palette.pathway_colours(result.architecture)
    boxes = [
        (
            escape(heading(profiles.names[group], by)),
            shades[group] if by == "pathway" else palette.cluster_colour(group),
            profiles.quantiles[:, group, columns],
        )
        for group in groups
    ]
    if selected is not None and len(selected):
        boxes.append(("Selected", palette.SELECTED, row_quantiles(result, selected, columns)))
    traces = [
        _box(lane, name, colour, quantiles[:, panel], panel)
        for panel in range(len(columns))
        for lane, (name, colour, quantiles) in enumerate(boxes)
    ]
    n_lines = math.ceil(len(columns) / _PANEL_COLUMNS)
    # Worded questions and answers take two lines each.
    roles = result.dataset.preparation
    foot = 90 if roles.questions or roles.scales else 55
    line_height = foot + max(95, 15 + 16 * len(boxes))
    axes: dict[str, Any] = {}
    for panel, column in enumerate(columns):
        line, place = divmod(panel, _PANEL_COLUMNS)
        name = profiles.variables[column]
        top, left = 1 - line / n_lines, place / _PANEL_COLUMNS
        axes[f"xaxis{panel + 1}"] = {
            "domain": [left + 0.02, left + 1 / _PANEL_COLUMNS - 0.02],
            "anchor": f"y{panel + 1}",
            "title": {"text": wrapped(title_of(result.dataset, name), 28), "standoff": 4},
            "showgrid": True,
            "zeroline": False,
            "nticks": 5,
            "tickangle": 0,
            **_ends(answer_axis(result.dataset, [name])),
        }
        axes[f"yaxis{panel + 1}"] = {
            "domain": [top - (1 - foot / line_height) / n_lines, top],
            "anchor": f"x{panel + 1}",
            "range": [len(boxes) - 0.4, -0.6],
            "visible": False,
        }
    figure = new_figure(traces, 30 + line_height * n_lines, dragmode=False, **axes)
    _note_omissions(figure, profiles, groups)
    return figure


def loadings_heatmap(
    result: FitResult, layer: int = 1, component: int = 0, limit: int = 12
) -> go.Figure:
    """One component's standardised loadings, for the outputs that load most.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    layer : int, default=1
        From 1, next to the data, to the number of layers.
    component : int, default=0
        Its number in that layer, from 0.
    limit : int, default=12
        Most outputs to draw.

    Returns
    -------
    plotly.graph_objects.Figure
        A grid with outputs down and factors across.
    """
    all_loadings = standardised_loadings(result, layer)
    if not 0 <= component < len(all_loadings):
        raise InputError(
            f"Layer {layer} has no component {component}. "
            f"Choose one from 0 to {len(all_loadings) - 1}."
        )
    loadings = all_loadings[component]
    strongest = np.argsort(-(loadings**2).sum(axis=1), kind="stable")[:limit]
    # Outputs that follow the same factor sit together.
    shown = strongest[np.argsort(np.abs(loadings[strongest]).argmax(axis=1), kind="stable")]
    return cell_grid(
        loadings[shown],
        [[f"{value + 0.0:.2f}" for value in line] for line in loadings[shown].round(2)],
        [
            title_of(result.dataset, result.dataset.variables[i])
            if layer == 1
            else f"Layer {layer - 1}, factor {i + 1}"
            for i in shown
        ],
        [f"Factor {j + 1}" for j in range(loadings.shape[1])],
        colorscale=palette.DIVERGING,
        zmin=-1,
        zmax=1,
        colorbar=colour_bar({-1: "−1", 0: "0", 1: "+1"}),
    )


def _ends(ticks: dict[str, Any]) -> dict[str, Any]:
    """A small panel has room for the words at the two ends of a scale."""
    if not ticks:
        return {}
    values, texts = ticks["tickvals"], ticks["ticktext"]
    room = 0.18 * (values[-1] - values[0])
    blanks = [""] * (len(texts) - 2)
    span = [values[0] - room, values[-1] + room]
    return ticks | {"ticktext": [texts[0], *blanks, texts[-1]], "range": span}


def _columns(profiles: Profiles, variables: Sequence[str] | None) -> Array:
    if not variables:
        return profiles.order[:4]
    if unknown := [name for name in variables if name not in profiles.variables]:
        raise InputError(f"{unknown[0]!r} is not a fitted variable. Choose among those that are.")
    return np.array([profiles.variables.index(name) for name in variables])


def _box(lane: int, name: str, colour: str, quantiles: Array, panel: int) -> go.Box:
    low, first, median, third, high = ([float(value)] for value in quantiles)
    return go.Box(
        y=[lane],
        lowerfence=low,
        q1=first,
        median=median,
        q3=third,
        upperfence=high,
        orientation="h",
        width=0.65,
        name=name,
        legendgroup=name,
        showlegend=panel == 0,
        line={"color": colour, "width": 1.5},
        fillcolor=palette.translucent(colour, 0.35),
        hoverinfo="x",
        xhoverformat=",.4~r",
        xaxis=f"x{panel + 1}",
        yaxis=f"y{panel + 1}",
    )


def _note_omissions(figure: go.Figure, profiles: Profiles, groups: Array) -> None:
    if len(groups) < (filled := np.count_nonzero(profiles.sizes)):
        add_note(figure, f"The {len(groups)} largest of {filled} {profiles.by}s", "below")
