"""Real tables beside scikit-learn: python -m benchmarks.tables FOLDER_OF_TABLES [KIND ...]

The folder holds one folder of CSV files for each kind. A file's column ``class`` scores a fit.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.cluster import AgglomerativeClustering, KMeans, SpectralClustering
from sklearn.covariance import EllipticEnvelope
from sklearn.ensemble import IsolationForest
from sklearn.metrics import adjusted_rand_score, f1_score, roc_auc_score
from sklearn.mixture import GaussianMixture
from sklearn.neighbors import LocalOutlierFactor

from benchmarks.timing import print_table
from rdmm import RDMM, FitWarning
from rdmm.analysis import FitResult, fit_dataset
from rdmm.data import load_dataset
from rdmm.fitting.settings import DEFAULT_NU_BOUNDS
from rdmm.model.parameters import Array

LABELS = "class"
SEEDS = range(3)
# How a user who knows the kind of table would load it.
CHOICES: dict[str, dict[str, Any]] = {
    "measurements": {},
    "mixed": {"categories": "all"},
    "genes": {"transform": "assay"},
    "outliers": {},
}
# Each takes the number of clusters, the seed, and whether the table is wider than it is long.
CLUSTERERS: dict[str, Callable[[int, int, bool], Any]] = {
    "`GaussianMixture`": lambda k, seed, wide: GaussianMixture(
        k, covariance_type="diag" if wide else "full", n_init=10, random_state=seed
    ),
    "k-means": lambda k, seed, wide: KMeans(k, n_init=10, random_state=seed),
    "Ward": lambda k, seed, wide: AgglomerativeClustering(k),
    "Spectral": lambda k, seed, wide: SpectralClustering(
        k, affinity="nearest_neighbors", random_state=seed
    ),
}
DETECTORS: dict[str, Callable[[int], Any]] = {
    "`IsolationForest`": lambda seed: IsolationForest(random_state=seed),
    "MCD": lambda seed: EllipticEnvelope(random_state=seed),
    "LOF": lambda seed: LocalOutlierFactor(),
}


def for_peers(path: Path) -> tuple[Array, Array]:
    """Standardised numbers with medians in their gaps, one-hot words, and the classes."""
    frame = pd.read_csv(path)
    classes = frame.pop(LABELS).to_numpy()
    numbers = frame.select_dtypes("number")
    numbers = numbers.fillna(numbers.median()).loc[:, numbers.std() > 0]
    words = frame.select_dtypes(exclude="number")
    parts = [(numbers - numbers.mean()) / numbers.std()]
    parts += [pd.get_dummies(words)] if words.shape[1] else []
    return pd.concat(parts, axis=1).to_numpy(float), classes


def fit_table(path: Path, n_clusters: int | str, seed: int) -> FitResult:
    dataset = load_dataset(path, labels=LABELS, **CHOICES[path.parent.name])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        return fit_dataset(dataset, RDMM(n_clusters, random_state=seed))


def score_clusters(path: Path, seed: int) -> list[float]:
    """Our ARI, each peer's, then whether our ν is on its floor and whether our fit degenerated."""
    values, classes = for_peers(path)
    n_clusters, wide = len(set(classes)), values.shape[1] > len(values)
    result = fit_table(path, n_clusters, seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        peers = [make(n_clusters, seed, wide).fit_predict(values) for make in CLUSTERERS.values()]
    return [
        *(adjusted_rand_score(classes, found) for found in (result.clusters, *peers)),
        result.parameters.nu.min() <= DEFAULT_NU_BOUNDS[0],
        result.model.degenerate_,
    ]


def peer_outliers(values: Array, seed: int) -> tuple[list[Array], list[Array]]:
    """Each detector's scores, higher for the unusual, and its flags."""
    rankings, flags = [], []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for make in DETECTORS.values():
            peer = make(seed)
            flags.append(peer.fit_predict(values) < 0)
            is_local = isinstance(peer, LocalOutlierFactor)
            rankings.append(
                -(peer.negative_outlier_factor_ if is_local else peer.score_samples(values))
            )
    return rankings, flags


def score_outliers(path: Path, seed: int) -> list[float]:
    """The AUC of our ranking and of each peer's, then the F1 of our flags and of theirs."""
    values, anomalous = for_peers(path)
    result, (rankings, flags) = fit_table(path, 2, seed), peer_outliers(values, seed)
    return [
        *(roc_auc_score(anomalous, ranking) for ranking in (result.outlier_scores, *rankings)),
        *(f1_score(anomalous, flagged) for flagged in (result.outliers, *flags)),
    ]


def rows(
    folder: Path, score: Callable[[Path, int], list[float]], n_counts: int, pool: Parallel
) -> Iterator[list[str]]:
    """Means over the seeds. The last ``n_counts`` figures are counts of fits, and are summed."""

    def cells(scores: Array, counts: Array) -> list[str]:
        return [f"{value:.3f}" for value in scores] + [f"{count:.0f}" for count in counts]

    paths = sorted(folder.glob("*.csv*"))
    runs = np.array(pool(delayed(score)(path, seed) for path in paths for seed in SEEDS))
    runs = runs.reshape(len(paths), len(SEEDS), -1)
    scores, counts = np.split(runs, [runs.shape[2] - n_counts], axis=2)
    for path, own_scores, own_counts in zip(paths, scores, counts, strict=True):
        yield [path.name.split(".")[0], *cells(own_scores.mean(axis=0), own_counts.sum(axis=0))]
    overall = cells(scores.mean(axis=(0, 1)), counts.sum(axis=(0, 1)))
    yield [f"**{cell}**" for cell in ("All", *overall)]


def report(folder: Path, pool: Parallel) -> None:
    if folder.name == "outliers":
        names = ["rdmm", *DETECTORS]
        header = [f"{measure}, {name}" for measure in ("AUC", "F1") for name in names]
        print_table([folder.name, *header], rows(folder, score_outliers, 0, pool))
    else:
        header = ["rdmm", *CLUSTERERS, "Fits with ν on its floor", "Degenerate fits"]
        print_table([folder.name, *header], rows(folder, score_clusters, 2, pool))


if __name__ == "__main__":
    with Parallel(-1) as workers:
        for kind in sys.argv[2:] or CHOICES:
            report(Path(sys.argv[1]) / kind, workers)
