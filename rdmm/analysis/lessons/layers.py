"""How a deeper layer shapes the clusters of the first."""

from __future__ import annotations

import numpy as np

from rdmm.analysis.lessons.tables import table_of
from rdmm.analysis.result import FitResult, fit_dataset
from rdmm.estimator import RDMM
from rdmm.model.parameters import Layer, Parameters
from rdmm.model.sampling import sample


def arches(nu: float) -> Parameters:
    """A model whose deeper layer draws an arch in three strokes, which its first places twice.

    The first two of its six variables show the arches; the others are mixtures of the same.
    """
    strokes = Layer(
        weights=np.full(3, 1 / 3),
        means=np.array([[-2.2, -0.6], [0.0, 1.3], [2.2, -0.6]]),
        loadings=np.array([[[0.3], [0.8]], [[0.85], [0.0]], [[0.3], [-0.8]]]),
        noise=np.full((3, 2), 0.03),
    )
    mixing = np.array([[1, 0], [0, 1], [0.8, 0.6], [0.6, -0.8], [-0.5, 0.9], [0.9, 0.3]])
    places = Layer(
        weights=np.full(2, 0.5),
        means=np.outer([-1, 1], [4.2, 0, 4, -4, 4, -4]),
        loadings=np.stack([mixing, mixing @ np.array([[0.75, 0.0], [0.0, 1.35]])]),
        noise=np.full((2, 6), 0.02),
    )
    return Parameters((places, strokes), np.full(6, nu))


def fit_arches(n_clusters: int, n_strokes: int) -> FitResult:
    """Fit K = (n_clusters, n_strokes) to one fixed sample of `arches`."""
    values, _ = sample(arches(nu=12.0), 600, np.random.default_rng(0))
    return fit_dataset(
        table_of(values), RDMM((n_clusters, n_strokes), (2, 1), random_state=0, check_cells=False)
    )
