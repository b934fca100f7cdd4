"""Tables on a fit's pathways, its loadings, and its agreement with known labels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from rdmm.analysis.agreement import adjusted_rand_index, misclassification_rate
from rdmm.analysis.factor_scale import latent_scale
from rdmm.analysis.grouping import Grouping, group_shares, groups_of, pathway_names
from rdmm.analysis.result import FitResult, flagged, once_per_result, require_measurements
from rdmm.data.dataset import NO_LABEL
from rdmm.errors import InputError
from rdmm.model.parameters import Array
from rdmm.outliers.rules import DEFAULT_RULE, Rule


@dataclass(frozen=True, eq=False)
class Agreement:
    """How well groups match known labels, over the rows that have both.

    Attributes
    ----------
    ari : float
        The adjusted Rand index.
    misclassification : float
        The share of rows that the best matching gets wrong.
    confusion : DataFrame of shape (n_labels, n_groups)
        Rows counted by label and group, with the best matching on the diagonal.
    """

    ari: float
    misclassification: float
    confusion: pd.DataFrame


def pathway_table(result: FitResult, rule: Rule = DEFAULT_RULE) -> pd.DataFrame:
    """Sum up each pathway's rows.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    rule : ScoreRule or OutlierRule, optional
        Which rows count as outliers.

    Returns
    -------
    DataFrame of shape (n_pathways, 8)
        ``pathway`` (its number and route), ``cluster``, ``rows``, ``share`` (of the assigned rows,
        by any row weights), ``nu``, and over its rows the mean ``certainty`` (probability of that
        pathway), the mean ``weight`` and the number of ``outliers``.
    """
    architecture = result.architecture
    rows = np.flatnonzero(result.assigned)
    pathways = result.pathways[rows]

    def total(values: Array | None = None) -> Array:
        return np.bincount(pathways, values, minlength=architecture.n_pathways)

    sizes = total()
    divisor = np.where(sizes > 0, sizes, np.nan)
    return pd.DataFrame(
        {
            "pathway": pathway_names(architecture),
            "cluster": architecture.pathways[:, 0] + 1,
            "rows": sizes,
            "share": group_shares(result, "pathway"),
            "nu": result.parameters.nu,
            "certainty": total(result.responsibilities[rows, pathways]) / divisor,
            "weight": total(result.weights[rows]) / divisor,
            "outliers": total(flagged(result, rule)[rows]).astype(int),
        }
    )


def label_agreement(result: FitResult, by: Grouping = "cluster") -> Agreement | None:
    """Score clusters against the data set's labels, or pathways against its pathway labels.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    by : {"cluster", "pathway"}, default="cluster"
        How the rows are grouped.

    Returns
    -------
    Agreement or None
        None when no assigned row has such a label.
    """
    return _agreement(result, by)


def labels_given(result: FitResult) -> Array | None:
    """For each row, the label that its cluster is matched with, or "" if it is left without."""
    if (agreement := label_agreement(result)) is None:
        return None
    matched = np.full(result.n_clusters + 1, "", dtype=object)
    clusters, labels = linear_sum_assignment(agreement.confusion.to_numpy().T, maximize=True)
    matched[clusters] = agreement.confusion.index[labels]
    return np.asarray(matched[result.clusters])


def standardised_loadings(result: FitResult, layer: int = 1) -> Array:
    """A layer's loadings, free of the variables' units.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    layer : int, default=1
        From 1, next to the data, to the number of layers.

    Returns
    -------
    ndarray of shape (n_components, n_outputs, n_factors)
        In standard deviations of the output for one of the factor.
    """
    require_measurements(result, "A table of loadings", 2)
    depth = result.architecture.depth
    if not 1 <= layer <= depth:
        raise InputError(f"There is no layer {layer}. Choose one from 1 to {depth}.")
    chosen, scale = result.parameters.layers[layer - 1], latent_scale(result.parameters, layer)
    variances = (chosen.loadings @ scale * chosen.loadings).sum(axis=2) + chosen.noise_variances
    return np.asarray(chosen.loadings * np.sqrt(np.diag(scale) / variances[:, :, None]))


@once_per_result
def rows_by_pathway(result: FitResult) -> Array:
    """Positions of the assigned rows, by pathway and then from the surest to the least sure."""
    rows = np.flatnonzero(result.assigned)
    pathways = result.pathways[rows]
    return np.asarray(rows[np.lexsort((-result.responsibilities[rows, pathways], pathways))])


@once_per_result
def _agreement(result: FitResult, by: Grouping) -> Agreement | None:
    groups, names = groups_of(result, by)
    labels = result.dataset.labels if by == "cluster" else result.dataset.pathway_labels
    if labels is None or not (known := result.assigned & (labels != NO_LABEL)).any():
        return None
    truth, classes = pd.factorize(labels[known], sort=True)
    found = groups[known]
    counts = np.bincount(truth * len(names) + found, minlength=len(classes) * len(names))
    counts = counts.reshape(len(classes), len(names))
    matched = linear_sum_assignment(counts.T, maximize=True)[1]
    unmatched = np.setdiff1d(np.arange(len(classes)), matched)
    order = [*matched, *unmatched[np.argsort(-counts[unmatched].sum(axis=1), kind="stable")]]
    return Agreement(
        adjusted_rand_index(truth, found),
        misclassification_rate(truth, found),
        pd.DataFrame(counts[order], index=pd.Index(classes[order], name="label"), columns=names),
    )
