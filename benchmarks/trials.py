"""One tool's run on one data set, scored against the known groups."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable

import numpy as np
from sklearn.metrics import adjusted_rand_score, f1_score, roc_auc_score

from benchmarks.peers import for_peers, peer_clusters, peer_outliers
from rdmm import RDMM, FitWarning
from rdmm.analysis import FitResult, fit_dataset
from rdmm.data import Dataset
from rdmm.fitting.settings import DEFAULT_NU_BOUNDS

OURS, OURS_AUTO = "rdmm", "rdmm, Auto"
OURS_BY_K = {f"K = {count}": count for count in range(1, 6)}
ANOMALY = "1"
FAULTS: dict[str, Callable[[FitResult], bool]] = {
    "ν on its floor": lambda result: result.parameters.nu.min() <= DEFAULT_NU_BOUNDS[0],
    "Degenerate": lambda result: result.model.degenerate_,
    "Ended at `max_iter`": lambda result: not result.model.converged_,
}


def _fit(dataset: Dataset, n_clusters: int | str, seed: int) -> FitResult:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        return fit_dataset(dataset, RDMM(n_clusters, random_state=seed))


def cluster_trial(dataset: Dataset, tool: str, seed: int, *, auto: bool) -> dict[str, float]:
    """ARI, the clusters found and the processor's seconds. K is the true one, unless ``auto``."""
    assert dataset.labels is not None
    truth = len(set(dataset.labels))
    n_clusters: int | str = "auto" if auto else truth
    values = for_peers(dataset)
    began = time.process_time()
    if tool == OURS:
        result = _fit(dataset, n_clusters, seed)
        found, faults = result.clusters, {name: float(has(result)) for name, has in FAULTS.items()}
    else:
        found, faults = peer_clusters(tool, values, n_clusters, seed), {}
    seconds = time.process_time() - began
    ari = adjusted_rand_score(dataset.labels, found)
    return {"ARI": ari, "K": len(np.unique(found)), "True K": truth, "Seconds": seconds, **faults}


def outlier_trial(dataset: Dataset, tool: str, seed: int) -> dict[str, float]:
    """The ROC AUC of the ranking, and the F1 of the default flags."""
    counts: dict[str, int | str] = {OURS: 2, OURS_AUTO: "auto", **OURS_BY_K}
    if tool in counts:
        result = _fit(dataset, counts[tool], seed)
        scores, flags, more = result.outlier_scores, result.outliers, {"K": result.n_clusters}
    else:
        (scores, flags), more = peer_outliers(tool, for_peers(dataset), seed), {}
    anomalous = dataset.labels == ANOMALY
    return {"AUC": roc_auc_score(anomalous, scores), "F1": f1_score(anomalous, flags), **more}
