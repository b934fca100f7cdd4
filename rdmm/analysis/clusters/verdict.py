"""Can the clusters be trusted? Said without a symbol, and without the labels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rdmm.analysis.clusters.neighbours import squared_distances
from rdmm.analysis.outliers.misfit import describe_misfit
from rdmm.analysis.result import FitResult, cluster_labels, flagged, once_per_result
from rdmm.analysis.rules import DEFAULT_RULE, Rule
from rdmm.analysis.wording import format_share
from rdmm.data.wording import counted, listed
from rdmm.model.parameters import Array

Kind = Literal["well separated", "overlapping", "poorly fitting", "one group"]

SURE = 0.9
# Two equal Gaussian clusters have this share in doubt when they are 3.3 deviations apart.
MOST_IN_DOUBT = 0.15
_NEIGHBOURS, _MOST_ROWS = 5, 1000
_NAMED = 3


@dataclass(frozen=True)
class Verdict:
    """``headline`` is a phrase, and ``reasons`` are sentences."""

    kind: Kind
    headline: str
    reasons: tuple[str, ...]

    def __str__(self) -> str:
        return " ".join([f"{self.headline}.", *self.reasons])


def verdict_on(result: FitResult, rule: Rule = DEFAULT_RULE) -> Verdict:
    """The rule decides the count of outliers, and nothing else."""
    kind, reasons = _judge(result)
    count, found = int(flagged(result, rule).sum()), int(np.count_nonzero(result.cluster_sizes))
    clusters = {
        "one group": "One group, with no clusters inside it",
        "poorly fitting": f"{counted(found, 'cluster')}, poorly fitting",
    }.get(kind, f"{found} {kind.replace(' ', '-')} clusters")
    outliers = counted(count, "outlier") if count else "no outliers"
    return Verdict(kind, f"{clusters}, and {outliers}", reasons)


@once_per_result
def shares_in_doubt(result: FitResult) -> tuple[Array, Array]:
    """By cluster: the share of its rows that are in doubt, and the cluster that most lean to.

    A row is in doubt if the model is not sure of it, or if most of its nearest rows are in other
    clusters. The second test is needed because a model with many parameters is sure of any split.
    Outliers are left out, unless they make up a cluster.
    """
    rows = _sample(result)
    clusters, size = result.clusters[rows], result.n_clusters
    distances = squared_distances(result, rows, rows)
    np.fill_diagonal(distances, np.inf)
    count = min(_NEIGHBOURS, len(rows) - 1)
    nearest = clusters[np.argpartition(distances, count - 1, axis=1)[:, :count]]
    votes = (nearest[:, :, None] == np.arange(size)).sum(axis=1)
    sizes, own = np.bincount(clusters, minlength=size), (np.arange(len(rows)), clusters)
    is_outvoted = 2 * votes[own] < np.minimum(count, sizes[clusters] - 1)
    in_doubt = is_outvoted | (result.probabilities[rows] < SURE)
    leanings = result.cluster_probabilities[rows] + votes / count
    leanings[own] = 0
    pull = np.zeros((size, size))
    np.add.at(pull, clusters[in_doubt], leanings[in_doubt])
    return np.bincount(clusters, in_doubt, size) / np.maximum(sizes, 1), pull.argmax(axis=1)


@once_per_result
def _judge(result: FitResult) -> tuple[Kind, tuple[str, ...]]:
    sizes, choice = result.cluster_sizes, result.model.cluster_choice_
    is_one = np.count_nonzero(sizes) < 2
    remarks = ["The fit was stopped early, so it may still change."] * result.model.stopped_
    if result.model.degenerate_:
        collapse = "A cluster has shrunk onto a few rows or values, so trust neither the clusters "
        return "poorly fitting", (f"{collapse}nor the outliers. Try fewer clusters.", *remarks)
    if misfit := describe_misfit(result):
        return "poorly fitting", (misfit, *remarks)
    if is_one:
        why = "Dividing the rows did not describe them better."
        if not choice or choice.n_clusters > 1:
            why = "All rows fall in one cluster."
            why = "You asked for one cluster." if result.n_clusters == 1 else why
        return "one group", (why, *remarks)

    shares, partners = shares_in_doubt(result)
    clear = f"{format_share(1 - shares @ sizes / sizes.sum())} of the rows"
    clear = f"{'All rows' if not shares.any() else clear} belong clearly to one cluster."
    if not len(blurred := np.flatnonzero(shares > MOST_IN_DOUBT)):
        return "well separated", (clear[0].upper() + clear[1:], *remarks)
    names, worst_first = cluster_labels(result), blurred[np.argsort(-shares[blurred])]
    pairs = dict.fromkeys(tuple(sorted((k, partners[k]))) for k in worst_first)
    borders = [f"{names[one]} shades into {names[two]}" for one, two in pairs][:_NAMED]
    border = f"{listed(borders)}, so a row near such a border could go either way."
    return "overlapping", (clear[0].upper() + clear[1:], border, *remarks)


def _sample(result: FitResult) -> Array:
    """Rows to judge by. A small cluster of a large table keeps enough to have neighbours."""
    rng, parts = np.random.default_rng(0), []
    share = _MOST_ROWS / max(int(result.assigned.sum()), 1)
    for cluster in np.flatnonzero(result.cluster_sizes):
        members = result.clusters == cluster
        usual = np.flatnonzero(members & ~result.outliers)
        rows = usual if 2 * len(usual) > members.sum() else np.flatnonzero(members)
        wanted = max(round(share * len(rows)), _MOST_ROWS // (4 * result.n_clusters), 1)
        parts.append(rng.choice(rows, wanted, replace=False) if len(rows) > wanted else rows)
    return np.concatenate(parts)
