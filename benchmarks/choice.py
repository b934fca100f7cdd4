"""Choosing the number of clusters: python -m benchmarks.choice FOLDER_OF_TABLES"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from sklearn.metrics import adjusted_rand_score, f1_score, roc_auc_score

from benchmarks.tables import CHOICES, SEEDS, fit_table, for_peers
from benchmarks.timing import print_table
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


def score(path: Path, seed: int) -> tuple[int, float, float]:
    """The clusters chosen, then ARI and NaN, or the outliers' AUC and F1."""
    classes, result = for_peers(path)[1], fit_table(path, "auto", seed)
    if path.parent.name != "outliers":
        return result.n_clusters, adjusted_rand_score(classes, result.clusters), np.nan
    ranking = roc_auc_score(classes, result.outlier_scores)
    return result.n_clusters, ranking, f1_score(classes, result.outliers)


def table_rows(folder: Path, pool: Parallel) -> Iterator[list[str]]:
    for kind in CHOICES:
        paths = sorted((folder / kind).glob("*.csv*"))
        runs = np.array(pool(delayed(score)(path, seed) for path in paths for seed in SEEDS))
        _, first, second = runs.mean(axis=0)
        usual = np.median(runs[:, 0].reshape(len(paths), -1), axis=1)
        figure = f"ARI {first:.3f}" if np.isnan(second) else f"AUC {first:.3f}, F1 {second:.3f}"
        yield [kind, figure, ", ".join(f"{count:.0f}" for count in usual)]


if __name__ == "__main__":
    with Parallel(-1) as workers:
        header = ["Tables", "Mean score", "Median K of each table"]
        print_table(header, table_rows(Path(sys.argv[1]), workers))
        print_table(["Design", "True K", "Found in"], design_rows(workers))
