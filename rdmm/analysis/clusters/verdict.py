"""Can the clusters be trusted? Said without a symbol, and without the labels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rdmm.analysis.clusters.overlap import borders, shares_in_doubt
from rdmm.analysis.outliers.misfit import describe_misfit
from rdmm.analysis.result import FitResult, cluster_labels, flagged, once_per_result
from rdmm.analysis.rules import DEFAULT_RULE, Rule
from rdmm.analysis.wording import format_share
from rdmm.data.wording import counted, listed

Kind = Literal["well separated", "overlapping", "poorly fitting", "one group"]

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

    if not (pairs := borders(result)):
        doubt = shares_in_doubt(result)[0] @ sizes / sizes.sum()
        share = format_share(1 - doubt).capitalize() if doubt else "All"
        return "well separated", (f"{share} of the rows belong clearly to one cluster.", *remarks)
    names = cluster_labels(result)
    shades = [f"{names[one]} shades into {names[two]}" for one, two in pairs[:_NAMED]]
    reasons = [f"{listed(shades)}, so a row near such a border could go either way."]
    apart = [names[k] for k in np.flatnonzero(sizes) if not any(k in pair for pair in pairs)]
    if apart:
        reasons.append(f"{listed(apart)} {'is' if len(apart) == 1 else 'are'} more distinct.")
    return "overlapping", (*reasons, *remarks)
