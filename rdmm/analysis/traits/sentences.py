"""The traits of each cluster, or of any set of rows, and the sentences that list them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from rdmm.analysis.categories import level_counts
from rdmm.analysis.figures import writer_of
from rdmm.analysis.grouping import group_shares, group_totals
from rdmm.analysis.profiles import cluster_profiles, group_variances, row_quantiles, spread_within
from rdmm.analysis.result import FitResult, once_per_result, weights_of
from rdmm.analysis.traits.leads import NOTABLE_GAP, Trait, choose, typical_gap
from rdmm.analysis.traits.medians import (
    cluster_rows,
    find_shapes,
    is_commonplace,
    is_observed,
    median_lead,
    observed_medians,
    shape_leads,
)
from rdmm.analysis.traits.shares import answer_lead, floor_leads, unfitted_counts
from rdmm.analysis.wording import format_share
from rdmm.data.dataset import in_prose
from rdmm.data.transforms import ASSAY
from rdmm.data.wording import counted, listed
from rdmm.model.parameters import Array

_NOTABLE_SPREAD = 1.5
# Of thousands of variables, this many are weighed against one another.
_SHORTLIST = 20
# In standard errors. Many unfitted columns and levels are tried, so one may lead by chance.
_BEYOND_CHANCE = 3.5
_UNFITTED_NAMED = 2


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
        One sentence for each cluster, with medians in the original units and shares of the rows
        that have a value. It ends with up to two columns of text that were not fitted, if they
        differ too.
    """
    sentences = []
    for cluster, name in enumerate(cluster_profiles(result).names):
        traits = [str(trait) for trait in cluster_traits(result, cluster, n_variables)]
        character = f"has {listed(traits, None)}" if traits else without_traits(result, cluster)
        if traits and result.dataset.preparation.transform == ASSAY:
            character += ", with each row standardised"
        if unfitted := unfitted_traits(result, cluster):
            character += f"; outside the fit, it has {listed(unfitted, None)}"
        sentences.append(f"{name} ({describe_size(result, cluster)}) {character}.")
    return sentences


def describe_size(result: FitResult, cluster: int) -> str:
    """Such as "120 rows, 40%"."""
    share = format_share(group_shares(result)[cluster])
    by_weight = "" if weights_of(result) is None else " by weight"
    return f"{counted(result.cluster_sizes[cluster], 'row')}, {share}{by_weight}"


@once_per_result
def cluster_traits(result: FitResult, cluster: int, limit: int = 3) -> list[Trait]:
    """The measurements and categories that best part a cluster from the others, if any does."""
    profiles, others = cluster_profiles(result), _other_clusters(result, cluster)
    totals = group_totals(result)
    if not len(others) or not totals[cluster]:
        return []
    rivals, sizes = [profiles.names[other] for other in others], totals[others]
    contrasts = np.where(_is_observed(result), profiles.contrasts, np.nan)
    gaps = np.nan_to_num(np.abs(contrasts[cluster] - contrasts[others]))
    medians, shapes = profiles.medians, find_shapes(result)
    leads = [
        replace(lead, is_size=shapes is not None and j in shapes.columns)
        for j in _shortlist(gaps, sizes)
        if not is_commonplace(result, cluster, j)
        for lead in median_lead(
            profiles.variables[j],
            medians[cluster, j],
            medians[others, j],
            gaps[:, j],
            rivals,
            writer_of(result.dataset, j),
        )
    ]
    leads += shape_leads(result, cluster, others, rivals)
    leads += floor_leads(result, cluster, others, rivals, _SHORTLIST)
    for column, counts in _counts_in_clusters(result).items():
        named = (result.dataset.categories[column], result.levels[column])
        leads += answer_lead(*named, counts, totals, cluster, others, rivals)
    return _worded(result, choose(leads, sizes, limit))


def unfitted_traits(result: FitResult, cluster: int) -> list[Trait]:
    """What the columns of text that the fit never saw, such as the labels, say of a cluster."""
    others, sizes = _other_clusters(result, cluster), group_totals(result)
    if not len(others) or not sizes[cluster]:
        return []
    error = np.sqrt(1 / sizes[cluster] + 1 / sizes[others].sum())
    rivals = [cluster_profiles(result).names[other] for other in others]
    leads = [
        lead
        for name, (levels, counts) in unfitted_counts(result).items()
        for lead in answer_lead(name, levels, counts, sizes, cluster, others, rivals)
        if typical_gap(lead.gaps, sizes[others]) >= max(NOTABLE_GAP, _BEYOND_CHANCE * error)
        and lead.trait.rival is None
    ]
    return _worded(result, choose(leads, sizes[others], _UNFITTED_NAMED))


def without_traits(result: FitResult, cluster: int) -> str:
    """What to say after the name of a cluster that no variable sets apart."""
    others = _other_clusters(result, cluster)
    if not result.cluster_sizes[cluster]:
        return "is empty: no row belongs to it more than to another"
    if not len(others):
        rows = "every row" if result.assigned.all() else "every row with values"
        return f"holds {rows}, so there is no other cluster to set it against"
    spreads = np.log(group_variances(result, "cluster")) / 2
    offsets = spreads[cluster] - spreads[others].mean(axis=0)
    ratio = np.exp(np.median(offsets)) if len(offsets) else 1.0
    if max(ratio, 1 / ratio) < _NOTABLE_SPREAD:
        return "stands out on no single variable: the fit tells it by how they go together"
    manner = f"{ratio:.1f} times as spread out" if ratio > 1 else f"{1 / ratio:.1f} times as tight"
    return f"stands out on no single variable, but the fit estimates it to be about {manner}"


def row_traits(result: FitResult, rows: Array, limit: int = 3) -> list[Trait]:
    """The variables that best part any rows, such as a selection, from all the others."""
    dataset, groups = result.dataset, np.ones(result.n_rows, dtype=int)
    groups[rows] = 0
    members = [np.flatnonzero(groups == g) for g in (0, 1)]
    sizes = np.bincount(groups, weights_of(result), 2)
    if not sizes.all():
        return []
    own, theirs = observed_medians(dataset.values, members)
    gaps = np.nan_to_num(np.abs(own - theirs))[None] / spread_within(result, "cluster")
    columns = np.array(_shortlist(gaps, sizes[1:]), dtype=int)
    own, theirs = (row_quantiles(result, part, columns)[2] for part in members)
    leads = [
        lead
        for i, j in enumerate(columns)
        for lead in median_lead(
            dataset.variables[j],
            own[i],
            theirs[[i]],
            gaps[:, j],
            ["the rest"],
            writer_of(dataset, j),
        )
    ]
    for column, counts in enumerate(level_counts(result, groups, 2)):
        named = (dataset.categories[column], result.levels[column])
        leads += answer_lead(*named, counts, sizes, 0, np.array([1]), ["the rest"])
    return _worded(result, choose(leads, sizes[1:], limit))


def _worded(result: FitResult, traits: list[Trait]) -> list[Trait]:
    word = partial(in_prose, result.dataset)
    return [
        replace(t, variable=word(t.variable), relative_to=t.relative_to and word(t.relative_to))
        for t in traits
    ]


@once_per_result
def _counts_in_clusters(result: FitResult) -> dict[int, Array]:
    """By position, the rows (K, levels) of each category that the fit found to differ."""
    categories = result.parameters.categories
    counts = level_counts(result, result.clusters, result.n_clusters)
    return {
        column: own
        for column, own in enumerate(counts)
        if categories is not None and categories.differs[column]
    }


@once_per_result
def _is_observed(result: FitResult) -> Array:
    return is_observed(~np.isnan(result.dataset.values), cluster_rows(result))


def _other_clusters(result: FitResult, cluster: int) -> Array:
    return np.setdiff1d(np.flatnonzero(group_totals(result)), [cluster])


def _shortlist(gaps: Array, sizes: Array) -> Sequence[int]:
    """The columns that do most against all the other groups, and against each one."""
    overall = np.argsort(-typical_gap(gaps, sizes), kind="stable")[:_SHORTLIST]
    each = np.argsort(-gaps, axis=1, kind="stable")[:, :2].ravel()
    return [j for j in dict.fromkeys([*overall, *each]) if gaps[:, j].max() >= NOTABLE_GAP]
