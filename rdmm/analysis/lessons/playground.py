"""Both models on points that a student has placed, and some points to begin with."""

from __future__ import annotations

from functools import cache

import numpy as np

from rdmm.analysis.lessons.plane import PlaneFit, fit_plane
from rdmm.data.wording import counted
from rdmm.errors import InputError
from rdmm.estimator import DGMM, RDMM
from rdmm.model.parameters import Array

DECIMALS = 2
# The fewest that have an area.
_POINTS_FOR_A_CLUSTER = 3
# Colours go from left to right, on a slant so that clusters in a column do not keep swapping.
_READING_DIRECTION = np.array([1.0, -0.4])

# Each group's centre and the root of its scale matrix.
_LEFT, _RIGHT = ([-5.0, -2.0], [[0.7, 0.5], [0.0, 0.7]]), ([1.0, -2.5], [[0.9, -0.3], [0.0, 0.6]])
_TOP = ([-1.5, 3.0], [[1.1, 0.1], [0.0, 0.5]])


@cache
def preset(name: str) -> Array:
    """The points "two", "stray", "heavy", "three" or "blank". Groups are small, so one tells."""
    rng = np.random.default_rng(2)
    groups = {"blank": [], "three": [_LEFT, _RIGHT, _TOP]}.get(name, [_LEFT, _RIGHT])
    points = np.empty((0, 2))
    for centre, root in groups:
        offsets = rng.standard_normal((80 if name == "heavy" else 30, 2)) @ root
        if name == "heavy":
            offsets *= 0.8 / np.sqrt(rng.chisquare(2.5, (len(offsets), 1)) / 2.5)
        points = np.vstack([points, centre + offsets])
    if name == "stray":
        points[-1] = [8.0, 5.0]
    points = points[(np.abs(points) < [9.5, 6.5]).all(axis=1)].round(DECIMALS)
    points.flags.writeable = False
    return points


def fit_both(points: Array, n_clusters: int) -> tuple[PlaneFit, PlaneFit]:
    """The Gaussian fit and the robust one. `InputError` says what the points lack.

    Neither starts from the fits before it, so the same points always give the same picture. The
    Gaussian one starts from the robust one, so that only the tails can make them differ.
    """
    _check(points, n_clusters)
    shape = ((n_clusters,), (1,))
    robust = fit_plane(RDMM(*shape, algorithm="em", check_cells=False, random_state=0), points)
    robust = robust.in_order(np.argsort(robust.means @ _READING_DIRECTION))
    gaussian = DGMM(*shape, algorithm="em", init=robust.parameters, random_state=0)
    return fit_plane(gaussian, points).matched_to(robust.means), robust


def _check(points: Array, n_clusters: int) -> None:
    if not len(points):
        raise InputError("The plane is empty. Spray some points on it.")
    n_places, needed = len(set(map(tuple, points.tolist()))), _POINTS_FOR_A_CLUSTER * n_clusters
    if n_places < needed:
        raise InputError(
            f"To fit {counted(n_clusters, 'cluster')}, the plane needs points in {needed} "
            f"different places. It has them in {n_places}, so add some more."
        )
    if np.linalg.eigvalsh(np.cov(points.T))[0] < 10.0 ** (-2 * DECIMALS):
        raise InputError("The points lie on one line, so no contour has room. Add one beside it.")
