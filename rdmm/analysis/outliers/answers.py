"""How usual a row's categories are for its cluster."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rdmm.analysis.result import FitResult, once_per_result
from rdmm.analysis.wording import format_share
from rdmm.data.wording import listed, quoted
from rdmm.model.parameters import Array

# An answer is rare when it and all less likely ones together have a smaller probability. Among
# fifty equal levels, none is.
_RARE = 0.05
_ANSWERS_IN_FULL = 2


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
            own, levels = probabilities[cluster], result.levels[column]
            named = (result.dataset.categories[column], levels[int(code)])
            lines.append((*named, own[int(code)], levels[own.argmax()], chances[column]))
    table = pd.DataFrame(lines, columns=["category", "level", "probability", "usual", "chance"])
    table["rare"] = table["chance"] < _RARE
    return table.sort_values(["chance", "probability"], ignore_index=True)


def describe_answers(answers: pd.DataFrame) -> list[str]:
    rare = answers[answers["rare"]]
    sentences = [
        f"{line.category} is {quoted(line.level)}, a rare answer for this cluster "
        f"({format_share(float(line.probability))}; the usual one is {quoted(line.usual)})."
        for line in rare.head(_ANSWERS_IN_FULL).itertuples()
    ]
    if others := list(rare["category"][_ANSWERS_IN_FULL:]):
        sentences.append(f"It also gives a rare answer for {listed(others)}.")
    return sentences


@once_per_result
def _tail_chances(result: FitResult) -> list[Array]:
    """For each category (K, levels), the probability of all levels that are no likelier."""
    categories = result.parameters.categories
    return [
        (own[:, None] * (own[:, None] <= own[:, :, None])).sum(axis=2)
        for own in ([] if categories is None else categories.by_column)
    ]
