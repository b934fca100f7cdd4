"""The user's own variables: their values as given, and those that show the clusters best."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from rdmm.analysis.profiles import cluster_profiles, spread_within
from rdmm.analysis.result import FitResult, beyond_the_line, once_per_result
from rdmm.analysis.traits.leads import LEAST_OBSERVED
from rdmm.data.units import in_table_units
from rdmm.errors import InputError
from rdmm.model.parameters import Array

_TRIED, _MOST_ROWS = 12, 2000
# On a variable with so few values the dots hide one another, so it counts for half.
_FEW_VALUES = 8
# In standard deviations: beyond this, two clusters look no further apart.
_APART = 4.0


def number_columns(result: FitResult) -> list[str]:
    """The measurements, the most telling first, and then the table's other columns of numbers."""
    dataset = result.dataset
    taken = {*dataset.variables, dataset.preparation.identifier}
    others = [n for n, t in dataset.table.dtypes.items() if t.kind in "iuf" and n not in taken]
    return [*(dataset.variables[j] for j in cluster_profiles(result).order), *others]


def own_values(result: FitResult, name: str) -> Array:
    """A column's numbers as the table gives them, with NaN for a gap."""
    dataset = result.dataset
    if name in dataset.table and dataset.table[name].dtype.kind in "iuf":
        return np.asarray(dataset.table[name].to_numpy(float, na_value=np.nan))
    if name not in dataset.variables:
        raise InputError(f"The table has no column of numbers called {name!r}. Choose another.")
    # Ordered answers, and a variable with stray words, are text in the table.
    column, rows = dataset.variables.index(name), np.arange(dataset.n_rows)
    values = in_table_units(dataset, rows, np.full(len(rows), column), dataset.values[:, column])
    for _, score in dict(dataset.preparation.scales).get(name, ()):
        values[np.isclose(values, score)] = score  # Undoing a transform blurs the last digit.
    return values


@once_per_result
def telling_variables(result: FitResult, limit: int) -> Array:
    """Positions of measurements that most rows have. Each cluster in turn picks its best."""
    contrasts = np.nan_to_num(cluster_profiles(result).contrasts)
    known = (~np.isnan(result.dataset.values[result.assigned])).mean(axis=0) >= LEAST_OBSERVED
    usable = np.flatnonzero(known) if known.sum() >= 2 else np.arange(len(known))
    picks = np.argsort(-np.abs(contrasts[result.cluster_sizes > 0][:, usable]), kind="stable")
    return np.asarray(usable[list(dict.fromkeys(picks[:, :limit].T.ravel()))[:limit]])


@once_per_result
def suggested_pair(result: FitResult) -> tuple[str, ...]:
    """The two measurements on which the clusters lie furthest apart; fewer if there are fewer."""
    dataset = result.dataset
    if dataset.n_features < 3:
        return dataset.variables
    columns, profiles = telling_variables(result, _TRIED), cluster_profiles(result)
    rows = np.flatnonzero(result.assigned & ~beyond_the_line(result))
    rows = rows[:: len(rows) // _MOST_ROWS + 1]
    values = dataset.values[np.ix_(rows, columns)] / spread_within(result, "cluster")[columns]
    centres = np.nan_to_num(profiles.contrasts[:, columns])
    offsets = values - centres[result.clusters[rows]]
    offsets = np.nan_to_num(offsets - np.nanmedian(offsets, axis=0)) if len(rows) else offsets
    within = offsets.T @ offsets / max(len(rows), 1) + 0.01 * np.eye(len(columns))
    is_coarse = (np.diff(np.sort(values, axis=0), axis=0) > 0).sum(axis=0) < _FEW_VALUES
    weights = np.sqrt(np.outer(profiles.sizes, profiles.sizes))

    def merit(pair: tuple[int, int]) -> float:
        both = list(pair)
        gaps = centres[:, None, both] - centres[None, :, both]
        squares = (gaps @ np.linalg.inv(within[np.ix_(both, both)]) * gaps).sum(axis=2)
        apart = (weights * squares / (squares + _APART**2)).sum()
        return float(apart / 2 ** is_coarse[both].sum())

    best = max(combinations(range(len(columns)), 2), key=merit)
    return tuple(dataset.variables[columns[j]] for j in best)
