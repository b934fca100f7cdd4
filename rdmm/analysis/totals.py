"""How much of a column's total each cluster holds."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rdmm.analysis.clusters.variables import own_values
from rdmm.analysis.grouping import cluster_labels, group_shares
from rdmm.analysis.others.columns import other_columns
from rdmm.analysis.result import FitResult, counted_weights, once_per_result
from rdmm.analysis.wording import format_share
from rdmm.data.dataset import title_of
from rdmm.data.transforms import ASSAY
from rdmm.data.wording import listed, named, quoted
from rdmm.errors import InputError
from rdmm.model.parameters import Array

# Amounts such as money vary by at least this share of their mean. Scores and ages do not, and each
# cluster then holds about its share of the rows.
_LEAST_VARIATION = 0.5


def cluster_totals(result: FitResult, columns: Sequence[str] | None = None) -> pd.DataFrame:
    """Add up columns over each cluster's assigned rows, by any row weights.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    columns : sequence of str, optional
        Columns of numbers, fitted or not, with none below 0. By default those that vary as amounts
        do: by over half their mean.

    Returns
    -------
    DataFrame of shape (n_columns, n_clusters)
        The totals in the table's own units, with a gap as 0. Outliers count like any row.
    """
    sums = _sums(result)
    names = amounts(result) if columns is None else list(dict.fromkeys(columns))
    if unknown := [name for name in names if name not in sums]:
        raise InputError(
            f"{named(unknown)} cannot be added up. Choose columns of numbers with none below 0."
        )
    totals = np.reshape([sums[name][0] for name in names], (-1, result.n_clusters))
    return pd.DataFrame(totals, pd.Index(names, name="variable"), list(cluster_labels(result)))


def summable(result: FitResult) -> list[str]:
    return list(_sums(result))


def amounts(result: FitResult) -> list[str]:
    return [name for name, (_, varies) in _sums(result).items() if varies]


def usual_sum(result: FitResult) -> list[str]:
    """The fitted columns if all are amounts, as in a table of spending, or else the first one."""
    found, fitted = amounts(result), list(result.dataset.variables)
    return fitted if fitted and set(fitted) <= set(found) else found[:1]


def describe_totals(result: FitResult, columns: Sequence[str]) -> list[str]:
    """For each cluster, its share of the rows against that of these columns' sum."""
    totals = cluster_totals(result, columns).to_numpy().sum(axis=0)
    titles = [quoted(title_of(result.dataset, name)) for name in columns]
    what = titles[0] if len(titles) == 1 else f"the sum of {listed(titles, 3)}"
    shares = zip(cluster_labels(result), group_shares(result), totals / totals.sum(), strict=True)
    return [
        f"{name} has {format_share(rows)} of the rows and {format_share(share)} of "
        f"{'that' if place else what}."
        for place, (name, rows, share) in enumerate(shares)
    ]


@once_per_result
def _sums(result: FitResult) -> dict[str, tuple[Array, bool]]:
    """By column: each cluster's total, and whether it varies as an amount does."""
    dataset, roles, rows = result.dataset, result.dataset.preparation, result.assigned
    ordered = dict(roles.scales)
    # An assay's columns are a profile of each row, and its results are not in their units.
    fitted = [] if roles.transform == ASSAY else [n for n in dataset.variables if n not in ordered]
    others = {c.name: c.numbers for c in other_columns(result)[0] if c.numbers is not None}
    clusters, weights, found = result.clusters[rows], counted_weights(result)[rows], {}
    for name in [*fitted, *others]:
        values = (others[name] if name in others else own_values(result, name))[rows]
        known = values[np.isfinite(values)]
        totals = np.bincount(
            clusters, weights * np.where(np.isfinite(values), values, 0), result.n_clusters
        )
        if totals.any() and known.min() >= 0:
            found[name] = (totals, bool(known.std() > _LEAST_VARIATION * known.mean()))
    return found
