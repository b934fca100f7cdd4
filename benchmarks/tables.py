"""Real tables beside scikit-learn: python -m benchmarks.tables FOLDER_OF_TABLES [KIND ...]"""

from __future__ import annotations

import sys
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks import public_tables
from benchmarks.comparison import by_table, print_faults, print_groups, print_summary, run_trials
from benchmarks.peers import CLUSTERERS, DETECTORS
from benchmarks.trials import FAULTS, OURS, OURS_AUTO, OURS_BY_K, cluster_trial, outlier_trial

_UNSTEADY = 0.2


def report_clusters(paths: list[Path]) -> None:
    runs = run_trials(paths, partial(cluster_trial, auto=False), [OURS, *CLUSTERERS])
    scores = by_table(runs, "ARI")
    print_summary(scores, "ARI, K given")
    print_groups(scores.map("{:.3f}".format))
    print_faults(runs, FAULTS)

    runs = run_trials(paths, partial(cluster_trial, auto=False), [OURS], seeds=range(5))
    spreads = (by_table(runs, "ARI", "max") - by_table(runs, "ARI", "min"))[OURS]
    named = ", ".join(f"{name} ({s:.2f})" for (_, name), s in spreads[spreads > _UNSTEADY].items())
    print(f"ARI varies by over {_UNSTEADY} across five seeds on: {named or 'no table'}\n")


def report_outliers(paths: list[Path]) -> None:
    runs = run_trials(paths, outlier_trial, [OURS, OURS_AUTO, *DETECTORS])
    areas, f1 = by_table(runs, "AUC"), by_table(runs, "F1")
    print_summary(areas, "ROC AUC")
    print_summary(f1, "F1")
    cells = areas.map("{:.3f} / ".format) + f1.map("{:.3f}".format)
    chosen = by_table(runs, "K", "median")[OURS_AUTO].map("{:.0f}".format)
    print_groups(pd.concat([cells, chosen.rename("Auto's K")], axis="columns"))
    report_outliers_by_k(paths)


def report_outliers_by_k(paths: list[Path]) -> None:
    areas = by_table(run_trials(paths, outlier_trial, list(OURS_BY_K), seeds=range(1)), "AUC")
    ranges = areas.max(axis="columns") - areas.min(axis="columns")
    print("Mean ROC AUC:", ", ".join(f"{area:.3f} at {k}" for k, area in areas.mean().items()))
    print(f"A table's range over K: {ranges.mean():.3f} on average, at most {ranges.max():.3f}")


if __name__ == "__main__":
    for kind in sys.argv[2:] or public_tables.CHOICES:
        report = report_outliers if kind == "outliers" else report_clusters
        report(public_tables.find(Path(sys.argv[1]), kind))
