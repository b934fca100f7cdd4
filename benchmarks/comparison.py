"""Several tools on several tables, and the summaries of their scores."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import product
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed

from benchmarks import public_tables
from benchmarks.timing import print_table
from benchmarks.trials import OURS, OURS_AUTO

SEEDS = range(3)
TABLE = ["Tables", "Table"]
# Scores as close as this count as level.
_LEVEL = 0.01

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


def summarise(scores: pd.DataFrame) -> dict[str, str]:
    """Each tool's mean over some tables, and how rdmm stands against the peers.

    The lead is over the peer with the highest mean, with its standard error over the tables.
    """
    peers = scores.drop(columns=[OURS, OURS_AUTO], errors="ignore")
    leads = scores[OURS] - peers[peers.mean().idxmax()]
    n_first = (scores[OURS] >= peers.max(axis="columns") - _LEVEL).sum()
    return {
        **{tool: f"{mean:.3f}" for tool, mean in scores.mean().items()},
        "Lead": f"{leads.mean():+.2f} ± {leads.sem():.2f}",
        "First on": f"{n_first} of {len(scores)}",
    }


def print_summary(scores: pd.DataFrame, figure: str) -> None:
    groups = {name: summarise(group) for name, group in scores.groupby("Tables")}
    kind = scores.index[0][0].partition(",")[0]
    groups[f"{kind}, all"] = summarise(scores)
    summary = pd.DataFrame.from_dict(groups, orient="index")
    print_table([figure, *summary], summary.itertuples())


def print_groups(cells: pd.DataFrame) -> None:
    """The rows of `by_table`, as one Markdown table for each group."""
    for name, group in cells.groupby("Tables"):
        print_table([name, *group], group.droplevel("Tables").itertuples())


def print_faults(runs: pd.DataFrame, faults: Iterable[str]) -> None:
    for fault in faults:
        counts = runs.groupby("Table")[fault].sum()
        named = ", ".join(f"{name} ({count:.0f})" for name, count in counts[counts > 0].items())
        print(f"{fault}: {named or 'no fit'}\n")
