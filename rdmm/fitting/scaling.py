"""The internal units of a fit, which make it blind to the columns' units and order."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from rdmm.model.columns.ties import Ties
from rdmm.model.parameters import Array, Parameters

# Values beyond this share at each end are capped, so that outliers do not set a column's unit.
_WINSORISED_SHARE = 0.05
# Columns are sorted in batches of this size, which bounds the memory of the copies.
_CELLS_AT_ONCE = 2**20
# What rounding adds to a balanced 0/1 column, as a share of its variance.
_MAX_ROUNDING = 1 / 3
# That column's step, in spreads. Capping a step here keeps its square from overflowing.
MAX_STEP = 2.0
# A sine this fast makes a row's probe as good as random, and still leaves it blind to rounding.
_PROBE_FREQUENCY = 1000.0
# In a symmetric table keys are equal or zero, and the order of a sum must not tell them apart.
_KEY_DECIMALS = 6


@dataclass(frozen=True, eq=False)
class Scaling:
    """Internal column i is ``((x - centre) / scale)[order[i]]``; ``scale`` carries a sign.

    Attributes
    ----------
    reach : (p,) each column's largest distance from its centre, in spreads; 0 if it is constant
    rounding : (p,) for a column with repeated values, the variance that rounding to its
        smallest step causes, in squared spreads; otherwise 0
    """

    centre: Array
    scale: Array
    order: Array
    reach: Array
    rounding: Array

    @classmethod
    def of(cls, data: Array) -> Scaling:
        summaries = [_summarise(columns) for _, columns in _column_batches(data)]
        summary = np.concatenate(summaries, axis=1) if summaries else np.empty((4, 0))
        centre, spread, reach, rounding = summary
        key = _column_keys(data, centre, spread)
        return cls(
            centre,
            np.where(key < 0, -spread, spread),
            np.argsort(np.abs(key), kind="stable"),
            reach,
            rounding,
        )

    def log_jacobian(self, data: Array, weights: Array | None) -> float:
        """What to add to a log-likelihood of the internal rows to get that of the data."""
        seen = ~np.isnan(data[:, : len(self.scale)])
        counts = seen.sum(axis=0) if weights is None else np.einsum("n,np->p", weights, seen)
        return -float(counts @ np.log(np.abs(self.scale)))

    def transform(self, rows: Array) -> Array:
        return np.asarray(((rows - self.centre) / self.scale)[:, self.order])

    def tie_variances(self, ties: Ties, rows: Array) -> Array:
        """What ties add to the variance of each cell of `transform`'s rows."""
        return (ties.variances_of(rows) / self.scale**2)[:, self.order]

    def noise_floors(self, min_noise: float) -> Array:
        """The least noise variance of each internal column."""
        return np.maximum(self.rounding[self.order], min_noise)

    def to_internal(self, parameters: Parameters) -> Parameters:
        """The model less its ties, which within a fit travel with the blocks of rows."""
        first = parameters.layers[0].map_outputs(1 / self.scale, -self.centre / self.scale)
        return replace(parameters.with_layer(0, first.order_outputs(self.order)), ties=None)

    def to_original(self, parameters: Parameters) -> Parameters:
        first = parameters.layers[0].order_outputs(np.argsort(self.order))
        return parameters.with_layer(0, first.map_outputs(self.scale, self.centre))


def squash(values: Array) -> Array:
    """Bring values into (-1, 1), in place, keeping their order and their signs."""
    with np.errstate(invalid="ignore"):
        values /= 1 + np.abs(values)
    return values


def _column_batches(data: Array) -> Iterator[tuple[slice, Array]]:
    """Copies of a few columns at a time, each as a row."""
    step = max(_CELLS_AT_ONCE // len(data), 1)
    for begin in range(0, data.shape[1], step):
        batch = slice(begin, begin + step)
        yield batch, np.array(data[:, batch].T, dtype=float, order="C")


def _column_keys(data: Array, centre: Array, spread: Array) -> Array:
    """A number that turns and places each column: its product with a probe.

    Each row's probe follows from its own sizes, so a table with shuffled rows, or with shuffled or
    negated columns, leads to the same arithmetic and the same random draws.
    """

    def squashed() -> Iterator[tuple[slice, Array]]:
        for batch, columns in _column_batches(data):
            with np.errstate(over="ignore"):
                columns -= centre[batch, None]
                columns /= spread[batch, None]
            yield batch, np.nan_to_num(squash(columns), copy=False)

    sizes = sum((np.abs(columns).sum(axis=0) for _, columns in squashed()), np.zeros(len(data)))
    probe, keys = np.sin(_PROBE_FREQUENCY * sizes), np.empty(len(centre))
    for batch, columns in squashed():
        keys[batch] = columns @ probe
    return keys.round(_KEY_DECIMALS)


def _summarise(columns: Array) -> Array:
    """Median, winsorised deviation, reach and rounding of each row given."""
    ordered = np.sort(columns, axis=1)
    counts = np.count_nonzero(~np.isnan(ordered), axis=1)
    index = np.arange(len(columns))
    centre = ordered[index, (counts - 1) // 2] / 2 + ordered[index, counts // 2] / 2
    cut = np.minimum(np.ceil(_WINSORISED_SHARE * counts).astype(int), (counts - 1) // 2)
    low, high = ordered[index, cut] - centre, ordered[index, counts - 1 - cut] - centre
    extent = np.maximum(centre - ordered[:, 0], ordered[index, counts - 1] - centre)

    np.subtract(ordered, centre[:, None], out=columns)
    np.nan_to_num(columns, copy=False)
    for flat in np.flatnonzero((low == high) & (extent > 0)):
        # Nearly every value is the same: cap the others at their typical distance instead.
        high[flat] = np.quantile(np.abs(columns[flat][columns[flat] != 0]), 0.5, method="lower")
        low[flat] = -high[flat]
    np.clip(columns, low[:, None], high[:, None], out=columns)
    # Dividing before squaring keeps columns in very large or very small units finite.
    unit = np.where(extent > 0, np.maximum(high, -low), 1.0)
    columns /= unit[:, None]
    variance = np.vecdot(columns, columns) / counts - (columns.sum(axis=1) / counts) ** 2
    spread = unit * np.sqrt(np.where(extent > 0, variance, 1.0))
    return np.array([centre, spread, extent / spread, _rounding(ordered, spread)])


def _rounding(ordered: Array, spread: Array) -> Array:
    steps = np.diff(ordered, axis=1)
    rises = steps > 0
    rounded = rises.any(axis=1) & (steps == 0).any(axis=1)
    smallest = np.minimum(steps.min(axis=1, where=rises, initial=np.inf) / spread, MAX_STEP)
    return np.where(rounded, np.minimum(smallest**2 / 12, _MAX_ROUNDING), 0.0)
