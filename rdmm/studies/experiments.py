"""The paper's four experiments, cut into independent fits."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rdmm.analysis.agreement import adjusted_rand_index, misclassification_rate
from rdmm.analysis.selection.cells import flag_fit
from rdmm.analysis.selection.refitting import describe_failure, fit_quietly
from rdmm.data import designs
from rdmm.estimator import DGMM, RDMM
from rdmm.estimator.base import AS_PUBLISHED
from rdmm.model.parameters import Architecture, Array

Row = dict[str, Any]

MODELS = ("DGMM", "RDMM")
METHODS = {"default": "our defaults", "plain": "plain algorithm"}
# The paper's outliers are whole rows, and its DGMM has no check of cells to compare with.
_OPTIONS: dict[str, dict[str, Any]] = {"default": {"check_cells": False}, "plain": AS_PUBLISHED}


@dataclass(frozen=True)
class SimulationStudy:
    """A design, the values of its one parameter, and how the paper fits the RDMM to it."""

    title: str
    symbol: str
    conditions: tuple[float, ...]
    generate: Callable[..., designs.Simulation]
    options: dict[str, Any]


@dataclass(frozen=True)
class CaseStudy:
    """An example data set, and the two-layer architectures tried on it."""

    title: str
    example: str
    n_rows: int
    n_clusters: int
    shapes: tuple[tuple[int, int, int], ...]

    @property
    def architectures(self) -> list[Architecture]:
        return [Architecture((self.n_clusters, k2), (r1, r2)) for k2, r1, r2 in self.shapes]


SIMULATIONS = {
    "simulation-1": SimulationStudy(
        "Simulation 1", "ν", designs.NU_VALUES, designs.simulation_1, {"nu_sharing": "common"}
    ),
    "simulation-2": SimulationStudy(
        "Simulation 2",
        "ε",
        designs.EPSILON_VALUES,
        designs.simulation_2,
        {"nu_sharing": "pathway", "nu_init": 5.0},
    ),
}

_CHOWDARY_DIMS = {4: [2], 5: [3], 6: [2, 4], 7: [3, 5], 8: [2, 4], 9: [3, 5], 10: [4], 11: [5]}
CASES = {
    "chowdary": CaseStudy(
        "Chowdary",
        "chowdary",
        104,
        2,
        tuple((k2, r1, r2) for k2 in (2, 4) for r1, dims in _CHOWDARY_DIMS.items() for r2 in dims),
    ),
    # The paper names its winner on Wine, (4, 4, 1), but not its grid. This one surrounds it.
    "wine": CaseStudy(
        "Wine-27",
        "wine-27",
        178,
        3,
        tuple(
            (k2, r1, r2) for k2 in range(1, 6) for r1 in range(2, 9) for r2 in range(1, min(r1, 4))
        ),
    ),
}

TITLES = {name: study.title for name, study in SIMULATIONS.items()} | {
    name: study.title for name, study in CASES.items()
}


def draw_replication(
    study: str, condition: float, replication: int, seed: int
) -> tuple[designs.Simulation, int]:
    """A replication's sample, and the seed for its fits.

    Neither seed depends on the condition or the method: that nests Simulation 2's contamination,
    and gives both methods the same samples.
    """
    entropy = np.random.SeedSequence([seed, list(SIMULATIONS).index(study), replication])
    for_data, for_fit = entropy.spawn(2)
    sample = SIMULATIONS[study].generate(condition, seed=for_data)
    return sample, int(for_fit.generate_state(1)[0])


def run_replication(
    study: str, condition: float, replication: int, method: str, seed: int
) -> list[Row]:
    """Fit both models to one simulated sample, at the true architecture."""
    sample, fit_seed = draw_replication(study, condition, replication, seed)
    shape = designs.ARCHITECTURE
    options = SIMULATIONS[study].options | _OPTIONS[method]
    robust = RDMM(shape.n_components, shape.latent_dims, random_state=fit_seed, **options)
    cell = {"method": method, "condition": condition, "replication": replication}
    return [
        cell | {"model": type(model).__name__} | score_simulation(model, sample)
        for model in (_gaussian_twin(fit_quietly(robust, sample.values), sample.values), robust)
    ]


def score_simulation(model: RDMM | DGMM, sample: designs.Simulation) -> Row:
    """Agreement with the truth at both levels, and the mean of the pathways' ν."""
    clusters, pathways = model.predict(sample.values), model.predict_pathway(sample.values)
    return {
        "cluster_ari": float(adjusted_rand_index(sample.clusters, clusters)),
        "cluster_error": float(misclassification_rate(sample.clusters, clusters)),
        "pathway_ari": float(adjusted_rand_index(sample.pathways, pathways)),
        "pathway_error": float(misclassification_rate(sample.pathways, pathways)),
        "nu": _mean_nu(model),
    }


def run_architecture(
    values: Array, labels: Array, shape: Architecture | int, method: str, seed: int
) -> list[Row]:
    """Fit both models to real data, at one architecture or with only the number of clusters.

    The labels score the finished fits and do nothing else.
    """
    layers = (shape,) if isinstance(shape, int) else (shape.n_components, shape.latent_dims)
    robust = RDMM(*layers, random_state=seed, **_OPTIONS[method])
    cell = {"method": method, "in_grid": not isinstance(shape, int), "architecture": str(shape)}
    scores: dict[str, Row] = {}
    try:
        scores["RDMM"] = _score_case(fit_quietly(robust, values), values, labels)
        scores["DGMM"] = _score_case(_gaussian_twin(robust, values), values, labels)
        if isinstance(shape, int):
            cell["architecture"] = str(robust.architecture_)
    except Exception as error:  # The table shows the failure, and the other cells go on.
        scores = {
            key: {"flag": "failed", "note": describe_failure(error)} for key in MODELS
        } | scores
    return [cell | {"model": model} | scores[model] for model in MODELS]


def _gaussian_twin(robust: RDMM, values: Array) -> DGMM:
    """The DGMM fitted in the same way, from the parameters that the RDMM started from."""
    shape = robust.start_.architecture
    twin = DGMM(
        shape.n_components,
        shape.latent_dims,
        init=robust.start_,
        algorithm=robust.algorithm,
        tol=robust.tol,
        polish=robust.polish,
        safeguards=robust.safeguards,
        random_state=robust.random_state,
    )
    return fit_quietly(twin, values)


def _score_case(model: RDMM | DGMM, values: Array, labels: Array) -> Row:
    clusters = model.predict(values)
    return {
        "bic": float(model.bic(values)),
        "ari": float(adjusted_rand_index(labels, clusters)),
        "error": float(misclassification_rate(labels, clusters)),
        "nu": _mean_nu(model),
        "flag": flag_fit(model, values)[0],
    }


def _mean_nu(model: RDMM | DGMM) -> float:
    return float(model.nu_.mean()) if isinstance(model, RDMM) else float("nan")
