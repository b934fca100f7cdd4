"""Leads from shares: of a category's answers, of an unfitted column's, and of values above 0."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from rdmm.analysis.figures import steps_of, without_noise, write_floor
from rdmm.analysis.grouping import group_totals
from rdmm.analysis.result import FitResult, once_per_result, weights_of
from rdmm.analysis.traits.leads import LEAST_OBSERVED, NOTABLE_GAP, Lead, Trait, span, typical_gap
from rdmm.analysis.traits.medians import cluster_rows
from rdmm.analysis.wording import format_share
from rdmm.data.dataset import original_units
from rdmm.data.roles import RESULT_COLUMNS
from rdmm.data.table import as_text
from rdmm.model.parameters import Array

_MOST_LEVELS, _MOST_TEXT_COLUMNS = 50, 100
# With this share of the rows at a column's lowest value, medians tell little.
_CROWDED_FLOOR = 0.4
# A median says more, where both tell as much.
_FLOOR_CLARITY = 0.9


@dataclass(frozen=True, eq=False)
class _Shares:
    """How often each of G groups has each of m things, and one group set against some others.

    Attributes
    ----------
    counts, known : (G, m) the rows that have the thing, and those with any value in its column
    sizes : (G,) all of each group's rows
    """

    counts: Array
    known: Array
    sizes: Array
    group: int
    others: Array

    @cached_property
    def shares(self) -> Array:
        return np.asarray(self.counts / np.where(self.known > 0, self.known, np.nan))

    @cached_property
    def gaps(self) -> Array:
        """By how much (others, m) the group leads, where that tells anything."""
        counts, known = self.counts[self.others], self.known[self.others]
        gaps = _lead_over(self.shares[self.group], self.shares[self.others])
        observed = self.known >= LEAST_OBSERVED * self.sizes[:, None]
        observed &= self.known.sum(axis=0) >= LEAST_OBSERVED * self.sizes.sum()
        # What most other rows have, and in groups that have it about as often, is no trait.
        alike, half = np.where(gaps < NOTABLE_GAP, known, 0), known.sum(axis=0) / 2
        is_commonplace = (counts.sum(axis=0) > half) & (alike.sum(axis=0) > half)
        return np.where(observed[self.group] & observed[self.others] & ~is_commonplace, gaps, 0.0)

    def best(self, limit: int) -> Array:
        order = np.argsort(-typical_gap(self.gaps, self.sizes[self.others]), kind="stable")[:limit]
        return np.asarray(order[self.gaps[:, order].any(axis=0)])

    def lead(self, name: str, thing: int, rivals: Sequence[str]) -> Lead:
        """A group that does not have it most often is said to have it more often than one rival."""
        own, theirs = self.shares[self.group, thing], self.shares[self.others, thing]
        count, size = self.counts[self.group, thing], self.sizes[self.group]
        gaps = self.gaps[:, thing]
        low, high = map(format_share, (np.nanmin(theirs), np.nanmax(theirs)))
        level = "mostly" if 2 * count > size else "more often"
        elsewhere = high if high == "under 1%" else span(low, high)
        trait = Trait(name, level, 1, format_share(own), elsewhere)
        if level == "mostly" or (own > np.nanmax(theirs) and trait.own != high):
            return Lead(trait, gaps)
        rival = int(gaps.argmax())
        trait = replace(trait, elsewhere=format_share(theirs[rival]), rival=rivals[rival])
        return Lead(trait, np.where(np.arange(len(gaps)) == rival, gaps, 0.0))


def answer_lead(
    name: str,
    levels: Sequence[str],
    counts: Array,
    sizes: Array,
    group: int,
    others: Array,
    rivals: Sequence[str],
) -> list[Lead]:
    """The level that a group favours most, from the counts (G, levels) of groups of these sizes."""
    known = np.broadcast_to(counts.sum(axis=1, keepdims=True), counts.shape)
    shares, leads = _Shares(counts, known, sizes, group, others), []
    for best in shares.best(1):
        lead = shares.lead(name, best, rivals)
        level = "all" if counts[group, best] == sizes[group] else lead.trait.level
        leads.append(replace(lead, trait=replace(lead.trait, level=level, answer=levels[best])))
    return leads


def floor_leads(
    result: FitResult, cluster: int, others: Array, rivals: Sequence[str], limit: int
) -> list[Lead]:
    """For counts and amounts that are mostly 0, how often the cluster has any."""
    columns, above, known = _counts_above_floors(result)
    shares, leads = _Shares(above, known, group_totals(result), cluster, others), []
    for j in shares.best(limit):
        lead = shares.lead(result.dataset.variables[columns[j]], j, rivals)
        trait = replace(lead.trait, above=_floor_of(result, int(columns[j])))
        leads.append(Lead(trait, lead.gaps, _FLOOR_CLARITY))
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
            cells = result.clusters[known] * len(levels) + codes[known]
            counts = np.bincount(cells, weights_of(result, known), result.n_clusters * len(levels))
            found[name] = (list(as_text(pd.Series(levels))), counts.reshape(-1, len(levels)))
    return found


@once_per_result
def _counts_above_floors(result: FitResult) -> tuple[Array, Array, Array]:
    """The crowded columns, and each cluster's rows above their lowest values and with any value."""
    values = result.dataset.values
    floors = np.fmin.reduce(values, axis=0)
    columns = np.flatnonzero((values == floors).mean(axis=0) >= _CROWDED_FLOOR)
    members, weights = cluster_rows(result), weights_of(result)
    weights = np.ones(result.n_rows) if weights is None else weights
    above, known = (
        np.stack([weights[rows] @ cells[rows] for rows in members])
        for cells in (values[:, columns] > floors[columns], ~np.isnan(values[:, columns]))
    )
    return columns, above, known


@once_per_result
def _floor_of(result: FitResult, column: int) -> str:
    """The lowest value of a column that has others, as the user's table gives it."""
    values = original_units(result.dataset, result.dataset.values[:, column], column)
    lowest = np.nanmin(values)
    answer = steps_of(result.dataset, column).get(without_noise(lowest))
    return answer or write_floor(lowest, values[values > lowest].min())


def _lead_over(own: Array, theirs: Array) -> Array:
    """Twice the arcsine of a share's root is on the scale of standard deviations (Cohen's h)."""
    leads = 2 * (np.arcsin(np.sqrt(own)) - np.arcsin(np.sqrt(theirs)))
    return np.asarray(np.maximum(np.nan_to_num(leads), 0.0))
