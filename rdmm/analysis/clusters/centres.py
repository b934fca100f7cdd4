"""The model's own estimate of each cluster, with intervals: what a paper reports."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rdmm.analysis.figures import describe_scores
from rdmm.analysis.grouping import cluster_labels, group_totals
from rdmm.analysis.intervals import (
    Errors,
    estimates_of,
    mean_interval,
    share_interval,
    standard_errors,
)
from rdmm.analysis.profiles import cluster_profiles
from rdmm.analysis.result import (
    FitResult,
    beyond_the_line,
    counted_weights,
    fitted_cells,
    once_per_result,
)
from rdmm.data.dataset import original_units, title_of
from rdmm.data.transforms import ASSAY, AUTO, NO_TRANSFORM
from rdmm.model.parameters import Array

SHARE, CENTRE, ANSWER = "share", "centre", "answer"


def profile_table(result: FitResult, standardised: bool = False) -> pd.DataFrame:
    """Each cluster's share, centres and chances of each answer, with 95% intervals.

    The intervals allow for uncertain membership. Where there is any, they take 30 short refits,
    once for each result. They are NaN for a stopped fit, for rows that the model was not fitted
    to, and for a cluster with under five rows, or under five in the sample that is refitted.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    standardised : bool, default=False
        Give centres in standard deviations from the table's mean, on the scale that was fitted and
        without outliers. Otherwise they are in the table's own units.

    Returns
    -------
    DataFrame of shape (n_clusters * (1 + n_features + n_levels), 9)
        ``kind`` ("share", "centre" or "answer"), the ``variable`` and its ``question``, any
        ``level``, the ``cluster``'s name, the model's ``estimate`` with its interval from ``low``
        to ``high``, and for a centre in its own units the ``median`` of the cluster's rows.
    """
    return profile_lines(result, standardised, standard_errors(result))


def profile_lines(result: FitResult, standardised: bool, errors: Errors | None) -> pd.DataFrame:
    """`profile_table` with these errors, or without intervals."""
    dataset, estimates = result.dataset, estimates_of(result.parameters)
    centres = slice(1, 1 + dataset.n_features)
    low, high, medians = np.full((3, *estimates.shape), np.nan)
    if errors is not None:
        low, high = share_interval(estimates.clip(0, 1), errors.standard, errors.rows)
        ends = mean_interval(estimates, errors.standard, errors.degrees)
        low[:, centres], high[:, centres] = (end[:, centres] for end in ends)
    if result.n_clusters == 1:
        low[:, 0] = high[:, 0] = np.nan
    for values in (estimates, low, high):
        own = values[:, centres]
        own[:] = _standardised(result, own) if standardised else original_units(dataset, own)
    if not standardised:
        medians[:, centres] = cluster_profiles(result).medians
    levels = zip(dataset.categories, result.levels, strict=True)
    about = [
        (SHARE, "", ""),
        *((CENTRE, name, "") for name in dataset.variables),
        *((ANSWER, name, level) for name, own in levels for level in own),
    ]
    lines = [
        (kind, name, name and title_of(dataset, name), level, cluster)
        for kind, name, level in about
        for cluster in cluster_labels(result)
    ]
    figures = {"estimate": estimates, "low": low, "high": high, "median": medians}
    table = pd.DataFrame(lines, columns=["kind", "variable", "question", "level", "cluster"])
    return table.assign(**{name: values.T.ravel() for name, values in figures.items()})


def centres_or_medians(result: FitResult) -> str:
    """Why a profile's figures are not those of the cards."""
    roles = result.dataset.preparation
    sentence = (
        "A centre is the model's estimate: a mean in which a row counts by its chance of belonging"
        + ", and less if it is far out" * result.parameters.tails.lowers_weights
    )
    if roles.column_transforms or (roles.transform not in (NO_TRANSFORM, ASSAY, AUTO)):
        sentence += ", taken on the fitted scale"
    scores = f" Answers are {describe_scores(result.dataset)}." * bool(roles.scales)
    return f"{sentence}. Cards and sentences give medians of the assigned rows instead.{scores}"


def classification_table(result: FitResult) -> pd.DataFrame:
    """How sure the assignments are: the mean probabilities of each cluster's rows.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.

    Returns
    -------
    DataFrame of shape (n_clusters, n_clusters)
        A line for the rows assigned to each cluster, and a column for their mean probability of
        each, by any row weights. A line adds up to 1, or is NaN if the cluster has no rows.
    """
    totals, names = group_totals(result), list(cluster_labels(result))
    means = joint_membership(result).T / np.where(totals > 0, totals, np.nan)[:, None]
    return pd.DataFrame(means, pd.Index(names, name="assigned to"), names)


@once_per_result
def joint_membership(result: FitResult) -> Array:
    """The expected rows (K, K) that belong to each cluster and are assigned to each."""
    rows = result.assigned
    chances = result.cluster_probabilities[rows].T * counted_weights(result)[rows]
    return np.stack([np.bincount(result.clusters[rows], own, len(chances)) for own in chances])


def _standardised(result: FitResult, centres: Array) -> Array:
    means, deviations = _moments(result)
    return np.asarray((centres - means) / deviations)


@once_per_result
def _moments(result: FitResult) -> tuple[Array, Array]:
    """Without outliers and suspects, since one wild value would flatten its variable's profile."""
    weights = counted_weights(result) * ~beyond_the_line(result)
    values = fitted_cells(result)[:, : result.parameters.n_features]
    known = ~np.isnan(values) & (weights > 0)[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        means = weights @ np.where(known, values, 0) / (totals := weights @ known)
        deviations = np.sqrt(weights @ np.where(known, values - means, 0) ** 2 / totals)
    return means, np.where(deviations > 0, deviations, np.nan)
