"""A result's clusters and pathways: what they are called, and how much they hold."""

from __future__ import annotations

import re
from typing import Literal, TypeAlias

import numpy as np

from rdmm.analysis.names import usual_name
from rdmm.analysis.result import FitResult, once_per_result, read_only, weights_of
from rdmm.data.wording import quoted
from rdmm.errors import InputError
from rdmm.model.parameters import Architecture, Array

Grouping: TypeAlias = Literal["cluster", "pathway"]


def pathway_names(architecture: Architecture) -> list[str]:
    """Each pathway's number and its route through the layers, from 1: "3 (2→1)"."""
    if architecture.depth == 1:
        return [str(number + 1) for number in range(architecture.n_pathways)]
    routes = ("→".join(map(str, route + 1)) for route in architecture.pathways)
    return [f"{number} ({route})" for number, route in enumerate(routes, start=1)]


def cluster_labels(result: FitResult) -> tuple[str, ...]:
    """What to call each cluster: the user's name for it, or else "Cluster 1" and so on."""
    return result.cluster_names or tuple(map(usual_name, range(result.n_clusters)))


def in_a_sentence(result: FitResult, cluster: int) -> str:
    """Such as "cluster 2", or its name in quotation marks."""
    if result.n_clusters == 1:
        return "the one group"
    label = cluster_labels(result)[cluster]
    return label.lower() if label == usual_name(cluster) else quoted(label)


def notes_on_fit(result: FitResult) -> list[str]:
    """The model's notes, which know its clusters only by number, with their names."""
    labels = {usual_name(k): label for k, label in enumerate(cluster_labels(result))}
    return [
        re.sub(r"^Cluster \d+", lambda found: labels.get(found[0], found[0]), note)
        for note in result.model.notes_
    ]


def groups_of(result: FitResult, by: Grouping) -> tuple[Array, tuple[str, ...]]:
    """Each row's cluster or pathway, and the names of those."""
    if by == "cluster":
        return result.clusters, cluster_labels(result)
    if by == "pathway":
        return result.pathways, tuple(f"Pathway {n}" for n in pathway_names(result.architecture))
    raise InputError(f"Rows cannot be grouped by {by!r}. Use 'cluster' or 'pathway'.")


@once_per_result
def group_totals(result: FitResult, by: Grouping = "cluster") -> Array:
    """How much each cluster's, or each pathway's, rows count in all."""
    groups, names = groups_of(result, by)
    rows = result.assigned
    return read_only(np.bincount(groups[rows], weights_of(result, rows), len(names)))


def group_shares(result: FitResult, by: Grouping = "cluster") -> Array:
    """`group_totals` as shares; all 0 if no row is assigned."""
    totals = group_totals(result, by)
    return np.asarray(totals / (totals.sum() or 1))
