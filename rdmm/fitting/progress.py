"""Recording each iteration, reporting it to a callback, and hearing a request to stop."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd

from rdmm.model.parameters import Array

_COLUMNS = ["start", "phase", "iteration", "log_likelihood", "nu"]
_LOGGED_EVERY = 10


@dataclass(frozen=True, eq=False)
class Progress:
    """One iteration of a fit, as a callback receives it.

    Attributes
    ----------
    start : number of the run, from 0
    phase : "first layer" or "deeper layers" while starts race; "sem", "mcem" or "em"; "polish"
    iteration : M-steps made in this phase of this start
    log_likelihood : in the units of X, and scaled up to all rows while racing on a subsample
    nu : each pathway's ν
    fraction : rough share of the whole fit that is done, from 0 to 1
    """

    start: int
    phase: str
    iteration: int
    log_likelihood: float
    nu: Array
    fraction: float


Callback: TypeAlias = Callable[[Progress], object]
Reporter: TypeAlias = Callable[[int, float, Array], bool]


class Monitor:
    """Collects the trace of one fit. Starts that run in parallel threads share it."""

    def __init__(self, callback: Callback | None, verbose: int, log_jacobian: float) -> None:
        self.stopped = False
        self._callback, self._verbose, self._log_jacobian = callback, verbose, log_jacobian
        self._rows: list[tuple[int, str, int, float, float]] = []
        self._lock = threading.Lock()
        self._n_starts = 0
        self._fraction = 0.0

    def new_starts(self, count: int) -> range:
        """Reserve numbers for runs, before any of them begins."""
        self._n_starts += count
        return range(self._n_starts - count, self._n_starts)

    def reporter(self, start: int, phase: str, goal: float, weight: float = 1.0) -> Reporter:
        """A function that a loop calls each iteration, and that returns True to stop it.

        The fit's progress creeps towards ``goal``; ``weight`` scales a subsample's likelihood.
        """

        def report(iteration: int, log_likelihood: float, nu: Array) -> bool:
            value = weight * log_likelihood + self._log_jacobian
            with self._lock:
                if self.stopped:
                    return True
                self._rows.append((start, phase, iteration, value, float(nu.sum()) / len(nu)))
                self._fraction += 0.03 * max(goal - self._fraction, 0.0)
                if self._verbose and (self._verbose > 1 or iteration % _LOGGED_EVERY == 0):
                    print(f"start {start}, {phase} {iteration}: {value:.3f}", file=sys.stderr)
                if self._callback is not None:
                    progress = Progress(start, phase, iteration, value, nu.copy(), self._fraction)
                    self.stopped = bool(self._callback(progress))
                return self.stopped

        return report

    def trace(self) -> pd.DataFrame:
        return pd.DataFrame(sorted(self._rows, key=lambda row: row[0]), columns=_COLUMNS)
