"""Every unfitted column by cluster, with tests, the clearest difference first."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdmm.analysis.clusters.centres import joint_membership
from rdmm.analysis.figures import write_numbers
from rdmm.analysis.grouping import cluster_labels
from rdmm.analysis.others import bch
from rdmm.analysis.others.columns import OtherColumn, other_columns
from rdmm.analysis.result import FitResult, counted_weights, once_per_result
from rdmm.analysis.wording import format_share
from rdmm.data.dataset import title_of
from rdmm.data.wording import counted, listed, named, quoted
from rdmm.model.weights import squared_weights

SIGNIFICANCE = 0.05
WHY_UNTESTED = (
    "Fitted columns get no test: the clusters were made to differ in them, so even noise would "
    "pass one."
)
_NAMED = 3
_TESTS = ["variable", "question", "rows", "measure", "effect", "test", "statistic", "p_value"]
_ESTIMATES = ["variable", "question", "level", "cluster", "estimate", "low", "high"]


@dataclass(frozen=True, eq=False)
class OtherColumns:
    """How the clusters differ in the columns that were not fitted.

    Attributes
    ----------
    tests : DataFrame of shape (n_columns, 10)
        Each ``variable`` with its ``question`` and the ``rows`` that have a value; the ``measure``
        of its ``effect``, from 0 to 1; the ``test`` with its ``statistic`` and ``p_value``; Holm's
        ``p_adjusted``, and whether it ``differs`` at 5%. Those that do come first, by their effect.
    estimates : DataFrame of shape (n_estimates, 7)
        By ``variable``, ``question``, ``level`` and ``cluster``: the ``estimate``, and its 95%
        interval from ``low`` to ``high``. It is the level's share, or a mean if the level is "".
    left_out : dict of str to str
        The columns that cannot be compared, such as dates, each with what it is.
    """

    tests: pd.DataFrame
    estimates: pd.DataFrame
    left_out: dict[str, str]

    @property
    def sentence(self) -> str:
        """The columns that differ most, each with its range over the clusters."""
        n_tested = int(self.tests["p_value"].notna().sum())
        if not n_tested:
            return "No other column can be compared between clusters."
        differing = self.tests[self.tests["differs"]]
        if differing.empty:
            tested = counted(n_tested, "other column")
            return (
                f"In the {tested.removeprefix('1 ')}, the clusters differ by no more than chance."
            )
        clauses = [self._clause(name) for name in differing["variable"][:_NAMED]]
        return f"Outside the fit, the clusters differ in {listed(clauses, None, len(differing))}."

    def _clause(self, name: str) -> str:
        own = self.estimates[self.estimates["variable"] == name].dropna(subset="estimate")
        ranges = own.groupby("level", sort=False)["estimate"].agg(["min", "max"])
        # Of two levels that differ equally, the later is given: "yes" rather than "no".
        level = (ranges["max"] - ranges["min"]).round(9)[::-1].idxmax()
        ends = ranges.loc[level].tolist()
        low, high = map(format_share, ends) if level else write_numbers(ends)
        what = f"share of {quoted(level)}" if level else "mean"
        return f"{quoted(own['question'].iloc[0], 80)} (estimated {what}: {low} to {high})"


def compare_other_columns(result: FitResult) -> OtherColumns:
    """Each cluster's mean or shares in every column that was not fitted, with a test.

    The estimates are corrected for uncertain membership by the BCH method, and honour row weights.
    Fitted columns get no test, since the clusters were made to differ in them.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.

    Returns
    -------
    OtherColumns
        The ranked ``tests``, the ``estimates`` and a ``sentence``.
    """
    found = _compare(result)
    return OtherColumns(found.tests.copy(), found.estimates.copy(), dict(found.left_out))


def describe_left_out(others: OtherColumns) -> str:
    reasons: dict[str, list[str]] = {}
    for name, reason in others.left_out.items():
        reasons.setdefault(reason, []).append(name)
    parts = [f"{named(names, 4)} ({reason})" for reason, names in reasons.items()]
    return f"Not compared: {'; '.join(parts)}." if parts else ""


@once_per_result
def _compare(result: FitResult) -> OtherColumns:
    columns, left_out = other_columns(result)
    weights, names = counted_weights(result), cluster_labels(result)
    squares, unmixing = squared_weights(weights), bch.bch_weights(joint_membership(result))
    lines, estimates, left_out = [], {}, dict(left_out)
    for column in columns:
        values = column.numbers if column.codes is None else column.codes
        assert values is not None
        if not (known := (weights > 0) & ~np.isnan(values)).any():
            left_out[column.name] = "empty in the rows that count"
            continue
        rows = bch.Rows(result.clusters[known], weights[known], squares[known], len(names))
        if column.levels:
            found = bch.compare_shares(
                values[known].astype(int), len(column.levels), rows, unmixing
            )
        else:
            found = bch.compare_means(values[known], rows, unmixing)
        about = (column.name, title_of(result.dataset, column.name))
        measure, test = ("Cramér's V", "χ²") if column.levels else ("η", "F")
        effect = np.nan if np.isnan(found.p_value) else found.effect
        lines.append((*about, known.sum(), measure, effect, test, found.statistic, found.p_value))
        estimates[column.name] = [(*about, *line) for line in _lines(column, names, found)]
    tests = pd.DataFrame(lines, columns=_TESTS)
    tests["p_adjusted"] = bch.holm(tests["p_value"].to_numpy(float))
    tests["differs"] = tests["p_adjusted"] < SIGNIFICANCE
    # Chance alone gives a column of many levels some effect, so the rest go by their p-values.
    rank = np.where(tests["differs"], -1 - tests["effect"], tests["p_value"]).astype(float)
    tests = tests.iloc[np.argsort(rank, kind="stable")].reset_index(drop=True)
    ranked = [line for name in tests["variable"] for line in estimates[name]]
    return OtherColumns(tests, pd.DataFrame(ranked, columns=_ESTIMATES), left_out)


def _lines(
    column: OtherColumn, names: tuple[str, ...], found: bch.Finding
) -> list[tuple[str, str, float, float, float]]:
    return [
        (level, name, found.estimates[k, j], found.low[k, j], found.high[k, j])
        for j, level in enumerate(column.levels or ("",))
        for k, name in enumerate(names)
    ]
