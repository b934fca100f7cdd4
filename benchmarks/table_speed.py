"""Speed on real tables: python -m benchmarks.table_speed FOLDER_OF_TABLES

Records processor times. Only their ratios within one run are steady.
"""

from __future__ import annotations

import sys
from functools import partial
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks import public_tables
from benchmarks.comparison import RESULTS, record, run_trials
from benchmarks.peers import CLUSTERERS
from benchmarks.trials import OURS, cluster_trial


def measure(paths: list[Path], auto: bool) -> pd.DataFrame:
    timed = partial(run_trials, trial=partial(cluster_trial, auto=auto), n_jobs=1)
    timed = partial(timed, transform="auto") if auto else timed
    timed(paths[:1], tools=[OURS, *CLUSTERERS])  # Every tool loads code on its first fit.
    return timed(paths, tools=[OURS, *CLUSTERERS])


if __name__ == "__main__":
    tables = public_tables.find(Path(sys.argv[1]), "measurements")
    with threadpool_limits(1):
        for name, auto in (("given", False), ("chosen", True)):
            record(measure(tables, auto), ["Seconds"], RESULTS / f"speed_{name}.csv")
