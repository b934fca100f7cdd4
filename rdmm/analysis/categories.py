"""How clusters or pathways differ in their categories."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.stats.contingency import chi2_contingency

from rdmm.analysis.grouping import Grouping, groups_of
from rdmm.analysis.result import FitResult, once_per_result, weights_of
from rdmm.model.parameters import Array

DESCRIBING = ["category", "level", "separation", "differs"]


def category_profiles(result: FitResult, by: Grouping = "cluster") -> pd.DataFrame:
    """The share of each cluster, or each pathway, that has each level of each category.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    by : {"cluster", "pathway"}, default="cluster"
        How the rows are grouped.

    Returns
    -------
    DataFrame of shape (n_levels, 4 + n_groups)
        The most telling category comes first. Beside ``category`` and ``level``, ``separation`` is
        Cramér's V, from 0 to 1, and ``differs`` says whether the fit used the category to tell
        clusters apart. Then each group has a column: shares of its rows that have a value.
    """
    return _category_profiles(result, by).copy()


def level_counts(
    result: FitResult, groups: Array, n_groups: int, weighted: bool = True
) -> Iterator[Array]:
    """For each category, its rows (n_groups, n_levels). Those of group -1 are left out."""
    for codes, levels in zip(result.codes.T, result.levels, strict=True):
        known = ~np.isnan(codes) & (groups >= 0)
        cells = groups[known] * len(levels) + codes[known].astype(int)
        weights = weights_of(result, known) if weighted else None
        yield np.bincount(cells, weights, n_groups * len(levels)).reshape(n_groups, -1)


def shares_of(counts: Array) -> Array:
    """Each row of counts as shares; NaN where it has none."""
    totals = counts.sum(axis=1, keepdims=True)
    return np.asarray(counts / np.where(totals > 0, totals, np.nan))


@once_per_result
def _category_profiles(result: FitResult, by: Grouping) -> pd.DataFrame:
    groups, names = groups_of(result, by)
    categories = result.parameters.categories
    if categories is None:
        return pd.DataFrame(columns=[*DESCRIBING, *names])
    lines = []
    for column, counts in enumerate(level_counts(result, groups, len(names))):
        about = (cramers_v(counts), bool(categories.differs[column]))
        lines += [
            (result.dataset.categories[column], level, *about, *shares)
            for level, shares in zip(result.levels[column], shares_of(counts).T, strict=True)
        ]
    table = pd.DataFrame(lines, columns=[*DESCRIBING, *names])
    order = np.lexsort((-table["separation"].round(12), ~table["differs"]))
    return table.iloc[order].reset_index(drop=True)


def cramers_v(counts: Array) -> float:
    counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
    if min(counts.shape) < 2:
        return 0.0
    # SciPy's `association` refuses counts that are not whole numbers.
    statistic = chi2_contingency(counts, correction=False).statistic
    return float(np.sqrt(statistic / counts.sum() / (min(counts.shape) - 1)))
