"""Where a column's values go along an axis, so that skew, far rows and ties hide nothing."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from rdmm.model.parameters import Array

# An outlier may lie this share of the other rows' range beyond them, and then stays at the edge.
_FRAME_REACH = 0.3
# Half the rows in this share of an axis cannot be told apart.
_CROWDED = 0.1
# Dots are spread when this share of them would lie under another.
_MOST_HIDDEN = 0.1
# Of the way to the next value: a dot stays nearest to its own.
_SPREAD = 0.35


def along_axes(figure: go.Figure, places: Array) -> Array:
    """Places (m, 2) in units that are evenly spaced on the screen."""
    is_log = [axis.type == "log" for axis in (figure.layout.xaxis, figure.layout.yaxis)]
    return np.asarray(np.log(places, out=places.astype(float), where=is_log))


def is_crowded_low(usual: Array) -> bool:
    """Whether positive values lie mostly at the foot of their axis, and logarithms would help."""
    if not len(usual) or usual.min() <= 0:
        return False
    low, middle, high = np.quantile(usual, [0, 0.5, 1])
    if middle - low >= _CROWDED * (high - low):
        return False
    return bool(np.log(middle / low) > 2 * _CROWDED * np.log(high / low))


def framed(values: Array, usual: Array) -> Array:
    """With those far beyond the usual values moved to the edge."""
    if not len(usual) or not (reach := _FRAME_REACH * np.ptp(usual)):
        return values
    return np.asarray(values.clip(usual.min() - reach, usual.max() + reach))


def hide_each_other(places: Array) -> bool:
    """Whether many of these places (n, 2) are the same."""
    known = places[np.isfinite(places).all(axis=1)]
    return len(np.unique(known @ [1, 1j])) < (1 - _MOST_HIDDEN) * len(known)


def spread_ties(values: Array, seed: int) -> Array:
    """Equal values, each moved a little at random, and the same at every redraw."""
    known = np.flatnonzero(np.isfinite(values))
    distinct, which, counts = np.unique(values[known], return_inverse=True, return_counts=True)
    if len(distinct) < 2:
        return values
    gaps = np.diff(distinct)
    room = np.minimum(np.r_[gaps[0], gaps], np.r_[gaps, gaps[-1]]) * (counts > 1)
    spread = values.copy()
    spread[known] += room[which] * np.random.default_rng(seed).uniform(-1, 1, len(known)) * _SPREAD
    return spread
