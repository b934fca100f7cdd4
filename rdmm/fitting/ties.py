"""Deciding how roughly each value of a table is known.

A density cannot put many rows on one point, and a t likelihood rewards the attempt without limit.
So a repeated value stands for an interval, over which its rows are spread evenly.
"""

from __future__ import annotations

import numpy as np

from rdmm.fitting.scaling import MAX_STEP, Scaling
from rdmm.model.columns.ties import Ties
from rdmm.model.parameters import Array

# A value with less of its column is left at the step of rounding, so at most 50 are listed.
_LEAST_SHARE = 0.02
# With a shared unit, every value has this share of the median variable's variance. It keeps a
# cluster of about ten rows from gaining by a collapse; more would hide the tails.
_SHARED_VARIANCE = 0.25


def find_ties(data: Array, scaling: Scaling, shared_unit: bool = False) -> Ties | None:
    """None when every value is taken as exact."""
    spreads = np.abs(scaling.scale)
    rounding = scaling.rounding * spreads**2
    if shared_unit and scaling.reach.any():
        typical = np.median(spreads[scaling.reach > 0])
        rounding = np.maximum(rounding, _SHARED_VARIANCE * typical**2)
    if not rounding.any():
        return None
    rough = [
        (column, value, width**2 / 12)
        for column in np.flatnonzero(scaling.rounding)
        for value, width in _widths(data[:, column], spreads[column])
        if width**2 / 12 > rounding[column]
    ]
    columns, values, variances = np.array(rough).reshape(-1, 3).T.copy()
    return Ties(rounding, columns.astype(int), values, variances)


def _widths(cells: Array, spread: float) -> list[tuple[float, float]]:
    """Each common value of a column, and the width that its repeats would need.

    Its *reach* is how far it lies from as many other rows, or from half of them. The width is its
    share of the widest step, but within its reach, so that a tight cluster keeps its detail however
    far the rest are. A value that holds most of a column leaves it little spread, so the width is
    at least twice its share of the stretch that those other rows cover.
    """
    values, counts = np.unique(cells[~np.isnan(cells)], return_counts=True)
    repeats, n_cells = counts - 1, counts.sum()
    widths = []
    for index in np.flatnonzero(repeats >= _LEAST_SHARE * n_cells):
        share = repeats[index] / n_cells
        # A side cannot supply more values than it is asked for rows.
        near = slice(max(index - counts[index], 0), index + counts[index] + 1)
        distances = np.abs(values[near] - values[index])
        order = np.argsort(distances, kind="stable")[1:]
        wanted = min(repeats[index], (n_cells - counts[index]) / 2)
        reach = distances[order[np.searchsorted(np.cumsum(counts[near][order]), wanted)]]
        stretch = reach - distances[order[0]]
        width = max(min(MAX_STEP * share * spread, reach), 2 * share * stretch)
        widths.append((values[index], width))
    return widths
