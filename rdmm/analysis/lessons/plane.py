"""Fits to points on a plane, quick enough to follow a hand or to make a film of."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from rdmm.estimator import DGMM, RDMM
from rdmm.fitting import driver
from rdmm.fitting.results import finish
from rdmm.model.inference import infer
from rdmm.model.moments import pathway_distributions
from rdmm.model.parameters import Array, Parameters


@dataclass(frozen=True, eq=False)
class PlaneFit:
    """A model of one layer, and what it says of each point.

    Attributes
    ----------
    means, scales : (K, 2) and (K, 2, 2), in the order in which ``clusters`` counts
    weights : (n,) E[W | y]
    """

    parameters: Parameters
    means: Array
    scales: Array
    clusters: Array
    weights: Array
    log_likelihood: float
    degenerate: bool

    @property
    def nu(self) -> float:
        return float(self.parameters.nu[0])

    def in_order(self, order: Array) -> PlaneFit:
        clusters = np.argsort(order)[self.clusters]
        return replace(self, means=self.means[order], scales=self.scales[order], clusters=clusters)

    def matched_to(self, centres: Array) -> PlaneFit:
        """Each cluster takes the number of the centre that it continues, and so its colour."""
        return self.in_order(linear_sum_assignment(cdist(centres, self.means, "sqeuclidean"))[1])


def fit_plane(estimator: RDMM | DGMM, points: Array) -> PlaneFit:
    """The estimator's own fit, less its outlier line, which takes as long and is not drawn."""
    problem = estimator._problem_of(points)
    finished = finish(problem, *driver.fit(problem))
    parameters = finished.parameters
    pathways, posterior = pathway_distributions(parameters), infer(parameters, points)
    return PlaneFit(
        parameters,
        pathways.means,
        pathways.scales,
        posterior.clusters,
        posterior.precision_weights,
        posterior.log_likelihood(),
        finished.degenerate,
    )
