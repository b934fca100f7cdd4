"""The tools that rdmm is set against, and the values that they are given."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from sklearn.cluster import AgglomerativeClustering, KMeans, SpectralClustering
from sklearn.covariance import EllipticEnvelope
from sklearn.ensemble import IsolationForest
from sklearn.metrics import pairwise_distances, silhouette_score
from sklearn.mixture import GaussianMixture
from sklearn.neighbors import LocalOutlierFactor
from sklearn.preprocessing import scale

from rdmm.data import Dataset
from rdmm.data.transforms import ASSAY
from rdmm.model.parameters import Array

MIXTURE = "`GaussianMixture`"
# As for RDMM("auto").
MOST_CLUSTERS = 9


def for_peers(dataset: Dataset) -> Array:
    """The columns that rdmm fits, after its transform, as complete numbers.

    A gap takes its column's median, and a category has one column of 0 and 1 for each level.
    Measurements are standardised, except in an assay, where rdmm too keeps their shared unit.
    """
    parts = []
    if dataset.n_features:
        values = dataset.values
        filled = np.where(np.isnan(values), np.nanmedian(values, axis=0), values)
        parts.append(filled if dataset.preparation.transform == ASSAY else scale(filled))
    for codes, levels in zip(dataset.codes.T, dataset.preparation.levels, strict=True):
        parts.append(codes[:, None] == np.arange(len(levels)))
    return np.hstack(parts, dtype=float)


def _mixture(values: Array, n_clusters: int, seed: int, n_init: int = 10) -> GaussianMixture:
    covariance = "diag" if values.shape[1] > len(values) else "full"
    return GaussianMixture(n_clusters, covariance_type=covariance, n_init=n_init, random_state=seed)


# Each takes the values, the number of clusters and the seed.
CLUSTERERS: dict[str, Callable[[Array, int, int], Any]] = {
    MIXTURE: _mixture,
    "k-means": lambda values, k, seed: KMeans(k, n_init=10, random_state=seed),
    "Ward": lambda values, k, seed: AgglomerativeClustering(k),
    "Spectral": lambda values, k, seed: SpectralClustering(
        k, affinity="nearest_neighbors", random_state=seed
    ),
}
DETECTORS: dict[str, Callable[[int], Any]] = {
    "`IsolationForest`": lambda seed: IsolationForest(random_state=seed),
    "MCD": lambda seed: EllipticEnvelope(random_state=seed),
    "LOF": lambda seed: LocalOutlierFactor(),
}


def peer_clusters(peer: str, values: Array, n_clusters: int | str, seed: int) -> Array:
    """Each row's cluster. With "auto", the mixture chooses by BIC and the rest by silhouette."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if isinstance(n_clusters, int):
            return np.asarray(CLUSTERERS[peer](values, n_clusters, seed).fit_predict(values))
        counts = range(1, MOST_CLUSTERS + 1)
        if peer == MIXTURE:
            fits = (_mixture(values, k, seed, n_init=3).fit(values) for k in counts)
            return np.asarray(min(fits, key=lambda fit: fit.bic(values)).predict(values))
        # One cluster has no silhouette.
        partitions = (peer_clusters(peer, values, k, seed) for k in counts[1:])
        silhouette = partial(silhouette_score, pairwise_distances(values), metric="precomputed")
        return max(partitions, key=silhouette)


def peer_outliers(peer: str, values: Array, seed: int) -> tuple[Array, Array]:
    """Each row's score, higher for the unusual, and whether the default threshold flags it."""
    detector = DETECTORS[peer](seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        flags = detector.fit_predict(values) < 0
        if isinstance(detector, LocalOutlierFactor):
            return -detector.negative_outlier_factor_, flags
        return -detector.score_samples(values), flags
