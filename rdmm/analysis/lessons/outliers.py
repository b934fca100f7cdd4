"""How far a few outliers pull each model."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rdmm.analysis.agreement import match_labels
from rdmm.analysis.lessons.tables import table_of
from rdmm.analysis.result import FitResult, fit_dataset
from rdmm.estimator import DGMM, RDMM
from rdmm.model.parameters import Array


@lru_cache(maxsize=1)
def _two_clusters() -> Array:
    rng = np.random.default_rng(0)
    left = rng.standard_normal((120, 2)) @ np.array([[0.6, 0.55], [0.0, 0.7]]) + [-2.5, 0]
    right = rng.standard_normal((120, 2)) @ np.array([[0.8, -0.45], [0.0, 0.55]]) + [2.5, 0]
    return np.vstack([left, right])


@lru_cache(maxsize=1)
def _clean_fit() -> FitResult:
    return fit_dataset(table_of(_two_clusters()), DGMM((2,), (1,), algorithm="em", random_state=0))


@dataclass(frozen=True, eq=False)
class Pull:
    """Both models fitted to two clusters plus outliers, starting from the fit without them."""

    clean: FitResult
    gaussian: FitResult
    robust: FitResult

    def matching(self, fit: FitResult) -> Array:
        """For each of a fit's clusters, the clean fit's cluster that it continues."""
        return match_labels(self.clean.clusters, fit.clusters[: self.clean.n_rows], 2)

    def shift(self, fit: FitResult) -> float:
        """How far the outliers moved the centre that moved most."""
        before = self.clean.parameters.layers[0].means[self.matching(fit)]
        return float(np.linalg.norm(fit.parameters.layers[0].means - before, axis=1).max())

    def stretch(self, fit: FitResult) -> float:
        """The largest factor by which the outliers multiplied a cluster's area."""
        before, after = (
            np.linalg.det(result.model.pathway_distributions().scales)
            for result in (self.clean, fit)
        )
        return float(np.sqrt(after / before[self.matching(fit)]).max())


def pull_outliers(count: int, distance: float) -> Pull:
    """Put `count` outliers about `distance` from the right-hand cluster."""
    draws = np.random.default_rng(1).uniform(size=(count, 2))
    angles, radii = np.radians(20 + 70 * draws[:, 0]), distance * (0.75 + 0.4 * draws[:, 1])
    outliers = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]) + [2.5, 0]
    dataset = table_of(np.vstack([_two_clusters(), outliers]))
    clean = _clean_fit()
    gaussian, robust = (
        fit_dataset(dataset, model((2,), (1,), algorithm="em", init=clean.model, check_cells=False))
        for model in (DGMM, RDMM)
    )
    return Pull(clean, gaussian, robust)
