"""The rows of one fit in internal units, with what every stage of the fit shares."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed

from rdmm.fitting.progress import FitCallback, Monitor
from rdmm.fitting.scaling import Scaling
from rdmm.fitting.settings import FitSettings
from rdmm.fitting.steps.maximisation import Constraints
from rdmm.model.blocks import Block, iter_blocks
from rdmm.model.parameters import Architecture, Array

# Enough rows to tell a good start from a bad one. More would only slow the race.
_SAMPLE_ROWS = 2000
_SAMPLE_ROWS_PER_CLUSTER = 300

T = TypeVar("T")


class Problem:
    """One fit in progress. Starts are searched for on ``sample``; the fit proper uses all rows.

    Attributes
    ----------
    sample : internal rows at ``sample_positions``, with NaN in the gaps
    rows_per_sample_row : what scales the sample's log-likelihood up to all the rows
    """

    def __init__(
        self,
        data: Array,
        scaling: Scaling,
        settings: FitSettings,
        rng: np.random.Generator,
        callback: FitCallback | None,
    ) -> None:
        self.data, self.scaling, self.settings, self.rng = data, scaling, settings, rng
        self.monitor = Monitor(callback, settings.verbose, scaling.log_jacobian)
        self.column_floors = np.maximum(scaling.rounding[scaling.order], settings.min_noise)
        self.sample_positions = np.flatnonzero(~np.isnan(data).all(axis=1))
        n_rows = len(self.sample_positions)
        size = max(_SAMPLE_ROWS, _SAMPLE_ROWS_PER_CLUSTER * settings.n_components[0])
        if n_rows > size:
            self.sample_positions = np.sort(rng.choice(self.sample_positions, size, replace=False))
        self.sample = scaling.transform(data[self.sample_positions])
        self.rows_per_sample_row = n_rows / len(self.sample)

    @cached_property
    def filled_sample(self) -> Array:
        """The sample with medians in its gaps. It serves only to make starts."""
        return np.nan_to_num(self.sample) if np.isnan(self.sample).any() else self.sample

    def blocks(self, architecture: Architecture) -> list[Block]:
        return list(iter_blocks(self.data, architecture, self.scaling.transform))

    def sample_blocks(self, architecture: Architecture) -> list[Block]:
        return list(iter_blocks(self.sample, architecture))

    def constraints(self, nu_groups: Array | None, nu_bounds: tuple[float, float]) -> Constraints:
        return Constraints(self.column_floors, self.settings.min_noise, nu_groups, nu_bounds)

    def run_each(self, task: Callable[..., T], arguments: Iterable[tuple[Any, ...]]) -> list[T]:
        """Run tasks on ``n_jobs`` threads. They must not draw from the shared generator."""
        items = list(arguments)
        if self.settings.n_jobs in (None, 1) or len(items) == 1:
            return [task(*item) for item in items]
        pool = Parallel(self.settings.n_jobs, require="sharedmem")
        return list(pool(delayed(task)(*item) for item in items))
