"""How clusters or pathways differ, in the units of the user's table."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from rdmm.analysis.result import FitResult, once_per_result, pathway_names
from rdmm.analysis.wording import format_apart, format_share
from rdmm.data.dataset import original_units
from rdmm.data.transforms import NO_TRANSFORM
from rdmm.data.wording import counted, listed
from rdmm.errors import InputError
from rdmm.model.moments import pathway_means, pathway_variances
from rdmm.model.parameters import Array

Grouping: TypeAlias = Literal["cluster", "pathway"]

QUANTILES = {"p05": 0.05, "q1": 0.25, "median": 0.5, "q3": 0.75, "p95": 0.95}
# Medians closer than half a standard deviation are not worth a mention.
_NOTABLE_GAP = 0.5
_NOTABLE_SPREAD = 1.5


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
        The 5th, 25th, 50th, 75th and 95th percentiles, in the original units.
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


@dataclass(frozen=True)
class Trait:
    """A variable on which a group's median stands apart.

    ``level`` is a word such as "higher" or "the lowest", and ``direction`` its sign. ``own`` and
    ``elsewhere`` are the group's median and the other groups', as they are written.
    """

    variable: str
    level: str
    direction: int
    own: str
    elsewhere: str

    def __str__(self) -> str:
        return f"{self.level} {self.variable} (median {self.own}, against {self.elsewhere})"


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


def describe_clusters(result: FitResult, n_variables: int = 3) -> list[str]:
    """For each cluster, a sentence on its size and on the variables that set it apart.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    n_variables : int, default=3
        Most variables to name in a sentence.

    Returns
    -------
    list of str
        One sentence for each cluster, with medians in the original units.
    """
    profiles, sentences = cluster_profiles(result), []
    for cluster, (name, size) in enumerate(zip(profiles.names, profiles.sizes, strict=True)):
        traits = [str(trait) for trait in cluster_traits(result, cluster, n_variables)]
        character = f"has {listed(traits, None)}" if traits else without_traits(result, cluster)
        share = format_share(size / max(profiles.sizes.sum(), 1))
        sentences.append(f"{name} ({counted(size, 'row')}, {share}) {character}.")
    return sentences


def cluster_traits(result: FitResult, cluster: int, limit: int = 3) -> list[Trait]:
    """The variables that best part a cluster from the others, if any does."""
    profiles, others = cluster_profiles(result), _other_clusters(result, cluster)
    if not len(others):
        return []
    gaps = np.nan_to_num(np.abs(profiles.contrasts[cluster] - profiles.contrasts[others]))
    # The root favours a variable that parts it from every other cluster over one huge gap.
    scores = np.average(np.sqrt(gaps), axis=0, weights=profiles.sizes[others]) ** 2
    return [
        _trait(profiles.variables[j], profiles.medians[cluster, j], profiles.medians[others, j])
        for j in _notable(scores, limit)
    ]


def without_traits(result: FitResult, cluster: int) -> str:
    """What to say after the name of a cluster that no variable's median sets apart."""
    others = _other_clusters(result, cluster)
    if not result.cluster_sizes[cluster]:
        return "is empty: no row belongs to it more than to another"
    if not len(others):
        return "holds every row, so there is no other cluster to set it against"
    spreads = np.log(_variances(result, "cluster")) / 2
    ratio = np.exp(np.median(spreads[cluster] - spreads[others].mean(axis=0)))
    if max(ratio, 1 / ratio) < _NOTABLE_SPREAD:
        return "stands out on no single variable: it differs in how the variables go together"
    manner = f"{ratio:.1f} times as spread out" if ratio > 1 else f"{1 / ratio:.1f} times as tight"
    return f"has much the same typical values as the other rows, but is about {manner}"


def row_traits(result: FitResult, rows: Array, limit: int = 3) -> list[Trait]:
    """The variables that best part any rows, such as a selection, from all the others."""
    dataset = result.dataset
    rest = np.delete(np.arange(result.n_rows), rows)
    own, theirs = (column_quantiles(dataset.values[part])[2] for part in (rows, rest))
    columns = _notable(np.nan_to_num(np.abs(own - theirs)) / _spread(result, "cluster"), limit)
    own, theirs = (row_quantiles(result, part, columns)[2] for part in (rows, rest))
    return [_trait(dataset.variables[j], own[i], theirs[[i]]) for i, j in enumerate(columns)]


def row_quantiles(result: FitResult, rows: Array, columns: Array) -> Array:
    """The percentiles (5, columns) of any rows, such as a selection, in the original units."""
    values = result.dataset.values[np.ix_(rows, columns)]
    return column_quantiles(original_units(result.dataset, values))


def groups_of(result: FitResult, by: Grouping) -> tuple[Array, tuple[str, ...]]:
    """Each row's cluster or pathway, and the names of those."""
    if by == "cluster":
        return result.clusters, tuple(f"Cluster {k + 1}" for k in range(result.n_clusters))
    if by == "pathway":
        return result.pathways, tuple(f"Pathway {n}" for n in pathway_names(result.architecture))
    raise InputError(f"Rows cannot be grouped by {by!r}. Use 'cluster' or 'pathway'.")


@once_per_result
def _profiles(result: FitResult, by: Grouping) -> Profiles:
    dataset = result.dataset
    groups, names = groups_of(result, by)
    sizes = np.bincount(groups[result.assigned], minlength=len(names))
    fitted = np.stack(
        [column_quantiles(dataset.values[groups == g]) for g in range(len(names))], axis=1
    )
    shown = fitted
    if dataset.preparation.transform != NO_TRANSFORM:
        columns = np.arange(dataset.n_features)
        members = (np.flatnonzero(groups == g) for g in range(len(names)))
        shown = np.stack([row_quantiles(result, rows, columns) for rows in members], axis=1)
    medians = fitted[2]
    weights = sizes[:, None] * ~np.isnan(medians)
    weights = weights / np.maximum(weights.sum(axis=0), 1)
    contrasts = (medians - np.nansum(weights * medians, axis=0)) / _spread(result, by)
    separation = np.sqrt(np.nansum(weights * contrasts**2, axis=0))
    order = np.argsort(-separation.round(12), kind="stable")
    return Profiles(by, names, dataset.variables, sizes, shown, contrasts, separation, order)


def _spread(result: FitResult, by: Grouping) -> Array:
    """Each variable's standard deviation within groups, shape (p,).

    The model's spread resists outliers and, unlike a quartile range, is never zero.
    """
    variances = _variances(result, by)
    shares = result.parameters.pathway_weights.reshape(len(variances), -1).sum(axis=1)
    return np.asarray(np.sqrt(shares @ variances))


def _variances(result: FitResult, by: Grouping) -> Array:
    """The fitted scale of each variable within each group, shape (G, p)."""
    parameters = result.parameters
    variances = pathway_variances(parameters)
    if by == "pathway":
        return variances
    shape = (result.n_clusters, -1, parameters.n_features)
    shares = parameters.pathway_weights.reshape(result.n_clusters, -1, 1)
    shares = shares / shares.sum(axis=1, keepdims=True)
    means = pathway_means(parameters).reshape(shape)
    offsets = means - (shares * means).sum(axis=1, keepdims=True)
    return np.asarray((shares * (variances.reshape(shape) + offsets**2)).sum(axis=1))


def column_quantiles(values: Array) -> Array:
    """As `numpy.nanquantile` down each column, which loops over them in Python."""
    if not len(values):
        return np.full((len(QUANTILES), values.shape[1]), np.nan)
    ordered = np.sort(np.asfortranarray(values), axis=0)
    last = np.maximum((~np.isnan(values)).sum(axis=0) - 1, 0)
    places = np.outer(list(QUANTILES.values()), last)
    below = np.take_along_axis(ordered, np.floor(places).astype(int), axis=0)
    above = np.take_along_axis(ordered, np.ceil(places).astype(int), axis=0)
    return np.asarray(below + (above - below) * (places % 1))


def _other_clusters(result: FitResult, cluster: int) -> Array:
    return np.setdiff1d(np.flatnonzero(cluster_profiles(result).sizes), [cluster])


def _notable(gaps: Array, limit: int) -> Array:
    best = np.argsort(-gaps, kind="stable")[:limit]
    return np.asarray(best[gaps[best] >= _NOTABLE_GAP])


def _trait(variable: str, own: float, theirs: Array) -> Trait:
    low, high = np.nanmin(theirs), np.nanmax(theirs)
    direction = int(own >= high) - int(own <= low)
    if low <= own <= high:
        level = ("middling", "high", "low")[direction]
    elif len(theirs) == 1:
        level = "higher" if own > high else "lower"
    else:
        level = "the highest" if own > high else "the lowest"
    own_text, low_text, high_text = format_apart([own, low, high])
    elsewhere = low_text if low_text == high_text else f"{low_text} to {high_text}"
    return Trait(variable, level, direction, own_text, elsewhere)
