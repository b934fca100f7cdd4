"""Whether the rows lie where the model expects them, and what to try if they do not."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy import stats

from rdmm.analysis.drift import find_drift
from rdmm.analysis.groups import choice_for
from rdmm.analysis.limits import is_nu_held
from rdmm.analysis.outliers.ranking import outlier_table
from rdmm.analysis.result import (
    FitResult,
    beyond_the_line,
    fitted_cells,
    is_scored,
    once_per_result,
)
from rdmm.analysis.wording import format_share
from rdmm.data.assay import suggests_assay
from rdmm.data.skew import skews_within
from rdmm.data.transforms import ASSAY, AUTO, NO_TRANSFORM
from rdmm.data.wording import named, quoted
from rdmm.model.inference import infer
from rdmm.model.parameters import Array
from rdmm.model.repeats import tie_chances
from rdmm.outliers.rules import TAILS_RULE

# Every real table departs a little from its model. Each limit grows with 1 / √n, for chance.
_MOST_DEPARTURE, _MOST_FAR, _MOST_SKEW = 0.08, 0.04, 0.4
_SKEW_QUANTILES = (0.05, 0.5, 0.95)
# Fewer rows can show nothing, and more would only take longer.
_LEAST_ROWS, _MOST_ROWS = 20, 5000
# A column is heaped if two rows tie more often than this, as when a fifth of them are zero.
_HEAPED = 0.04
_FAR_CHANCE, _FAR_ROWS_EXAMINED = 0.01, 100
# This share of rows, this many times as far out as the line, is enough to bend the fitted tails.
_WILD_SHARE, _WILD = 0.005, 2.0
_REMEDIES_GIVEN, _COLUMNS_NAMED = 2, 3


class Advice(NamedTuple):
    """Some sentences, and the transform that they recommend if the whole table can take it."""

    text: str
    transform: str | None = None


_NO_REMEDY = Advice("More clusters would not help. Take the outliers with care.")
_UNLIKE = "They are unlike the rows that it was fitted to. Check the file, or fit it afresh."


def describe_misfit(result: FitResult) -> str | None:
    """The evidence and the remedies, or None when the model describes the rows well enough."""
    misfit = find_misfit(result)
    return misfit.text if misfit else None


def fewer_columns(result: FitResult) -> Advice:
    """The remedy for a table with too few rows for its columns."""
    shape, transform = result.dataset.values.shape, result.dataset.preparation.transform
    if transform == ASSAY:
        return Advice("Use fewer columns.")
    return Advice(
        'Use fewer columns, or the transform "assay" if they share one unit.',
        ASSAY if suggests_assay(shape, transform) else None,
    )


@once_per_result
def find_misfit(result: FitResult) -> Advice | None:
    rows = np.flatnonzero(result.n_observed)
    if len(rows) < _LEAST_ROWS:
        return None
    if len(rows) > _MOST_ROWS:
        rows = np.random.default_rng(0).choice(rows, _MOST_ROWS, replace=False)
    values, chances = _without_heaps(result, rows)
    if len(chances) < _LEAST_ROWS:
        return None
    by_chance = 1 / math.sqrt(len(chances))
    skews = skews_within(values, result.pathways[rows], _SKEW_QUANTILES)
    skewed = [j for j in np.argsort(-np.abs(skews)) if abs(skews[j]) > _MOST_SKEW + by_chance]
    test = stats.ks_1samp(chances, lambda chance: chance, method="asymp")
    if test.statistic > _MOST_DEPARTURE + by_chance:
        evidence = _describe_departure(chances, test.statistic_location)
    elif np.mean(chances < _FAR_CHANCE) > _MOST_FAR + by_chance / 4:
        evidence = _describe_departure(chances, _FAR_CHANCE)
    elif 2 * len(skewed) >= len(skews):
        evidence = "It expects far rows on both sides of a cluster, and they lie mostly on one."
    else:
        return None
    remedies = _remedies(result, rows, [j for j in skewed if skews[j] > 0])
    texts, transforms = zip(*(list(islice(remedies, _REMEDIES_GIVEN)) or [_NO_REMEDY]), strict=True)
    return Advice(
        f"The model does not fit these rows well. {evidence} {' '.join(texts)}",
        next(filter(None, transforms), None),
    )


def _without_heaps(result: FitResult, rows: Array) -> tuple[Array, Array]:
    """The rows' values, less each cluster's heaped columns, and the chances of those that are left.

    No density describes a heap of equal values, so a heap says nothing against the clusters.
    """
    cells, clusters = np.array(fitted_cells(result, rows), dtype=float), result.clusters[rows]
    values = cells[:, : result.dataset.n_features]
    for cluster in np.unique(clusters):
        heaped = tie_chances(values[clusters == cluster], with_gaps=False) > _HEAPED
        # Full noise takes no gaps, so there one heap sets the whole cluster aside.
        heaped |= heaped.any() and result.parameters.layers[0].has_full_noise
        values[np.ix_(clusters == cluster, heaped)] = np.nan
    if not (left := ~np.isnan(values).all(axis=1)).any():
        return values, np.empty(0)
    posterior, pathways = infer(result.parameters, cells[left]), result.pathways[rows[left]]
    distances = posterior.distances[np.arange(len(pathways)), pathways]
    return values, TAILS_RULE.chance(
        distances, posterior.n_observed, result.parameters.nu[pathways]
    )


def _describe_departure(chances: Array, at: float) -> str:
    """At the distance where the shares of rows, expected and found, differ most."""
    expected, found, how = at, float(np.mean(chances <= at)), "far"
    if expected + found > 1:
        expected, found, how = 1 - expected, 1 - found, "close"
    place = "far from their cluster" if how == "far" else "close to their cluster's centre"
    # A chance that has underflowed is still above zero.
    share = format_share(max(expected, _FAR_CHANCE / 10))
    return f"It expects {share} of them to lie {place}, but {format_share(found)} lie that {how}."


def _remedies(result: FitResult, rows: Array, skewed: list[int]) -> Iterator[Advice]:
    """What might help, the likeliest first."""
    dataset, model = result.dataset, result.model
    improbable, excess = result.chances()[rows] < _FAR_CHANCE, 3 * _FAR_CHANCE * len(rows)
    far = rows[improbable | beyond_the_line(result)[rows]]

    def names(columns: list[int] | Array) -> str:
        return named([dataset.variables[column] for column in columns], _COLUMNS_NAMED)

    if is_scored(result):
        # The model was not made for these rows, so advice on how to fit it is beside the point.
        drift = find_drift(result)
        shifted = list(drift.shifts["column"]) if drift else []
        yield Advice(
            f"Check {named(shifted)}, which shifted since the fit." if shifted else _UNLIKE
        )
        return
    if (choice := choice_for(result)) and choice.n_clusters > result.n_clusters:
        yield Advice(f"Try more clusters: Auto finds {choice.n_clusters}.")
    if improbable.sum() > excess and model.nu_bounds_ is None:
        yield Advice("Fit the robust model (RDMM), and let it estimate how heavy the tails are.")
    if is_nu_held(model):
        remedy = fewer_columns(result)
        yield Advice(
            "There are too few rows to fit tails this heavy, so trust the outlier scores and not "
            f"the weights. {remedy.text}",
            remedy.transform,
        )
    floors = np.fmin.reduce(dataset.values, axis=0)
    skewed = [column for column in skewed if floors[column] >= 0]
    if skewed and dataset.preparation.transform == NO_TRANSFORM:
        yield Advice(
            f'Try the transform "{AUTO}", for the long upper tail of {names(skewed)}.', AUTO
        )
    if len(far) > excess and dataset.n_features > 2:
        blamed = outlier_table(result, limit=_FAR_ROWS_EXAMINED, among=far)["variable"]
        column = blamed.mode()[0]
        if np.mean(blamed == column) > 2 / 3:
            yield Advice(
                f"Most far rows are far in {quoted(column)}: check that column, or leave it out."
            )
    if np.mean(result.outlier_scores[rows] > _WILD * model.outlier_threshold_) > _WILD_SHARE:
        yield Advice(
            "Look at the flagged rows: correct or leave out those that are wrong, and fit again."
        )
