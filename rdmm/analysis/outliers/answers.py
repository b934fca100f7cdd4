"""How usual a row's categories are for its cluster."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from rdmm.analysis.categories import level_counts
from rdmm.analysis.result import FitResult, once_per_result
from rdmm.analysis.wording import format_share
from rdmm.data.dataset import in_prose
from rdmm.data.wording import counted, listed, quoted
from rdmm.model.parameters import Array

# An answer is rare when it and all less likely ones together have a smaller probability. Among
# fifty equal levels, none is.
_RARE = 0.05
_ANSWERS_IN_FULL, _ANSWERS_TOGETHER = 2, 3
_COLUMNS = ["category", "level", "probability", "usual", "chance", "rows", "answered"]


def answer_chances(result: FitResult, rows: Array) -> Array:
    """The chance (rows, c), in each row's cluster, of an answer as unlikely; NaN for a gap."""
    codes, clusters = result.codes[rows], result.clusters[rows]
    chances = np.full(codes.shape, np.nan)
    for column, table in enumerate(_tail_chances(result)):
        known = ~np.isnan(codes[:, column])
        chances[known, column] = table[clusters[known], codes[known, column].astype(int)]
    return chances


def answer_table(result: FitResult, row: int) -> pd.DataFrame:
    """A line for each category that the row has, the rarest answer first."""
    categories, cluster = result.parameters.categories, result.clusters[row]
    chances, lines = answer_chances(result, np.array([row]))[0], []
    for column, probabilities in enumerate([] if categories is None else categories.by_column):
        if not np.isnan(code := result.codes[row, column]):
            counts, levels = _counts(result)[column][cluster], result.levels[column]
            own, level = probabilities[cluster], int(code)
            named, usual = (result.dataset.categories[column], levels[level]), counts.argmax()
            counted_rows = (counts[level], counts.sum())
            lines.append((*named, own[level], levels[usual], chances[column], *counted_rows))
    table = pd.DataFrame(lines, columns=_COLUMNS)
    table.insert(table.columns.get_loc("rows"), "rare", table["chance"] < _RARE)
    table["share"] = table["rows"] / table["answered"]
    return table.sort_values(["chance", "probability"], ignore_index=True)


def describe_answers(result: FitResult, answers: pd.DataFrame, are_the_reason: bool) -> list[str]:
    """The rare answers. A row that is flagged for its answers may have none that is rare alone."""
    answers = answers.assign(category=[in_prose(result.dataset, n) for n in answers["category"]])
    rare = answers[answers["rare"]]
    if rare.empty:
        return [_describe_together(answers)] if are_the_reason else []
    sentences = [_describe_rare(line) for line in rare.head(_ANSWERS_IN_FULL).itertuples()]
    if others := list(rare["category"][_ANSWERS_IN_FULL:]):
        sentences.append(f"The fit also finds its answer rare for {listed(others)}.")
    return sentences


def _describe_rare(line: Any) -> str:
    said = f"{line.category} is {quoted(line.level)}"
    # A small cluster, or a small new file, has too few rows to show that an answer is rare.
    if line.share >= _RARE or line.level == line.usual:
        return f"{said}, which the fit expects in {format_share(line.probability)} of this cluster."
    usual = f"the usual one is {quoted(line.usual)}"
    return f"{said}, a rare answer for this cluster ({_how_many(line)}; {usual})."


def _describe_together(answers: pd.DataFrame) -> str:
    unexpected = answers.head(_ANSWERS_TOGETHER)
    # The likeliest answer has a chance of 1, and explains nothing.
    unexpected = unexpected[(unexpected["chance"] < 1 - 1e-9) | (unexpected.index == 0)]
    parts = [
        f"{quoted(line.level)} for {line.category} ({_how_many(line)})"
        for line in unexpected.itertuples()
    ]
    if len(parts) == 1:
        return f"Its least expected answer is {parts[0]}."
    return f"It is the combination that is rare in its cluster, above all {listed(parts)}."


def _how_many(line: Any) -> str:
    return f"{line.rows:,} of {counted(line.answered, 'answer')}"


@once_per_result
def _counts(result: FitResult) -> list[Array]:
    return list(level_counts(result, result.clusters, result.n_clusters, weighted=False))


@once_per_result
def _tail_chances(result: FitResult) -> list[Array]:
    """For each category (K, levels), the probability of all levels that are no likelier."""
    categories = result.parameters.categories
    return [
        (own[:, None] * (own[:, None] <= own[:, :, None])).sum(axis=2)
        for own in ([] if categories is None else categories.by_column)
    ]
