"""A fitted model together with the rows that it describes."""

from __future__ import annotations

import hashlib
import math
import time
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar, cast

import numpy as np
import pandas as pd

from rdmm.analysis.estimator_input import cells_for, copy_for, levels_for, trusted_cells
from rdmm.analysis.names import checked_names
from rdmm.data.corrections import RIGHT, Correction, Log, rows_with
from rdmm.data.dataset import trusted_by
from rdmm.data.mending import apply_corrections
from rdmm.data.wording import named
from rdmm.errors import FitWarning, InputError
from rdmm.model.inference import RowPosterior, infer
from rdmm.model.parameters import Architecture, Array, Parameters
from rdmm.model.suspects.estimates import infer_without
from rdmm.model.suspects.odds import with_diagonal_noise
from rdmm.model.suspects.search import Suspects, as_gaps
from rdmm.model.weights import weight_keyword
from rdmm.outliers.baseline import Baseline
from rdmm.outliers.rules import (
    DEFAULT_RULE,
    TAILS_RULE,
    OutlierRule,
    Rule,
    reference_of,
    rows_wanted,
)
from rdmm.parallel.locks import lock_for

if TYPE_CHECKING:
    from rdmm.data import Dataset
    from rdmm.estimator import DGMM, RDMM


UNASSIGNED = -1

_P = ParamSpec("_P")
_T = TypeVar("_T")


@dataclass(frozen=True, eq=False, repr=False)
class FitResult:
    """A data set, a fitted model, and what the model says of each row.

    The arrays are read-only, follow the order of the data set's rows and count from 0. A row
    with no values has cluster and pathway -1, and NaN for its other results. Clusters, pathways
    and probabilities are judged without a row's `suspects`, and weights and distances with them.

    Attributes
    ----------
    name : str
        What pages and reports call the fit.
    dataset : Dataset
        The rows.
    model : RDMM or DGMM
        The fitted estimator.
    responsibilities : ndarray of shape (n_rows, n_pathways)
        The probability of each pathway.
    clusters, pathways : ndarray of shape (n_rows,)
        The most probable first-layer cluster, and the most probable pathway.
    probabilities : ndarray of shape (n_rows,)
        The probability of the row's cluster.
    weights : ndarray of shape (n_rows,)
        The precision weight E[W | y]; 1 for a DGMM.
    distances : ndarray of shape (n_rows,)
        The squared Mahalanobis distance d² to the pathway that all its cells make likeliest.
    n_observed : ndarray of shape (n_rows,)
        How many measurements the row has.
    seconds : float, optional
        The time that the fit took, when known.
    cluster_names : tuple of str
        One for each cluster, or none: see `with_cluster_names`.
    rule : ScoreRule or OutlierRule
        Which rows count as outliers: see `with_rule`.
    is_division : bool
        The clusters divide one population, in which Auto finds no separate groups. The dashboard
        and the command line set it.
    corrections : tuple of Correction
        The log of decisions on the table: see `with_corrections`.
    """

    name: str
    dataset: Dataset
    model: RDMM | DGMM
    responsibilities: Array
    clusters: Array
    pathways: Array
    probabilities: Array
    weights: Array
    distances: Array
    n_observed: Array
    seconds: float | None = None
    cluster_names: tuple[str, ...] = ()
    rule: Rule = DEFAULT_RULE
    is_division: bool = False
    corrections: Log = ()
    _suspects: Suspects | None = None
    # For new rows, what the fit's own were like.
    _baseline: Baseline | None = None
    # What is slow to compute and rests on the model and the rows alone, so that copies share it.
    _lasting: dict[str, Any] = field(default_factory=dict)
    _derived: dict[Any, Any] = field(default_factory=dict, init=False)

    @classmethod
    def from_model(
        cls,
        dataset: Dataset,
        model: RDMM | DGMM,
        name: str | None = None,
        seconds: float | None = None,
    ) -> FitResult:
        """Score a data set with a fitted model. The rows may be new to it.

        Parameters
        ----------
        dataset : Dataset
            With the model's variables, in its order.
        model : RDMM or DGMM
            Fitted already.
        name : str, optional
            By default the model and its architecture.
        seconds : float, optional
            The time that the fit took.

        Returns
        -------
        FitResult
            What the model says of each of the data set's rows.
        """
        cells = cells_for(model, dataset)
        found = model._suspects(cells, dataset.trusted)
        given = infer(model.parameters_, cells)
        posterior = infer_without(model.parameters_, cells, found, given)
        assigned = posterior.has_values

        def per_row(values: Array, blank: float = np.nan) -> Array:
            return read_only(np.where(assigned, values.T, blank).T)

        return cls(
            name=name or f"{type(model).__name__} {model.parameters_.architecture}",
            dataset=dataset,
            model=model,
            responsibilities=per_row(posterior.responsibilities),
            clusters=per_row(posterior.clusters, UNASSIGNED),
            pathways=per_row(posterior.pathways, UNASSIGNED),
            probabilities=per_row(posterior.cluster_probabilities.max(axis=1)),
            weights=per_row(given.precision_weights),
            distances=per_row(given.mahalanobis),
            n_observed=per_row(posterior.n_observed, 0),
            seconds=seconds,
            corrections=dataset.corrections,
            _suspects=found,
        )

    def with_cluster_names(self, names: Sequence[str]) -> FitResult:
        """A copy whose clusters have these names in every sentence, chart, export and saved fit.

        Parameters
        ----------
        names : sequence of str
            One for each cluster, in order. A blank keeps the name "Cluster 1", and so on.

        Returns
        -------
        FitResult
            With the same model and rows.
        """
        return replace(self, cluster_names=checked_names(names, self.n_clusters))

    def with_rule(self, rule: Rule) -> FitResult:
        """A copy that flags outliers by this rule in every sentence, chart, export and saved fit.

        Parameters
        ----------
        rule : ScoreRule or OutlierRule
            ``ScoreRule()`` goes back to the line that the fit found.

        Returns
        -------
        FitResult
            With the same model and rows.
        """
        if not isinstance(rule, Rule):
            raise InputError(f"{rule!r} is not a rule. Give a ScoreRule or an OutlierRule.")
        return self._sharing_answers(rule=rule)

    def with_corrections(self, corrections: Iterable[Correction]) -> FitResult:
        """A copy with this log of decisions, which is saved and exported with it.

        What is confirmed as right is no longer raised. The other decisions change nothing until
        ``apply_corrections(result.dataset, result.corrections)`` is fitted.

        Parameters
        ----------
        corrections : iterable of Correction
            The whole log, with any that the data set has had already.

        Returns
        -------
        FitResult
            With the same model and rows.
        """
        return self._sharing_answers(
            corrections=apply_corrections(self.dataset, corrections).corrections
        )

    def _sharing_answers(self, **changes: Any) -> FitResult:
        changed = replace(self, **changes)
        vars(changed)["_derived"] = self._derived
        return changed

    def with_names_by_members(self, names: Mapping[str, str]) -> FitResult:
        """A copy in which a cluster gets an earlier fit's name only if it has the very same rows.

        Parameters
        ----------
        names : mapping of str to str
            For each name, the digest of its cluster's rows, as an exported script gives it.

        Returns
        -------
        FitResult
            With the same model and rows. A `FitWarning` lists the names that found no cluster.
        """
        by_digest = {digest: name for name, digest in names.items()}
        given = [by_digest.pop(digest, "") for digest in member_digests(self)]
        if unused := [name for name in names if name not in given]:
            warnings.warn(
                f"No cluster of this fit has the same rows as {named(unused)}, so that name is "
                "not given. To place rows in the named clusters, score them with the saved fit.",
                FitWarning,
                stacklevel=2,
            )
        return self.with_cluster_names(given)

    @property
    def parameters(self) -> Parameters:
        """The model's layers and ν."""
        return self.model.parameters_

    @property
    def architecture(self) -> Architecture:
        """The model's components and latent dimensions."""
        return self.parameters.architecture

    @property
    def n_rows(self) -> int:
        """The number of rows, unassigned ones included."""
        return len(self.clusters)

    @property
    def n_clusters(self) -> int:
        """The number of first-layer components, K₁."""
        return self.architecture.n_components[0]

    @property
    def assigned(self) -> Array:
        """Whether each row has any value, and so a cluster."""
        return self.clusters != UNASSIGNED

    @cached_property
    def cells(self) -> Array:
        """The rows as the model reads them: the measurements, then the codes of its levels."""
        return cells_for(self.model, self.dataset)

    @property
    def suspects(self) -> Array:
        """Which measurements the fit takes to be wrong, shape (n_rows, n_features)."""
        return read_only(suspects_of(self).mask)

    @property
    def codes(self) -> Array:
        """Each category's position in `levels`, or NaN, shape (n_rows, n_categories)."""
        return self.cells[:, self.parameters.n_features :]

    @cached_property
    def levels(self) -> tuple[tuple[str, ...], ...]:
        """The levels of each category, in the order of the model's probabilities."""
        return levels_for(self.model)

    @property
    def cluster_probabilities(self) -> Array:
        """Probability of each first-layer cluster, shape (n, K₁)."""
        return np.asarray(self.responsibilities.reshape(self.n_rows, self.n_clusters, -1).sum(2))

    @property
    def cluster_sizes(self) -> Array:
        """The rows in each cluster, shape (n_clusters,)."""
        return np.bincount(self.clusters[self.assigned], minlength=self.n_clusters)

    @cached_property
    def outlier_scores(self) -> Array:
        """How many times further out than a typical row each lies; NaN for an unassigned one."""
        return read_only(np.fmax.reduce(score_views(self)))

    @cached_property
    def outliers(self) -> Array:
        """Whether `rule` flags each row."""
        return read_only(flagged(self))

    @property
    def nbytes(self) -> int:
        """Memory held by the per-row results, without the data set."""
        held = [*vars(self).values(), *vars(suspects_of(self)).values()]
        return sum(value.nbytes for value in held if isinstance(value, np.ndarray))

    def chances(self, rule: Rule = TAILS_RULE) -> Array:
        """How unusual each row's distance from its pathway is.

        Parameters
        ----------
        rule : OutlierRule or ScoreRule, optional
            Its reference is used, and not its level. That of a `ScoreRule` is "tails".

        Returns
        -------
        ndarray of shape (n_rows,)
            The chance of lying at least as far out; NaN for an unassigned row.
        """
        return _chances(self, reference_of(rule))

    def rows(self, rule: Rule = DEFAULT_RULE) -> pd.DataFrame:
        """The per-row results as people read them: counted from 1, blank where unassigned.

        Parameters
        ----------
        rule : ScoreRule or OutlierRule, optional
            Which rows count as outliers.

        Returns
        -------
        DataFrame of shape (n_rows, 7)
            ``cluster``, ``pathway``, ``probability``, ``weight``, ``distance2``, ``outlier`` and
            ``outlier_score``.
        """
        blank = ~self.assigned
        return pd.DataFrame(
            {
                "cluster": pd.arrays.IntegerArray(self.clusters + 1, blank, copy=True),
                "pathway": pd.arrays.IntegerArray(self.pathways + 1, blank, copy=True),
                "probability": self.probabilities,
                "weight": self.weights,
                "distance2": self.distances,
                "outlier": pd.arrays.BooleanArray(flagged(self, rule), blank),
                "outlier_score": self.outlier_scores,
            }
        )

    def __repr__(self) -> str:
        return f"FitResult({self.name!r}, {self.n_rows:,} rows, {self.architecture})"


def fit_dataset(
    dataset: Dataset,
    estimator: RDMM | DGMM,
    name: str | None = None,
    callback: Callable[[Any], bool | None] | None = None,
) -> FitResult:
    """Fit a copy of ``estimator`` to a data set. Its labels are never shown to the model.

    Parameters
    ----------
    dataset : Dataset
        From `load_dataset` or `Dataset.from_frame`.
    estimator : RDMM or DGMM
        Gives the settings, and is itself left as it is. The data set says which columns are
        categories and how much each row counts, and its assay transform sets ``shared_unit``.
    name : str, optional
        By default the model and its architecture.
    callback : callable, optional
        As in `RDMM.fit`.

    Returns
    -------
    FitResult
        The fitted copy as ``model``, and what it says of each row.
    """
    model = copy_for(estimator, dataset)
    began = time.perf_counter()
    # A user's subclass may override `fit` without these.
    more = weight_keyword(dataset.sample_weight)
    more |= {} if dataset.trusted is None else {"trusted": trusted_cells(dataset)}
    model.fit(dataset.features, callback=callback, **more)
    return FitResult.from_model(dataset, model, name, time.perf_counter() - began)


def once_per_result(
    function: Callable[Concatenate[FitResult, _P], _T],
) -> Callable[Concatenate[FitResult, _P], _T]:
    """Keep a function's answers on the result, so that they are freed with it.

    `with_rule` shares them, as does `with_corrections`, so the function must depend on neither.
    """

    @wraps(function)
    def remembered(result: FitResult, /, *args: _P.args, **kwargs: _P.kwargs) -> _T:
        key = (function.__qualname__, args, tuple(kwargs.items()))
        # A class may be looking at one fit.
        with lock_for((id(result._derived), key)):
            if key not in result._derived:
                result._derived[key] = function(result, *args, **kwargs)
        return cast(_T, result._derived[key])

    return remembered


def suspects_of(result: FitResult) -> Suspects:
    return result._suspects or Suspects.none(result.n_rows, result.parameters.n_features)


def fitted_cells(result: FitResult, rows: Array | slice = slice(None)) -> Array:
    """These rows' cells as the fit took them, with gaps for their suspects."""
    return as_gaps(result.cells[rows], result.suspects[rows])


def judge_altered(result: FitResult, cells: Array) -> tuple[RowPosterior, Array]:
    """The posterior and the outlier scores of rows that have been given gaps or other values."""
    parameters = with_diagonal_noise(result.parameters)
    # Full noise comes back with a cluster for each pathway.
    posterior = replace(infer(parameters, cells), n_clusters=result.n_clusters)
    parameters = replace(parameters, categories=result.parameters.categories)
    return posterior, result.model._calibrated().scores(parameters, cells, posterior)


@once_per_result
def is_scored(result: FitResult) -> bool:
    """Whether the model was fitted to other rows. Only its own give it its own likelihood."""
    found = infer(result.parameters, result.cells).log_likelihood(result.dataset.sample_weight)
    return not math.isclose(found, result.model.log_likelihood_, rel_tol=1e-9, abs_tol=1e-9)


@once_per_result
def _chances(result: FitResult, rule: OutlierRule) -> Array:
    nu = result.parameters.nu[result.pathways]
    return read_only(rule.chance(result.distances, result.n_observed, nu))


@once_per_result
def score_views(result: FitResult) -> Array:
    """Each row's scores (3, n) under the fit, in the whole table and by its answers."""
    parameters, cells = result.parameters, result.cells
    return read_only(result.model._calibrated().views(parameters, cells, infer(parameters, cells)))


@once_per_result
def rows_by_score(result: FitResult) -> Array:
    """Positions of the assigned rows, the highest score first."""
    order = np.argsort(-result.outlier_scores, kind="stable")
    return read_only(order[: np.count_nonzero(result.assigned)])


def rule_in_force(result: FitResult, rule: Rule) -> Rule:
    """The rule that a caller asked for, or else the result's own."""
    return result.rule if rule == DEFAULT_RULE else rule


def beyond_the_line(result: FitResult) -> Array:
    """The rows beyond the line that the fit found. Clusters are described without them."""
    return result.outlier_scores > result.model.outlier_threshold_


def flagged(result: FitResult, rule: Rule = DEFAULT_RULE) -> Array:
    """Whether the rule flags each row. It never flags an unassigned or a `confirmed` one."""
    rule, is_open = rule_in_force(result, rule), ~confirmed(result)
    if isinstance(rule, OutlierRule):
        return is_open & (result.chances(rule) < rule.level)
    count = rows_wanted(rule, int(result.assigned.sum()))
    if count is None:
        line = rule.threshold or result.model.outlier_threshold_
        return is_open & (result.outlier_scores > line)
    flags, order = np.zeros(result.n_rows, dtype=bool), rows_by_score(result)
    flags[order[is_open[order]][:count]] = True
    return flags


def confirmed(result: FitResult) -> Array:
    """The rows that are known to be right, or that stand apart only by cells that are."""
    found, trusted = np.zeros(result.n_rows, bool), trusted_by(result.dataset, result.corrections)
    if trusted is not None:
        rows = np.flatnonzero(trusted.any(axis=1))
        scores = judge_altered(result, as_gaps(result.cells[rows], trusted[rows]))[1]
        found[rows] = ~(scores > result.model.outlier_threshold_)
        found[rows_with(result.corrections, RIGHT)] = True
    return found


def weights_of(result: FitResult, rows: Array | slice = slice(None)) -> Array | None:
    """How much these rows count in a median or a share; None if each counts once."""
    weights = result.dataset.sample_weight
    return None if weights is None else np.asarray(weights[rows])


def counted_weights(result: FitResult) -> Array:
    """How much every row counts: 0 if it is unassigned."""
    weights = weights_of(result)
    return np.asarray(result.assigned * (1.0 if weights is None else weights))


def read_only(values: Array) -> Array:
    values.flags.writeable = False
    return values


def member_digests(result: FitResult) -> list[str]:
    """For each cluster, a short hash of its rows' cells, whatever their order and its number."""
    # Single precision, since the last bit of a logarithm differs between machines.
    with np.errstate(over="ignore"):
        cells = np.nan_to_num(result.cells.astype("<f4"), nan=np.inf) + np.float32(0)
    rows = np.ascontiguousarray(cells).view(f"V{4 * cells.shape[1]}").ravel()
    members = (np.sort(rows[result.clusters == k]) for k in range(result.n_clusters))
    return [hashlib.sha256(own.tobytes()).hexdigest()[:16] for own in members]


def require_measurements(result: FitResult, view: str, least: int = 1) -> None:
    """Raise `InputError` unless the fit has enough measurements for the view that is named."""
    if (found := result.parameters.n_features) < least:
        raise InputError(
            f"{view} needs {'measurements' if least == 1 else f'at least {least} measurements'}, "
            f"and this fit has {'only one' if found else 'only categories'}. The profiles of the "
            "categories show how its clusters differ."
        )
