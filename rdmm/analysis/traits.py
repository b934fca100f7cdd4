"""What sets a cluster, or any set of rows, apart from the rest, in words."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rdmm.analysis.categories import level_counts, shares_of
from rdmm.analysis.profiles import (
    cluster_profiles,
    column_quantiles,
    group_variances,
    row_quantiles,
    spread_within,
)
from rdmm.analysis.result import FitResult, once_per_result
from rdmm.analysis.wording import format_apart, format_share
from rdmm.data.wording import counted, listed, quoted
from rdmm.model.parameters import Array

# Medians closer than half a standard deviation are not worth a mention.
_NOTABLE_GAP = 0.5
_NOTABLE_SPREAD = 1.5


@dataclass(frozen=True)
class Trait:
    """A measurement on which a group's median stands apart, or an ``answer`` that it gives more.

    ``level`` is a word such as "higher" or "mostly", and ``direction`` its sign. ``own`` and
    ``elsewhere`` are the group's median or share and the other groups', as they are written.
    """

    variable: str
    level: str
    direction: int
    own: str
    elsewhere: str
    answer: str | None = None

    def __str__(self) -> str:
        if self.answer is None:
            return f"{self.level} {self.variable} (median {self.own}, against {self.elsewhere})"
        figures = f"({self.own}, against {self.elsewhere})"
        return f"{self.level} {quoted(self.answer)} for {self.variable} {figures}"


def describe_clusters(result: FitResult, n_variables: int = 3) -> list[str]:
    """For each cluster, a sentence on its size and on the variables that set it apart.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    n_variables : int, default=3
        Most measurements and categories to name in a sentence.

    Returns
    -------
    list of str
        One sentence for each cluster, with medians in the original units.
    """
    profiles, sentences = cluster_profiles(result), []
    for cluster, (name, size) in enumerate(zip(profiles.names, profiles.sizes, strict=True)):
        traits = [str(trait) for trait in cluster_traits(result, cluster, n_variables)]
        character = f"has {listed(traits, None)}" if traits else without_traits(result, cluster)
        share = format_share(size / max(profiles.sizes.sum(), 1))
        sentences.append(f"{name} ({counted(size, 'row')}, {share}) {character}.")
    return sentences


def cluster_traits(result: FitResult, cluster: int, limit: int = 3) -> list[Trait]:
    """The measurements and categories that best part a cluster from the others, if any does."""
    profiles, others = cluster_profiles(result), _other_clusters(result, cluster)
    if not len(others):
        return []
    sizes = profiles.sizes[others]
    gaps = np.nan_to_num(np.abs(profiles.contrasts[cluster] - profiles.contrasts[others]))
    scores = _typical_gap(gaps, sizes)
    medians = profiles.medians
    scored = [
        (scores[j], _trait(profiles.variables[j], medians[cluster, j], medians[others, j]))
        for j in _notable(scores, limit)
    ]
    for column, shares in _shares_in_clusters(result).items():
        scored += _answer(result, column, shares[cluster], shares[others], sizes)
    return _best(scored, limit)


def without_traits(result: FitResult, cluster: int) -> str:
    """What to say after the name of a cluster that no variable sets apart."""
    others = _other_clusters(result, cluster)
    if not result.cluster_sizes[cluster]:
        return "is empty: no row belongs to it more than to another"
    if not len(others):
        return "holds every row, so there is no other cluster to set it against"
    spreads = np.log(group_variances(result, "cluster")) / 2
    offsets = spreads[cluster] - spreads[others].mean(axis=0)
    ratio = np.exp(np.median(offsets)) if len(offsets) else 1.0
    if max(ratio, 1 / ratio) < _NOTABLE_SPREAD:
        return "stands out on no single variable: it differs in how the variables go together"
    manner = f"{ratio:.1f} times as spread out" if ratio > 1 else f"{1 / ratio:.1f} times as tight"
    return f"has much the same typical values as the other rows, but is about {manner}"


def row_traits(result: FitResult, rows: Array, limit: int = 3) -> list[Trait]:
    """The variables that best part any rows, such as a selection, from all the others."""
    dataset = result.dataset
    rest = np.delete(np.arange(result.n_rows), rows)
    own, theirs = (column_quantiles(dataset.values[part])[2] for part in (rows, rest))
    scores = np.nan_to_num(np.abs(own - theirs)) / spread_within(result, "cluster")
    columns = _notable(scores, limit)
    own, theirs = (row_quantiles(result, part, columns)[2] for part in (rows, rest))
    scored = [
        (scores[j], _trait(dataset.variables[j], own[i], theirs[[i]]))
        for i, j in enumerate(columns)
    ]
    is_rest = np.isin(np.arange(result.n_rows), rest).astype(int)
    for column, counts in enumerate(level_counts(result, is_rest, 2)):
        shares = shares_of(counts)
        scored += _answer(result, column, shares[0], shares[1:], np.ones(1))
    return _best(scored, limit)


@once_per_result
def _shares_in_clusters(result: FitResult) -> dict[int, Array]:
    """By position, the shares (K, levels) of each category that the fit found to differ."""
    categories = result.parameters.categories
    counts = level_counts(result, result.clusters, result.n_clusters)
    return {
        column: shares_of(own)
        for column, own in enumerate(counts)
        if categories is not None and categories.differs[column]
    }


def _other_clusters(result: FitResult, cluster: int) -> Array:
    return np.setdiff1d(np.flatnonzero(cluster_profiles(result).sizes), [cluster])


def _typical_gap(gaps: Array, sizes: Array) -> Array:
    """The root favours a variable that parts a group from every other one over one huge gap."""
    return np.asarray((sizes / sizes.sum() @ np.sqrt(gaps)) ** 2)


def _notable(gaps: Array, limit: int) -> Array:
    best = np.argsort(-gaps, kind="stable")[:limit]
    return np.asarray(best[gaps[best] >= _NOTABLE_GAP])


def _best(scored: list[tuple[float, Trait]], limit: int) -> list[Trait]:
    return [trait for _, trait in sorted(scored, key=lambda pair: -pair[0])[:limit]]


def _trait(variable: str, own: float, theirs: Array) -> Trait:
    low, high = np.nanmin(theirs), np.nanmax(theirs)
    direction = int(own >= high) - int(own <= low)
    if low <= own <= high:
        level = ("middling", "high", "low")[direction]
    elif len(theirs) == 1:
        level = "higher" if own > high else "lower"
    else:
        level = "the highest" if own > high else "the lowest"
    own_text, low_text, high_text = format_apart([own, low, high])
    return Trait(variable, level, direction, own_text, _span(low_text, high_text))


def _answer(
    result: FitResult, column: int, own: Array, theirs: Array, sizes: Array
) -> list[tuple[float, Trait]]:
    """The level that a group favours most, with its score, if that is notable.

    Twice the arcsine of a share's root is on the scale of standard deviations (Cohen's h).
    """
    leads = 2 * (np.arcsin(np.sqrt(own)) - np.arcsin(np.sqrt(theirs)))
    scores = _typical_gap(np.maximum(np.nan_to_num(leads), 0.0), sizes)
    if scores[best := int(scores.argmax())] < _NOTABLE_GAP:
        return []
    low, high = map(format_share, (np.nanmin(theirs[:, best]), np.nanmax(theirs[:, best])))
    name, level = result.dataset.categories[column], "mostly" if own[best] > 0.5 else "more often"
    answer = result.levels[column][best]
    return [
        (scores[best], Trait(name, level, 1, format_share(own[best]), _span(low, high), answer))
    ]


def _span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"
