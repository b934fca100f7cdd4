"""Choosing the number of clusters: python -m benchmarks.choice FOLDER_OF_TABLES

Records the scores on the real tables. Prints how often K is found in simulated ones.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from benchmarks import public_tables
from benchmarks.comparison import RESULTS, by_table, print_faults, record, run_trials
from benchmarks.peers import CLUSTERERS
from benchmarks.timing import print_table
from benchmarks.trials import FAULTS, OURS, cluster_trial
from rdmm import RDMM
from rdmm.analysis.selection.refitting import fit_quietly
from rdmm.data.designs import simulation_1, simulation_2
from rdmm.model.parameters import Array

SAMPLES = range(100, 120)


def cloud(seed: int, n_rows: int, n_features: int) -> Array:
    """One t with ν = 4, and a random scale matrix."""
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(n_rows, n_features)) @ rng.normal(size=(n_features, n_features))
    return np.asarray(rows / np.sqrt(rng.chisquare(4, (n_rows, 1)) / 4))


DESIGNS: dict[str, tuple[Callable[[int], Array], int]] = {
    "The ν = 4 design": (lambda seed: simulation_1(4, 1000, seed).values, 2),
    "The same at n = 100": (lambda seed: simulation_1(4, 100, seed).values, 2),
    "The ε = 0.3 design": (lambda seed: simulation_2(0.3, 1000, seed).values, 2),
    "One t₄ cloud, 1,000 × 20": (lambda seed: cloud(seed, 1000, 20), 1),
    "One t₄ cloud, 300 × 4": (lambda seed: cloud(seed, 300, 4), 1),
    "One t₄ cloud, 60 × 200": (lambda seed: cloud(seed, 60, 200), 1),
}


def count_clusters(values: Array, seed: int) -> int:
    return len(fit_quietly(RDMM("auto", random_state=seed), values).weights_)


def design_rows(pool: Parallel) -> Iterator[list[object]]:
    for name, (draw, truth) in DESIGNS.items():
        found = pool(delayed(count_clusters)(draw(seed), seed) for seed in SAMPLES)
        yield [name, truth, f"{found.count(truth)} of {len(found)}"]


def report_tables(paths: list[Path], kind: str) -> None:
    trial = partial(cluster_trial, auto=True)
    runs = run_trials(paths, trial, [OURS, *CLUSTERERS], transform="auto")
    record(runs, ["ARI", "K", "True K"], RESULTS / f"chosen_{kind}.csv")
    print_faults(runs, FAULTS)
    again = run_trials(paths, trial, [OURS], seeds=range(5), transform="auto")
    n_steady = (by_table(again, "K", "nunique")[OURS] == 1).sum()
    print(f"The same number for five seeds on {n_steady} of {len(paths)} tables.\n")


if __name__ == "__main__":
    for kind in ("measurements", "mixed", "genes"):
        report_tables(public_tables.find(Path(sys.argv[1]), kind), kind)
    with Parallel(-1) as workers:
        print_table(["Design", "True K", "Found in"], design_rows(workers))
