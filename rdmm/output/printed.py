"""Tables as a paper prints them: text, with a column for each cluster.

Pages, the report and the workbook all show these. Headings may repeat, since users name clusters.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import pandas as pd

from rdmm.analysis import (
    FitResult,
    classification_table,
    cluster_totals,
    compare_other_columns,
    fit_summary,
)
from rdmm.analysis.assignment.rules import AssignmentRules
from rdmm.analysis.clusters.centres import ANSWER, CENTRE, SHARE, profile_lines
from rdmm.analysis.grouping import cluster_labels, group_shares
from rdmm.analysis.intervals import Errors, why_no_intervals
from rdmm.analysis.others.comparison import WHY_UNTESTED, describe_left_out
from rdmm.analysis.wording import format_intervals, format_number, format_p_value, format_share
from rdmm.data.dataset import title_of

# Below this, BCH intervals cover under 90% of the time: see benchmarks/intervals.py.
_LOW_ENTROPY = 0.65
HOW_TO_READ_CLASSIFICATION = (
    "Each line is the rows assigned to a cluster, and their mean probability of belonging to each. "
    "Values near 1 on the diagonal mean sure assignments."
)


def profiles(result: FitResult, errors: Errors | None, standardised: bool = False) -> pd.DataFrame:
    """The clusters' rows and shares, then a line for each variable and each answer."""
    sizes = zip(result.cluster_sizes, map(format_share, group_shares(result)), strict=True)
    by = "" if result.dataset.sample_weight is None else " by weight"
    lines = [["Rows assigned", *(f"{size:,} ({share}{by})" for size, share in sizes)]]
    for first, own in _items(profile_lines(result, standardised, errors), result.n_clusters):
        label = {
            SHARE: "Estimated share",
            CENTRE: first["question"],
            ANSWER: f"{first['question']}: {first['level']}",
        }[first["kind"]]
        if first["kind"] != SHARE or result.n_clusters > 1:
            lines.append([label, *format_intervals(own, first["kind"] != CENTRE)])
    return pd.DataFrame(lines, columns=["Variable", *_headings(result)])


def on_intervals(result: FitResult) -> str:
    allows = ", and allow for uncertain membership" * (result.n_clusters > 1)
    return why_no_intervals(result) or f"The intervals are 95% ones{allows}."


def others(result: FitResult, limit: int | None = None) -> pd.DataFrame:
    """A line for each mean. A column of shares has its test on a line, and its levels below."""
    found, lines = compare_other_columns(result), []
    by_variable = found.estimates.groupby("variable", sort=False)
    for test in found.tests.iloc[:limit].itertuples():
        effect = f"{test.measure[-1]} = {test.effect:.2f}" if test.effect >= 0 else "–"
        judged = [effect, format_p_value(test.p_adjusted)]
        items = list(_items(by_variable.get_group(test.variable), result.n_clusters))
        if not items[0][0]["level"]:
            means = format_intervals(items[0][1])
            lines.append([f"{test.question} (mean)", *means, *judged])
            continue
        lines.append([test.question, *[""] * result.n_clusters, *judged])
        lines += [
            [f"\N{EM SPACE}{first['level']}", *format_intervals(own, True), "", ""]
            for first, own in items
        ]
    return pd.DataFrame(lines, columns=["Column", *_headings(result), "Effect", "Adjusted p"])


def how_to_read_others(result: FitResult) -> str:
    is_blurred = fit_summary(result)["entropy"] < _LOW_ENTROPY
    sentences = [
        "Estimates with 95% intervals, corrected for uncertain membership (BCH), so they lie "
        "further apart than a plain count of the assigned rows.",
        "The clusters overlap so much that these intervals are too narrow." * is_blurred,
        "Rows count by their weights." * (result.dataset.sample_weight is not None),
        "An effect (η or Cramér's V) runs from 0 to 1. The p-values are adjusted for the number of "
        "columns (Holm).",
        WHY_UNTESTED,
        describe_left_out(compare_other_columns(result)),
    ]
    return " ".join(filter(None, sentences))


def totals(result: FitResult, columns: Sequence[str], with_sum: bool) -> pd.DataFrame:
    """Each cluster's share of the rows, and of each column's total."""
    sums = cluster_totals(result, columns)
    named = [(title_of(result.dataset, name), own) for name, own in sums.iterrows()]
    named += [("These together", sums.sum())] * (with_sum and len(sums) > 1)
    lines = [["Rows", *map(format_share, group_shares(result)), ""]]
    lines += [
        [name, *map(format_share, own / own.sum()), format_number(own.sum(), 4)]
        for name, own in named
    ]
    return pd.DataFrame(lines, columns=["Share of", *_headings(result), "Total"])


def classification(result: FitResult) -> pd.DataFrame:
    table = classification_table(result)
    lines = [
        [name, *("–" if pd.isna(chance) else f"{chance:.3f}" for chance in own)]
        for name, own in table.iterrows()
    ]
    return pd.DataFrame(lines, columns=["Assigned to", *table.columns])


def rules(found: AssignmentRules) -> pd.DataFrame:
    table = found.table.assign(
        share=found.table["share"].map(format_share),
        agreement=found.table["agreement"].map(format_share),
    )
    return table.set_axis(["If", "Then", "Rows", "The fit agrees"], axis="columns")


def _headings(result: FitResult) -> Sequence[str]:
    return cluster_labels(result) if result.n_clusters > 1 else ["All rows"]


def _items(
    lines: pd.DataFrame, n_clusters: int
) -> Iterator[tuple[dict[str, str], list[list[float]]]]:
    """For each run of one line a cluster: its first line, and each one's estimate and interval."""
    ends = lines[["estimate", "low", "high"]].to_numpy(float).reshape(-1, n_clusters, 3)
    return zip(lines.iloc[::n_clusters].to_dict("records"), ends.tolist(), strict=True)
