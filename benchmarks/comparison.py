"""Several tools on several tables, and the records of their scores."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import product
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed

from benchmarks import public_tables

SEEDS = range(3)
TABLE = ["Tables", "Table"]
RESULTS = Path(__file__).with_name("results")

Trial = Callable[..., dict[str, float]]


def _run_table(
    path: Path, trial: Trial, tools: Sequence[str], seeds: range, loading: dict[str, str]
) -> list[dict[str, object]]:
    # One loading serves every tool, so none can be given another preparation.
    dataset = public_tables.load(path, **loading)
    return [
        {**public_tables.describe(path), "Tool": tool, **trial(dataset, tool, seed)}
        for seed, tool in product(seeds, tools)
    ]


def run_trials(
    paths: Iterable[Path],
    trial: Trial,
    tools: Sequence[str],
    n_jobs: int = -1,
    seeds: range = SEEDS,
    **loading: str,
) -> pd.DataFrame:
    """A row for each table, seed and tool. ``loading`` overrules the choices for its kind."""
    tasks = (delayed(_run_table)(path, trial, tools, seeds, loading) for path in paths)
    tables = Parallel(n_jobs)(tasks)
    return pd.DataFrame([run for table in tables for run in table])


def by_table(runs: pd.DataFrame, figure: str, over_seeds: str = "mean") -> pd.DataFrame:
    """A row for each table, and a column for each tool that has this figure."""
    return runs.pivot_table(figure, TABLE, "Tool", aggfunc=over_seeds, sort=False).sort_index()


def record(runs: pd.DataFrame, figures: Sequence[str], path: Path) -> None:
    """A line for each table and tool, with means over the seeds, for `benchmarks.page` to read."""
    # A mean of counts could equal the true K though no seed found it.
    over_seeds = {figure: "median" if figure == "K" else "mean" for figure in figures}
    lines = runs.groupby([*TABLE, "Tool"], sort=False).agg(over_seeds)
    lines.to_csv(path, float_format="%.5g", lineterminator="\n")
    print(f"Wrote {path.name}. To update the docs: python -m benchmarks.page\n")


def print_faults(runs: pd.DataFrame, faults: Iterable[str]) -> None:
    for fault in faults:
        counts = runs.groupby("Table")[fault].sum()
        named = ", ".join(f"{name} ({count:.0f})" for name, count in counts[counts > 0].items())
        print(f"{fault}: {named or 'no fit'}\n")
