"""Leads from the groups' medians: of the measurements, and of their shape for a given size."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rdmm.analysis.profiles import cluster_profiles, column_quantiles
from rdmm.analysis.result import FitResult, beyond_the_line, once_per_result
from rdmm.analysis.traits.leads import LEAST_OBSERVED, Lead, Trait, span
from rdmm.analysis.wording import format_apart, format_number
from rdmm.data.dataset import Dataset, original_units
from rdmm.data.transforms import ASSAY
from rdmm.data.wording import quoted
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
    variable: str,
    own: float,
    theirs: Array,
    gaps: Array,
    rivals: Sequence[str],
    write: Callable[[Sequence[float]], list[str]] = format_apart,
) -> Lead:
    """``theirs`` holds NaN for a group that has too few values."""
    low, high = np.nanmin(theirs), np.nanmax(theirs)
    n_above, n_below = int((theirs > own).sum()), int((theirs < own).sum())
    direction, nearer = int(np.sign(n_below - n_above)), min(n_above, n_below)
    word = "high" if direction > 0 else "low"
    own_text, low_text, high_text = write([own, low, high])
    trait = Trait(variable, word, direction, own_text, span(low_text, high_text))
    if not low <= own <= high:
        level = f"{word}er" if len(theirs) == 1 else f"the {word}est"
        return Lead(replace(trait, level=level), gaps)
    if not nearer:
        return Lead(trait, gaps, _TIED_AT_AN_END)
    if not direction:
        trait = replace(trait, level="middling")
    elif nearer <= len(_ORDINALS):
        trait = replace(trait, level=f"the {_ORDINALS[nearer - 1]} {word}est")
    against = []
    for other, rival in zip(theirs, rivals, strict=True):
        way, (mine, its) = ("higher", 1) if own > other else ("lower", -1), write([own, other])
        against.append(Trait(variable, *way, mine, its, rival=rival))
    return Lead(trait, gaps, _IN_BETWEEN, against)


def writer_of(dataset: Dataset, column: int) -> Callable[[Sequence[float]], list[str]]:
    """Medians of ordered answers are written as those answers, unless they fall between two."""
    scale = dict(dataset.preparation.scales).get(dataset.variables[column], ())
    answers = {format_number(score): quoted(answer) for answer, score in scale}
    if not answers or dataset.preparation.transform == ASSAY:
        return format_apart

    def write(medians: Sequence[float]) -> list[str]:
        words = [answers.get(format_number(median), "") for median in medians]
        return words if all(words) else format_apart(medians)

    return write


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
    medians : (K, len(columns)) the logarithm of a value over what is usual for its reference
    spreads : of the same, within clusters
    """

    columns: Array
    reference: int
    medians: Array
    spreads: Array


@once_per_result
def find_shapes(result: FitResult) -> Shapes | None:
    """None unless size dominates the table."""
    dataset = result.dataset
    if not 2 <= dataset.n_features <= _MOST_VARIABLES or dataset.preparation.transform == ASSAY:
        return None
    usual = np.flatnonzero(result.assigned & ~beyond_the_line(result))
    usual = usual[:: len(usual) // _MOST_ROWS + 1]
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
    slopes = _slopes(logs[:, best] - centres[best], logs[:, growing] - centres[growing])

    values = original_units(dataset, dataset.values[:, amounts[growing]])
    offsets = np.log(np.where(values > 0, values, np.nan)) - centres[growing]
    residuals = offsets - offsets[:, growing == best] * slopes
    medians = observed_medians(residuals, cluster_rows(result))
    deviations = np.abs(residuals - medians[result.clusters])[result.assigned]
    within = 1.4826 * column_quantiles(deviations)[2]
    return Shapes(amounts[growing], int(amounts[best]), medians, within)


def shape_leads(
    result: FitResult, cluster: int, others: Array, rivals: Sequence[str]
) -> list[Lead]:
    """Such as "higher width for its length"."""
    if (shapes := find_shapes(result)) is None:
        return []
    variables, leads = result.dataset.variables, []
    for column, medians, spread in zip(
        shapes.columns, shapes.medians.T, shapes.spreads, strict=True
    ):
        gaps = np.nan_to_num(np.abs(medians[cluster] - medians[others]))
        if spread > _LEAST_SPREAD and gaps.any():
            figures = (medians[cluster], medians[others], gaps / spread)
            lead = median_lead(variables[column], *figures, rivals, _as_percentages)
            trait, *against = (
                replace(one, relative_to=variables[shapes.reference])
                for one in (lead.trait, *lead.against)
            )
            leads.append(replace(lead, trait=trait, against=against))
    return leads


def _slopes(x: Array, y: Array) -> Array:
    """Least squares of each column of y on x, both centred, over the rows that have both."""
    both = ~np.isnan(y + x[:, None])
    x = np.where(both, x[:, None], 0)
    return np.asarray((x * np.nan_to_num(y)).sum(axis=0) / np.maximum((x**2).sum(axis=0), 1e-300))


def _as_percentages(logs: Sequence[float]) -> list[str]:
    changes = np.expm1(logs)
    digits = int(np.nanmax(np.abs(changes)) < 0.1)
    return [f"{change:+.{digits}%}" for change in changes]
