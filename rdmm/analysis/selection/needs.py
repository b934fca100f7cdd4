"""Whether heavy tails and a second layer earn their place on a table."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rdmm.analysis.agreement import match_labels
from rdmm.analysis.result import FitResult, require_measurements
from rdmm.analysis.selection.folds import draw_folds, score_fold
from rdmm.analysis.selection.refitting import (
    as_fitted_cells,
    fit_quietly,
    fresh_copy,
    seed_of,
    steady_order,
)
from rdmm.data.jacobian import log_jacobians
from rdmm.data.wording import counted
from rdmm.errors import InputError
from rdmm.estimator import DGMM, RDMM
from rdmm.fitting.choice.evidence import STRONG_LEAD
from rdmm.model.parameters import Array
from rdmm.parallel import RunCallback, run_tasks

GAUSSIAN, HEAVY, SHALLOW, DEEP = "Gaussian", "t", "shallow", "deep"
N_FOLDS = 3
# Four models, each fitted to all the rows and without each fold.
N_FITS = 4 * (1 + N_FOLDS)
# Each column's heading and format, wherever the table is shown.
COLUMNS = {
    "tails": ("Tails", ""),
    "depth": ("Depth", ""),
    "n_parameters": ("Parameters", ",d"),
    "bic": ("BIC", ",.1f"),
    "held_out": ("Held out", ",.3f"),
    "held_out_gain": ("Gain", "+z.3f"),
    "standard_error": ("Standard error", ".3f"),
    "changed": ("Rows that change", ",d"),
}
HOW_TO_READ_CHECK = (
    "Lower BIC is better. Held out is the mean log density of rows left out of the fit, and higher "
    "is better. Its gain, with the gain's standard error, and the rows that change cluster, are "
    "against the first line."
)


class _Fit(NamedTuple):
    n_parameters: int
    bic: float
    clusters: Array
    held_out: Array


@dataclass(frozen=True, eq=False)
class ModelCheck:
    """Gaussian and t, shallow and deep, with one fit's number of clusters.

    Attributes
    ----------
    table : DataFrame with a row for each model
        ``tails``, ``depth``, ``n_parameters``, ``bic`` and ``held_out``, the mean log density of
        rows left out. Against the shallow Gaussian: ``held_out_gain`` with its ``standard_error``,
        and how many rows ``changed`` cluster.
    needs_tails, needs_depth : bool or None
        True if it lowers BIC by 10 or more and predicts better. False if it does not lower BIC so,
        and predicts no better than two standard errors allow. Otherwise None.
    on_tails, on_depth : str
        A sentence each.
    """

    table: pd.DataFrame
    needs_tails: bool | None
    needs_depth: bool | None
    on_tails: str
    on_depth: str


def check_model(
    result: FitResult, *, n_jobs: int | None = 1, callback: RunCallback | None = None
) -> ModelCheck:
    """Ask whether heavy tails, and a second layer, earn their place on a fit's rows.

    Each model is fitted to all the rows, and without each of three folds.

    Parameters
    ----------
    result : FitResult
        A fit with its rows. It gives the clusters, the latent dimensions and the other settings.
    n_jobs : int or None, default=1
        Local processes, as in joblib: -1 is one for each core.
    callback : callable, optional
        Gets a `RunProgress`, and returns True to stop.

    Returns
    -------
    ModelCheck
        The table, and a sentence each on tails and depth.

    Raises
    ------
    InputError
        If the fit has no measurements, the rows are too few, or the check is stopped.
    """
    require_measurements(result, "A check of tails and depth")
    dataset, (cells, coded) = result.dataset, as_fitted_cells(result.model, result.dataset)
    order = steady_order(cells, dataset.n_features)
    order = order[result.assigned[order]]
    weights = None if dataset.sample_weight is None else dataset.sample_weight[order]
    folds = draw_folds(len(order), weights, N_FOLDS, seed_of(result.model))
    cells, counts, models = cells[order], folds.sum(axis=0), _models(result, coded)

    tasks: dict[str, Callable[[], Any]] = {}
    for kind, model in models.items():
        tasks[str(kind)] = partial(_attempt, _whole_fit, model, cells, weights)
        for number, held in enumerate(folds):
            tasks[f"{kind}{number}"] = partial(_attempt, score_fold, model, cells, weights, held)
    done = run_tasks(tasks, n_jobs=n_jobs, callback=callback)
    if len(done) < len(tasks):
        raise InputError("The check was stopped before all its fits had ended. Run it again.")

    jacobians, fits = log_jacobians(dataset)[order], {}
    for kind in models:
        whole, *scores = parts = [done[str(kind)], *(done[f"{kind}{n}"] for n in range(N_FOLDS))]
        if not (refusals := [part for part in parts if isinstance(part, str)]):
            held_out = (folds * scores).sum(axis=0) / np.where(counts > 0, counts, 1) + jacobians
            fits[kind] = _Fit(whole[0], whole[1] - 2 * counts @ jacobians, whole[2], held_out)
        elif kind[1] == SHALLOW:
            raise InputError(f"The check fits two thirds of the rows at a time. {refusals[0]}")
    return _conclude(fits, counts)


def as_text(check: ModelCheck) -> pd.DataFrame:
    """The table as people read it."""
    columns = COLUMNS.items()
    return pd.DataFrame({h: [format(v, form) for v in check.table[n]] for n, (h, form) in columns})


def _models(result: FitResult, coded: Mapping[str, Any]) -> dict[tuple[str, str], RDMM | DGMM]:
    """A deep fit is compared with its own first layer, and a shallow one gets the usual second."""
    counts, dims = result.architecture.n_components, result.architecture.latent_dims
    if len(counts) == 1 and result.dataset.n_features > 2:
        first = max(dims[0], 2)
        counts, dims = (counts[0], 2), (first, first // 2)
    shapes = {SHALLOW: (counts[:1], dims[:1])} | ({DEEP: (counts, dims)} if counts[1:] else {})
    own = fresh_copy(result.model, random_state=seed_of(result.model), **coded).get_params()
    shared = {name: own[name] for name in DGMM().get_params()}
    kinds = {GAUSSIAN: DGMM(**shared), HEAVY: RDMM(**own | {"nu": None})}
    return {
        (tails, depth): fresh_copy(kinds[tails], n_components=shape[0], latent_dims=shape[1])
        for (depth, shape), tails in product(shapes.items(), kinds)
    }


def _attempt(task: Callable[..., Any], *arguments: Any) -> Any:
    """The task's result, or the words in which it was refused."""
    try:
        return task(*arguments)
    except InputError as error:
        return str(error)


def _whole_fit(model: RDMM | DGMM, cells: Array, weights: Array | None) -> tuple[int, float, Array]:
    model = fit_quietly(fresh_copy(model), cells, weights)
    posterior, count = model._infer_checked(model._read(cells)), model.n_parameters_
    return count, posterior.criterion("bic", count, weights), posterior.clusters


def _conclude(fits: Mapping[tuple[str, str], _Fit], counts: Array) -> ModelCheck:
    """Each question is put to the best models, since a Gaussian's layers can stand in for tails."""
    plainest = fits[GAUSSIAN, SHALLOW]
    table = pd.DataFrame(
        [
            (
                *kind,
                fit.n_parameters,
                fit.bic,
                np.average(fit.held_out, weights=counts),
                *_difference(plainest, fit, counts),
            )
            for kind, fit in fits.items()
        ],
        columns=list(COLUMNS),
    )

    def best(feature: str) -> _Fit:
        return min((fit for kind, fit in fits.items() if feature in kind), key=lambda fit: fit.bic)

    needs_tails, figures = _judge(best(GAUSSIAN), best(HEAVY), counts)
    on_tails = {
        True: "Heavy tails earn their place",
        False: "Heavy tails are not needed, and the Gaussian model does as well",
        None: "The evidence on heavy tails is mixed",
    }[needs_tails] + f": with them, {figures}."
    if not any(DEEP in kind for kind in fits):
        on_depth = "A second layer is not needed: this table has too few variables or rows for one."
        return ModelCheck(table, needs_tails, False, on_tails, on_depth)
    needs_depth, figures = _judge(best(SHALLOW), best(DEEP), counts)
    on_depth = {
        True: "A second layer earns its place",
        False: "A second layer is not needed",
        None: "The evidence on a second layer is mixed",
    }[needs_depth] + f": with it, {figures}."
    return ModelCheck(table, needs_tails, needs_depth, on_tails, on_depth)


def _difference(plain: _Fit, rich: _Fit, counts: Array) -> tuple[float, float, int]:
    """The mean gain of a row left out, its standard error, and the rows that change cluster.

    The error is over the rows, so it leaves out the luck of each fold's fit.
    """
    gains = rich.held_out - plain.held_out
    gain = float(np.average(gains, weights=counts))
    variance = np.average((gains - gain) ** 2, weights=counts) / max(counts.sum() - 1, 1)
    size = int(max(plain.clusters.max(), rich.clusters.max())) + 1
    matched = match_labels(plain.clusters, rich.clusters, size)[rich.clusters]
    return gain, float(np.sqrt(variance)), int((matched != plain.clusters).sum())


def _judge(plain: _Fit, rich: _Fit, counts: Array) -> tuple[bool | None, str]:
    """A few far rows make both the gain and its error large, so a yes needs only a gain."""
    fall, (gain, error, changed) = plain.bic - rich.bic, _difference(plain, rich, counts)
    if fall >= STRONG_LEAD:
        is_needed = True if gain > 0 else None
    else:
        is_needed = None if gain > 2 * error else False
    moved = (
        "no row changes"
        if not changed
        else f"{counted(changed, 'row')} change{'s' * (changed == 1)}"
    )
    return is_needed, (
        f"BIC {'falls' if fall > 0 else 'rises'} by {abs(fall):,.0f}, a row left out "
        f"{'gains' if gain > 0 else 'loses'} {abs(gain):.3f} ± {error:.3f} in log density, and "
        f"{moved} cluster"
    )
