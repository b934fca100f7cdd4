"""Set two fits of the same rows side by side."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from rdmm.analysis.agreement import adjusted_rand_index, match_labels
from rdmm.analysis.matching import match_rows
from rdmm.analysis.names import usual_name
from rdmm.analysis.overview import fit_summary
from rdmm.analysis.result import UNASSIGNED, FitResult, fit_dataset
from rdmm.analysis.summaries import labels_given
from rdmm.data.corrections import effect_of
from rdmm.data.dataset import Dataset
from rdmm.data.mending import are_of_one_table
from rdmm.data.transforms import ASSAY
from rdmm.errors import InputError
from rdmm.estimator import DGMM, RDMM
from rdmm.model.parameters import Array
from rdmm.outliers.rules import DEFAULT_RULE, OutlierRule, Rule

_FAR_CHANCE, _MOSTLY = 0.01, 2 / 3
SCORES = {
    "ari": "Match with labels (ARI)",
    "misclassification": "Misclassified",
    "pathway_ari": "Match of pathways (ARI)",
    "log_likelihood": "Log-likelihood",
    "bic": "BIC (lower is better)",
    "icl": "ICL (lower is better)",
    "n_parameters": "Parameters",
    "n_outliers": "Outliers",
}


@dataclass(frozen=True, eq=False)
class Comparison:
    """Two fits of the same rows, with the other's clusters renumbered to match the reference's.

    Attributes
    ----------
    reference, other : FitResult
        The two fits.
    renumbering : ndarray of shape (other.n_clusters,)
        The matched number, from 0, of each of the other's clusters.
    other_clusters : ndarray of shape (n_rows,)
        The other's clusters after renumbering; -1 where unassigned.
    changed : ndarray of shape (n_rows,)
        Whether the fits put the row in different clusters.
    agreement : float
        The adjusted Rand index between the two clusterings.
    other_rows : ndarray of shape (n_rows,), optional
        Where the fits' tables differ, each of the reference's rows' position in the other's; -1
        if it is not there. The other arrays follow the reference's rows.
    """

    reference: FitResult
    other: FitResult
    renumbering: Array
    other_clusters: Array
    changed: Array
    agreement: float
    other_rows: Array | None = None

    def paired(self, values: Array, blank: Any) -> Array:
        """Put the other fit's rows in the reference's order.

        Parameters
        ----------
        values : ndarray of shape (other.n_rows,)
            One for each of the other fit's rows.
        blank : object
            For a row that the other fit lacks.

        Returns
        -------
        ndarray of shape (n_rows,)
            One for each of the reference's rows.
        """
        return values if self.other_rows is None else np.append(values, blank)[self.other_rows]

    @property
    def is_paired(self) -> Array:
        """Whether the other fit has each row."""
        return self.paired(np.ones(self.other.n_rows, dtype=bool), False)

    @property
    def assigned(self) -> Array:
        """Whether both fits give each row a cluster."""
        return np.asarray(self.reference.assigned & (self.other_clusters != UNASSIGNED))

    def cross_table(self) -> pd.DataFrame:
        """Count the rows by their cluster in each fit.

        Returns
        -------
        DataFrame of shape (other.n_clusters, reference.n_clusters)
            The other's matched clusters go down and the reference's across, both from 1.
        """
        size = max(self.reference.n_clusters, self.other.n_clusters)
        counts = np.zeros((size, size), dtype=int)
        rows = self.assigned
        np.add.at(counts, (self.other_clusters[rows], self.reference.clusters[rows]), 1)
        down, across = np.sort(self.renumbering), np.arange(self.reference.n_clusters)
        return pd.DataFrame(counts[np.ix_(down, across)], index=down + 1, columns=across + 1)

    def scores(self, rule: Rule = DEFAULT_RULE) -> pd.DataFrame:
        """The two fits' headline figures.

        Parameters
        ----------
        rule : ScoreRule or OutlierRule, optional
            Which rows count as outliers.

        Returns
        -------
        DataFrame of shape (n_figures, 2)
            The columns ``other`` and ``reference``, indexed by keys of `fit_summary`.
        """
        fits = {"other": self.other, "reference": self.reference}
        table = pd.DataFrame(
            {side: pd.Series(fit_summary(fit, rule)) for side, fit in fits.items()}
        )
        return table.loc[[name for name in SCORES if name in table.index]].astype(float)

    def changed_rows(self) -> pd.DataFrame:
        """The rows that changed cluster, the most down-weighted first.

        Returns
        -------
        DataFrame with n_changed rows
            Indexed by position, with ``row`` (the identifier), its cluster from 1 in ``other`` and
            ``reference``, the lower ``weight`` that a robust fit gave it, and any ``label``.
            With labels, ``other_label`` and ``reference_label`` are those that each fit's cluster
            is matched with: the fit has the row right where that is its ``label``.
        """
        rows, dataset = np.flatnonzero(self.changed), self.reference.dataset
        other = aligned(self)
        columns = {
            "row": dataset.row_ids[rows],
            "other": self.other_clusters[rows] + 1,
            "reference": self.reference.clusters[rows] + 1,
            "weight": _robust_weights(self.reference, other)[rows],
        }
        if dataset.labels is not None:
            columns["label"] = dataset.labels[rows]
            for side, fit in ("other", other), ("reference", self.reference):
                fit = fit if fit.dataset is dataset else replace(fit, dataset=dataset)
                if (given := labels_given(fit)) is not None:
                    columns[f"{side}_label"] = given[rows]
        return pd.DataFrame(columns, index=rows).sort_values("weight", kind="stable")


def matched_labels(comparison: Comparison) -> tuple[str, ...]:
    """What to call the other fit's clusters, by their matched numbers. Its own names stay."""
    other = comparison.other
    labels = [usual_name(k) for k in range(max(other.n_clusters, comparison.reference.n_clusters))]
    for own, name in enumerate(other.cluster_names):
        if name != usual_name(own):
            labels[comparison.renumbering[own]] = name
    return tuple(labels)


def aligned(comparison: Comparison) -> FitResult:
    """The other fit's clusters, weights and distances, on the reference's rows. For drawing."""
    other, paired = comparison.other, comparison.paired
    if comparison.other_rows is None:
        return other
    blanks: dict[str, Any] = {"clusters": UNASSIGNED, "pathways": UNASSIGNED, "n_observed": 0}
    blanks |= dict.fromkeys(("probabilities", "weights", "distances"), np.nan)
    arrays: dict[str, Any] = {
        name: paired(getattr(other, name), blank) for name, blank in blanks.items()
    }
    shares = np.column_stack([paired(own, np.nan) for own in other.responsibilities.T])
    return replace(other, dataset=comparison.reference.dataset, responsibilities=shares, **arrays)


def _robust_weights(first: FitResult, second: FitResult) -> Array:
    robust = [fit.weights for fit in (first, second) if fit.parameters.tails.lowers_weights]
    return np.asarray(np.fmin.reduce(robust or [first.weights], axis=0))


def have_same_rows(first: FitResult, second: FitResult) -> bool:
    """Whether two fits' rows can be matched: those of one table, or of a corrected copy."""
    return _matched_rows(first.dataset, second.dataset) is not None


def is_corrected_copy(first: FitResult, second: FitResult) -> bool:
    """Whether two fits' rows match, but other decisions or another file stand behind them."""
    one, two = first.dataset, second.dataset
    is_same = are_of_one_table(one, two) and effect_of(one.corrections) == effect_of(
        two.corrections
    )
    return not is_same and have_same_rows(first, second)


def _matched_rows(first: Dataset, second: Dataset) -> Array | None:
    """A page asks this of every pair of fits on every run, so the data set remembers it."""
    known = vars(first).setdefault("_matched_rows", {})
    if second.digest not in known:
        known[second.digest] = match_rows(first, second)
    return cast(Array | None, known[second.digest])


def compare_fits(reference: FitResult, other: FitResult) -> Comparison:
    """Match the clusters of two fits, and find the rows on which they differ.

    The fits may differ in model, architecture and number of clusters. The matching is the
    one-to-one pairing that leaves the most rows in place; labels play no part in it.

    Parameters
    ----------
    reference, other : FitResult
        Fits of one table, or of two whose rows can be matched by their identifiers or their cells,
        as after corrections. The reference's clusters keep their numbers.

    Returns
    -------
    Comparison
        The matching, and the rows that changed.
    """
    if (rows := _matched_rows(reference.dataset, other.dataset)) is None:
        raise InputError(
            "These fits were made on different tables, so their rows cannot be paired. "
            "Choose two fits of the same table, or of a corrected copy."
        )
    size = max(reference.n_clusters, other.n_clusters)
    clusters = np.append(other.clusters, UNASSIGNED)[rows]
    renumbering = match_labels(reference.clusters, clusters, size)[: other.n_clusters]
    matched = np.where(clusters == UNASSIGNED, UNASSIGNED, renumbering[clusters])
    both = reference.assigned & (matched != UNASSIGNED)
    return Comparison(
        reference,
        other,
        renumbering,
        other_clusters=matched,
        changed=both & (matched != reference.clusters),
        agreement=adjusted_rand_index(reference.clusters[both], matched[both]),
        other_rows=None if np.array_equal(rows, np.arange(other.n_rows)) else rows,
    )


def spent_on_far_rows(fit: FitResult, other: FitResult) -> bool:
    """Whether one of its clusters, unlike the rest, is mostly rows that the other finds far."""
    rows = fit.assigned & (other.n_observed > 0)
    is_far, clusters = other.chances(OutlierRule("core"))[rows] < _FAR_CHANCE, fit.clusters[rows]
    for cluster in np.unique(clusters):
        own, rest = is_far[clusters == cluster], is_far[clusters != cluster]
        if len(rest) and own.mean() > max(_MOSTLY, 2 * rest.mean()):
            return True
    return False


def have_same_units(first: FitResult, second: FitResult) -> bool:
    """Whether two fits describe the same cells, so that their likelihoods compare."""
    one, two = first.dataset, second.dataset
    if is_corrected_copy(first, second):
        return False
    if ASSAY in (one.preparation.transform, two.preparation.transform):
        return np.array_equal(one.values, two.values, equal_nan=True)
    return (
        (one.variables, one.categories) == (two.variables, two.categories)
        and np.array_equal(np.isnan(one.values), np.isnan(two.values))
        and np.array_equal(np.asarray(one.sample_weight), np.asarray(two.sample_weight))
    )


def fit_counterpart(
    result: FitResult, name: str | None = None, callback: Callable[[Any], bool | None] | None = None
) -> FitResult:
    """Fit the other model: a DGMM for an RDMM, and an RDMM for a DGMM.

    It gets the same data, architecture, starting parameters and settings, so that the tails are
    the only difference, with each model's own default for ``check_cells``.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    name : str, optional
        By default the model and its architecture.
    callback : callable, optional
        As in `RDMM.fit`.

    Returns
    -------
    FitResult
        The other model's fit of the same rows.
    """
    model = result.model
    shared = DGMM().get_params(deep=False).keys() - {"check_cells"}
    start = model.start_
    options = {key: value for key, value in model.get_params(deep=False).items() if key in shared}
    options |= {
        "n_components": start.architecture.n_components,
        "latent_dims": start.architecture.latent_dims,
        "init": start,
        "n_init": 1,
    }
    if model.safeguards and not model.prior_rows_:
        options["prior_rows"] = 0  # A fit saved before there was a prior still says "auto".
    return fit_dataset(result.dataset, counterpart_of(result)(**options), name, callback)


def counterpart_of(result: FitResult) -> type[RDMM | DGMM]:
    """The model that a fit is compared with."""
    if not result.parameters.n_features:
        return DGMM if isinstance(result.model, RDMM) else RDMM
    return DGMM if result.parameters.tails.lowers_weights else RDMM


def side_by_side(shown: FitResult, other: FitResult) -> tuple[FitResult, FitResult]:
    """Two fits from left to right. ``shown`` goes on the right if it is robust."""
    return (other, shown) if counterpart_of(shown) is DGMM else (shown, other)


def share_a_start(first: FitResult, second: FitResult) -> bool:
    """Whether two fits began from the same parameters on the same data."""
    one, two = first.model.start_, second.model.start_
    return (
        first.dataset.digest == second.dataset.digest
        and one.architecture == two.architecture
        and all(
            np.allclose(a.means, b.means) and np.allclose(a.loadings, b.loadings)
            for a, b in zip(one.layers, two.layers, strict=True)
        )
        and (
            one.categories is None
            or two.categories is None
            or np.allclose(one.categories.probabilities, two.categories.probabilities)
        )
    )
