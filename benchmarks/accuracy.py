"""Accuracy of the default fit: python -m benchmarks.accuracy FOLDER_OF_PUBLIC_DATA"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from benchmarks import real_data
from benchmarks.peers import CLUSTERERS
from benchmarks.timing import print_table
from benchmarks.trials import cluster_trial
from rdmm import RDMM
from rdmm.analysis import adjusted_rand_index, fit_dataset
from rdmm.analysis.selection.refitting import fit_quietly
from rdmm.data import Dataset
from rdmm.data.designs import EPSILON_VALUES, NU_VALUES, simulation_1, simulation_2
from rdmm.errors import quietly
from rdmm.model.parameters import Array

SHAPE = ((2, 2), (5, 2))
REPLICATIONS = 50


def score(values: Array, labels: Array, seed: int, *shape: Any) -> tuple[float, str]:
    model = fit_quietly(RDMM(*shape, random_state=seed), values)
    return adjusted_rand_index(labels, model.predict(values)), str(model.architecture_)


def real_score(data: Dataset, seed: int, *shape: Any) -> tuple[float, str]:
    assert data.labels is not None
    with quietly():
        result = fit_dataset(data, RDMM(*shape or (len(set(data.labels)),), random_state=seed))
    return adjusted_rand_index(data.labels, result.clusters), str(result.model.architecture_)


def real_rows(folder: Path, pool: Parallel) -> Iterator[list[str]]:
    def measure(data: Dataset, *shape: Any) -> tuple[list[float], list[str]]:
        """Our mean and each peer's over five seeds; then our lowest of ten, and architecture."""
        runs = pool(delayed(real_score)(data, seed, *shape) for seed in range(10))
        scores, shapes = zip(*runs, strict=True)
        means = [float(np.mean(scores[:5]))]
        for peer in () if shape else CLUSTERERS:
            trials = pool(delayed(cluster_trial)(data, peer, seed, auto=False) for seed in range(5))
            means.append(float(np.mean([trial["ARI"] for trial in trials])))
        return means, [f"{min(scores):.3f}", Counter(shapes).most_common(1)[0][0]]

    def row(name: str, means: Iterable[float], more: Sequence[str] = ("", "")) -> list[str]:
        cells = [f"{mean:.3f}" for mean in means]
        return [name, *cells, *[""] * (1 + len(CLUSTERERS) - len(cells)), *more]

    found = {name: measure(real_data.load(name, folder)) for name in real_data.NAMES}
    yield from (row(name, *figures) for name, figures in found.items())
    yield row("**Mean**", np.mean([means for means, _ in found.values()], axis=0))
    for name in real_data.GENE_FILES:
        found[name] = measure(real_data.load(name, folder, transform="assay"))
        yield row(f"{name}, assay", *found[name])
    yield row("**Mean, genes as assays**", np.mean([means for means, _ in found.values()], axis=0))
    for name, shape in (("Wine-27", ((3, 4), (4, 1))), ("Chowdary", ((2, 2), (6, 2)))):
        yield row(f"{name}, architecture given", *measure(real_data.load(name, folder), *shape))


def replicate(symbol: str, level: float, seed: int) -> list[float]:
    """Both ARIs and the ν of the default fit, then of exact EM started at the truth."""
    sample = (simulation_1 if symbol == "ν" else simulation_2)(level, 1000, seed)
    scores = []
    for model in (
        RDMM(*SHAPE, random_state=seed),
        RDMM(*SHAPE, algorithm="em", init=sample.parameters),
    ):
        fit_quietly(model, sample.values)
        scores.append(adjusted_rand_index(sample.clusters, model.predict(sample.values)))
        scores.append(adjusted_rand_index(sample.pathways, model.predict_pathway(sample.values)))
        scores.append(model.nu_[0])
    return scores


def simulated_rows(pool: Parallel) -> Iterator[list[object]]:
    for symbol, levels in (("ν", NU_VALUES), ("ε", EPSILON_VALUES)):
        for level in levels:
            runs = np.array(pool(delayed(replicate)(symbol, level, s) for s in range(REPLICATIONS)))
            means = [f"{value:.3f}" for value in runs.mean(axis=0)[[0, 3, 1, 4]]]
            nu = [f"{value:.2f}" for value in runs.mean(axis=0)[[2, 5]]]
            yield [f"{symbol} = {level:g}", *means, *nu, (runs[:, 0] < 0.6).sum()]


def open_architecture_rows(pool: Parallel) -> Iterator[list[str]]:
    """Only K is given; then the true architecture meets a table with 10% of its cells missing."""
    samples = [simulation_1(4, 1000, seed) for seed in range(20)]
    runs = pool(delayed(score)(s.values, s.clusters, 0, 2) for s in samples)
    scores, shapes = zip(*runs, strict=True)
    usual, count = Counter(shapes).most_common(1)[0]
    yield ["`RDMM(2)`", f"{np.mean(scores):.3f}", f"{usual} in {count} of 20 samples"]

    small = [simulation_1(4, 100, seed) for seed in range(100, 100 + REPLICATIONS)]
    for name, shape in (("n = 100, `RDMM(2)`", (2,)), ("n = 100, true architecture", SHAPE)):
        runs = pool(delayed(score)(s.values, s.clusters, 0, *shape) for s in small)
        found = np.array([run[0] for run in runs])
        yield [name, f"{found.mean():.3f}", f"under 0.5 in {(found < 0.5).sum()} of {len(small)}"]

    rng, results = np.random.default_rng(0), []
    for sample in samples:
        gaps = rng.random(sample.values.shape) < 0.1
        values = np.where(gaps, np.nan, sample.values)
        model = fit_quietly(RDMM(*SHAPE, random_state=0), values)
        errors = [
            np.sqrt(np.mean((guess - sample.values)[gaps] ** 2))
            for guess in (model.impute(values), np.nanmean(values, axis=0))
        ]
        ari = adjusted_rand_index(sample.clusters, model.predict(values))
        results.append((ari, errors[0] / errors[1]))
    ari, error = np.mean(results, axis=0)
    yield ["10% of cells missing", f"{ari:.3f}", f"imputation RMSE {error:.2f} of column means'"]


if __name__ == "__main__":
    with Parallel(-1) as workers:
        header = ["Data", "rdmm", *CLUSTERERS, "rdmm's lowest of 10", "Usual architecture"]
        print_table(header, real_rows(Path(sys.argv[1]), workers))
        print_table(["ν = 4 design", "First-layer ARI", ""], open_architecture_rows(workers))
        header = ["First layer", "ceiling", "Pathway", "ceiling", "ν", "ceiling", "Runs under 0.6"]
        print_table(["Design", *header], simulated_rows(workers))
