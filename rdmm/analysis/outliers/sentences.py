"""The sentences that explain one row."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from rdmm.analysis.outliers.bulk import bulk_of, bulk_offsets, far_groups
from rdmm.analysis.outliers.reasons import (
    FAR_GROUP,
    RARE_CATEGORY,
    THIN_REGION,
    flag_reasons,
    score_line,
)
from rdmm.analysis.outliers.standing import Standing
from rdmm.analysis.result import FitResult, in_a_sentence
from rdmm.analysis.rules import OutlierRule, Rule
from rdmm.analysis.wording import format_apart, format_number, format_odds, format_share
from rdmm.data.dataset import original_units
from rdmm.data.wording import counted, listed
from rdmm.model.inference import infer
from rdmm.model.outliers.answers import answers_log_chance

_NAMED_IN_FULL = 2
_FULL_WEIGHT = 0.95


def verdict(result: FitResult, row: int, rule: Rule) -> str:
    """Whether the row is flagged, and for which reason."""
    cluster, reason = in_a_sentence(result, result.clusters[row]), flag_reasons(result, rule)[row]
    if isinstance(rule, OutlierRule):
        chance = result.chances(rule)[row]
        if reason:
            odds = format_odds(chance)
            return f"This row is far from {cluster}, its nearest: the chance of that is {odds}."
        return (
            f"This row is not flagged: {format_share(chance)} of {cluster} should lie further out."
        )
    score = result.outlier_scores[row]
    if not reason:
        score, line = map(format_number, (score, score_line(result, rule)))
        return f"This row is not flagged: it scores {score}, and the line is at {line}."
    times = f"{format_number(score, 2)} times as far out as a typical row"
    if reason == FAR_GROUP:
        groups = far_groups(result)
        size = counted(int(np.sum(groups == groups[row])), "row")
        return f"This row is one of a far group of {size} that lie together, {times}."
    if reason == THIN_REGION:
        return f"This row is near {cluster}, but in a thinly populated region, {times}."
    if reason == RARE_CATEGORY:
        categories = result.parameters.categories
        assert categories is not None
        log_chance = answers_log_chance(categories, result.codes[[row]], result.clusters[[row]])
        odds = format_odds(math.exp(log_chance[0]))
        return f"This row's answers are improbable for {cluster}: their chance is {odds}."
    return f"This row is far from {cluster}, its nearest: {times}."


def against_the_bulk(result: FitResult, row: int) -> str:
    """The values that lie furthest from the centre of the table."""
    dataset, offsets = result.dataset, np.abs(bulk_offsets(result, np.array([row]))[0])
    columns = np.argsort(-offsets, kind="stable")[:_NAMED_IN_FULL]
    centre, parts = bulk_of(result).layers[0].means[0], []
    for column in columns[offsets[columns] >= offsets[columns[0]] / 2]:
        pair = np.array([dataset.values[row, column], centre[column]])
        value, usual = format_apart(original_units(dataset, pair).tolist())
        parts.append(f"{dataset.variables[column]} is {value}, against about {usual}")
    return f"{' for most rows; '.join(parts)}{' for most rows' if len(parts) == 1 else ''}."


def influence(result: FitResult, row: int) -> str:
    weight, tails = result.weights[row], result.parameters.tails
    if not tails.lowers_weights:
        return tails.weighting
    if weight < _FULL_WEIGHT:
        return f"The fit gave it {format_share(weight)} of a typical row's weight."
    return "The fit did not down-weight it."


def blame(culprits: pd.DataFrame, rest: Standing, row: int, rule: Rule) -> list[str]:
    """The cells that stand out, and what the row would be without them."""
    sentences = []
    for line in culprits.head(_NAMED_IN_FULL).itertuples():
        value, expected = format_apart([line.value, line.expected])
        sentences.append(
            f"{line.variable} is {value}, where the rest of the row suggests about {expected}."
        )
    if others := list(culprits["variable"][_NAMED_IN_FULL:]):
        sentences.append(f"{listed(others)} {'is' if len(others) == 1 else 'are'} also off.")
    these = "that value" if len(culprits) == 1 else "those values"
    if _stays_flagged(rest, list(culprits.index), row, rule):
        return [*sentences, f"Even without {these} it would be flagged."]
    if rest.cluster != rest.result.clusters[row]:
        other = in_a_sentence(rest.result, rest.cluster)
        return [*sentences, f"Without {these} it would belong to {other}."]
    return [*sentences, f"Without {these} it would be an ordinary member of its cluster."]


def spread_blame(variables: pd.DataFrame, layers: pd.DataFrame) -> list[str]:
    """For a far row with no cell to blame: the furthest variables, and the layer at fault."""
    furthest = list(variables["variable"][:3])
    verb = "is" if len(furthest) == 1 else "are"
    sentences = [f"No single value is to blame, though {listed(furthest)} {verb} furthest out."]
    off, usual = layers["share"].iloc[0], layers["typical_share"].iloc[0]
    if off < usual / 2:
        return [*sentences, "It follows its cluster's pattern, but to an extreme."]
    if 1 - off < (1 - usual) / 2:
        return [*sentences, "Its values do not go together as they do in its cluster."]
    return [*sentences, "It is more scattered than its cluster in every way."]


def _stays_flagged(rest: Standing, culprits: list[int], row: int, rule: Rule) -> bool:
    if isinstance(rule, OutlierRule):
        return bool(rule.chance(rest.distance, len(rest.columns), rest.nu) < rule.level)
    # Full noise cannot take a gap, so the cells get the values that the rest suggests.
    result, parameters = rest.result, rest.result.parameters
    cells = result.cells[[row]].astype(float)
    cells[0, culprits] = rest.expected()[culprits]
    score = result.model._surveyed().scores(parameters, cells, infer(parameters, cells))
    return bool(score[0] > score_line(result, rule))
