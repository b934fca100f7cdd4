"""Rows ranked by how far out they lie."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rdmm.analysis.lookup import is_named, mentions
from rdmm.analysis.outliers.answers import answer_chances
from rdmm.analysis.outliers.bulk import bulk_offsets
from rdmm.analysis.outliers.cells import suspect_variables
from rdmm.analysis.outliers.reasons import AWAY_FROM_THE_BULK, RARE_CATEGORY, flag_reasons
from rdmm.analysis.outliers.residuals import furthest_variables
from rdmm.analysis.result import (
    FitResult,
    flagged,
    once_per_result,
    read_only,
    rows_by_score,
    rule_in_force,
)
from rdmm.model.parameters import Array
from rdmm.outliers.rules import DEFAULT_RULE, OutlierRule, Rule, reference_of


def ranked_rows(result: FitResult, rule: Rule = DEFAULT_RULE) -> Array:
    """Positions of the assigned rows, the most unusual under the rule first."""
    rule = rule_in_force(result, rule)
    if isinstance(rule, OutlierRule):
        return _rows_by_chance(result, reference_of(rule))
    return rows_by_score(result)


def outlier_table(
    result: FitResult,
    rule: Rule = DEFAULT_RULE,
    limit: int | None = 100,
    search: str = "",
    among: Array | None = None,
) -> pd.DataFrame:
    """The most unusual rows first, indexed by their position in the data set.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    rule : ScoreRule or OutlierRule, optional
        Which rows count as outliers.
    limit : int or None, default=100
        Most rows to list, or None for all.
    search : str, optional
        List only rows whose identifier or label contains this text, in any case. A row with just
        this identifier comes first.
    among : ndarray of shape (n_positions,), optional
        List only the rows at these positions.

    Returns
    -------
    DataFrame with at most ``limit`` rows
        The columns are ``rank`` (among all rows), ``row`` (the identifier), ``cluster``,
        ``pathway``, ``weight``, ``distance2``, ``chance``, ``outlier``, ``variable`` (its surest
        suspect, or else the furthest from what the others predict), ``residual`` (in deviations),
        ``outlier_score``, and the ``reason`` of a flagged row. For a row in a thin region or a far
        group, ``variable`` is the furthest from the table's centre. For a rare category, or a row
        without measurements, it is the category of the rarest answer, with no ``residual``.

        The order is by score. Under an `OutlierRule` it is by ``chance``, and rows without
        measurements come last, in order of how rare their answers are. Data with labels add
        ``label``.
    """
    rule = rule_in_force(result, rule)
    order = ranked_rows(result, rule)
    listed = np.ones(len(order), dtype=bool) if among is None else np.isin(order, among)
    ranks = np.flatnonzero(listed)
    if search.strip():
        named, mentioned = (test(result, search)[order[ranks]] for test in (is_named, mentions))
        ranks = np.concatenate([ranks[named], ranks[mentioned & ~named]])
    ranks = ranks[:limit]
    rows = order[ranks]
    reasons = flag_reasons(result, rule)[rows]
    variables, residuals = _most_unusual(result, rows, reasons)
    labels = result.dataset.labels
    return pd.DataFrame(
        {
            "rank": ranks + 1,
            "row": result.dataset.row_ids[rows],
            "cluster": result.clusters[rows] + 1,
            "pathway": result.pathways[rows] + 1,
            "weight": result.weights[rows],
            "distance2": result.distances[rows],
            "chance": result.chances(rule)[rows],
            "outlier": flagged(result, rule)[rows],
            "variable": variables,
            "residual": residuals,
            "outlier_score": result.outlier_scores[rows],
            "reason": reasons,
            **({} if labels is None else {"label": labels[rows]}),
        },
        index=pd.Index(rows, name="position"),
    )


def _most_unusual(result: FitResult, rows: Array, reasons: Array) -> tuple[Array, Array]:
    """For each row, a variable's name and its residual."""
    dataset, away = result.dataset, np.isin(reasons, AWAY_FROM_THE_BULK)
    by_answers = (result.n_observed[rows] == 0) | (reasons == RARE_CATEGORY)
    columns, residuals = np.zeros(len(rows), dtype=int), np.full(len(rows), np.nan)
    near = ~(away | by_answers)
    columns[near], residuals[near] = furthest_variables(result, rows[near])
    if away.any():
        offsets = bulk_offsets(result, rows[away])
        columns[away] = np.nanargmax(np.abs(offsets), axis=1)
        residuals[away] = offsets[np.arange(len(offsets)), columns[away]]
    suspects = suspect_variables(result, rows)
    if len(places := pd.Index(rows).get_indexer(suspects.index)):
        columns[places], residuals[places] = suspects["place"], suspects["residual"]
    if by_answers.any():
        rarest = np.nanargmin(answer_chances(result, rows[by_answers]), axis=1)
        columns[by_answers] = dataset.n_features + rarest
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
def _rows_by_chance(result: FitResult, rule: OutlierRule) -> Array:
    rows = np.flatnonzero(result.assigned)
    # Far out, chances underflow to zero, and the distance a value breaks the tie.
    per_value = result.distances[rows] / np.maximum(result.n_observed[rows], 1)
    answers = np.nansum(np.log(answer_chances(result, rows)), axis=1)
    return read_only(rows[np.lexsort((answers, -per_value, result.chances(rule)[rows]))])
