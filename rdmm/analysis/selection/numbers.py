"""Fitting each number of clusters, and testing one number against the one below."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from rdmm.analysis.groups import choice_for
from rdmm.analysis.result import FitResult
from rdmm.analysis.selection.grid import Candidate
from rdmm.analysis.selection.refitting import (
    as_fitted_cells,
    check_seed,
    fit_quietly,
    fresh_copy,
    seed_of,
)
from rdmm.analysis.selection.search import SearchResult, search_architectures
from rdmm.data.wording import counted
from rdmm.errors import InputError
from rdmm.estimator import DGMM, RDMM
from rdmm.model.parameters import Array, Parameters
from rdmm.model.sampling import sample
from rdmm.model.weights import are_counts
from rdmm.parallel import RunCallback, RunProgress, run_tasks

_LEVEL = 0.05
# With fewer draws, no p-value reaches the level.
LEAST_DRAWS, MOST_DRAWS = 19, 9999
_MOST_DRAWN_ROWS = 1_000_000


def numbers_to_fit(result: FitResult) -> range:
    """Those that Auto tries, and at least one more than the fit has."""
    choice = choice_for(result)
    most = max(
        len(choice.scores) if choice else 0, result.n_clusters + (not result.model.cluster_choice_)
    )
    return range(1, most + 1)


def compare_cluster_numbers(
    result: FitResult,
    *,
    n_jobs: int | None = 1,
    callback: Callable[[RunProgress, SearchResult], bool | None] | None = None,
) -> SearchResult:
    """Repeat a fit with each number of clusters that Auto tries.

    Parameters
    ----------
    result : FitResult
        A fit with its rows. It gives every other setting.
    n_jobs : int or None, default=1
        Local processes, as in joblib: -1 is one for each core.
    callback : callable, optional
        As in `search_architectures`.

    Returns
    -------
    SearchResult
        Its ``by_clusters()`` is the table of evidence, and ``against_auto()`` a sentence on it.
    """
    model, shape, numbers = result.model, result.architecture, numbers_to_fit(result)
    # Given a second layer, a single cluster would hide the groups there.
    grid = [Candidate((1,) if count == 1 < result.n_clusters else count) for count in numbers]
    if np.ndim(model.n_components) or not isinstance(model.latent_dims, str):
        grid = [Candidate((count, *shape.n_components[1:]), shape.latent_dims) for count in numbers]
    return search_architectures(
        result.dataset,
        grid,
        model,
        n_folds=0,
        random_state=seed_of(model),
        n_jobs=n_jobs,
        callback=callback,
    )


@dataclass(frozen=True, eq=False)
class BootstrapTest:
    """A parametric bootstrap test of K clusters against K − 1.

    Attributes
    ----------
    n_clusters : int
        K.
    statistic : float
        Twice the log-likelihood that the table gains from the K-th cluster.
    draws : ndarray of shape (n_draws,)
        The same for each table that was drawn from the fit of K − 1.
    n_failed : int
        The drawn tables that could not be fitted, and do not count.
    """

    n_clusters: int
    statistic: float
    draws: Array
    n_failed: int = 0

    @property
    def p_value(self) -> float:
        """The share of the tables, the real one included, that gain at least as much as it does."""
        return (1 + int((self.draws >= self.statistic).sum())) / (1 + len(self.draws))

    @property
    def sentence(self) -> str:
        """What the test found, and what that does not show."""
        count, fewer = self.n_clusters, counted(self.n_clusters - 1, "cluster")
        figures = (
            f"p = {self.p_value:.3f}, from a likelihood ratio of {self.statistic:,.1f} and "
            + counted(len(self.draws), "simulated table")
            + f"; {self.n_failed:,} more could not be fitted" * bool(self.n_failed)
        )
        if len(self.draws) < LEAST_DRAWS:
            return f"Too few tables were simulated to test {count} against {fewer} ({figures})."
        if self.p_value > _LEVEL:
            return f"{count} clusters fit no better than {fewer} would by chance ({figures})."
        return (
            f"{count} clusters fit better than {fewer} ({figures}). Skew, ties and repeats pass "
            "this test too, so it does not show that the groups are separate."
        )


def bootstrap_test(
    result: FitResult,
    n_clusters: int | None = None,
    n_draws: int = 99,
    *,
    random_state: int = 0,
    n_jobs: int | None = -1,
    scheduler: str | None = None,
    callback: RunCallback | None = None,
) -> BootstrapTest:
    """Test K clusters against K − 1 by the bootstrap of their likelihood ratio.

    Both numbers get the fit's own layers and latent dimensions. Each drawn table has the real
    one's size, weights and gaps.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    n_clusters : int, optional
        K. By default the fit's own, or 2 if that is 1.
    n_draws : int, default=99
        Tables to draw, each of which is fitted twice. The least p-value is 1 / (n_draws + 1).
    random_state : int, default=0
        Seeds the draws.
    n_jobs : int or None, default=-1
        Local processes, as in joblib: -1 is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, to be used instead of local processes.
    callback : callable, optional
        Gets a `RunProgress`, and returns True to stop. The test then rests on the draws so far.

    Returns
    -------
    BootstrapTest
        With its ``p_value`` and a ``sentence``.
    """
    check_seed(random_state)
    check_draws(n_draws)
    count = max(result.n_clusters, 2) if n_clusters is None else n_clusters
    if not hasattr(count, "__index__") or count < 2:
        raise InputError(f"The test is of K clusters against K − 1. Give 2 or more, not {count}.")
    (cells, coded), weights = (
        as_fitted_cells(result.model, result.dataset),
        result.dataset.sample_weight,
    )
    shape = result.architecture
    pair = [
        fresh_copy(
            result.model,
            n_components=(k, *shape.n_components[1:]),
            latent_dims=shape.latent_dims,
            random_state=seed_of(result.model),
            **coded,
        )
        for k in (count - 1, count)
    ]
    gaps, drawn_weights = _pattern(np.isnan(cells), weights)
    fewer, statistic = _ratio(pair, cells, weights)
    seeds = np.random.SeedSequence(random_state).spawn(n_draws)
    tasks = {
        str(number): partial(_drawn_ratio, pair, fewer, gaps, drawn_weights, seed)
        for number, seed in enumerate(seeds)
    }
    found = run_tasks(tasks, n_jobs=n_jobs, scheduler=scheduler, callback=callback)
    draws = np.array([ratio for ratio in found.values() if ratio is not None])
    return BootstrapTest(count, statistic, draws, len(found) - len(draws))


def check_draws(n_draws: int) -> None:
    if not hasattr(n_draws, "__index__") or not LEAST_DRAWS <= n_draws <= MOST_DRAWS:
        raise InputError(
            f"The bootstrap takes {LEAST_DRAWS} to {MOST_DRAWS:,} draws, not {n_draws}. With 99, "
            "the least p-value is 0.01."
        )


def _pattern(gaps: Array, weights: Array | None) -> tuple[Array, Array | None]:
    """The gaps and weights of a drawn table. A count stands for rows that are drawn one by one."""
    if weights is None or not are_counts(weights):
        return gaps, weights
    if weights.sum() > _MOST_DRAWN_ROWS:
        raise InputError(
            f"The weights count {weights.sum():,.0f} rows, and the bootstrap draws at most "
            f"{_MOST_DRAWN_ROWS:,}. If they are a survey's weights, set survey_weights."
        )
    return np.repeat(gaps, weights.astype(int), axis=0), None


def _ratio(
    pair: list[RDMM | DGMM], cells: Array, weights: Array | None
) -> tuple[Parameters, float]:
    fewer, more = (fit_quietly(fresh_copy(estimator), cells, weights) for estimator in pair)
    low, high = (m._infer_checked(m._read(cells)).log_likelihood(weights) for m in (fewer, more))
    return fewer.parameters_, 2 * (high - low)


def _drawn_ratio(
    pair: list[RDMM | DGMM],
    source: Parameters,
    gaps: Array,
    weights: Array | None,
    seed: np.random.SeedSequence,
) -> float | None:
    cells = sample(source, len(gaps), np.random.default_rng(seed))[0]
    try:
        return _ratio(pair, np.where(gaps, np.nan, cells), weights)[1]
    except InputError:
        return None
