"""How much of a fit survives when its rows are resampled."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from rdmm.analysis.agreement import adjusted_rand_index, match_labels
from rdmm.analysis.selection.refitting import (
    as_fitted_cells,
    check_seed,
    checkpoint_options,
    describe_failure,
    draw_share,
    fit_quietly,
    fresh_copy,
    steady_order,
    weights_in,
)
from rdmm.data import Dataset
from rdmm.errors import InputError, quietly
from rdmm.estimator import DGMM, RDMM
from rdmm.fitting.settings import DEFAULT_NU_BOUNDS
from rdmm.model.parameters import Architecture, Array
from rdmm.model.sharing import DEFAULT_SHARING, NU_SHARINGS, NuSharing
from rdmm.parallel import Checkpoint, RunCallback, run_tasks

MAX_RESAMPLES = 10_000
# A row is never drawn twice, since a cluster can collapse onto repeats.
_SHARE = 0.8
_VERDICTS = ((0.85, "stable"), (0.6, "uncertain"), (0.0, "unstable"))


@dataclass(frozen=True, eq=False)
class Stability:
    """Refits to B resamples, each labelling the original rows, aligned with the fit.

    Attributes
    ----------
    clusters : ndarray of shape (n_samples,)
        The original fit's clusters, from 0.
    rows : ndarray of shape (n_samples,)
        The share of refits that put each row in its original cluster; NaN for an empty row.
    jaccard : ndarray of shape (B, n_clusters)
        The rows that a cluster shares with its match, over the rows in either.
    ari : ndarray of shape (B,)
        The adjusted Rand index between each refit and the original.
    nu : DataFrame of shape (B, n_nu)
        Each refit's ν, in one column for each ν that the model estimates.
    nu_estimate : ndarray of shape (n_nu,)
        The original fit's value for each of those columns.
    failures : tuple of str
        Why each resample that is not among the B gave no usable fit.
    share : float or None
        The share of the rows in each resample. None if they were drawn with replacement.
    nu_bounds : (float, float)
        The range within which the original ν was estimated.
    """

    clusters: Array
    rows: Array
    jaccard: Array
    ari: Array
    nu: pd.DataFrame
    nu_estimate: Array
    failures: tuple[str, ...]
    share: float | None = None
    nu_bounds: tuple[float, float] = DEFAULT_NU_BOUNDS

    @property
    def n_resamples(self) -> int:
        """The number of usable refits, B."""
        return len(self.ari)

    def cluster_table(self) -> pd.DataFrame:
        """How well each cluster comes back.

        Returns
        -------
        DataFrame of shape (n_clusters, 4)
            ``cluster`` from 1, its ``rows``, its mean Jaccard index as ``stability``, and a
            ``verdict``: stable from 0.85, unstable below 0.6, and otherwise uncertain.
        """
        means = self.jaccard.mean(axis=0)
        return pd.DataFrame(
            {
                "cluster": np.arange(len(means)) + 1,
                "rows": np.bincount(self.clusters[~np.isnan(self.rows)], minlength=len(means)),
                "stability": means,
                "verdict": [next(word for low, word in _VERDICTS if m >= low) for m in means],
            }
        )

    def row_table(self) -> pd.DataFrame:
        """How often each row stays in its cluster, the least stable first.

        Returns
        -------
        DataFrame of shape (n_assigned, 2)
            ``cluster`` from 1 and ``stability``, indexed by the row's position.
        """
        table = pd.DataFrame({"cluster": self.clusters + 1, "stability": self.rows})
        return table.dropna().sort_values("stability", kind="stable")

    def nu_interval(self, level: float = 0.95) -> pd.DataFrame:
        """A confidence interval for each estimated ν.

        It is Student's interval for 1/ν, with the bias and the standard error that the subsamples
        imply, as in the jackknife. Resamples drawn with replacement give a percentile interval.

        Parameters
        ----------
        level : float, default=0.95
            How often such an interval should hold the true ν.

        Returns
        -------
        DataFrame of shape (n_nu, 3)
            ``estimate``, ``lower`` and ``upper``. It has no rows if no ν is estimated.
        """
        if not 0 < level < 1:
            raise InputError(f"The level must lie between 0 and 1, but it is {level}. Try 0.95.")
        tail = (1 - level) / 2
        if self.share is None:
            bounds = {"lower": self.nu.quantile(tail), "upper": self.nu.quantile(1 - tail)}
        else:
            bounds = self._jackknife_bounds(self.share / (1 - self.share), tail)
        return pd.DataFrame({"estimate": self.nu_estimate, **bounds}, index=self.nu.columns)

    def _jackknife_bounds(self, overlap: float, tail: float) -> dict[str, pd.Series]:
        """Sharing most rows makes their shift and variance ``overlap`` times too small."""
        refits, estimate, (low, high) = 1 / self.nu, 1 / self.nu_estimate, self.nu_bounds
        centre, count = estimate - overlap * (refits.mean() - estimate), refits.count()
        error = refits.std() * np.sqrt(overlap + overlap**2 / count)
        reach = error * stdtrit(count - 1, 1 - tail)
        return {
            "lower": 1 / (centre + reach).clip(estimate, 1 / low),
            "upper": 1 / (centre - reach).clip(1 / high, estimate),
        }


def bootstrap_stability(
    model: RDMM | DGMM,
    X: ArrayLike | Dataset,
    n_resamples: int = 50,
    *,
    random_state: int = 0,
    n_jobs: int | None = -1,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    callback: RunCallback | None = None,
) -> Stability:
    """Refit a model's architecture to resamples of X, and compare each refit with the model.

    Each resample is a random 80% of the rows, without repeats. Every refit starts from scratch,
    because a start at the model would flatter it.

    Parameters
    ----------
    model : RDMM or DGMM
        Fitted to X.
    X : array-like of shape (n_samples, n_features), or Dataset
        NaN marks a gap. A data set brings its row weights.
    n_resamples : int, default=50
        From 2 to 10,000.
    random_state : int, default=0
        Seeds the resamples and their fits.
    n_jobs : int or None, default=-1
        Local processes, as in joblib: -1 is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, to be used instead of local processes.
    checkpoint : str or path-like, optional
        A file that takes each refit as it finishes, and from which a run resumes.
    callback : callable, optional
        Gets a `RunProgress`, and returns True to stop and use the refits made so far.

    Returns
    -------
    Stability
        How well the clusters, the rows and ν came back.
    """
    check_seed(random_state)
    if not 2 <= n_resamples <= MAX_RESAMPLES:
        raise InputError(f"Give from 2 to {MAX_RESAMPLES:,} resamples, not {n_resamples}.")
    shape = model.architecture_
    values, coded = as_fitted_cells(model, X)
    posterior = model._infer_checked(values)
    clusters, pathways = posterior.clusters, posterior.pathways
    has_values = ~np.isnan(values).all(axis=1)
    template = fresh_copy(
        model,
        n_components=shape.n_components,
        latent_dims=shape.latent_dims,
        random_state=None,
        **coded,
    )
    original = _Labelled(values[has_values], clusters[has_values], pathways[has_values])
    settings: tuple[Any, ...]
    settings = (original, type(model).__name__, checkpoint_options(template), random_state)
    if (weights := weights_in(X)) is not None:
        weights = weights[has_values]
        settings += (weights,)
    share: float | None = _SHARE
    file = None if checkpoint is None else Checkpoint(checkpoint, ("subsamples", *settings))
    # A run that an earlier release began drew with replacement, and is finished in the same way.
    if (
        checkpoint is not None
        and (old := Checkpoint(checkpoint, ("bootstrap", *settings))).is_begun()
    ):
        share, file = None, old
    order = steady_order(original.values, model.parameters_.n_features)
    owners = _sharing(model).owners(shape, posterior.responsibilities[has_values])
    task = partial(_refit, template, shape, original, weights, owners, order, share)
    results = run_tasks(
        {str(b): partial(task, [random_state, b]) for b in range(n_resamples)},
        n_jobs=n_jobs,
        scheduler=scheduler,
        checkpoint=file,
        callback=callback,
    ).values()
    refits = [result for result in results if "failure" not in result]
    failures = tuple(result["failure"] for result in results if "failure" in result)
    if not refits:
        reason = failures[0] if failures else "The run was stopped before the first."
        raise InputError(f"No resample gave a usable fit. {reason}")

    rows = np.full(len(values), np.nan)
    rows[has_values] = sum(refit["agrees"].astype(int) for refit in refits) / len(refits)
    columns = _nu_columns(model)
    return Stability(
        clusters=clusters,
        rows=rows,
        jaccard=np.array([refit["jaccard"] for refit in refits]),
        ari=np.array([refit["ari"] for refit in refits]),
        nu=pd.DataFrame({name: [r["nu"][s] for r in refits] for name, s in columns.items()}),
        nu_estimate=model.nu_[list(columns.values())],
        failures=failures,
        share=share,
        nu_bounds=model.nu_bounds_ or DEFAULT_NU_BOUNDS,
    )


@dataclass(frozen=True, eq=False)
class _Labelled:
    """The rows as the original fit labels them. A checkpoint's digest covers these fields."""

    checkpoint_name: ClassVar[str] = "rdmm.analysis.stability._Labelled"

    values: Array
    clusters: Array
    pathways: Array


def _refit(
    template: RDMM | DGMM,
    shape: Architecture,
    original: _Labelled,
    weights: Array | None,
    owners: Array,
    order: Array,
    share: float | None,
    seed: list[int],
) -> dict[str, Any]:
    rng = np.random.default_rng(seed)
    if weights is None:
        size = len(order) if share is None else int(share * len(order))
        rows, drawn = rng.choice(order, size, replace=share is None), None
    else:
        rows, drawn = order, draw_share(weights[order], _SHARE, rng)
    estimator = fresh_copy(template, random_state=int(rng.integers(2**31)))
    try:
        refit = fit_quietly(estimator, original.values[rows], drawn)
    except Exception as error:  # One bad resample says little about the others.
        return {"failure": describe_failure(error)}
    if refit.degenerate_:
        return {"failure": "A component collapsed onto a few rows. Try a smaller model."}
    n_clusters = shape.n_components[0]
    # A resample can miss a rare level, which the refit then takes for a gap.
    with quietly():
        responsibilities = refit.predict_pathway_proba(original.values)
    by_cluster = responsibilities.reshape(len(order), len(refit.weights_), -1).sum(axis=2)
    found = by_cluster.argmax(axis=1)
    renaming = match_labels(original.clusters, found, n_clusters)
    aligned = renaming[found]
    agrees = aligned == original.clusters
    counts = np.ones(len(order)) if weights is None else weights
    shared = np.bincount(aligned, agrees * counts, n_clusters)
    sizes = sum(np.bincount(labels, counts, n_clusters) for labels in (aligned, original.clusters))
    return {
        "agrees": agrees,
        "jaccard": shared / np.where(sizes > 0, sizes - shared, 1),
        "ari": float(adjusted_rand_index(original.clusters, found)),
        "nu": _aligned_nu(refit, responsibilities, owners),
    }


def _aligned_nu(refit: RDMM | DGMM, responsibilities: Array, owners: Array) -> Array:
    """The refit's ν for each original pathway. ``owners`` says which ν each row had there."""
    sharing, shape = _sharing(refit), refit.architecture_
    renaming = match_labels(owners, sharing.owners(shape, responsibilities), sharing.count(shape))
    aligned = np.empty(len(renaming))
    aligned[renaming] = refit.nu_[np.unique(sharing.groups(shape))]
    return np.repeat(aligned, shape.n_pathways // len(aligned))


def _nu_columns(model: RDMM | DGMM) -> dict[str, int]:
    """The name of each estimated ν, and a pathway that has it."""
    if model.nu_bounds_ is None:
        return {}
    sharing, shape = _sharing(model), model.architecture_
    return dict(zip(sharing.names(shape), np.unique(sharing.groups(shape)), strict=True))


def _sharing(model: RDMM | DGMM) -> NuSharing:
    return NU_SHARINGS[getattr(model, "nu_sharing", DEFAULT_SHARING)]
