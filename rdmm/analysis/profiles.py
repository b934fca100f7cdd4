"""How clusters or pathways differ in their measurements, in the units of the user's table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdmm.analysis.grouping import Grouping, group_totals, groups_of
from rdmm.analysis.result import FitResult, once_per_result, weights_of
from rdmm.data.dataset import original_units
from rdmm.data.transforms import NO_TRANSFORM
from rdmm.model.moments import pathway_means, pathway_variances
from rdmm.model.parameters import Array

QUANTILES = {"p05": 0.05, "q1": 0.25, "median": 0.5, "q3": 0.75, "p95": 0.95}


@dataclass(frozen=True, eq=False)
class Profiles:
    """Each of G groups on each of p variables. A group with no values has NaN.

    Attributes
    ----------
    by : {"cluster", "pathway"}
        What the groups are.
    names, variables : tuple of str
        Of the groups, such as "Cluster 1", and of the variables.
    sizes : ndarray of shape (G,)
        Rows in each group.
    quantiles : ndarray of shape (5, G, p)
        The 5th, 25th, 50th, 75th and 95th percentiles, in the original units, by any row weights.
    contrasts : ndarray of shape (G, p)
        A group's median less the mean of all groups' medians, in standard deviations within groups.
    separation : ndarray of shape (p,)
        The root mean square of a variable's contrasts: how telling it is.
    order : ndarray of shape (p,)
        Columns from the most telling to the least.
    """

    by: Grouping
    names: tuple[str, ...]
    variables: tuple[str, ...]
    sizes: Array
    quantiles: Array
    contrasts: Array
    separation: Array
    order: Array

    @property
    def medians(self) -> Array:
        """Each group's medians in the original units, shape (G, p)."""
        return np.asarray(self.quantiles[2])

    def table(self, quartiles: bool = False) -> pd.DataFrame:
        """The medians as a table, the most telling variable first.

        Parameters
        ----------
        quartiles : bool, default=False
            Add each group's lower and upper quartile.

        Returns
        -------
        DataFrame of shape (p, 2 + G), or (p, 2 + 3 G)
            ``variable``, ``separation``, and the groups' columns.
        """
        columns = {
            "variable": np.array(self.variables, dtype=object),
            "separation": self.separation,
        }
        for group, name in enumerate(self.names):
            columns[name] = self.medians[group]
            if quartiles:
                columns[f"{name} lower quartile"] = self.quantiles[1, group]
                columns[f"{name} upper quartile"] = self.quantiles[3, group]
        return pd.DataFrame(columns).iloc[self.order].reset_index(drop=True)


def cluster_profiles(result: FitResult, by: Grouping = "cluster") -> Profiles:
    """Describe the rows of each cluster, or each pathway, variable by variable.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    by : {"cluster", "pathway"}, default="cluster"
        How the rows are grouped.

    Returns
    -------
    Profiles
        Quantiles of shape (5, n_groups, n_features), and how telling each variable is.
    """
    return _profiles(result, by)


def row_quantiles(result: FitResult, rows: Array, columns: Array) -> Array:
    """The percentiles (5, columns) of any rows, such as a selection, in the original units."""
    values = result.dataset.values[np.ix_(rows, columns)]
    return column_quantiles(
        original_units(result.dataset, values, columns), weights_of(result, rows)
    )


@once_per_result
def _profiles(result: FitResult, by: Grouping) -> Profiles:
    dataset = result.dataset
    groups, names = groups_of(result, by)
    sizes = np.bincount(groups[result.assigned], minlength=len(names))
    members = [np.flatnonzero(groups == g) for g in range(len(names))]
    fitted = np.stack(
        [column_quantiles(dataset.values[rows], weights_of(result, rows)) for rows in members], 1
    )
    shown = fitted
    if dataset.preparation.transform != NO_TRANSFORM or dataset.preparation.column_transforms:
        columns = np.arange(dataset.n_features)
        shown = np.stack([row_quantiles(result, rows, columns) for rows in members], axis=1)
    medians = fitted[2]
    weights = group_totals(result, by)[:, None] * ~np.isnan(medians)
    weights = weights / np.maximum(weights.sum(axis=0), 1)
    contrasts = (medians - np.nansum(weights * medians, axis=0)) / spread_within(result, by)
    separation = np.sqrt(np.nansum(weights * contrasts**2, axis=0))
    order = np.argsort(-separation.round(12), kind="stable")
    return Profiles(by, names, dataset.variables, sizes, shown, contrasts, separation, order)


def spread_within(result: FitResult, by: Grouping) -> Array:
    """Each variable's standard deviation within groups, shape (p,).

    The model's spread resists outliers and, unlike a quartile range, is never zero.
    """
    variances = group_variances(result, by)
    shares = result.parameters.pathway_weights.reshape(len(variances), -1).sum(axis=1)
    return np.asarray(np.sqrt(shares @ variances))


def group_variances(result: FitResult, by: Grouping) -> Array:
    """The fitted scale of each variable within each group, shape (G, p)."""
    parameters = result.parameters
    variances = pathway_variances(parameters)
    if by == "pathway":
        return variances
    shares = parameters.pathway_weights.reshape(result.n_clusters, -1, 1)
    shape = (*shares.shape[:2], parameters.n_features)
    shares = shares / shares.sum(axis=1, keepdims=True)
    means = pathway_means(parameters).reshape(shape)
    offsets = means - (shares * means).sum(axis=1, keepdims=True)
    return np.asarray((shares * (variances.reshape(shape) + offsets**2)).sum(axis=1))


def column_quantiles(values: Array, weights: Array | None = None) -> Array:
    """As `numpy.nanquantile` down each column, which loops over them in Python.

    A row with a weight of 3 counts as three rows.
    """
    if not len(values):
        return np.full((len(QUANTILES), values.shape[1]), np.nan)
    known = ~np.isnan(values)
    totals = known.sum(axis=0) if weights is None else weights @ known
    places = np.outer(list(QUANTILES.values()), np.maximum(totals - 1, 0))
    ranks = np.stack([np.floor(places), np.ceil(places)])
    if weights is None:
        ordered = np.sort(np.asfortranarray(values), axis=0)
    else:
        order = np.argsort(values, axis=0)
        ordered = np.where(totals > 0, np.take_along_axis(values, order, axis=0), np.nan)
        edges = np.take_along_axis(weights[:, None] * known, order, axis=0).cumsum(axis=0)
        last = (edges < edges[-1]).sum(axis=0)
        ranks = np.minimum((edges <= ranks[:, :, None]).sum(axis=2), last)
    below, above = (np.take_along_axis(ordered, rank.astype(int), axis=0) for rank in ranks)
    return np.asarray(below + (above - below) * (places % 1))
