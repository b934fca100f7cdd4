"""Real tables beside scikit-learn: python -m benchmarks.tables FOLDER_OF_TABLES [KIND ...]

Records the scores with K given, and those for outliers. Prints how steady the fits are.
"""

from __future__ import annotations

import sys
from functools import partial
from pathlib import Path

from benchmarks import public_tables
from benchmarks.comparison import RESULTS, by_table, print_faults, record, run_trials
from benchmarks.peers import CLUSTERERS, DETECTORS
from benchmarks.trials import FAULTS, OURS, OURS_AUTO, OURS_BY_K, cluster_trial, outlier_trial

_UNSTEADY = 0.2


def report_clusters(paths: list[Path], kind: str) -> None:
    runs = run_trials(paths, partial(cluster_trial, auto=False), [OURS, *CLUSTERERS])
    record(runs, ["ARI"], RESULTS / f"given_{kind}.csv")
    print_faults(runs, FAULTS)

    runs = run_trials(paths, partial(cluster_trial, auto=False), [OURS], seeds=range(5))
    spreads = (by_table(runs, "ARI", "max") - by_table(runs, "ARI", "min"))[OURS]
    named = ", ".join(f"{name} ({s:.2f})" for (_, name), s in spreads[spreads > _UNSTEADY].items())
    print(f"ARI varies by over {_UNSTEADY} across five seeds on: {named or 'no table'}\n")


def report_outliers(paths: list[Path]) -> None:
    runs = run_trials(paths, outlier_trial, [OURS, OURS_AUTO, *DETECTORS])
    record(runs, ["AUC", "F1"], RESULTS / "outliers.csv")

    areas = by_table(run_trials(paths, outlier_trial, list(OURS_BY_K), seeds=range(1)), "AUC")
    ranges = areas.max(axis="columns") - areas.min(axis="columns")
    print("Mean ROC AUC:", ", ".join(f"{area:.3f} at {k}" for k, area in areas.mean().items()))
    print(f"A table's range over K: {ranges.mean():.3f} on average, at most {ranges.max():.3f}")


if __name__ == "__main__":
    for kind in sys.argv[2:] or public_tables.CHOICES:
        found = public_tables.find(Path(sys.argv[1]), kind)
        if kind == "outliers":
            report_outliers(found)
        else:
            report_clusters(found, kind)
