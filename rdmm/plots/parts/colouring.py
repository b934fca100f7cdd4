"""Ways to colour rows: by what the model says of them, or by a column of the table."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from rdmm.analysis.grouping import groups_of
from rdmm.analysis.result import FitResult
from rdmm.analysis.wording import format_number
from rdmm.data.dataset import original_units, title_of
from rdmm.data.table import as_text
from rdmm.errors import InputError
from rdmm.model.parameters import Array
from rdmm.plots.parts import palette
from rdmm.plots.text import escape, escape_all

_MAX_CATEGORIES = len(palette.CLUSTER_COLOURS)
_MAX_PATHWAY_TRACES = 32


@dataclass(frozen=True, eq=False)
class Series:
    """Rows that share an entry in the legend, or a colour bar when ``name`` is None.

    ``members`` is a mask of all n rows. An array in ``marker`` covers only the drawn members.
    """

    name: str | None
    members: Array
    marker: dict[str, Any]


def colour_by_result(result: FitResult, rows: Array, colour: str) -> list[Series]:
    """Colour these rows by "cluster", "pathway", "weight" or "uncertainty"."""
    if colour == "weight":
        return _graded("Weight", result.weights, rows, (0, 1.5))
    if colour == "uncertainty":
        highest = max(1 - 1 / result.n_clusters, 0.5)
        return _graded("Uncertainty", 1 - result.probabilities, rows, (0, highest))
    if colour not in ("cluster", "pathway"):
        raise InputError(
            f"Rows cannot be coloured by {colour!r}. "
            "Use 'cluster', 'pathway', 'weight' or 'uncertainty', or name a column."
        )
    shades = np.array(palette.pathway_colours(result.architecture))
    by_pathway = colour == "pathway" and len(shades) <= _MAX_PATHWAY_TRACES
    groups, names = groups_of(result, "pathway" if by_pathway else "cluster")
    names, series = names if len(names) > 1 else ("Rows",), []
    for group in np.unique(groups[rows]):
        members = groups == group
        cluster = group * result.n_clusters // len(names)
        marker = {
            "color": palette.cluster_colour(cluster),
            "symbol": palette.cluster_symbol(cluster),
        }
        if colour == "pathway":
            drawn = rows[members[rows]]
            marker["color"] = shades[group if by_pathway else result.pathways[drawn]]
        series.append(Series(escape(names[group]), members, marker))
    return series


def set_apart(series: list[Series], rows: Array, outliers: Array, name: str) -> list[Series]:
    """Series of one colour each, with their outliers moved to a series of crosses."""
    if not outliers[rows].any():
        return series
    ordinary = [replace(one, members=one.members & ~outliers) for one in series]
    return [*ordinary, Series(name, outliers, {"color": palette.ALERT, "symbol": "x"})]


def colour_by_column(result: FitResult, rows: Array, column: str) -> tuple[list[Series], Array]:
    """Colour these rows by a column. Also returns each one's value, to show on hovering."""
    dataset = result.dataset
    if column not in dataset.table:
        raise InputError(f"The table has no column {column!r}. Choose one of its columns.")
    cells = dataset.table[column]
    if column in dataset.variables and cells.dtype.kind not in "iuf":
        # A variable with stray words is text in the table.
        place = dataset.variables.index(column)
        cells = pd.Series(original_units(dataset, dataset.values[:, place], place))
    title, drawn = escape(title_of(dataset, column), 20), cells.iloc[rows]
    texts = as_text(drawn)
    is_label = column in (dataset.preparation.labels, dataset.preparation.pathway_labels)
    if is_label or cells.dtype.kind not in "iufM" or drawn.nunique() <= _MAX_CATEGORIES:
        series = _categories(result, as_text(cells), rows)
    elif cells.dtype.kind == "M":
        series = _dated(title, cells, rows)
    else:
        numbers = cells.to_numpy(float, na_value=np.nan)
        texts = np.array([format_number(number, 6) for number in numbers[rows]])
        # A few wild values would otherwise use up the whole scale.
        limits = np.quantile(numbers[np.isfinite(numbers)], [0.02, 0.98])
        series = _graded(title, numbers, rows, limits)
    return series, title + ": " + np.array(escape_all(texts, 60), dtype=object)


def _graded(title: str, numbers: Array, rows: Array, limits: Any, **bar: Any) -> list[Series]:
    known = np.isfinite(numbers)
    marker = {
        "color": numbers[rows[known[rows]]],
        "colorscale": palette.SEQUENTIAL,
        "cmin": limits[0],
        "cmax": limits[1],
        "colorbar": {"title": {"text": title}, "thickness": 12, "outlinewidth": 0, **bar},
    }
    return [Series(None, known, marker), *_grey("No value", ~known, rows)]


def _dated(title: str, cells: pd.Series, rows: Array) -> list[Series]:
    first, last = cells.min(), cells.max()
    elapsed = ((cells - first) / (last - first)).to_numpy(float, na_value=np.nan)
    pattern = "%Y-%m-%d" if (last - first).days > 2 else "%Y-%m-%d %H:%M"
    dates = [date.strftime(pattern) for date in (first, first + (last - first) / 2, last)]
    return _graded(title, elapsed, rows, (0, 1), tickvals=[0, 0.5, 1], ticktext=dates)


def _categories(result: FitResult, texts: Array, rows: Array) -> list[Series]:
    """The commonest values, each in the colour of the cluster that it overlaps most."""
    drawn, clusters = texts[rows], result.clusters[rows]
    names = sorted(pd.Series(drawn[drawn != ""]).value_counts().index[:_MAX_CATEGORIES])
    masks = [texts == name for name in names]
    n_colours = max(result.n_clusters, _MAX_CATEGORIES)
    overlaps = np.array([np.bincount(clusters[mask[rows]], minlength=n_colours) for mask in masks])
    overlaps = overlaps.reshape(len(names), n_colours)[:, :_MAX_CATEGORIES]
    # The small bias gives an unmatched value the first colour that is free.
    colours = linear_sum_assignment(overlaps - np.linspace(0, 0.1, _MAX_CATEGORIES), True)[1]
    series = [
        Series(escape(name, 24), mask, {"color": palette.cluster_colour(colour)})
        for name, mask, colour in zip(names, masks, colours, strict=True)
    ]
    rest = ~pd.Series(texts).isin(names).to_numpy()
    others = "Other values" if (texts[rest] != "").any() else "No value"
    return [*series, *_grey(others, rest, rows)]


def _grey(name: str, members: Array, rows: Array) -> list[Series]:
    return [Series(name, members, {"color": palette.NEUTRAL})] if members[rows].any() else []
