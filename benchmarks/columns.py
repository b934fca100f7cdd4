"""What ties and categories cost, as ratios: python -m benchmarks.columns"""

from __future__ import annotations

import time
import tracemalloc
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.speed import iteration, ratio
from benchmarks.timing import print_table
from rdmm import RDMM
from rdmm.data.designs import simulation_1
from rdmm.model.parameters import Array

STEPS = 12


def answers(n_rows: int, n_columns: int, n_levels: int) -> Array:
    """Codes that follow one of four groups in half of the cells."""
    rng = np.random.default_rng(0)
    typical = rng.integers(n_levels, size=(4, n_columns))[rng.integers(4, size=n_rows)]
    return np.where(
        rng.random(typical.shape) < 0.5, typical, rng.integers(n_levels, size=typical.shape)
    )


def model_of(codes: Array) -> RDMM:
    options = {"algorithm": "em", "init": "kmeans", "max_iter": STEPS, "tol": 0, "random_state": 0}
    return RDMM(4, categorical_features=range(codes.shape[1]), **options)  # type: ignore[arg-type]


def category_iteration(codes: Array) -> float:
    stamps: list[float] = []
    model_of(codes).fit(codes, callback=lambda progress: stamps.append(time.perf_counter()))
    return (stamps[STEPS] - stamps[0]) / STEPS


def rows() -> Iterator[list[str]]:
    exact = simulation_1(4, 100_000, 0).values
    tied = np.maximum(exact.round(1), 0)
    for algorithm in ("em", "sem"):
        rough, plain = (partial(iteration, data, algorithm, STEPS) for data in (tied, exact))
        yield [f"{algorithm.upper()} iteration with ties", "without", *ratio(rough, plain, 5)]
    usual = answers(20_000, 20, 5)
    for name, codes in (
        ("ten times the rows", answers(200_000, 20, 5)),
        ("ten times the columns", answers(20_000, 200, 5)),
        ("ten times the levels", answers(20_000, 20, 50)),
    ):
        timed = ratio(partial(category_iteration, codes), partial(category_iteration, usual), 3)
        yield [f"EM iteration, {name}", "20,000 × 20 categories of 5 levels", *timed]


def peak_over_input(codes: Array) -> float:
    tracemalloc.start()
    model_of(codes).fit(codes)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / codes.nbytes


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        print_table(["Measure", "Against", "Ratio", "Range", "Ours", "Theirs"], rows())
        peaks = ([size, f"{peak_over_input(answers(200_000, 20, size)):.2f}"] for size in (5, 50))
        print_table(["Levels, in 200,000 × 20", "Peak ÷ input"], peaks)
