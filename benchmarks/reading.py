"""Time and memory of reading a CSV file as it grows tenfold: python -m benchmarks.reading"""

from __future__ import annotations

import resource
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import print_table, seconds
from rdmm.data import load_dataset
from rdmm.output import write_table


def write(path: Path, shape: tuple[int, int]) -> None:
    values = np.random.default_rng(0).normal(size=shape).round(4)
    write_table(path, {"Rows": pd.DataFrame(values).add_prefix("x")})


def read(path: Path) -> tuple[float, float]:
    """Seconds, and the growth of the process's peak memory in MB (on Linux)."""
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    elapsed = seconds(lambda: load_dataset(path))
    return elapsed, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1000


def rows(path: Path) -> Iterator[list[str]]:
    # A process's peak never falls, so every task gets a new one.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for shapes in ((100_000, 20), (1_000_000, 20)), ((200, 2000), (200, 20_000)):
            costs = []
            for shape in shapes:
                pool.submit(write, path, shape).result()
                costs.append(pool.submit(read, path).result())
            ratios = [f"{ratio:.1f}" for ratio in np.divide(costs[1], costs[0])]
            yield [
                "{:,} × {:,}".format(*shapes[1]),
                *ratios,
                "{:.1f} s, {:,.0f} MB".format(*costs[1]),
            ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        header = ["Table", "Time ÷ a tenth's", "Memory ÷ a tenth's", "Cost"]
        print_table(header, rows(Path(folder, "table.csv")))
