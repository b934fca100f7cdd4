"""The default flags on generated tables, beside scikit-learn: python -m benchmarks.outliers"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeAlias

import numpy as np
from joblib import Parallel, delayed
from sklearn.datasets import load_iris, load_wine
from sklearn.metrics import adjusted_rand_score, f1_score
from sklearn.preprocessing import scale
from threadpoolctl import threadpool_limits

from benchmarks.peers import DETECTORS, peer_outliers
from benchmarks.timing import print_table, seconds
from rdmm import RDMM
from rdmm.data.designs import simulation_1, simulation_2
from rdmm.fitting.scaling import Scaling
from rdmm.model.parameters import Array
from rdmm.outliers.calibration import calibrate

# The values, each row's true cluster, and whether it is an outlier.
Sample: TypeAlias = tuple[Array, Array, Array]

SEEDS = range(1000, 1020)
GOOD_ARI = 0.85


def contaminated(epsilon: float, seed: int) -> Sample:
    drawn = simulation_2(epsilon, 1000, seed)
    return drawn.values, drawn.clusters, np.asarray(drawn.contaminated)


def grossly_wrong(seed: int) -> Sample:
    values, clusters, _ = contaminated(0, seed)
    values[:200] = np.random.default_rng([seed, 1]).uniform(-20, 20, (200, values.shape[1]))
    return values, clusters, np.arange(1000) < 200


def far_group(seed: int) -> Sample:
    """From 10 to 20 rows, about a point that is 30 from the origin in every column."""
    (values, clusters, _), rng = contaminated(0, seed), np.random.default_rng([seed, 1])
    size, width = rng.integers(10, 21), values.shape[1]
    values[:size] = 30 * rng.choice([-1, 1], width) + rng.normal(size=(size, width))
    return values, clusters, np.arange(1000) < size


def clean(nu: float, seed: int) -> Sample:
    drawn = simulation_1(nu, 1000, seed)
    return drawn.values, drawn.clusters, np.zeros(1000, dtype=bool)


def clean_and_wide(seed: int) -> Sample:
    """Two t₄ clusters of 30 rows, with two factors among 200 columns."""
    rng, clusters = np.random.default_rng(seed), np.arange(60) % 2
    values = rng.normal(size=(60, 2)) @ rng.normal(size=(2, 200)) + rng.normal(size=(60, 200))
    values /= np.sqrt(rng.chisquare(4, (60, 1)) / 4)
    return values + np.outer(clusters, rng.normal(size=200)), clusters, np.zeros(60, dtype=bool)


DESIGNS: dict[str, Callable[[int], Sample]] = {
    **{f"F1, Simulation 2 at ε = {e}": partial(contaminated, e) for e in (0.1, 0.2, 0.3)},
    "F1, a fifth of the rows grossly wrong": grossly_wrong,
    "F1, 1 to 2% of the rows in one far group": far_group,
    "Share flagged, clean Gaussian": partial(clean, 1e7),
    "Share flagged, clean t₄": partial(clean, 4),
    "Share flagged, clean t₄ at 60 × 200": clean_and_wide,
}


def score(design: str, seed: int) -> list[float]:
    """Our figure and each peer's, then whether we flag every outlier and cluster the rest."""
    values, clusters, outliers = DESIGNS[design](seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = RDMM(2, random_state=seed).fit(values)
    ours = model.outlier_score(values) > model.outlier_threshold_
    theirs = [peer_outliers(peer, scale(values), seed)[1] for peer in DETECTORS]
    ari = adjusted_rand_score(clusters[~outliers], model.predict(values)[~outliers])
    figures = [f1_score(outliers, f) if outliers.any() else f.mean() for f in (ours, *theirs)]
    return [*figures, float(ours[outliers].all() and ari >= GOOD_ARI)]


def report_flags() -> None:
    with Parallel(-1) as pool:
        runs = {name: np.array(pool(delayed(score)(name, s) for s in SEEDS)) for name in DESIGNS}
    means = ([name, *(f"{x:.3f}" for x in run[:, :-1].mean(axis=0))] for name, run in runs.items())
    print_table(["Measure", "rdmm", *DETECTORS], means)
    found = next(run for name, run in runs.items() if DESIGNS[name] is far_group)[:, -1].sum()
    print(f"Far group all flagged, and ARI ≥ {GOOD_ARI} on the rest: {found:.0f} of {len(SEEDS)}\n")


def costs() -> Iterator[list[str]]:
    """The calibration's time, over that of the rest of a default fit."""
    tables = {
        "iris, 150 × 4": (load_iris().data, 3),
        "wine, 178 × 13": (load_wine().data, 3),
        "60 × 200": (clean_and_wide(0)[0], 2),
        "1,000 × 20": (clean(4, 0)[0], 2),
        "20,000 × 20": (simulation_1(4, 20_000, 0).values, 2),
    }
    for name, (values, n_clusters) in tables.items():
        model, ratios = RDMM(n_clusters, random_state=0), []
        for _ in range(5):
            whole = seconds(partial(model.fit, values))
            part = seconds(partial(_calibrate_and_score, model, values, Scaling.of(values)))
            ratios.append(part / (whole - part))
        yield [name, f"{np.median(ratios):.2f}"]


def _calibrate_and_score(model: RDMM, values: Array, scaling: Scaling) -> None:
    calibrate(model.parameters_, values, scaling, model.min_noise)
    model.outlier_score(values)


if __name__ == "__main__":
    report_flags()
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        print_table(["Table", "Time added to a fit"], costs())
