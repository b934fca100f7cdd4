"""How far a fit has come: the work that is done, against the work that its settings foretell."""

from __future__ import annotations

from collections import Counter
from statistics import fmean

from rdmm.fitting.settings import FitSettings

# Work is counted in rows. An iteration's fixed cost is about that of this many.
_OVERHEAD = 1000
# The usual numbers of iterations: to choose the clusters, of all the short runs, of a main run
# that ends when it has levelled off, and of its polish.
_CHOOSING, _SHORT_RUNS, _MAIN_RUN, _POLISH = 60, 50, 80, 20


class Workload:
    """``n_sampled`` rows are in a short run. Without a tolerance, a run's length is known."""

    def __init__(self, settings: FitSettings, n_rows: int, n_sampled: int) -> None:
        self.fraction = 0.0
        sampling = settings.sampling
        has_short_runs = isinstance(settings.init, str) and settings.init == "auto"
        self._n_runs = 1 if has_short_runs else settings.n_init or 1
        self._is_fixed = settings.tol == 0
        self._short_step, self._step = n_sampled + _OVERHEAD, n_rows + _OVERHEAD
        self._drawn_step = n_rows * (fmean(sampling.n_draws) if sampling else 1) + _OVERHEAD

        def length(usual: int) -> int:
            return 1 + (settings.max_iter if self._is_fixed else min(usual, settings.max_iter))

        n_short = _CHOOSING * (settings.max_components is not None) + _SHORT_RUNS * has_short_runs
        self._short_plan, self._short_done = n_short * self._short_step, 0.0
        self._run_plan = ((sampling and sampling.length) or length(_MAIN_RUN)) * self._drawn_step
        if sampling and settings.polish:
            self._run_plan += length(_POLISH) * self._step
        self._runs: Counter[int] = Counter()

    def add_short_step(self) -> None:
        self._short_done += self._short_step
        left = max(self._short_plan - self._short_done, 0) + self._n_runs * self._run_plan
        self._advance(left)

    def add_step(self, start: int, is_drawn: bool) -> None:
        """One iteration of a main run. Earlier runs tell how long later ones will be."""
        self._runs[start] += round(self._drawn_step if is_drawn else self._step)
        own, others = self._runs[start], [work for s, work in self._runs.items() if s != start]
        usual = fmean(others) if others and not self._is_fixed else self._run_plan
        # A run that has outlasted its forecast is taken to have a third of its way still to go.
        left = max(usual - own, 0 if self._is_fixed else own / 2)
        usual = usual if others else own + left
        self._advance(left + max(self._n_runs - len(self._runs), 0) * usual)

    def _advance(self, left: float) -> None:
        done = self._short_done + self._runs.total()
        self.fraction = max(self.fraction, done / (done + left))
