"""Why a skewed cloud is not several clusters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rdmm.analysis.lessons.tables import table_of
from rdmm.analysis.overview import fit_summary
from rdmm.analysis.result import FitResult, fit_dataset
from rdmm.estimator import DGMM, RDMM
from rdmm.model.parameters import Array

MOST_CLUSTERS = 6


@dataclass(frozen=True, eq=False)
class Counts:
    """The Gaussian mixture of lowest BIC, and the robust fit whose number of clusters Auto chose.

    Attributes
    ----------
    gain : how far that BIC lies below that of one Gaussian
    """

    by_bic: FitResult
    by_auto: FitResult
    gain: float


def amounts(skew: int, n_groups: int) -> Array:
    """One or two Gaussian groups on a logarithmic scale, whose spread there is ``skew`` / 5."""
    logs = np.random.default_rng(0).standard_normal((400, 2)) @ np.array([[1, 0.5], [0, 0.87]])
    if n_groups == 2:
        logs = 0.55 * logs + np.repeat([[-0.9, 0.9], [0.9, -0.9]], len(logs) // 2, axis=0)
    return np.asarray(np.exp(skew / 5 * logs))


def count_clusters(skew: int, n_groups: int, take_logs: bool) -> Counts:
    values = amounts(skew, n_groups)
    dataset = table_of(np.log(values) if take_logs else values)
    mixtures = [
        fit_dataset(dataset, DGMM((count,), (1,), algorithm="em", random_state=0))
        for count in range(1, MOST_CLUSTERS + 1)
    ]
    bic = [fit_summary(fit)["bic"] for fit in mixtures]
    auto = RDMM("auto", max_components=MOST_CLUSTERS, random_state=0)
    return Counts(mixtures[np.argmin(bic)], fit_dataset(dataset, auto), bic[0] - min(bic))
