"""Recording each iteration, reporting it to a callback, and hearing a request to stop."""

from __future__ import annotations

import copy
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from rdmm.fitting.em.loops import Reporter
from rdmm.fitting.workload import Workload
from rdmm.model.parameters import Array

_COLUMNS = ["start", "phase", "iteration", "log_likelihood", "nu"]
_MOST_NU_COLUMNS = 32
_LOGGED_EVERY = 10
CHOOSING, FIRST_LAYER, DEEPER_LAYERS, POLISH = "choosing", "first layer", "deeper layers", "polish"
SUSPECTS = "suspects"
SHORT_RUNS = (CHOOSING, FIRST_LAYER, DEEPER_LAYERS)
NOTHING_FITTED = "The fit was stopped before anything was fitted. These are only starting values."


@dataclass(frozen=True, eq=False)
class Progress:
    """One iteration of a fit, as a callback receives it.

    Attributes
    ----------
    start : int
        The number of the run, from 0.
    phase : str
        "choosing" while numbers of clusters are tried; "first layer" or "deeper layers" in the
        short runs; "sem", "mcem" or "em"; "polish"; "suspects" while the fit goes on without
        suspect cells.
    iteration : int
        M-steps made in this phase of this start.
    log_likelihood : float
        The penalised one that EM raises, in the units of X, and scaled up from any sample.
        While choosing, it is that of the leading components, and only compares among trials.
    nu : ndarray of shape (n_pathways,)
        Each pathway's ν.
    fraction : float
        The rough share of the whole fit that is done, from 0 to 1.
    trying : int or None
        While choosing, the number of clusters that is being tried.
    """

    start: int
    phase: str
    iteration: int
    log_likelihood: float
    nu: Array
    fraction: float
    trying: int | None = None


FitCallback: TypeAlias = Callable[[Progress], object]
# The trace's first columns, and then each pathway's ν if they are not all the same.
TraceRow: TypeAlias = tuple[int, str, int, float, float, Array | None]


def trace_row(start: int, phase: str, iteration: int, log_likelihood: float, nu: Array) -> TraceRow:
    each = None if nu.min() == nu.max() else nu.copy()
    return start, phase, iteration, log_likelihood, float(nu.sum()) / len(nu), each


def trace_of(rows: Sequence[TraceRow]) -> pd.DataFrame:
    """Where a fit has several ν, each gets a column after their mean: nu_1, nu_2 and so on."""
    trace = pd.DataFrame([row[:-1] for row in rows], columns=_COLUMNS)
    several = {place: row[-1] for place, row in enumerate(rows) if row[-1] is not None}
    if not several:
        return trace
    each = np.repeat(trace[["nu"]].to_numpy(), max(map(len, several.values())), axis=1)
    for place, nu in several.items():
        # Short runs may have other pathways than the main run.
        each[place] = np.pad(nu, (0, each.shape[1] - len(nu)), constant_values=np.nan)
    # Pathways that share a ν share a column.
    firsts = np.sort(np.unique(np.nan_to_num(each), axis=1, return_index=True)[1])
    return trace.assign(
        **{f"nu_{i}": each[:, j] for i, j in enumerate(firsts[:_MOST_NU_COLUMNS], start=1)}
    )


class Monitor:
    """Collects the trace of one fit. Starts that run in parallel threads share it.

    ``offset`` takes the objective of the internal rows to that of the table.
    """

    def __init__(
        self,
        callback: FitCallback | None,
        verbose: int,
        offset: float,
        workload: Workload,
    ) -> None:
        self.stopped, self.offset = False, offset
        self._callback, self._verbose, self._workload = callback, verbose, workload
        self._rows: list[TraceRow] = []
        self._lock = threading.Lock()
        self._n_starts = 0
        self._trying: int | None = None

    def silent(self) -> Monitor:
        """One that tells nobody, and leaves this one's trace and progress as they are."""
        return Monitor(None, 0, 0.0, copy.deepcopy(self._workload))

    @contextmanager
    def trying(self, count: int) -> Iterator[None]:
        """Report the runs within as a trial of this number of clusters."""
        self._trying = count
        yield
        self._trying = None

    def new_starts(self, count: int) -> range:
        """Reserve numbers for runs, before any of them begins."""
        self._n_starts += count
        return range(self._n_starts - count, self._n_starts)

    def reporter(self, start: int, phase: str, scale: float = 1.0) -> Reporter:
        """A function that a loop calls each iteration, and that returns True to stop it.

        ``scale`` multiplies a sample's objective.
        """
        trying, workload = self._trying, self._workload
        phase = CHOOSING if trying else phase

        def report(iteration: int, log_likelihood: float, nu: Array) -> bool:
            value = scale * log_likelihood + self.offset
            with self._lock:
                if self.stopped:
                    return True
                self._rows.append(trace_row(start, phase, iteration, value, nu))
                if phase in SHORT_RUNS:
                    workload.add_short_step()
                else:
                    workload.add_step(start, is_drawn=phase in ("sem", "mcem"))
                if self._verbose and (self._verbose > 1 or iteration % _LOGGED_EVERY == 0):
                    print(f"start {start}, {phase} {iteration}: {value:.3f}", file=sys.stderr)
                if self._callback is not None:
                    news = (start, phase, iteration, value, nu.copy(), workload.fraction, trying)
                    self.stopped = bool(self._callback(Progress(*news)))
                return self.stopped

        return report

    def trace(self) -> pd.DataFrame:
        return trace_of(sorted(self._rows, key=lambda row: row[0]))
