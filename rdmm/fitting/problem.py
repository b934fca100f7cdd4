"""The rows of one fit in internal units, with what every stage of the fit shares."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed

from rdmm.fitting.em.maximisation import Constraints
from rdmm.fitting.em.objective import Objective
from rdmm.fitting.ordering import row_order
from rdmm.fitting.progress import FitCallback, Monitor
from rdmm.fitting.scaling import Scaling
from rdmm.fitting.settings import FitSettings
from rdmm.fitting.ties import find_ties
from rdmm.fitting.workload import Workload
from rdmm.model.blocks import Block, iter_blocks
from rdmm.model.columns.levels import CategoryPrior
from rdmm.model.parameters import Architecture, Array
from rdmm.model.suspects.law import USUAL_LAW
from rdmm.model.suspects.search import Suspects, as_gaps
from rdmm.model.weights import repeated, resample

# Enough rows to tell a good start from a bad one. More would only slow the short runs.
_SAMPLE_ROWS = 2000
_SAMPLE_ROWS_PER_CLUSTER = 300
# A shape has more to estimate the more variables there are, so the prior has this many rows for
# each. But it needs no more than this many for each real row, and would only slow EM with them.
_PRIOR_STRENGTH = 10.0
# The first test is bold, since a start that wrong cells have widened makes them look mild.
_FIRST_LAW = replace(USUAL_LAW, share=0.02)

T = TypeVar("T")


def default_prior_rows(n_rows: float, n_features: int, n_clusters: int) -> float:
    return _PRIOR_STRENGTH * min(n_features, n_rows / n_clusters)


class Problem:
    """One fit in progress. Starts are searched for on ``sample``; the main run uses all rows.

    Attributes
    ----------
    given : the measurements as given, then the codes of the categories
    trusted : (n, p) the measurements that are known to be right; None if none is
    aside : (n, p) those that are set aside as suspects
    cell_law : the latest estimate, from which the next test of the cells starts
    data : ``given``, with gaps for the cells that are set aside
    weights : how many rows each of those stands for; None if each is one
    order : the positions of the rows that have any value, in an order that their values set
    n_rows : how many those are, by their weights
    n_features : how many columns of ``data`` are measurements
    ties : in the units of ``data``; None if every value is exact
    levels : None without categories
    sample : internal rows at ``sample_positions``, with NaN in the gaps and no weights
    filled_sample : its measurements with medians in their gaps, which serve only to make starts
    """

    def __init__(
        self,
        data: Array,
        weights: Array | None,
        n_levels: Array | None,
        scaling: Scaling,
        settings: FitSettings,
        rng: np.random.Generator,
        callback: FitCallback | None = None,
        trusted: Array | None = None,
    ) -> None:
        self.given, self.trusted = data, trusted
        self.data, self.weights, self.n_levels, self.scaling = data, weights, n_levels, scaling
        # Tails belong to measurements, and it takes two of those to check each other.
        settings = settings if len(scaling.scale) > 1 else replace(settings, check_cells=False)
        self.settings = settings if len(scaling.scale) else replace(settings, nu=math.inf)
        self.rng = rng
        workload = Workload(settings, len(data), min(len(data), _SAMPLE_ROWS))
        offset = scaling.log_jacobian(data, weights)
        self.monitor = Monitor(callback, settings.verbose, offset, workload)
        self.n_features = len(scaling.scale)
        self.aside, self.cell_law = np.zeros((len(data), self.n_features), bool), _FIRST_LAW
        measurements, codes = data[:, : self.n_features], data[:, self.n_features :]
        self.column_floors = scaling.noise_floors(settings.min_noise)
        is_rough = settings.shared_unit and settings.safeguards
        self.ties = find_ties(repeated(measurements, weights), scaling, is_rough)
        self.levels = None if n_levels is None else CategoryPrior.of(codes, n_levels, weights)
        order = row_order(data, scaling)
        self.order = order[np.any(~np.isnan(data), axis=1)[order]]
        self.n_rows = len(self.order) if weights is None else float(weights[self.order].sum())
        if settings.max_components is None:
            self._draw_sample()

    def _draw_sample(self) -> None:
        size = max(_SAMPLE_ROWS, _SAMPLE_ROWS_PER_CLUSTER * self.settings.n_components[0])
        self.set_sample(resample(self.order, self.weights, size, self.rng))

    def set_sample(self, positions: Array) -> None:
        self.sample_positions = positions
        self.sample = np.array(self.data[self.sample_positions], dtype=float)
        rows = self.sample[:, : self.n_features]
        rows[:] = self.scaling.transform(self.data[self.sample_positions, : self.n_features])
        self.filled_sample = np.nan_to_num(rows) if np.isnan(rows).any() else rows

    def set_aside(self, found: Suspects) -> None:
        """Make gaps of these suspects, in place of any earlier ones."""
        self.aside, self.data = found.mask, as_gaps(self.given, found.mask)
        self.set_sample(self.sample_positions)
        # With the suspects' own density, the trace goes on being that of the whole table.
        paid = found.log_prior.sum() if self.weights is None else self.weights @ found.log_prior
        self.monitor.offset = self.scaling.log_jacobian(self.data, self.weights) + float(paid)

    def set_clusters(self, count: int) -> None:
        """Settle the number of clusters, on which the sample's size depends."""
        self.settings = self.settings.with_clusters(count)
        self._draw_sample()

    @property
    def n_clusters(self) -> int:
        return self.settings.n_components[0]

    @property
    def sample_codes(self) -> Array:
        return self.sample[:, self.n_features :]

    @property
    def units(self) -> Array | float:
        """Multiplies the internal columns, so that those of a shared unit keep their spreads."""
        return self.relative_spreads if self.settings.shared_unit and self.n_features else 1.0

    @property
    def relative_spreads(self) -> Array:
        """Each internal column's spread as given, over that of the median column."""
        spreads = np.abs(self.scaling.scale[self.scaling.order])
        return np.asarray(spreads / np.median(spreads))

    @property
    def least_start_noise(self) -> Array:
        """Each internal column's floor, or what ties add to its variance if that is more."""
        if self.ties is None:
            return self.column_floors
        given = self.data[self.sample_positions, : self.n_features]
        rough = self.scaling.tie_variances(self.ties, given).mean(axis=0)
        return np.asarray(np.maximum(self.column_floors, rough))

    @property
    def prior_rows(self) -> float:
        """The imaginary rows in each cluster."""
        if self.settings.prior_rows is not None:
            return self.settings.prior_rows
        return default_prior_rows(self.n_rows, self.n_features, self.settings.n_components[0])

    def objective(
        self, shape: Architecture, nu_groups: Array | None, nu_bounds: tuple[float, float]
    ) -> Objective:
        """That of all the rows."""
        blocks = self._cut(self.data, shape, self.order, self.weights)
        return Objective(blocks, self._constraints(nu_groups, nu_bounds), self.prior_rows)

    def sample_objective(
        self, shape: Architecture, nu_groups: Array | None, nu_bounds: tuple[float, float]
    ) -> Objective:
        """The same on the sample, with the prior cut down in proportion."""
        prior_rows = self.prior_rows * len(self.sample) / self.n_rows
        constraints = self._constraints(nu_groups, nu_bounds)
        return Objective(self.sample_blocks(shape), constraints, prior_rows)

    def sample_blocks(self, shape: Architecture) -> list[Block]:
        return self._cut(self.data[self.sample_positions], shape)

    def run_each(self, task: Callable[..., T], arguments: Iterable[tuple[Any, ...]]) -> list[T]:
        """Run tasks on ``n_jobs`` threads. They must not draw from the shared generator."""
        items = list(arguments)
        if self.settings.n_jobs in (None, 1) or len(items) == 1:
            return [task(*item) for item in items]
        pool = Parallel(self.settings.n_jobs, require="sharedmem")
        return list(pool(delayed(task)(*item) for item in items))

    def _constraints(self, nu_groups: Array | None, nu_bounds: tuple[float, float]) -> Constraints:
        return Constraints(
            self.column_floors, self.settings.min_noise, nu_groups, nu_bounds, self.levels
        )

    def _cut(
        self,
        rows: Array,
        shape: Architecture,
        order: Array | None = None,
        weights: Array | None = None,
    ) -> list[Block]:
        transform = self.scaling.transform
        variances = None if self.ties is None else partial(self.scaling.tie_variances, self.ties)
        return list(iter_blocks(rows, shape, transform, variances, self.n_levels, order, weights))
