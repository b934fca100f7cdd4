"""Rows ranked by how far out they lie."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rdmm.analysis.outliers.answers import answer_chances
from rdmm.analysis.outliers.standing import furthest_variables
from rdmm.analysis.result import FitResult, once_per_result
from rdmm.analysis.rules import DEFAULT_RULE, OutlierRule
from rdmm.model.parameters import Array


def ranked_rows(result: FitResult, rule: OutlierRule = DEFAULT_RULE) -> Array:
    """Positions of the assigned rows, the least probable under the rule's reference first."""
    return _ranked_rows(result, OutlierRule(rule.reference))


def flagged(result: FitResult, rule: OutlierRule = DEFAULT_RULE) -> Array:
    """Whether the rule flags each row. It never flags an unassigned one."""
    return result.chances(rule) < rule.level


def outlier_table(
    result: FitResult,
    rule: OutlierRule = DEFAULT_RULE,
    limit: int | None = 100,
    search: str = "",
    among: Array | None = None,
) -> pd.DataFrame:
    """The most unusual rows first, indexed by their position in the data set.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    rule : OutlierRule, optional
        Which rows count as outliers.
    limit : int or None, default=100
        Most rows to list, or None for all.
    search : str, optional
        List only rows whose identifier or label contains this text, in any case.
    among : ndarray of shape (n_positions,), optional
        List only the rows at these positions.

    Returns
    -------
    DataFrame with at most ``limit`` rows
        The columns are ``rank`` (among all rows), ``row`` (the identifier), ``cluster``,
        ``pathway``, ``weight``, ``distance2``, ``chance``, ``outlier``, ``variable`` (the one
        furthest from what the others predict) and ``residual`` (by how many standard deviations).
        Rows without measurements come last, in order of how rare their answers are. Their
        ``variable`` is the category of the rarest, and they have no ``residual``.
    """
    order = ranked_rows(result, rule)
    listed = np.ones(len(order), dtype=bool) if among is None else np.isin(order, among)
    if search.strip():
        found = _searchable(result).str.contains(search.strip().casefold(), regex=False)
        listed &= found.to_numpy(dtype=bool)[order]
    ranks = np.flatnonzero(listed)[:limit]
    rows = order[ranks]
    chances = result.chances(rule)[rows]
    variables, residuals = _most_unusual(result, rows)
    return pd.DataFrame(
        {
            "rank": ranks + 1,
            "row": result.dataset.row_ids[rows],
            "cluster": result.clusters[rows] + 1,
            "pathway": result.pathways[rows] + 1,
            "weight": result.weights[rows],
            "distance2": result.distances[rows],
            "chance": chances,
            "outlier": chances < rule.level,
            "variable": variables,
            "residual": residuals,
        },
        index=pd.Index(rows, name="position"),
    )


def _most_unusual(result: FitResult, rows: Array) -> tuple[Array, Array]:
    """For each row, a variable's name and its residual."""
    dataset, measured = result.dataset, result.n_observed[rows] > 0
    columns, residuals = np.zeros(len(rows), dtype=int), np.full(len(rows), np.nan)
    columns[measured], residuals[measured] = furthest_variables(result, rows[measured])
    if not measured.all():
        rarest = np.nanargmin(answer_chances(result, rows[~measured]), axis=1)
        columns[~measured] = dataset.n_features + rarest
    return np.array([*dataset.variables, *dataset.categories], dtype=object)[columns], residuals


def expected_distances(result: FitResult, rule: OutlierRule, rows: Array) -> Array:
    """The d² that the rule's reference expects of these rows, given their ranks.

    Each row is set against its own ν and its own number of values, so one quantile plot
    serves rows with gaps and pathways with different tails.
    """
    order = ranked_rows(result, rule)
    order = order[result.n_observed[order] > 0]
    positions = np.full(result.n_rows, np.nan)
    positions[order] = (np.arange(len(order)) + 0.5) / len(order)
    nu = result.parameters.nu[result.pathways[rows]]
    return rule.distance_at(positions[rows], result.n_observed[rows], nu)


@once_per_result
def _ranked_rows(result: FitResult, rule: OutlierRule) -> Array:
    rows = np.flatnonzero(result.assigned)
    # Far out, chances underflow to zero, and the distance a value breaks the tie.
    per_value = result.distances[rows] / np.maximum(result.n_observed[rows], 1)
    answers = np.nansum(np.log(answer_chances(result, rows)), axis=1)
    order = rows[np.lexsort((answers, -per_value, result.chances(rule)[rows]))]
    order.flags.writeable = False
    return order


@once_per_result
def _searchable(result: FitResult) -> pd.Series:
    ids, labels = result.dataset.row_ids, result.dataset.labels
    texts = ids if labels is None else ids + "\n" + labels
    return pd.Series([text.casefold() for text in texts], dtype="string")
