"""The rows of one fit in internal units, with what every stage of the fit shares."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed

from rdmm.fitting.progress import Monitor
from rdmm.fitting.scaling import Scaling
from rdmm.fitting.settings import FitSettings
from rdmm.fitting.steps.levels import LevelPrior
from rdmm.fitting.steps.maximisation import Constraints
from rdmm.fitting.ties import find_ties
from rdmm.model.blocks import Block, block_rows, iter_blocks
from rdmm.model.inference import RowPosterior, infer_as_fitted
from rdmm.model.parameters import Architecture, Array, Parameters

# Enough rows to tell a good start from a bad one. More would only slow the race.
_SAMPLE_ROWS = 2000
_SAMPLE_ROWS_PER_CLUSTER = 300

T = TypeVar("T")


class Problem:
    """One fit in progress. Starts are searched for on ``sample``; the fit proper uses all rows.

    Attributes
    ----------
    data : the measurements as given, then the codes of the categories
    n_features : how many of its columns are measurements
    ties : in the units of ``data``; None if every value is exact
    levels : None without categories
    sample : internal rows at ``sample_positions``, with NaN in the gaps
    rows_per_sample_row : what scales the sample's log-likelihood up to all the rows
    """

    def __init__(
        self,
        data: Array,
        scaling: Scaling,
        order: Array,
        settings: FitSettings,
        rng: np.random.Generator,
        monitor: Monitor,
        n_levels: Array | None = None,
    ) -> None:
        self.data, self.scaling, self.settings, self.rng = data, scaling, settings, rng
        self.n_features, self.n_levels = len(scaling.scale), n_levels
        measurements, codes = data[:, : self.n_features], data[:, self.n_features :]
        self.monitor = monitor
        self.column_floors = scaling.noise_floors(settings.min_noise)
        self.ties = find_ties(measurements, scaling, settings.shared_unit and settings.safeguards)
        self.levels = None if n_levels is None else LevelPrior.of(codes, n_levels)
        self._order = order
        self.sample_positions = self._order[~np.all(np.isnan(data), axis=1)[self._order]]
        n_rows = len(self.sample_positions)
        size = max(_SAMPLE_ROWS, _SAMPLE_ROWS_PER_CLUSTER * settings.n_components[0])
        if n_rows > size:
            self.sample_positions = rng.choice(self.sample_positions, size, replace=False)
        self.sample = scaling.transform(measurements[self.sample_positions])
        self.sample_codes = codes[self.sample_positions]
        if n_levels is not None:
            self.sample = np.column_stack([self.sample, self.sample_codes])
        self.rows_per_sample_row = n_rows / len(self.sample)
        self._sample_blocks: dict[int, list[Block]] = {}

    @cached_property
    def filled_sample(self) -> Array:
        """The sample's measurements with medians in their gaps. It serves only to make starts."""
        rows = self.sample[:, : self.n_features]
        return np.nan_to_num(rows) if np.isnan(rows).any() else rows

    @property
    def comparable_sample(self) -> Array:
        """The filled sample, in which variables of one shared unit keep their relative spread."""
        if not self.settings.shared_unit:
            return self.filled_sample
        return np.asarray(self.filled_sample * self.comparable_units)

    @property
    def comparable_units(self) -> Array | float:
        """What each internal column is multiplied by in `comparable_sample`."""
        return self.relative_spreads if self.settings.shared_unit and self.n_features else 1.0

    @property
    def relative_spreads(self) -> Array:
        """Each internal column's spread as given, over that of the median column."""
        spreads = np.abs(self.scaling.scale[self.scaling.order])
        return np.asarray(spreads / np.median(spreads))

    @cached_property
    def mean_tie_variances(self) -> Array:
        """What ties add to each internal column's variance, on average over the sample."""
        if self.ties is None:
            return np.zeros(self.n_features)
        given = self.data[self.sample_positions, : self.n_features]
        return np.asarray(self.scaling.tie_variances(self.ties, given).mean(axis=0))

    def narrowed(self, kept: Array | None = None, settings: FitSettings | None = None) -> Problem:
        """The same fit with a mask on its sample, or with other settings."""
        twin = object.__new__(Problem)
        # The cached properties are left behind.
        vars(twin).update({k: v for k, v in vars(self).items() if not hasattr(Problem, k)})
        twin.settings = settings or self.settings
        if kept is not None:
            twin.sample_positions = self.sample_positions[kept]
            twin.sample, twin.sample_codes = self.sample[kept], self.sample_codes[kept]
            twin.rows_per_sample_row /= kept.mean()
            twin._sample_blocks = {}
        return twin

    def blocks(self, architecture: Architecture) -> list[Block]:
        return self._cut(self.data, architecture, self._order)

    def sample_blocks(self, architecture: Architecture) -> list[Block]:
        size = min(block_rows(architecture), len(self.sample))
        if size not in self._sample_blocks:
            self._sample_blocks = {size: self._cut(self.data[self.sample_positions], architecture)}
        return self._sample_blocks[size]

    def sample_posterior(self, parameters: Parameters) -> RowPosterior:
        blocks = self.sample_blocks(parameters.architecture)
        return infer_as_fitted(parameters, self.sample, blocks)

    def constraints(self, nu_groups: Array | None, nu_bounds: tuple[float, float]) -> Constraints:
        return Constraints(
            self.column_floors, self.settings.min_noise, nu_groups, nu_bounds, self.levels
        )

    def run_each(self, task: Callable[..., T], arguments: Iterable[tuple[Any, ...]]) -> list[T]:
        """Run tasks on ``n_jobs`` threads. They must not draw from the shared generator."""
        items = list(arguments)
        if self.settings.n_jobs in (None, 1) or len(items) == 1:
            return [task(*item) for item in items]
        pool = Parallel(self.settings.n_jobs, require="sharedmem")
        return list(pool(delayed(task)(*item) for item in items))

    def _cut(
        self, rows: Array, architecture: Architecture, order: Array | None = None
    ) -> list[Block]:
        variances = None if self.ties is None else partial(self.scaling.tie_variances, self.ties)
        return list(
            iter_blocks(rows, architecture, self.scaling.transform, variances, self.n_levels, order)
        )
