"""Why a row lies far from its cluster: which cells, which layer, and which answers."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rdmm.analysis.figures import ASSAY_UNITS
from rdmm.analysis.grouping import in_a_sentence
from rdmm.analysis.outliers.answers import answer_table, describe_answers
from rdmm.analysis.outliers.cells import suspects_in
from rdmm.analysis.outliers.reasons import (
    AWAY_FROM_THE_BULK,
    FAR_FROM_CLUSTER,
    RARE_CATEGORY,
    flag_reasons,
)
from rdmm.analysis.outliers.residuals import Residuals, pathway_shapes
from rdmm.analysis.outliers.sentences import (
    against_the_bulk,
    blame,
    influence,
    spread_blame,
    verdict,
)
from rdmm.analysis.outliers.slips import find_swap
from rdmm.analysis.result import FitResult, rule_in_force
from rdmm.data.dataset import original_units
from rdmm.data.transforms import ASSAY
from rdmm.data.wording import named
from rdmm.errors import InputError
from rdmm.outliers.rules import DEFAULT_RULE, Rule

BAND_COVERAGE = 0.95
_VARIABLE_COLUMNS = ["variable", "value", "expected", "centre", "low", "high", "residual"]
_VARIABLE_COLUMNS += ["position", "expected_position", "culprit"]


@dataclass(frozen=True, eq=False)
class Explanation:
    """One row set against its most probable pathway.

    Attributes
    ----------
    row, cluster, pathway : int
        Counted from 0.
    row_id : str
        The row's identifier.
    culprits : tuple of str
        The variables of its suspect cells, the surest first. A fit that did not check its cells
        is put to the same test for this.
    variables : DataFrame with a line for each measurement that the row has
        The culprits come first, then the rest by size of residual. ``value``, ``expected`` (given
        the row's other values, less any culprits), and the pathway's ``centre``, ``low`` and
        ``high`` (its 95% band) are in the original units. ``residual`` is in standard deviations
        given all the other values. ``position`` and ``expected_position`` are on the scale where
        the band runs from -1 to 1.
    layers : DataFrame with n_layers + 1 lines
        d² split into a term for each layer's noise and one for the deepest factors, with the row's
        ``distance2`` and ``share``, and the ``typical_share`` for its pathway.
    summary : str
        The explanation in plain sentences.
    answers : DataFrame with a line for each category that the row has
        The rarest first: the ``category`` and the row's ``level``. Counted in its cluster are the
        ``rows`` with that level, those that ``answered``, their ratio as ``share``, and the
        ``usual`` level. The fit estimates the level's ``probability``, the ``chance`` of an answer
        as unlikely, and whether it is ``rare``, which is a chance below 5%.
    reason : str
        Why the row is flagged: "far from its cluster", "thin region", "rare category" or "small far
        group". Empty if it is not.
    swap : tuple of str
        For a flagged row without culprits, any two variables whose swap would make it ordinary.
    """

    row: int
    row_id: str
    cluster: int
    pathway: int
    culprits: tuple[str, ...]
    variables: pd.DataFrame
    layers: pd.DataFrame
    summary: str
    answers: pd.DataFrame = field(default_factory=pd.DataFrame)
    reason: str = ""
    swap: tuple[str, ...] = ()


def explain_row(result: FitResult, row: int, rule: Rule = DEFAULT_RULE) -> Explanation:
    """Explain why a row stands apart, or how near it comes to that.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    row : int
        Its position from 0, as the index of `outlier_table` gives it.
    rule : ScoreRule or OutlierRule, optional
        Which rows count as outliers.

    Returns
    -------
    Explanation
        The cells and the layers that are to blame, and a summary in words.
    """
    rule = rule_in_force(result, rule)
    if not 0 <= row < result.n_rows:
        raise InputError(f"There is no row {row}. Give a position from 0 to {result.n_rows - 1}.")
    row_id = str(result.dataset.row_ids[row])
    if not result.assigned[row]:
        raise InputError(
            f"Row {row_id} has no values, so there is nothing to explain. Choose another row."
        )
    answers = answer_table(result, row)
    if not result.n_observed[row]:
        return _without_measurements(result, row, answers, rule)
    whole = Residuals(result, result.dataset.values[row], int(result.pathways[row]))
    suspects = suspects_in(result, row)
    culprits = list(suspects["place"])
    variables = _variable_table(whole, suspects)
    layers = _layer_table(whole)
    reason = flag_reasons(result, rule)[row]
    swap = find_swap(result, row, variables.index.to_numpy()) if reason and not culprits else ()
    sentences = [verdict(result, row, rule)]
    if culprits:
        sentences += blame(result, row, suspects, rule)
    elif swap:
        sentences.append(f"It would be an ordinary row if {named(swap)} were swapped.")
    elif reason in AWAY_FROM_THE_BULK:
        sentences.append(against_the_bulk(result, row))
        sentences += [ASSAY_UNITS] * (result.dataset.preparation.transform == ASSAY)
    elif reason == FAR_FROM_CLUSTER:
        sentences += spread_blame(result, row, variables, layers)
    sentences += describe_answers(result, answers, reason == RARE_CATEGORY)
    return Explanation(
        row=int(row),
        row_id=row_id,
        cluster=int(result.clusters[row]),
        pathway=whole.pathway,
        culprits=tuple(result.dataset.variables[column] for column in culprits),
        variables=variables,
        layers=layers,
        summary=" ".join([*sentences, influence(result, row)]),
        answers=answers,
        reason=reason,
        swap=swap,
    )


def _without_measurements(
    result: FitResult, row: int, answers: pd.DataFrame, rule: Rule
) -> Explanation:
    cluster, reason = int(result.clusters[row]), flag_reasons(result, rule)[row]
    sentences = [
        verdict(result, row, rule)
        if reason
        else f"This row belongs to {in_a_sentence(result, cluster)} by its categories alone: "
        "it has no measurements, and so no distance.",
        *(
            describe_answers(result, answers, bool(reason))
            or ["The fit finds none of its answers rare."]
        ),
    ]
    return Explanation(
        row=int(row),
        row_id=str(result.dataset.row_ids[row]),
        cluster=cluster,
        pathway=int(result.pathways[row]),
        culprits=(),
        variables=pd.DataFrame(columns=_VARIABLE_COLUMNS),
        layers=pd.DataFrame(columns=["part", "distance2", "share", "typical_share"]),
        summary=" ".join(sentences),
        answers=answers,
        reason=reason,
    )


def _variable_table(whole: Residuals, suspects: pd.DataFrame) -> pd.DataFrame:
    dataset, columns, culprits = whole.result.dataset, whole.columns, list(suspects["place"])
    values = whole.values.copy()
    values[culprits] = np.nan
    rest = Residuals(whole.result, values, whole.pathway)
    estimates = rest.expected()
    estimates[culprits] = suspects["fitted"]
    reach = np.sqrt(whole.tails.distance_at(1 - BAND_COVERAGE, 1))
    half_width = reach * pathway_shapes(whole.result)[1][whole.pathway, columns]
    centre, value, expected = (v[columns] for v in (whole.centre, whole.values, estimates))
    table = pd.DataFrame(
        {
            "variable": np.array(dataset.variables, dtype=object)[columns],
            "value": original_units(dataset, value, columns),
            "expected": original_units(dataset, expected, columns),
            "centre": original_units(dataset, centre, columns),
            "low": original_units(dataset, centre - half_width, columns),
            "high": original_units(dataset, centre + half_width, columns),
            "residual": whole.residuals,
            "position": (value - centre) / half_width,
            "expected_position": (expected - centre) / half_width,
            "culprit": np.isin(columns, culprits),
        },
        index=pd.Index(columns, name="column"),
    )
    others = rest.columns[np.argsort(-np.abs(rest.residuals), kind="stable")]
    return table.loc[[*culprits, *others]]


def _layer_table(whole: Residuals) -> pd.DataFrame:
    """Split d². At the posterior mean, a layer's residual is Ψ g, and Λᵀ g passes downwards."""
    parameters = whole.result.parameters
    route = parameters.architecture.pathways[whole.pathway]
    g = whole.gradient
    terms = [
        g @ (whole.noise @ g if whole.noise.ndim == 2 else whole.noise * g) + whole.tie_distance
    ]
    typical = [len(whole.columns) - whole.scale.explained.sum()]
    whitened = whole.scale.whiten(whole.loadings.T)
    g, spread = whole.loadings.T @ g, whitened @ whitened.T
    for layer, component in zip(parameters.layers[1:], route[1:], strict=True):
        noise, loadings = layer.noise_matrices[component], layer.loadings[component]
        terms.append(g @ noise @ g)
        typical.append(np.trace(noise @ spread))
        g, spread = loadings.T @ g, loadings.T @ spread @ loadings
    terms.append(g @ g)
    typical.append(np.trace(spread))
    parts = [f"Layer {number} noise" for number in range(1, len(route) + 1)]
    return pd.DataFrame(
        {
            "part": [*parts, "Deepest factors"],
            "distance2": terms,
            "share": np.array(terms) / (sum(terms) or 1),
            "typical_share": np.array(typical) / sum(typical),
        }
    )
