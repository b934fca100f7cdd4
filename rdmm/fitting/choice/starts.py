"""Partitions of a sketch into any number of groups, from trees and embeddings made only once."""

from __future__ import annotations

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.special import entr

from rdmm.fitting.choice.sketch import Sketch
from rdmm.fitting.initialisation import views
from rdmm.fitting.initialisation.directions import leading_directions, shrink_rows
from rdmm.fitting.initialisation.kmeans import kmeans
from rdmm.model.columns.categories import centred_indicators
from rdmm.model.parameters import Array

# Trees and graphs cost the square of their rows.
_MOST_ROWS = 600
_DIRECTIONS, _KMEANS_TRIES = 10, 4


class Starts:
    """The views are those of an ordinary fit. Ward's method lets groups differ much in size."""

    def __init__(self, sketch: Sketch, limit: int, rng: np.random.Generator) -> None:
        self._points, self._n_rows, self._rng = sketch.points, len(sketch.points), rng
        count = min(self._n_rows, _MOST_ROWS)
        self._rows = np.arange(count) * self._n_rows // count
        points = sketch.points[self._rows]
        clipped = np.clip(points, -views.CLIP, views.CLIP)
        plain, bent = [], []
        if points.shape[1]:
            whitened = views.whiten(shrink_rows(points), _DIRECTIONS)
            plain += [shrink_rows(points, views.NEARLY_ALL), whitened]
            plain += [clipped * views.gap_weights(clipped)]
            bent += [views.on_sphere(clipped - clipped.mean(axis=0)), whitened]
        if (levels := sketch.levels) is not None:
            table = centred_indicators(
                sketch.codes[self._rows], levels.n_levels, levels.frequencies
            )
            scores = table @ leading_directions(table, _DIRECTIONS)[1]
            plain += [scores]
            bent += [np.column_stack([clipped, scores * 2**0.5])]
        self._trees = [linkage(view, "ward") for view in plain] if count > 1 else []
        self._embeddings = (
            [views.spectral_basis(view, 3, limit) for view in bent] if count > 1 else []
        )

    def labels(self, n_groups: int, before: Array | None) -> Array:
        """(S, n) for S starts, with -1 for rows left out. ``before`` has one group fewer."""
        if before is None:
            return np.zeros((1, self._n_rows), dtype=int)
        found = [fcluster(tree, n_groups, "maxclust") - 1 for tree in self._trees]
        found += [
            kmeans(views.on_sphere(basis[:, -n_groups:]), n_groups, self._rng, _KMEANS_TRIES)
            for basis in self._embeddings
        ]
        labels = np.full((len(found), self._n_rows), -1)
        labels[:, self._rows] = found
        return np.vstack([labels, *_split(self._points, before, n_groups - 1)])


def _split(points: Array, labels: Array, new: int) -> list[Array]:
    """With the one group cut in two, along the one column, where that gains most."""
    cuts = []
    for group in np.flatnonzero(np.bincount(labels) > 3) if points.shape[1] else ():
        ordered, left = views.best_splits(points[labels == group])
        below = np.arange(1, len(ordered))[:, None] / len(ordered)
        gains = -len(ordered) * (np.log(left) / 2 + entr(below) + entr(1 - below))
        # A cut near an end always gains a little, and would hide a gap that gains nearly enough.
        places = left.argmin(axis=0)
        column = gains[places, np.arange(len(places))].argmax()
        cuts.append((gains[places[column], column], group, column, ordered[places[column], column]))
    if not cuts:
        return []
    _, group, column, cut = max(cuts)
    return [np.where((labels == group) & (points[:, column] > cut), new, labels)]
