"""Speed on real tables, as ratios: python -m benchmarks.table_speed FOLDER_OF_TABLES"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.mixture import GaussianMixture
from threadpoolctl import threadpool_limits

from benchmarks.tables import LABELS, SEEDS, for_peers
from benchmarks.timing import print_table, seconds
from rdmm import RDMM
from rdmm.data import load_dataset
from rdmm.model.parameters import Array

SWEPT = range(1, 10)
_MOST_TURNS, _ENOUGH_SECONDS = 3, 2.0


def sweep(values: Array, seed: int) -> float:
    return min(
        GaussianMixture(k, n_init=3, random_state=seed).fit(values).bic(values) for k in SWEPT
    )


def measure(path: Path) -> Array:
    """Mean seconds of a fit, its peer, Auto and the sweep; then our fits that hit max_iter."""
    standardised, classes = for_peers(path)
    values, count = load_dataset(path, labels=LABELS).values, len(set(classes))
    times, n_unfinished = [], 0
    for seed in SEEDS:
        given, auto = (RDMM(k, random_state=seed) for k in (count, "auto"))
        turns = (
            partial(given.fit, values),
            partial(GaussianMixture(count, n_init=10, random_state=seed).fit, standardised),
            partial(auto.fit, values),
            partial(sweep, standardised, seed),
        )
        # The quickest of several turns counts, since noise only adds time.
        rounds = [[seconds(turn) for turn in turns]]
        while len(rounds) < _MOST_TURNS and np.sum(rounds) < _ENOUGH_SECONDS:
            rounds.append([seconds(turn) for turn in turns])
        times.append(np.min(rounds, axis=0))
        n_unfinished += (not given.converged_) + (not auto.converged_)
    return np.append(np.mean(times, axis=0), n_unfinished)


def cells(figures: Array) -> list[str]:
    given, peer, auto, swept, n_unfinished = figures
    ratios = [f"{given / peer:.2f}", f"{given:.2f} s", f"{auto / swept:.2f}", f"{auto:.2f} s"]
    return [*ratios, f"{n_unfinished:.0f}"]


def rows(folder: Path) -> Iterator[list[str]]:
    paths, found = sorted(folder.glob("*.csv*")), []
    measure(paths[0])  # Both sides load code on their first fit.
    for path in paths:
        found.append(measure(path))
        yield [path.name.split(".")[0], *cells(found[-1])]
    yield [f"**{cell}**" for cell in ("All", *cells(np.sum(found, axis=0)))]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        header = ["Table", "K given: ratio", "time", "Auto: ratio", "time", "Ended at `max_iter`"]
        print_table(header, rows(Path(sys.argv[1]) / "measurements"))
