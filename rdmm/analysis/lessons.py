"""Small experiments, in two dimensions, that show how the model works. Every fit is real."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from rdmm.analysis.agreement import match_labels
from rdmm.analysis.result import FitResult, fit_dataset
from rdmm.data import Dataset
from rdmm.estimator import DGMM, RDMM
from rdmm.model.parameters import Array, Layer, Parameters
from rdmm.model.sampling import sample

N_SEM_STEPS = 20


def _table(values: Array) -> Dataset:
    columns = [f"y{j + 1}" for j in range(values.shape[1])]
    return Dataset.from_frame(pd.DataFrame(values, columns=columns), name="Lesson")


@dataclass(frozen=True, eq=False)
class StretchedSample:
    """Gaussian rows, a precision W for each, and the fit to the rows divided by √W."""

    nu: float
    gaussian: Array
    precisions: Array
    fit: FitResult


@lru_cache(maxsize=16)
def stretch_tails(nu: float, n_rows: int = 800) -> StretchedSample:
    """Turn one fixed Gaussian sample into a t sample with ν degrees of freedom."""
    from scipy.stats import gamma

    rng = np.random.default_rng(0)
    gaussian = rng.standard_normal((n_rows, 2)) @ np.array([[1.0, 0.5], [0.0, 0.8]])
    # Each row keeps its quantile of W, so that it moves smoothly as ν changes.
    quantiles = rng.permutation((np.arange(n_rows) + 0.5) / n_rows)
    precisions = gamma.ppf(quantiles, nu / 2, scale=2 / nu)
    stretched = _table(gaussian / np.sqrt(precisions)[:, None])
    fit = fit_dataset(
        stretched, RDMM((1,), (1,), algorithm="em", random_state=0, check_cells=False)
    )
    return StretchedSample(nu, gaussian, precisions, fit)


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


@lru_cache(maxsize=16)
def fit_arches(n_clusters: int, n_strokes: int) -> FitResult:
    """Fit K = (n_clusters, n_strokes) to one fixed sample of `arches`."""
    values, _ = sample(arches(nu=12.0), 600, np.random.default_rng(0))
    return fit_dataset(
        _table(values), RDMM((n_clusters, n_strokes), (2, 1), random_state=0, check_cells=False)
    )


@lru_cache(maxsize=1)
def _two_clusters() -> Array:
    rng = np.random.default_rng(0)
    left = rng.standard_normal((120, 2)) @ np.array([[0.6, 0.55], [0.0, 0.7]]) + [-2.5, 0]
    right = rng.standard_normal((120, 2)) @ np.array([[0.8, -0.45], [0.0, 0.55]]) + [2.5, 0]
    return np.vstack([left, right])


@lru_cache(maxsize=1)
def _clean_fit() -> FitResult:
    return fit_dataset(_table(_two_clusters()), DGMM((2,), (1,), algorithm="em", random_state=0))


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


def pull_outliers(count: int, distance: float, added: Sequence[tuple[float, float]] = ()) -> Pull:
    """Put `count` outliers about `distance` from the right-hand cluster, and more at `added`."""
    draws = np.random.default_rng(1).uniform(size=(count, 2))
    angles, radii = np.radians(20 + 70 * draws[:, 0]), distance * (0.75 + 0.4 * draws[:, 1])
    outliers = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]) + [2.5, 0]
    dataset = _table(np.vstack([_two_clusters(), outliers, np.reshape(added, (-1, 2))]))
    clean = _clean_fit()
    gaussian, robust = (
        fit_dataset(dataset, model((2,), (1,), algorithm="em", init=clean.model))
        for model in (DGMM, RDMM)
    )
    return Pull(clean, gaussian, robust)


@dataclass(frozen=True, eq=False)
class Step:
    """The model after some iterations. `numbers` keeps each cluster's colour from step to step."""

    fit: FitResult
    numbers: Array

    @property
    def log_likelihood(self) -> float:
        return float(self.fit.model.log_likelihood_)


@lru_cache(maxsize=1)
def sem_steps() -> tuple[Step, ...]:
    """A deliberately poor start on three heavy-tailed clusters, then one SEM iteration a step."""
    truth = Layer(
        weights=np.full(3, 1 / 3),
        means=np.array([[-4.0, -1.0], [0.0, 2.5], [4.0, -1.0]]),
        loadings=np.array([[[0.5], [0.9]], [[1.0], [0.1]], [[0.6], [-0.8]]]),
        noise=np.full((3, 2), 0.2),
    )
    values, _ = sample(Parameters((truth,), np.full(3, 4.0)), 360, np.random.default_rng(0))
    dataset = _table(values)
    guess = Layer(
        weights=np.full(3, 1 / 3),
        means=np.array([[-1.5, -2.5], [-1.0, 0.5], [1.0, -2.0]]),
        loadings=np.full((3, 2, 1), 0.2),
        noise=np.full((3, 2), 1.5),
    )
    start = Parameters((guess,), np.full(3, 20.0))
    fit = fit_dataset(
        dataset, RDMM((3,), (1,), init=start, max_iter=0, polish=False, check_cells=False)
    )
    steps = [Step(fit, np.arange(3))]
    for seed in range(N_SEM_STEPS):
        last = steps[-1]
        one_step = RDMM(
            (3,),
            (1,),
            init=last.fit.model,
            max_iter=1,
            burn_in=0,
            polish=False,
            random_state=seed,
            check_cells=False,
        )
        fit = fit_dataset(dataset, one_step)
        steps.append(Step(fit, match_labels(last.numbers[last.fit.clusters], fit.clusters, 3)))
    return tuple(steps)
