"""Leads from shares: of a category's answers, of an unfitted column's, and of values above 0."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rdmm.analysis.categories import shares_of
from rdmm.analysis.result import FitResult, once_per_result
from rdmm.analysis.traits.leads import LEAST_OBSERVED, Lead, Trait, span, typical_gap
from rdmm.analysis.traits.medians import cluster_rows, is_observed
from rdmm.analysis.wording import format_number, format_share
from rdmm.data.dataset import original_units
from rdmm.data.roles import RESULT_COLUMNS
from rdmm.data.table import as_text
from rdmm.model.parameters import Array

_MOST_LEVELS, _MOST_TEXT_COLUMNS = 50, 100
# With this share of the rows at a column's lowest value, medians tell little.
_CROWDED_FLOOR = 0.4
# A median says more, where both tell as much.
_FLOOR_CLARITY = 0.9


def answer_lead(
    name: str, levels: Sequence[str], counts: Array, sizes: Array, group: int, others: Array
) -> list[Lead]:
    """The level that a group favours most, from the counts (G, levels) of groups of these sizes."""
    answered = counts.sum(axis=1)
    if answered.sum() < LEAST_OBSERVED * sizes.sum():
        return []
    shares = np.where((answered >= LEAST_OBSERVED * sizes)[:, None], shares_of(counts), np.nan)
    gaps = _gaps(shares[group], shares[others])
    best = int(typical_gap(gaps, sizes[others]).argmax())
    if not gaps[:, best].any():
        return []
    trait = _trait(name, shares[group, best], shares[others, best])
    level = "all" if counts[group, best] == sizes[group] else trait.level
    return [Lead(replace(trait, level=level, answer=levels[best]), gaps[:, best])]


def floor_leads(result: FitResult, cluster: int, others: Array, limit: int) -> list[Lead]:
    """For counts and amounts that are mostly 0, how often the cluster has any."""
    columns, floors, shares = _shares_above_floors(result)
    gaps = _gaps(shares[cluster], shares[others])
    best = np.argsort(-typical_gap(gaps, result.cluster_sizes[others]), kind="stable")[:limit]
    leads = []
    for j in best[gaps[:, best].any(axis=0)]:
        trait = _trait(result.dataset.variables[columns[j]], shares[cluster, j], shares[others, j])
        trait = replace(trait, above=format_number(floors[j]))
        leads.append(Lead(trait, gaps[:, j], _FLOOR_CLARITY))
    return leads


@once_per_result
def unfitted_counts(result: FitResult) -> dict[str, tuple[list[str], Array]]:
    """By unfitted column of text or labels: its levels, and their rows (K, levels)."""
    dataset, roles = result.dataset, result.dataset.preparation
    taken = {*dataset.variables, *dataset.categories, roles.identifier, *RESULT_COLUMNS}
    texts = [
        name
        for name, dtype in dataset.table.dtypes.items()
        if name == roles.labels or (name not in taken and dtype.kind not in "iufMm")
    ]
    found = {}
    for name in texts[:_MOST_TEXT_COLUMNS]:
        codes, levels = pd.factorize(dataset.table[name])
        if 2 <= len(levels) <= min(_MOST_LEVELS, result.n_rows / 2):
            known = result.assigned & (codes >= 0)
            counts = np.zeros((result.n_clusters, len(levels)), dtype=int)
            np.add.at(counts, (result.clusters[known], codes[known]), 1)
            found[name] = (list(as_text(pd.Series(levels))), counts)
    return found


@once_per_result
def _shares_above_floors(result: FitResult) -> tuple[Array, Array, Array]:
    """The crowded columns, their lowest values, and each cluster's shares above those."""
    values = result.dataset.values
    floors = np.fmin.reduce(values, axis=0)
    columns = np.flatnonzero((values == floors).mean(axis=0) >= _CROWDED_FLOOR)
    known, above = ~np.isnan(values[:, columns]), values[:, columns] > floors[columns]
    members = cluster_rows(result)
    shares = [above[rows].sum(axis=0) / np.maximum(known[rows].sum(axis=0), 1) for rows in members]
    own_units = original_units(result.dataset, floors[columns])
    return columns, own_units, np.where(is_observed(known, members), shares, np.nan)


def _gaps(own: Array, theirs: Array) -> Array:
    """Twice the arcsine of a share's root is on the scale of standard deviations (Cohen's h)."""
    leads = 2 * (np.arcsin(np.sqrt(own)) - np.arcsin(np.sqrt(theirs)))
    return np.asarray(np.maximum(np.nan_to_num(leads), 0.0))


def _trait(name: str, own: float, theirs: Array) -> Trait:
    low, high = map(format_share, (np.nanmin(theirs), np.nanmax(theirs)))
    low = high if high == "under 1%" else low
    level = "mostly" if own > 0.5 else "more often"
    return Trait(name, level, 1, format_share(own), span(low, high))
