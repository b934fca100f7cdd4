"""Can the clusters be trusted? Said without a symbol, and without the labels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rdmm.analysis.clusters.overlap import borders, shares_in_doubt
from rdmm.analysis.grouping import cluster_labels
from rdmm.analysis.outliers.misfit import Advice, fewer_columns, find_misfit
from rdmm.analysis.result import FitResult, flagged, once_per_result
from rdmm.analysis.wording import format_share
from rdmm.data.wording import counted, listed
from rdmm.fitting.choice.evidence import gain_remarks
from rdmm.fitting.progress import NOTHING_FITTED
from rdmm.outliers.rules import DEFAULT_RULE, Rule

Kind = Literal[
    "well separated", "overlapping", "poorly fitting", "one group", "division", "stopped"
]

_PAIRS_NAMED = 2
DIVISION = (
    "The rows show no separate groups, so these clusters are a division of one population. They "
    "can serve as segments, but their borders are where the fit drew them, and not at gaps."
)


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
        "one group": "One group, with no clusters found in it",
        "division": f"One population, divided into {counted(found, 'segment')}",
        "poorly fitting": f"{counted(found, 'cluster')}, poorly fitting",
        "stopped": f"Stopped early: {counted(found, 'cluster')} so far",
    }.get(kind, f"{found} {kind.replace(' ', '-')} clusters")
    outliers = counted(count, "outlier") if count else "no outliers"
    return Verdict(kind, f"{clusters}, and {outliers}", reasons)


def poor_fit(result: FitResult) -> Advice | None:
    """What is wrong and what to try, if the model fits the rows poorly."""
    if result.model.stopped_:
        return None
    if not result.model.degenerate_:
        return find_misfit(result)
    remedy, (n_rows, n_features) = Advice("Try fewer clusters."), result.dataset.values.shape
    if n_features > n_rows:
        remedy = fewer_columns(result)
    elif result.n_clusters == 1:
        remedy = Advice("Look for repeated rows, and for columns that are nearly constant.")
    return Advice(
        "A cluster has shrunk onto a few rows or values, so trust neither the clusters nor the "
        f"outliers. {remedy.text}",
        remedy.transform,
    )


def describe_stop(result: FitResult) -> str:
    """What a stopped fit holds, and what to do about it."""
    model, choice = result.model, result.model.cluster_choice_
    if NOTHING_FITTED in model.notes_:
        return f"{NOTHING_FITTED} Fit again to finish it."
    when = "early"
    if choice and choice.stopped:
        when = f"before it had scored more than {counted(len(choice.scores), 'cluster')}"
    return (
        f"The fit was stopped {when}, so its clusters and outliers may still change. "
        "Fit again to finish it."
    )


@once_per_result
def _judge(result: FitResult) -> tuple[Kind, tuple[str, ...]]:
    sizes, choice = result.cluster_sizes, result.model.cluster_choice_
    is_one = np.count_nonzero(sizes) < 2
    if result.model.stopped_:
        # An unfinished fit says little of how well the model could describe the rows.
        return "stopped", (describe_stop(result),)
    advice = poor_fit(result)
    doubts = (advice.text,) if advice else ()
    if result.is_division and not is_one:
        return "division", (DIVISION, *doubts)
    if choice and choice.n_clusters == 1 < len(choice.scores):
        whys = gain_remarks(choice) or ["Dividing the rows did not describe them better."]
        return "one group", (*whys, *doubts)
    if advice:
        return "poorly fitting", doubts
    if is_one:
        why = "No other number of clusters was tried." if choice else "You asked for one cluster."
        return "one group", (why if result.n_clusters == 1 else "All rows fall in one cluster.",)

    if not (pairs := borders(result)):
        doubt = shares_in_doubt(result)[0] @ sizes / sizes.sum()
        share = format_share(1 - doubt).capitalize() if doubt else "All"
        return "well separated", (f"{share} of the rows belong clearly to one cluster.",)
    names = cluster_labels(result)
    touching = {cluster for pair in pairs for cluster in pair}
    apart = [names[k] for k in np.flatnonzero(sizes) if k not in touching]
    if len(pairs) <= _PAIRS_NAMED:
        shades = listed(f"{names[one]} shades into {names[two]}" for one, two in pairs)
    else:
        which = f"Each of {len(touching)} clusters" if apart else "Every cluster"
        one, two = pairs[0]
        shades = f"{which} shades into another, as {names[one]} does into {names[two]}"
    reasons = [f"{shades}, so a row near such a border could go either way."]
    if apart:
        reasons.append(f"{listed(apart)} {'is' if len(apart) == 1 else 'are'} more distinct.")
    return "overlapping", tuple(reasons)
