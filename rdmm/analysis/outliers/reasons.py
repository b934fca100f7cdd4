"""The reason for each flag, and for the line."""

from __future__ import annotations

import numpy as np

from rdmm.analysis.outliers.bulk import NO_GROUP, far_groups
from rdmm.analysis.result import (
    FitResult,
    flagged,
    once_per_result,
    read_only,
    rule_in_force,
    score_views,
)
from rdmm.analysis.wording import format_number
from rdmm.data.wording import counted
from rdmm.model.parameters import Array
from rdmm.model.tails import tails_of
from rdmm.outliers.line import MOST_IN_TAIL, TAIL_CHANCE, Basis
from rdmm.outliers.rules import OutlierRule, Rule, ScoreRule, describe_rule
from rdmm.outliers.scorer import ANSWERS_CHANCE

FAR_FROM_CLUSTER, THIN_REGION = "far from its cluster", "thin region"
RARE_CATEGORY, FAR_GROUP = "rare category", "small far group"
REASONS = (FAR_FROM_CLUSTER, THIN_REGION, RARE_CATEGORY, FAR_GROUP)
AWAY_FROM_THE_BULK = (THIN_REGION, FAR_GROUP)

_BASES: dict[Basis, str] = {
    "tail": f"the other rows' spread would put at most 1 row in {1 / TAIL_CHANCE:.0f} further out",
    "heaviest tail": f"even heavy tails would put at most 1 row in {1 / TAIL_CHANCE:.0f} "
    "further out",
    "long tail": "the scores trail off with no gap, so it takes the furthest, up to about "
    f"{MOST_IN_TAIL:.0%} of the fitted rows",
    "second group": "the scores fall into two groups, and the further one begins near there",
    "answers": f"only 1 row in {1 / ANSWERS_CHANCE:.0f} should give less probable answers",
}


def flag_reasons(result: FitResult, rule: Rule) -> Array:
    """One of `REASONS` for each flagged row, and "" for the others."""
    kinds = 0 if isinstance(rule_in_force(result, rule), OutlierRule) else _kinds(result)
    return np.array([*REASONS, ""], dtype=object)[np.where(flagged(result, rule), kinds, -1)]


def reason_counts(result: FitResult, rule: Rule) -> dict[str, int]:
    """How many rows are flagged for each reason that occurs, the commonest first."""
    reasons = flag_reasons(result, rule)
    counts = {reason: int(np.count_nonzero(reasons == reason)) for reason in REASONS}
    return {r: counts[r] for r in sorted(counts, key=lambda r: -counts[r]) if counts[r]}


def score_line(result: FitResult, rule: ScoreRule) -> float:
    """The score at which the rule cuts. For a number of rows, it is midway to the next row."""
    if rule.top is None and rule.share is None:
        return rule.threshold or result.model.outlier_threshold_
    flags, scores = flagged(result, rule), result.outlier_scores
    below, above = scores[result.assigned & ~flags], scores[flags]
    ends = [pick(side) for pick, side in ((np.max, below), (np.min, above)) if len(side)]
    return float(np.mean(ends)) if ends else result.model.outlier_threshold_


def describe_count(result: FitResult, rule: Rule) -> str:
    """Such as "31 of 1,000 rows stand apart"."""
    count = int(flagged(result, rule).sum())
    verb = "stands" if count <= 1 else "stand"
    return f"{f'{count:,}' if count else 'None'} of {counted(result.n_rows, 'row')} {verb} apart"


def describe_line(result: FitResult, rule: Rule) -> str:
    """One sentence on where the rule's line is, and why."""
    rule = rule_in_force(result, rule)
    if isinstance(rule, OutlierRule):
        if not result.dataset.variables:
            return "This rule judges distances, and this fit has only categories."
        return describe_rule(rule, result.parameters.tails)
    line = f"The line is at a score of {format_number(score_line(result, rule))}"
    if rule.top is not None:
        return f"{line}, to take the top {rule.top:,} as you asked."
    if rule.share is not None:
        return f"{line}, to take the top {format_number(100 * rule.share)}% as you asked."
    if rule.threshold is not None:
        return f"{line}, where you put it."
    return f"{line}, because {_BASES[result.model._calibrated().line.basis]}."


@once_per_result
def _kinds(result: FitResult) -> Array:
    """For each row, the position in `REASONS` of what does most for its score."""
    views = np.nan_to_num(score_views(result))
    tails = tails_of(result.parameters.nu[result.pathways])
    usual = tails.distance_at(0.5, np.maximum(result.n_observed, 1))
    # On the logarithmic scale, the distance from its own pathway makes under half of the score.
    is_thin = result.distances / usual < result.outlier_scores
    causes = {
        FAR_GROUP: far_groups(result) != NO_GROUP,
        RARE_CATEGORY: (views[2] > views[:2].max(axis=0)) | (result.n_observed == 0),
        THIN_REGION: is_thin,
    }
    kinds = np.select(list(causes.values()), [REASONS.index(reason) for reason in causes])
    return read_only(kinds.astype(np.int8))
