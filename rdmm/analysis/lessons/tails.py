"""How a hidden precision turns a Gaussian into a t."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.stats import gamma

from rdmm.analysis.lessons.tables import table_of
from rdmm.analysis.result import FitResult, fit_dataset
from rdmm.estimator import RDMM
from rdmm.model.parameters import Array


@dataclass(frozen=True, eq=False)
class StretchedSample:
    """Gaussian rows, a precision W for each, and the fit to the rows divided by √W."""

    nu: float
    gaussian: Array
    precisions: Array
    fit: FitResult


def stretch_tails(nu: float, n_rows: int = 800) -> StretchedSample:
    """Turn one fixed Gaussian sample into a t sample with ν degrees of freedom."""
    rng = np.random.default_rng(0)
    gaussian = rng.standard_normal((n_rows, 2)) @ np.array([[1.0, 0.5], [0.0, 0.8]])
    # Each row keeps its quantile of W, so that it moves smoothly as ν changes.
    quantiles = rng.permutation((np.arange(n_rows) + 0.5) / n_rows)
    precisions = gamma.ppf(quantiles, nu / 2, scale=2 / nu)
    stretched = table_of(gaussian / np.sqrt(precisions)[:, None])
    fit = fit_dataset(
        stretched, RDMM((1,), (1,), algorithm="em", random_state=0, check_cells=False)
    )
    return StretchedSample(nu, gaussian, precisions, fit)
