"""What corrections have changed: the clusters' centres, the flags, and which name goes where."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rdmm.analysis.comparison import Comparison, compare_fits
from rdmm.analysis.grouping import cluster_labels
from rdmm.analysis.names import usual_name
from rdmm.analysis.outliers.cells import open_suspects
from rdmm.analysis.result import FitResult
from rdmm.data.dataset import original_units
from rdmm.data.wording import counted
from rdmm.model.moments import cluster_means, pathway_variances
from rdmm.outliers.rules import DEFAULT_RULE

CAME, WENT = "came", "went"
# In deviations within the cluster. Fits from other starts differ by less.
MOVED = 0.1


def with_names_from(earlier: FitResult, result: FitResult) -> FitResult:
    """A cluster takes the name of an earlier one if most of the rows of each are in both."""
    if not earlier.cluster_names:
        return result
    comparison, names = compare_fits(result, earlier), [""] * result.n_clusters
    counts = comparison.cross_table()
    for own, (name, number) in enumerate(
        zip(earlier.cluster_names, comparison.renumbering + 1, strict=True)
    ):
        if number <= result.n_clusters and name != usual_name(own):
            in_either = max(counts.loc[number].sum(), counts[number].sum())
            names[number - 1] = name if 2 * counts.loc[number, number] > in_either else ""
    return result.with_cluster_names(names)


def moved_centres(comparison: Comparison) -> pd.DataFrame:
    """For each matched cluster, the measurement whose fitted centre moved most, if it moved.

    ``before`` is the other fit's and ``after`` the reference's, in the table's own units. ``move``
    is in the reference's deviations within that cluster.
    """
    after, before = comparison.reference, comparison.other
    shared = [name for name in after.dataset.variables if name in set(before.dataset.variables)]
    new, old = (
        pd.DataFrame(
            original_units(fit.dataset, cluster_means(fit.parameters)),
            columns=list(fit.dataset.variables),
        )[shared]
        for fit in (after, before)
    )
    parameters, lines = after.parameters, []
    shape = (after.n_clusters, len(parameters.nu) // after.n_clusters, parameters.n_features)
    reach = np.sqrt(pathway_variances(parameters).reshape(shape).mean(axis=1))
    upper = original_units(after.dataset, cluster_means(parameters) + reach)
    deviations = pd.DataFrame(upper, columns=list(after.dataset.variables))[shared] - new
    for own, cluster in enumerate(comparison.renumbering if shared else ()):
        if cluster < after.n_clusters:
            moves = ((new.loc[cluster] - old.loc[own]) / deviations.loc[cluster]).abs()
            name = moves.idxmax()
            figures = (old.at[own, name], new.at[cluster, name], moves[name])
            lines.append((cluster_labels(after)[cluster], name, *figures))
    table = pd.DataFrame(lines, columns=["cluster", "column", "before", "after", "move"])
    return table[table["move"] >= MOVED].sort_values("move", ascending=False)


def changed_flags(comparison: Comparison) -> pd.DataFrame:
    """The rows whose flag ``came`` or ``went`` from the other fit to the reference, by position."""
    after = comparison.reference
    was_flagged = comparison.paired(comparison.other.outliers, False)
    rows = np.flatnonzero(comparison.is_paired & (was_flagged != after.outliers))
    columns = {
        "row": after.dataset.row_ids[rows],
        "flag": np.where(after.outliers[rows], CAME, WENT),
        "before": comparison.paired(comparison.other.outlier_scores, np.nan)[rows],
        "after": after.outlier_scores[rows],
    }
    return pd.DataFrame(columns, index=rows).sort_values("flag", kind="stable")


def describe_changes(comparison: Comparison) -> str:
    """From the other fit to the reference, in a few sentences."""
    after, before = comparison.reference, comparison.other
    n_changed, n_moved = int(comparison.changed.sum()), len(moved_centres(comparison))
    flags = changed_flags(comparison)["flag"]
    sentences = [
        f"{counted(n_changed, 'row') if n_changed else 'No row'} changed cluster, and "
        f"{counted(n_moved, 'centre') if n_moved else 'no centre'} moved by a tenth of its "
        "cluster's spread or more.",
        f"Of the flags on rows, {(flags == WENT).sum():,} went and {(flags == CAME).sum():,} came.",
    ]
    # Otherwise a flag would seem to come for no reason, to a row whose score is the same.
    lines = [f"{fit.model.outlier_threshold_:.2f}" for fit in (before, after)]
    if len(flags) and lines[0] != lines[1] and before.rule == after.rule == DEFAULT_RULE:
        sentences.append("The line that flags them moved from {} to {}.".format(*lines))
    if after.n_clusters != before.n_clusters:
        now = counted(after.n_clusters, "cluster")
        sentences.insert(0, f"In place of {before.n_clusters}, the fit has {now}.")
    old, new = (int(open_suspects(fit).sum()) for fit in (before, after))
    if old or new:
        sentences.append(f"Suspect cells went from {old:,} to {new:,}.")
    return " ".join(sentences)
