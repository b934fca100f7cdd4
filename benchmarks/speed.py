"""Speed beside scikit-learn and studenttmixture, as ratios: python -m benchmarks.speed [THREADS]

At n = 1,000 an iteration is mostly the overhead of small NumPy calls. At p = 20,000 it is bound by
memory, while the table a tenth of that size fits in the processor's cache.
"""

from __future__ import annotations

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from sklearn.mixture import GaussianMixture
from threadpoolctl import threadpool_limits

from benchmarks.timing import print_table, seconds
from rdmm import RDMM
from rdmm.data.designs import simulation_1
from rdmm.model.parameters import Array

SHAPE = ((2, 2), (5, 2))


def iteration(data: Array, algorithm: str, count: int) -> float:
    """Mean time between two reports of a fit, extrapolation and rejected steps included."""
    stamps: list[float] = []
    model = RDMM(
        *SHAPE, algorithm=algorithm, init="kmeans", max_iter=count, tol=0, polish=False,
        random_state=0,
    )  # fmt: skip
    model.fit(data, callback=lambda progress: stamps.append(time.perf_counter()))
    return (stamps[count] - stamps[0]) / count


def peer_iteration(data: Array, count: int) -> float:
    """A long fit less a one-step fit, which cancels the set-up."""
    make = partial(GaussianMixture, 4, tol=0, init_params="k-means++", random_state=0)
    long, short = (seconds(partial(make(max_iter=steps).fit, data)) for steps in (count + 1, 1))
    return (long - short) / count


def fits(make: Callable[[int], Any], data: Array, n_seeds: int) -> float:
    models = [make(seed) for seed in range(n_seeds)]
    return sum(seconds(partial(model.fit, data)) for model in models) / n_seeds


def ratio(ours: Callable[[], float], theirs: Callable[[], float], repeats: int) -> list[str]:
    """The two take turns, and the quickest of each counts, since noise only adds time.

    The range is that of the ratio from one turn to the next.
    """
    turns = np.array([(ours(), theirs()) for _ in range(repeats)])
    (mine, other), ratios = turns.min(axis=0), turns[:, 0] / turns[:, 1]
    spread = f"{ratios.min():.2f} to {ratios.max():.2f}"
    return [f"{mine / other:.2f}", spread, f"{mine * 1e3:,.1f} ms", f"{other * 1e3:,.1f} ms"]


def wide(n_features: int) -> Array:
    rng = np.random.default_rng(0)
    factors = simulation_1(4, 200, 0).values
    return factors @ rng.normal(size=(20, n_features)) + rng.normal(size=(200, n_features))


def rows() -> Iterator[list[str]]:
    small, large = (simulation_1(4, n, 0).values for n in (1000, 100_000))
    for name, data, algorithm, count, repeats in (
        ("Exact-EM iteration, n = 100,000", large, "em", 15, 4),
        ("SEM iteration, n = 100,000", large, "sem", 15, 4),
        ("Exact-EM iteration, n = 1,000", small, "em", 20, 30),
    ):
        ours, theirs = (
            partial(iteration, data, algorithm, count),
            partial(peer_iteration, data, count),
        )
        yield [name, "`GaussianMixture(4)`", *ratio(ours, theirs, repeats)]

    def default(seed: int) -> RDMM:
        return RDMM(*SHAPE, random_state=seed)

    def gaussian(seed: int) -> GaussianMixture:
        return GaussianMixture(4, n_init=10, random_state=seed)

    for data, n_seeds in ((small, 5), (large, 1)):
        timed = ratio(
            partial(fits, default, data, n_seeds), partial(fits, gaussian, data, n_seeds), 3
        )
        yield [f"Default fit, n = {len(data):,}", "the same, `n_init=10`", *timed]

    # Here the architecture is not given, and the samples vary with the seed.
    samples = [simulation_1(4, 1000, seed).values for seed in range(5)]
    open_ended, peer = (
        partial(lambda make: sum(fits(make, data, 2) for data in samples) / len(samples), make)
        for make in (lambda seed: RDMM(2, random_state=seed), gaussian)
    )
    yield ["`RDMM(2)`, n = 1,000", "the same, `n_init=10`", *ratio(open_ended, peer, 3)]

    def published(seed: int) -> RDMM:
        return RDMM.as_published(*SHAPE, random_state=seed)

    timed = ratio(partial(fits, default, small, 5), partial(fits, published, small, 1), 3)
    yield ["Default fit, n = 1,000", "`RDMM.as_published`", *timed]

    from studenttmixture import EMStudentMixture

    def student(seed: int) -> EMStudentMixture:
        return EMStudentMixture(4, fixed_df=False, random_state=seed)

    for data in (small, large[:10_000]):
        timed = ratio(partial(fits, default, data, 3), partial(fits, student, data, 3), 3)
        yield [f"Default fit, n = {len(data):,}", "`EMStudentMixture(4)`, one start", *timed]

    for name, bigger, smaller in (
        ("n = 1,000,000", simulation_1(4, 1_000_000, 0).values, large),
        ("p = 20,000, n = 200", wide(20_000), wide(2000)),
    ):
        timed = ratio(partial(iteration, bigger, "em", 8), partial(iteration, smaller, "em", 8), 3)
        yield [f"Exact-EM iteration, {name}", "a tenth of the size", *timed]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(int(sys.argv[1]) if len(sys.argv) > 1 else 1):
        print_table(["Measure", "Against", "Ratio", "Range", "Ours", "Theirs"], rows())
