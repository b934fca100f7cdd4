"""A fit's results as tables to export. Everything here counts from 1."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rdmm.analysis import FitResult, category_profiles, cluster_profiles, pathway_table
from rdmm.analysis.grouping import cluster_labels, pathway_names
from rdmm.analysis.limits import nu_limit
from rdmm.analysis.outliers.reasons import flag_reasons
from rdmm.analysis.result import once_per_result
from rdmm.data import Dataset
from rdmm.data.roles import RESULT_COLUMNS
from rdmm.data.transforms import NO_TRANSFORM
from rdmm.data.wording import counted, quoted
from rdmm.model.moments import pathway_means, pathway_variances
from rdmm.model.parameters import Array
from rdmm.outliers.rules import DEFAULT_RULE, Rule
from rdmm.output.findings import classification_sheet
from rdmm.output.marks import with_decimal_mark
from rdmm.output.spreadsheets import check_table, count_formulas


def row_table(
    result: FitResult,
    rule: Rule = DEFAULT_RULE,
    rows: Array | range | None = None,
    probabilities: bool = False,
) -> pd.DataFrame:
    """The input's rows and columns, then each row's results.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    rule : ScoreRule or OutlierRule, optional
        Which rows count as outliers.
    rows : ndarray of shape (n_chosen,) or range, optional
        Positions of the rows to give. By default all.
    probabilities : bool, default=False
        End with each cluster's probability, as ``probability_1`` and so on.

    Returns
    -------
    DataFrame of shape (n_rows, n_columns + 8)
        It ends with the columns of `FitResult.rows`, and each flag's ``outlier_reason``. If
        the clusters have names, ``cluster_name`` follows. An input column with one of these names
        gains " (input)".
    """
    own = (
        _with_points(result).rename(columns=_renamed(result, probabilities)).reset_index(drop=True)
    )
    chosen = slice(None) if rows is None else rows
    reasons = pd.Series(flag_reasons(result, rule), name="outlier_reason", dtype="str")
    parts = [own, result.rows(rule), reasons.where(reasons != "")]
    if result.cluster_names:
        names = np.array([*result.cluster_names, None], dtype=object)[result.clusters]
        parts.append(pd.Series(names, name="cluster_name"))
    if probabilities:
        parts.append(pd.DataFrame(result.cluster_probabilities, columns=_probability_names(result)))
    return pd.concat([part.iloc[chosen] for part in parts], axis=1)


def check_row_table(path: Path, dataset: Dataset) -> None:
    """Refuse a file that could not hold the `row_table` of a new fit, whose clusters lack names."""
    n_rows, n_columns = dataset.table.shape
    check_table(path, n_rows, n_columns + len(RESULT_COLUMNS) - 1)


def row_table_notes(result: FitResult, as_text: bool, probabilities: bool = False) -> list[str]:
    """Where an export of the rows departs from the input."""
    notes = [
        f"The input's column {quoted(old)} is written as {quoted(new)}: a result has its name."
        for old, new in _renamed(result, probabilities).items()
    ]
    if as_text and (count := count_formulas(result.dataset.table)):
        notes.append(
            f"A spreadsheet would run {counted(count, 'cell')} as a formula, so a CSV file has an "
            "apostrophe before each. An xlsx file keeps them as they are."
        )
    return notes


def parameter_tables(result: FitResult, rule: Rule = DEFAULT_RULE) -> dict[str, pd.DataFrame]:
    """A fit's profiles and parameters, as sheets for `write_table`.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    rule : ScoreRule or OutlierRule, optional
        Which rows count as outliers.

    Returns
    -------
    dict of str to DataFrame
        "Profiles" (a line a variable) is in the original units. "Pathways", "Centres" (a line a
        variable) and each "Layer" (a line for each component and output) are in the units that were
        fitted. With categories, "Category profiles" has each cluster's observed shares, and
        "Categories" the fitted probabilities. Without measurements there are only those two and
        "Pathways". With several clusters, the last is their "Classification" table.
    """
    parameters = result.parameters
    pathways = pathway_table(result, rule)
    pathways.insert(2, "proportion", parameters.pathway_weights)
    if not parameters.tails.has_nu:
        pathways = pathways.drop(columns="nu")
    if nu_limit(result.model):
        pathways["nu_limit"] = [str(nu_limit(result.model, nu) or "") for nu in parameters.nu]
    if result.cluster_names:
        pathways["cluster_name"] = [result.cluster_names[k - 1] for k in pathways["cluster"]]
    sheets = (
        _measurement_tables(result, pathways) if parameters.n_features else {"Pathways": pathways}
    )
    sheets |= _category_tables(result)
    if result.n_clusters > 1:
        sheets["Classification"] = classification_sheet(result)
    return sheets


def _category_tables(result: FitResult) -> dict[str, pd.DataFrame]:
    categories = result.parameters.categories
    if categories is None:
        return {}
    columns = {
        "category": np.repeat(result.dataset.categories, categories.n_levels),
        "level": [level for levels in result.levels for level in levels],
        **dict(zip(cluster_labels(result), categories.probabilities, strict=True)),
    }
    return {"Category profiles": category_profiles(result), "Categories": pd.DataFrame(columns)}


def _measurement_tables(result: FitResult, pathways: pd.DataFrame) -> dict[str, pd.DataFrame]:
    parameters, variables = result.parameters, list(result.dataset.variables)
    centres: dict[str, Any] = {"variable": variables}
    if own := {name: kind for name, kind, _ in result.dataset.preparation.column_transforms}:
        centres["transform"] = [own.get(name, NO_TRANSFORM) for name in variables]
    spreads = np.sqrt(pathway_variances(parameters))
    names = pathway_names(result.architecture)
    for name, centre, spread in zip(names, pathway_means(parameters), spreads, strict=True):
        centres |= {f"Pathway {name} centre": centre, f"Pathway {name} scale": spread}
    tables = {
        "Profiles": cluster_profiles(result).table(quartiles=True),
        "Pathways": pathways,
        "Centres": pd.DataFrame(centres),
    }
    for number, layer in enumerate(parameters.layers, start=1):
        n_components, n_outputs, n_factors = layer.loadings.shape
        outputs = [f"factor {i + 1}" for i in range(n_outputs)] if number > 1 else variables
        columns = {
            "component": np.repeat(np.arange(n_components) + 1, n_outputs),
            "proportion": np.repeat(layer.weights, n_outputs),
            "output": outputs * n_components,
            "mean": layer.means.ravel(),
            "noise": layer.noise_variances.ravel(),
            **{f"loading {j + 1}": layer.loadings[:, :, j].ravel() for j in range(n_factors)},
        }
        if layer.has_full_noise:
            columns |= {
                f"noise with {o}": layer.noise[..., j].ravel() for j, o in enumerate(outputs)
            }
        tables[f"Layer {number}"] = pd.DataFrame(columns)
    return tables


@once_per_result
def _with_points(result: FitResult) -> pd.DataFrame:
    return with_points(result.dataset)


def with_points(dataset: Dataset) -> pd.DataFrame:
    """The input with decimal points throughout, as its columns of nothing but numbers have."""
    roles = dataset.preparation
    table = with_decimal_mark(dataset.table, ".", roles.detected.decimal or ".")
    for name in filter(None, (roles.identifier, roles.labels, *roles.categories)):
        table[name] = dataset.table[name]
    return table


def _probability_names(result: FitResult) -> list[str]:
    return [f"probability_{cluster + 1}" for cluster in range(result.n_clusters)]


def _renamed(result: FitResult, probabilities: bool) -> dict[str, str]:
    taken, renamed = set(result.dataset.table.columns), {}
    written = [name for name in RESULT_COLUMNS if name != "cluster_name" or result.cluster_names]
    written += _probability_names(result) * probabilities
    for name in filter(taken.__contains__, written):
        renamed[name] = f"{name} (input)"
        while renamed[name] in taken:
            renamed[name] += " (input)"
    return renamed
