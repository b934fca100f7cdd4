"""Leads from the groups' medians: of the measurements, and of their shape for a given size."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rdmm.analysis.figures import Writer, without_noise, write_changes
from rdmm.analysis.profiles import cluster_profiles, column_quantiles
from rdmm.analysis.result import FitResult, beyond_the_line, once_per_result, weights_of
from rdmm.analysis.traits.leads import LEAST_OBSERVED, Lead, Trait, span
from rdmm.data.dataset import original_units
from rdmm.data.transforms import ASSAY
from rdmm.model.parameters import Array

_TIED_AT_AN_END, _IN_BETWEEN = 0.8, 0.6
_ORDINALS = ("second", "third", "fourth", "fifth")
# Size dominates when most measurements follow their first component this closely, or when three
# do and the most telling is among them.
_FOLLOWS_SIZE, _AGREES_WITHIN = 0.8, 0.25
# Ratings and scores go together too, but have no shape.
_FEW_VALUES = 12
_MOST_VARIABLES, _MOST_ROWS = 200, 2000
# A smaller spread, on the logarithmic scale, is that of one column computed from another.
_LEAST_SPREAD = 0.002


def median_lead(
    variable: str, own: float, theirs: Array, gaps: Array, rivals: Sequence[str], write: Writer
) -> list[Lead]:
    """None if no group's median differs. ``theirs`` holds NaN for a group that has no values."""
    own, theirs = without_noise(own), np.array([without_noise(other) for other in theirs])
    if not (gaps := np.where(theirs == own, 0.0, gaps)).any():
        return []
    n_above, n_below = int((theirs > own).sum()), int((theirs < own).sum())
    direction, nearer = int(np.sign(n_below - n_above)), min(n_above, n_below)
    word, joint = "high" if direction > 0 else "low", "joint " * (own in theirs)
    own_text, low_text, high_text = write([own, np.nanmin(theirs), np.nanmax(theirs)])
    trait = Trait(variable, word, direction, own_text, span(low_text, high_text))
    if not nearer:
        level = f"{word}er" if len(theirs) == 1 else f"the {joint}{word}est"
        return [Lead(replace(trait, level=level), gaps, _TIED_AT_AN_END if joint else 1.0)]
    if not direction:
        trait = replace(trait, level="middling")
    elif nearer <= len(_ORDINALS):
        trait = replace(trait, level=f"the {joint}{_ORDINALS[nearer - 1]} {word}est")
    against = []
    for other, rival in zip(theirs, rivals, strict=True):
        way, (mine, its) = ("higher", 1) if own > other else ("lower", -1), write([own, other])
        against.append(Trait(variable, *way, mine, its, rival=rival))
    return [Lead(trait, gaps, _IN_BETWEEN, against)]


def is_commonplace(result: FitResult, cluster: int, column: int) -> bool:
    """Whether most rows outside the cluster have the very value that is its median."""
    medians = [without_noise(median) for median in cluster_profiles(result).medians[:, column]]
    if medians.count(medians[cluster]) < 2:
        return False
    outside = result.dataset.values[result.clusters != cluster, column]
    values = original_units(result.dataset, outside[~np.isnan(outside)], column)
    return bool(np.isclose(values, medians[cluster], rtol=1e-11, atol=0).mean() > 0.5)


def cluster_rows(result: FitResult) -> list[Array]:
    return [np.flatnonzero(result.clusters == k) for k in range(result.n_clusters)]


def observed_medians(values: Array, members: Sequence[Array]) -> Array:
    """Each group's medians (G, p), with NaN where the group or the table mostly lacks values."""
    known = ~np.isnan(values)
    medians = np.stack([column_quantiles(values[rows])[2] for rows in members])
    return np.where(is_observed(known, members), medians, np.nan)


def is_observed(known: Array, members: Sequence[Array]) -> Array:
    """Whether each group, and all the groups together, mostly have each column: (G, p)."""
    counts = np.stack([known[rows].sum(axis=0) for rows in members])
    sizes = np.array([len(rows) for rows in members])[:, None]
    in_all = counts.sum(axis=0) >= LEAST_OBSERVED * sizes.sum()
    return np.asarray((counts >= LEAST_OBSERVED * sizes) & (counts > 0) & in_all)


@dataclass(frozen=True, eq=False)
class Shapes:
    """The measurements that grow together, and how the clusters depart from that growth.

    Attributes
    ----------
    columns : those measurements' positions
    reference : the position of the one that follows size most closely
    medians : (K, len(columns)) the logarithm of a value over its trend on the reference
    spreads : of the same, within clusters
    observed : (K, len(columns)) whether the cluster mostly has both values
    """

    columns: Array
    reference: int
    medians: Array
    spreads: Array
    observed: Array


@once_per_result
def find_shapes(result: FitResult) -> Shapes | None:
    """None unless size dominates the table."""
    dataset = result.dataset
    if not 2 <= dataset.n_features <= _MOST_VARIABLES or dataset.preparation.transform == ASSAY:
        return None
    ordinary = np.flatnonzero(result.assigned & ~beyond_the_line(result))
    usual = ordinary[:: len(ordinary) // _MOST_ROWS + 1]
    sample = original_units(dataset, dataset.values[usual])
    n_values = (np.diff(np.sort(sample, axis=0), axis=0) > 0).sum(axis=0) + 1
    is_amount = ~(sample <= 0).any(axis=0) & (n_values > _FEW_VALUES)
    amounts = np.flatnonzero(is_amount & (np.isnan(sample).sum(axis=0) < len(sample) / 2))
    if len(amounts) < 2:
        return None
    logs = np.log(sample[:, amounts])
    centres, spreads = np.nanmean(logs, axis=0), np.nanstd(logs, axis=0)
    scores = np.nan_to_num((logs - centres) / spreads)
    variances, directions = np.linalg.eigh(scores.T @ scores / len(scores))
    follows = directions[:, -1] * np.sqrt(variances[-1])
    follows *= np.sign(follows.sum())
    best = int(follows.argmax())
    # Any two measurements go together across clusters that lie in a line. Size shows within them.
    inside = (
        scores - pd.DataFrame(scores).groupby(result.clusters[usual]).transform("mean").to_numpy()
    )
    lengths = np.maximum(np.linalg.norm(inside, axis=0), 1e-300)
    agreement = np.sign(follows) * (inside[:, best] @ inside) / (lengths[best] * lengths)
    growing = np.flatnonzero((np.abs(follows) >= _FOLLOWS_SIZE) & (agreement >= _AGREES_WITHIN))
    parts_clusters = len(growing) > 2 and cluster_profiles(result).order[0] in amounts[growing]
    if best not in growing or np.sum(follows[growing] > 0) < 2:
        return None
    if not (parts_clusters or 2 * len(growing) > dataset.n_features):
        return None

    values = original_units(dataset, dataset.values[:, amounts[growing]], amounts[growing])
    logs = np.log(np.where(values > 0, values, np.nan))
    residuals = _from_trend(logs[:, growing == best], logs, ordinary)
    members = cluster_rows(result)
    medians = np.stack([column_quantiles(residuals[m], weights_of(result, m))[2] for m in members])
    deviations = np.abs(residuals - medians[result.clusters])[result.assigned]
    within = 1.4826 * column_quantiles(deviations)[2]
    observed = is_observed(~np.isnan(residuals), members)
    return Shapes(amounts[growing], int(amounts[best]), medians, within, observed)


def shape_leads(
    result: FitResult, cluster: int, others: Array, rivals: Sequence[str]
) -> list[Lead]:
    """Such as "higher width for its length"."""
    if (shapes := find_shapes(result)) is None:
        return []
    variables, leads = result.dataset.variables, []
    for column, medians, spread, observed in zip(
        shapes.columns, shapes.medians.T, shapes.spreads, shapes.observed.T, strict=True
    ):
        if not (spread > _LEAST_SPREAD and observed[cluster]):
            continue
        gaps = np.where(observed, np.abs(medians - medians[cluster]) / spread, 0.0)[others]
        figures = (np.exp(medians[cluster]), np.exp(medians[others]), gaps)
        for lead in median_lead(variables[column], *figures, rivals, write_changes):
            trait, *against = (
                replace(one, relative_to=variables[shapes.reference])
                for one in (lead.trait, *lead.against)
            )
            leads.append(replace(lead, trait=trait, against=against))
    return leads


def _from_trend(x: Array, y: Array, rows: Array) -> Array:
    """Each column of y (n, m) less its least-squares line on x (n, 1), fitted to these rows."""
    both = ~np.isnan((x + y)[rows])

    def mean(values: Array) -> Array:
        total = np.where(both, values[rows], 0.0).sum(axis=0)
        return np.asarray(total / np.maximum(both.sum(axis=0), 1))

    x, y = x - mean(x), y - mean(y)
    return np.asarray(y - x * mean(x * y) / np.maximum(mean(x**2), 1e-300))
