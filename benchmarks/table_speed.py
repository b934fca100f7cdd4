"""Speed on real tables, as ratios: python -m benchmarks.table_speed FOLDER_OF_TABLES"""

from __future__ import annotations

import sys
from functools import partial
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks import public_tables
from benchmarks.comparison import by_table, print_groups, run_trials
from benchmarks.peers import CLUSTERERS, MIXTURE
from benchmarks.timing import print_table
from benchmarks.trials import OURS, cluster_trial


def measure(paths: list[Path], auto: bool) -> pd.DataFrame:
    """Each tool's mean seconds on each table."""
    timed = partial(run_trials, trial=partial(cluster_trial, auto=auto), n_jobs=1)
    timed = partial(timed, transform="auto") if auto else timed
    timed(paths[:1], tools=[OURS, *CLUSTERERS])  # Every tool loads code on its first fit.
    return by_table(timed(paths, tools=[OURS, *CLUSTERERS]), "Seconds")


def against(seconds: pd.DataFrame, peer: str) -> list[str]:
    """Our time over the peer's. A few long fits make most of the total, so the median leads."""
    ratios = seconds[OURS] / seconds[peer]
    return [
        f"{ratios.median():.2f}",
        f"{ratios.min():.2f} to {ratios.max():.2f}",
        f"{seconds[OURS].sum() / seconds[peer].sum():.2f}",
        f"{(ratios > 1).sum()} of {len(ratios)}",
    ]


def report(paths: list[Path]) -> None:
    times = {"K given": measure(paths, auto=False), "Auto": measure(paths, auto=True)}
    print_table(
        ["Fit", "Against", "Median ratio", "Range", "Ratio of totals", "rdmm is slower on"],
        ([fit, peer, *against(times[fit], peer)] for fit in times for peer in CLUSTERERS),
    )
    cells = {}
    for fit, seconds in times.items():
        cells[f"{fit}: ratio"] = (seconds[OURS] / seconds[MIXTURE]).map("{:.2f}".format)
        cells[f"{fit}: time"] = seconds[OURS].map("{:.2f} s".format)
    print_groups(pd.DataFrame(cells))


if __name__ == "__main__":
    with threadpool_limits(1):
        report(public_tables.find(Path(sys.argv[1]), "measurements"))
