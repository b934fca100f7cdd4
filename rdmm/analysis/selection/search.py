"""Fit a grid of architectures and rank them without labels."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rdmm.analysis.estimator_input import copy_for
from rdmm.analysis.groups import auto_choice
from rdmm.analysis.selection.cells import fit_cell
from rdmm.analysis.selection.criteria import reconcile, with_autos_basis
from rdmm.analysis.selection.grid import Candidate, with_sharing
from rdmm.analysis.selection.refitting import (
    as_cells,
    check_seed,
    checkpoint_options,
    fresh_copy,
    weights_in,
)
from rdmm.data import Dataset
from rdmm.data.jacobian import jacobian_shifts, log_jacobians
from rdmm.data.wording import counted
from rdmm.errors import InputError
from rdmm.estimator import DGMM, RDMM
from rdmm.fitting.choice.evidence import STRONG_LEAD, ClusterChoice
from rdmm.parallel import Checkpoint, RunProgress, run_tasks

CRITERIA = {"bic": "BIC", "icl": "ICL", "held_out": "held-out likelihood"}

_NUMBERS = ["n_parameters", "log_likelihood", "bic", "icl", "held_out", "nu"]
_COLUMNS = ["components", "latent_dims", "nu_sharing", *_NUMBERS, "flag", "note", "nu_limit"]
_BY_CLUSTERS = ["log_likelihood", "bic", "icl", "sabic", "entropy", "smallest", "flag"]
# A flagged fit ranks below every sound one, and those of the last rank cannot win at all.
_RANKS = {"": 0, "empty": 1, "duplicate": 1, "undivided": 1, "degenerate": 2, "failed": 2}


@dataclass(frozen=True, eq=False)
class SearchResult:
    """The cells of a search that have finished.

    Attributes
    ----------
    candidates : tuple of Candidate
        The whole grid. The index of `table` points into it.
    template : RDMM or DGMM
        The unfitted estimator whose other settings every cell shares.
    cells : mapping
        What each finished cell measured, by its candidate's name.
    choice : ClusterChoice or None
        What Auto makes of the same rows.
    """

    candidates: tuple[Candidate, ...]
    template: RDMM | DGMM
    cells: Mapping[str, Mapping[str, Any]]
    choice: ClusterChoice | None = None

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row a finished cell, in the grid's order.

        `bic` and `icl` are better when lower. `held_out` is the mean log density of rows left out
        of the fit, and better when higher. `flag` is blank, "empty", "duplicate", "undivided",
        "degenerate" or "failed", and `note` says why. `nu_limit` is blank unless ν is on a bound.
        """
        rows = {
            index: self.cells[str(candidate)]
            for index, candidate in enumerate(self.candidates)
            if str(candidate) in self.cells
        }
        table = pd.DataFrame(list(rows.values()), index=list(rows), columns=_COLUMNS)
        table["nu_limit"] = table["nu_limit"].astype(object).fillna("")
        return table.astype(dict.fromkeys(_NUMBERS, float) | {"n_parameters": "Int64"})

    @property
    def is_complete(self) -> bool:
        """Whether every cell has finished."""
        return len(self.cells) == len(self.candidates)

    def ranked(self, criterion: str = "bic") -> pd.DataFrame:
        """The table from best to worst, with flagged fits last.

        Parameters
        ----------
        criterion : {"bic", "icl", "held_out"}, default="bic"
            What the cells are judged by.

        Returns
        -------
        DataFrame with a row for each finished cell
            The columns and the index of `table`.
        """
        if criterion not in CRITERIA:
            raise InputError(f"Choose a criterion from {', '.join(CRITERIA)}, not {criterion!r}.")
        loss = self.table[criterion] * (-1 if criterion == "held_out" else 1)
        # A grid with one cluster throughout has no other place for the groups.
        can_divide = any(np.atleast_1d(cell.n_components)[0] != 1 for cell in self.candidates)
        ranks = _RANKS if can_divide else _RANKS | {"undivided": 0}
        rank = self.table["flag"].map(ranks).where(loss.notna(), max(_RANKS.values()) + 1)
        return self.table.iloc[np.lexsort((loss.to_numpy(float), rank.to_numpy(float)))]

    def winner(self, criterion: str = "bic") -> int | None:
        """Find the best cell.

        Parameters
        ----------
        criterion : {"bic", "icl", "held_out"}, default="bic"
            What the cells are judged by.

        Returns
        -------
        int or None
            Its position in the grid; None if all failed, degenerated or lack the criterion.
        """
        ranked = self.ranked(criterion)
        usable = ranked[~ranked["flag"].isin(["degenerate", "failed"]) & ranked[criterion].notna()]
        return int(usable.index[0]) if len(usable) else None

    def close_call(self, criterion: str = "bic") -> str | None:
        """Say so if another cell nearly won, and above all one with another number of clusters.

        A lead is slight under 10 of BIC or ICL, or a tenth of the sound cells' held-out range.

        Parameters
        ----------
        criterion : {"bic", "icl", "held_out"}, default="bic"
            What the cells are judged by.

        Returns
        -------
        str or None
            A sentence; None if the winner is clear, or there is none.
        """
        ranked = self.ranked(criterion)
        scores = ranked.loc[ranked["flag"] == "", criterion].dropna()
        if len(scores) < 2:
            return None
        leads = (scores - scores.iloc[0]).abs()
        is_deviance = criterion != "held_out"
        best, *others = leads.index
        close = [i for i in others if leads[i] < (STRONG_LEAD if is_deviance else leads.max() / 10)]
        if not close:
            return None
        clusters = {i: np.atleast_1d(self.candidates[i].n_components)[0] for i in (best, *close)}
        rival = next((i for i in close if clusters[i] != clusters[best]), close[0])
        lead = f"{leads[rival]:,.1f}" if is_deviance else f"{leads[rival]:.3f}"
        sentence = (
            f"A close call: {self.describe(rival)} is only {lead} behind by {CRITERIA[criterion]}"
        )
        if clusters[rival] == clusters[best]:
            return f"{sentence}, with the same number of clusters."
        found = counted(clusters[best], "cluster")
        return f"{sentence}, so there may be {clusters[rival]} rather than {found}."

    def by_clusters(self) -> pd.DataFrame:
        """The evidence on the number of clusters, from each number's best cell by BIC.

        Returns
        -------
        DataFrame with a row for each number
            ``n_clusters``, ``log_likelihood``, ``bic``, ``icl``, ``sabic`` (BIC adjusted for sample
            size), ``entropy`` (1 when every row is sure) and the ``smallest`` cluster's share. Then
            Auto's basis: ``gain``, ``thinning`` and ``support``, as in `ClusterChoice`. Last, the
            cell's ``flag``.
        """
        ranked = self.ranked("bic")
        rows = [
            {"n_clusters": self._n_clusters(index), **self.cells[str(self.candidates[index])]}
            for index in ranked.index[ranked["bic"].notna()]
        ]
        fits = pd.DataFrame(rows, columns=["n_clusters", *_BY_CLUSTERS]).drop_duplicates(
            "n_clusters"
        )
        fits = fits.sort_values("n_clusters")
        return with_autos_basis(fits, self.choice)

    def against_auto(self, criterion: str = "bic") -> str | None:
        """Say whether the winner has Auto's number of clusters, and if not, why.

        Parameters
        ----------
        criterion : {"bic", "icl", "held_out"}, default="bic"
            What the cells are judged by.

        Returns
        -------
        str or None
            A sentence; None without a winner or a choice.
        """
        if self.choice is None or (count := preferred_number(self, criterion)) is None:
            return None
        if (chosen := self.choice.n_clusters) not in map(self._n_clusters, self.table.index):
            return (
                f"Auto finds {counted(chosen, 'cluster')}, a number that is not among these fits."
            )
        name = CRITERIA[criterion]
        return reconcile(self.choice, count, name[0].upper() + name[1:])

    def _n_clusters(self, index: int) -> int:
        """As the fit resolved any "auto"."""
        return int(re.findall(r"\d+|$", self.table.loc[index, "components"])[0] or 0)

    def describe(self, index: int) -> str:
        """A finished cell in words, with any "auto" as the fit resolved it.

        Parameters
        ----------
        index : int
            A position in the grid, as the index of `table` gives it.

        Returns
        -------
        str
            Such as "K = (3, 2), r = (4, 1)".
        """
        cell = self.table.loc[index]
        shape = f"K = {cell['components']}, r = {cell['latent_dims']}"
        return with_sharing(shape, self.candidates[index])

    def estimator(self, index: int) -> RDMM | DGMM:
        """An estimator that repeats a cell's fit when it is given the same data.

        Parameters
        ----------
        index : int
            A position in the grid, as the index of `table` gives it.

        Returns
        -------
        RDMM or DGMM
            Not yet fitted.
        """
        return fresh_copy(self.template, **self.candidates[index].options)

    def best_estimator(self, criterion: str = "bic") -> RDMM | DGMM:
        """The winner's `estimator`.

        Parameters
        ----------
        criterion : {"bic", "icl", "held_out"}, default="bic"
            What the cells are judged by.

        Returns
        -------
        RDMM or DGMM
            Not yet fitted.

        Raises
        ------
        InputError
            If no cell can win.
        """
        index = self.winner(criterion)
        if index is None:
            reasons = [note for note in self.table["note"] if note]
            advice = reasons[0] if reasons else "Run the search to its end, with two folds or more."
            raise InputError(f"No cell has a usable {CRITERIA[criterion]}. {advice}")
        return self.estimator(index)


def search_architectures(
    X: ArrayLike | Dataset,
    candidates: Iterable[Candidate],
    estimator: RDMM | DGMM | None = None,
    *,
    n_folds: int = 3,
    random_state: int = 0,
    n_jobs: int | None = -1,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    callback: Callable[[RunProgress, SearchResult], bool | None] | None = None,
) -> SearchResult:
    """Fit every candidate to X. A cell that fails is recorded, and the search goes on.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_features), or Dataset
        NaN marks a gap. A data set brings its categories, weights and shared unit.
    candidates : iterable of Candidate
        The grid, from `architecture_grid`.
    estimator : RDMM or DGMM, optional
        Supplies the model and every setting that the grid does not. By default ``RDMM()``.
    n_folds : int, default=3
        Folds for the held-out likelihood, each one more fit a cell; 0 skips it.
    random_state : int, default=0
        Seeds the folds and every fit.
    n_jobs : int or None, default=-1
        Local processes, as in joblib: -1 is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, to be used instead of local processes.
    checkpoint : str or path-like, optional
        A file that takes each cell as it finishes, and from which a search resumes.
    callback : callable, optional
        Gets a `RunProgress` and the result so far, and returns True to stop.

    Returns
    -------
    SearchResult
        The scores of the cells that finished.
    """
    check_seed(random_state)
    grid = tuple(dict.fromkeys(candidates))
    template = fresh_copy(RDMM() if estimator is None else estimator, random_state=random_state)
    if isinstance(X, Dataset):
        template = copy_for(template, X)
    (values, coded), weights = as_cells(template, X), weights_in(X)
    if not grid:
        raise InputError("The grid is empty. Give at least one candidate.")
    if not isinstance(template, RDMM) and any(candidate.nu_sharing for candidate in grid):
        raise InputError("A DGMM has no ν to share. Leave the ν sharing out of the grid.")
    if n_folds != 0 and not 2 <= n_folds <= len(values):
        raise InputError(
            f"The number of folds must lie from 2 to the number of rows, {len(values)}, but it "
            f"is {n_folds}. Give 0 to skip the held-out likelihood."
        )
    tasks = {
        str(candidate): partial(
            fit_cell, fresh_copy(template, **candidate.options, **coded), values, weights, n_folds
        )
        for candidate in grid
    }
    settings = (
        "search",
        values,
        type(template).__name__,
        checkpoint_options(fresh_copy(template, **coded)),
        n_folds,
        *(() if weights is None else (weights,)),
    )

    n_features = values.shape[1] - len(coded.get("categorical_features", ()))
    choice, shifts = auto_choice(template, values, n_features, weights), _shifts(X)

    def result_of(cells: Mapping[str, Mapping[str, Any]]) -> SearchResult:
        shifted = {
            key: {**cell, **{name: cell[name] + by for name, by in shifts.items() if name in cell}}
            for key, cell in cells.items()
        }
        return SearchResult(grid, template, shifted, choice)

    def report(progress: RunProgress) -> bool | None:
        return callback(progress, result_of(progress.results)) if callback else None

    cells = run_tasks(
        tasks,
        n_jobs=n_jobs,
        scheduler=scheduler,
        checkpoint=None if checkpoint is None else Checkpoint(checkpoint, settings),
        callback=report,
    )
    return result_of(cells)


def preferred_number(search: SearchResult, criterion: str) -> int | None:
    """The winner's number of clusters. Where Auto finds one group, one with subgroups may win."""
    if (winner := search.winner(criterion)) is None:
        return None
    losses = search.table[criterion] * (-1 if criterion == "held_out" else 1)
    is_better = (losses[search.table["flag"] == "undivided"] < losses[winner]).any()
    is_one = search.choice is not None and search.choice.n_clusters == 1
    return 1 if is_better and is_one else search._n_clusters(winner)


def _shifts(X: ArrayLike | Dataset) -> dict[str, float]:
    """What brings each figure of a transformed table to the table's own units."""
    if not isinstance(X, Dataset):
        return {}
    mean = float(np.average(log_jacobians(X), weights=X.sample_weight))
    return {"held_out": mean, **jacobian_shifts(X)}
