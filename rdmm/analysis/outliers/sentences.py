"""The sentences that explain one row."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from rdmm.analysis.figures import steps_of, write_numbers
from rdmm.analysis.grouping import in_a_sentence
from rdmm.analysis.outliers.bulk import bulk_of, bulk_offsets, far_groups
from rdmm.analysis.outliers.reasons import (
    FAR_GROUP,
    RARE_CATEGORY,
    THIN_REGION,
    flag_reasons,
    score_line,
)
from rdmm.analysis.result import FitResult, confirmed, fitted_cells, judge_altered
from rdmm.analysis.wording import format_number, format_odds, format_share
from rdmm.data.dataset import in_prose, original_units
from rdmm.data.reading.numbers import NUMBER, parse_number
from rdmm.data.transforms import ASSAY
from rdmm.data.wording import counted, listed, quoted
from rdmm.model.inference import infer
from rdmm.outliers.answers import answers_log_chance
from rdmm.outliers.rules import OutlierRule, Rule

_NAMED_IN_FULL = 2


def verdict(result: FitResult, row: int, rule: Rule) -> str:
    """Whether the row is flagged, and for which reason."""
    cluster, reason = in_a_sentence(result, result.clusters[row]), flag_reasons(result, rule)[row]
    far = f"This row is far from {cluster}" + ", its likeliest" * (result.n_clusters > 1)
    if confirmed(result)[row]:
        return "This row is not flagged, since you confirmed its values."
    if isinstance(rule, OutlierRule):
        chance = result.chances(rule)[row]
        if reason:
            odds = format_odds(chance)
            return f"{far}: the fit puts the chance of that at {odds}."
        return (
            f"This row is not flagged: {format_share(chance)} of {cluster} should lie further out."
        )
    score = result.outlier_scores[row]
    if not reason:
        score, line = write_numbers([score, score_line(result, rule)])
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
        return (
            f"This row's answers are improbable for {cluster}: the fit puts the chance of any so "
            f"unusual at {odds}."
        )
    return f"{far}: {times}."


def against_the_bulk(result: FitResult, row: int) -> str:
    """The values that lie furthest from the centre of the table."""
    dataset, offsets = result.dataset, np.abs(bulk_offsets(result, np.array([row]))[0])
    columns = np.argsort(-offsets, kind="stable")[:_NAMED_IN_FULL]
    centre, parts = bulk_of(result).layers[0].means[0], []
    for column in columns[offsets[columns] >= offsets[columns[0]] / 2]:
        pair = np.array([dataset.values[row, column], centre[column]])
        value, usual = _written(result, row, column, *original_units(dataset, pair, column))
        name = in_prose(dataset, dataset.variables[column])
        parts.append(f"{name} is {value}, against about {usual}")
    return "; ".join([f"{parts[0]} at the fitted centre of the table", *parts[1:]]) + "."


def influence(result: FitResult, row: int) -> str:
    if not result.parameters.tails.lowers_weights:
        return result.parameters.tails.weighting
    weight = format_number(result.weights[row], 2)
    if not result.suspects[row].any():
        return f"The fit gives it a weight of {weight}, where 1 is the norm."
    counted_as = infer(result.parameters, fitted_cells(result, np.array([row]))).precision_weights
    return (
        f"As it stands it has a weight of {weight}, where 1 is the norm. The fit takes only its "
        f"other cells, which weigh {format_number(counted_as[0], 2)}."
    )


def blame(result: FitResult, row: int, suspects: pd.DataFrame, rule: Rule) -> list[str]:
    """The suspect cells, any slips that account for them, and the row without them."""
    sentences, told = [], set()
    for line in suspects.head(_NAMED_IN_FULL).itertuples():
        value, expected = _written(result, row, line.place, line.value, line.expected)
        name = in_prose(result.dataset, line.column)
        sentences.append(f"{name} is {value}, where the rest of the row suggests about {expected}.")
        if line.slip and line.partner not in told:
            told.add(line.place)
            mended = write_numbers([line.suggested, line.value])[0]
            sentences.append(f"It may be {line.slip}: {mended} would fit.")
    if others := [in_prose(result.dataset, name) for name in suspects["column"][_NAMED_IN_FULL:]]:
        sentences.append(f"{listed(others)} {'is' if len(others) == 1 else 'are'} also off.")
    these = "that value" if len(suspects) == 1 else "those values"
    cluster, is_flagged = _without(result, row, list(suspects["place"]), rule)
    if is_flagged:
        return [*sentences, f"Even without {these} it would be flagged."]
    if cluster != result.clusters[row]:
        return [*sentences, f"Without {these} it would belong to {in_a_sentence(result, cluster)}."]
    return [*sentences, f"Without {these} it would be an ordinary member of its cluster."]


def spread_blame(
    result: FitResult, row: int, variables: pd.DataFrame, layers: pd.DataFrame
) -> list[str]:
    """For a far row with no cell to blame: the furthest variables, and the layer at fault."""
    if len(variables) == 1:
        name, value, centre = variables[["variable", "value", "centre"]].iloc[0]
        value, centre = _written(result, row, variables.index[0], value, centre)
        name = in_prose(result.dataset, name)
        return [f"{name} is {value}, against about {centre} at the fitted centre of its cluster."]
    furthest = listed(in_prose(result.dataset, name) for name in variables["variable"][:3])
    sentences = [f"No single value is to blame, though {furthest} agree least with the rest."]
    off, usual = layers["share"].iloc[0], layers["typical_share"].iloc[0]
    if off < usual / 2:
        return [*sentences, "It follows its cluster's pattern, but to an extreme."]
    if 1 - off < (1 - usual) / 2:
        return [*sentences, "Its values do not go together as they do in its cluster."]
    return [*sentences, "It strays both along its cluster's pattern and across it."]


def _written(result: FitResult, row: int, column: int, value: float, estimate: float) -> list[str]:
    """A row's value as its table has it, and an estimate in the same terms."""
    dataset, texts = result.dataset, write_numbers([value, estimate])
    if steps := steps_of(dataset, column):
        nearest = [steps[min(steps, key=lambda step: abs(step - at))] for at in (value, estimate)]
        return nearest if nearest[0] != nearest[1] else [f"{nearest[0]} ({texts[0]})", texts[1]]
    cell = dataset.table[dataset.variables[column]].iloc[row]
    # Such as "<0.6", of which the fit has only the limit.
    if isinstance(cell, str) and not parse_number(cell)[1] & NUMBER:
        return texts if dataset.preparation.transform == ASSAY else [quoted(cell), texts[1]]
    return texts


def _without(result: FitResult, row: int, columns: list[int], rule: Rule) -> tuple[int, bool]:
    """The row's cluster if these cells were gaps, and whether it would be flagged."""
    cells = result.cells[[row]].astype(float)
    cells[0, columns] = np.nan
    posterior, scores = judge_altered(result, cells)
    if isinstance(rule, OutlierRule):
        nu = result.parameters.nu[posterior.pathways]
        is_flagged = rule.chance(posterior.mahalanobis, posterior.n_observed, nu) < rule.level
    else:
        is_flagged = scores > score_line(result, rule)
    return int(posterior.clusters[0]), bool(is_flagged[0])
