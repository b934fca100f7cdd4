"""The rules as users get them: sentences, a table and a formula, with how well they do."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdmm.analysis.assignment.questions import (
    Choice,
    Path,
    Threshold,
    Tree,
    as_formula,
    in_words,
    paths_of,
)
from rdmm.analysis.assignment.trees import grow_tree
from rdmm.analysis.clusters.variables import own_values
from rdmm.analysis.grouping import cluster_labels, group_shares
from rdmm.analysis.result import FitResult, counted_weights, once_per_result
from rdmm.analysis.wording import format_share
from rdmm.data.dataset import title_of
from rdmm.data.wording import counted, listed
from rdmm.errors import InputError
from rdmm.model.parameters import Array

# Rules do well if they place this share of the rows, and halve the errors of always guessing.
_GOOD_ACCURACY = 0.8


@dataclass(frozen=True, eq=False)
class AssignmentRules:
    """A few rules in the table's own units. Exactly one of them applies to any row.

    Attributes
    ----------
    table : DataFrame of shape (n_rules, 4)
        Each rule's ``condition`` and ``cluster``, the ``share`` of the rows that meet it, and how
        many of those the fit puts in that cluster: its ``agreement``.
    accuracy : float
        The share of rows that such rules place as the fit does, by five-fold cross-validation.
    baseline : float
        The same for always guessing the largest cluster.
    columns : tuple of str
        Those that the rules ask about.
    missed : tuple of str
        The clusters that have rows, but no rule.
    """

    table: pd.DataFrame
    accuracy: float
    baseline: float
    columns: tuple[str, ...]
    missed: tuple[str, ...]
    _tree: Tree
    _names: tuple[str, ...]
    _places: tuple[int, ...]

    @property
    def does_well(self) -> bool:
        """Whether the rules place 80% of the rows, with half the errors of always guessing."""
        return bool(self.columns) and self.accuracy >= max(_GOOD_ACCURACY, (1 + self.baseline) / 2)

    @property
    def sentences(self) -> list[str]:
        """One for each rule, such as "If “mass” is above 120: Cluster 1."."""
        pairs = zip(self.table["condition"], self.table["cluster"], strict=True)
        return [f"If {condition}: {cluster}." for condition, cluster in pairs if self.columns]

    @property
    def verdict(self) -> str:
        """How well the rules do, or that no simple rule does."""
        if self.baseline == 1:
            return "All the rows are in one cluster, so no rule is needed."
        guess = f"{format_share(self.baseline)} by always guessing the largest cluster"
        if not self.columns:
            return (
                f"No simple rule does better than the {guess}. Score new rows with the saved fit."
            )
        figures = (
            f"place {format_share(self.accuracy)} of unseen rows as the fit does, against {guess}"
        )
        rules, missed = counted(len(self.table), "rule"), listed(self.missed)
        more = f" No rule leads to {missed}." if missed else ""
        if self.does_well:
            return f"These {rules} {figures}.{more}"
        return (
            f"No simple rule does well: the best {rules} {figures}.{more} To place new rows, score "
            "them with the saved fit."
        )

    def formula(self, decimal: str = ".") -> str:
        """A spreadsheet formula for row 2 of the exported rows, whose columns are the table's.

        Parameters
        ----------
        decimal : {".", ","}, default="."
            The spreadsheet's decimal mark. With a comma, semicolons separate the arguments.

        Returns
        -------
        str
            It gives the cluster's name as text, or a blank if a number that it needs is absent.
        """
        if decimal not in (".", ","):
            raise InputError(f"The decimal mark must be “.” or “,”, not {decimal!r}.")
        return formula_at(self, 1, self._places, decimal)

    def __str__(self) -> str:
        return "\n".join([self.verdict, *self.sentences])


def assignment_rules(result: FitResult) -> AssignmentRules:
    """Find a few plain rules that place a row as the fit does, from a shallow decision tree.

    Parameters
    ----------
    result : FitResult
        A fit with its rows. Only its fitted columns are asked about.

    Returns
    -------
    AssignmentRules
        With their ``sentences``, a spreadsheet ``formula`` and the cross-validated ``accuracy``.
    """
    return _rules(result)


def formula_at(
    rules: AssignmentRules,
    row: int,
    places: tuple[int, ...],
    decimal: str,
    unless_empty: bool = False,
) -> str:
    """For a sheet that has the rules' columns at these places. Both count from 0."""
    from xlsxwriter.utility import xl_rowcol_to_cell

    cells = {n: xl_rowcol_to_cell(row, at) for n, at in zip(rules.columns, places, strict=True)}
    return as_formula(rules._tree, cells, rules._names, decimal, unless_empty)


@once_per_result
def _rules(result: FitResult) -> AssignmentRules:
    dataset, grown, names = result.dataset, grow_tree(result), cluster_labels(result)
    paths = sorted(paths_of(grown.tree), key=lambda leaf: leaf[1])
    asked = {question.column for path, _ in paths for question, _ in path}
    places = tuple(place for place, name in enumerate(dataset.table.columns) if name in asked)
    columns = tuple(dataset.table.columns[list(places)])
    titles, weights = {name: title_of(dataset, name) for name in columns}, counted_weights(result)
    lines = []
    for path, cluster in paths:
        own = weights * _meets(result, path)
        agreement = own @ (result.clusters == cluster) / (own.sum() or 1)
        share = own.sum() / (weights.sum() or 1)
        lines.append((in_words(path, titles), names[cluster], share, agreement))
    shares, reached = group_shares(result), {cluster for _, cluster in paths}
    return AssignmentRules(
        pd.DataFrame(lines, columns=["condition", "cluster", "share", "agreement"]),
        grown.accuracy,
        float(shares.max()),
        columns,
        tuple(names[k] for k in np.flatnonzero(shares) if k not in reached),
        grown.tree,
        names,
        places,
    )


def _meets(result: FitResult, path: Path) -> Array:
    meets = np.ones(result.n_rows, bool)
    for question, answer in path:
        meets &= _answers(result, question) == answer
    return meets


def _answers(result: FitResult, question: Threshold | Choice) -> Array:
    dataset, name = result.dataset, question.column
    if isinstance(question, Threshold):
        values = own_values(result, name)
        return np.where(np.isfinite(values), values > question.limit, bool(question.gap))
    if name in dataset.categories:
        codes = result.codes[:, dataset.categories.index(name)]
        return np.isin(codes, [question.every.index(answer) for answer in question.answers])
    scores = dict(dict(dataset.preparation.scales)[name])
    return np.isin(own_values(result, name), [scores[answer] for answer in question.answers])
