"""The two simulated designs of Wu and McLachlan: 20 variables, K = (2, 2), r = (5, 2)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from rdmm.data.dataset import Dataset
from rdmm.data.limits import check_cells
from rdmm.data.options import Preparation
from rdmm.errors import InputError
from rdmm.model.parameters import Architecture, Array, Layer, Parameters
from rdmm.model.sampling import sample

Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None

ARCHITECTURE = Architecture((2, 2), (5, 2))
NU_VALUES = (3.0, 3.5, 4.0, 4.5, 5.0, 5.5)
EPSILON_VALUES = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5)

_N_FEATURES = 20
_CLEAN_NU = 10.0
_PERTURBATION_NU = 4.0
_PERTURBATION_SCALE = 2.0


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated sample with its truth. Clusters and pathways count from 0.

    Attributes
    ----------
    name : str
        The design and its setting.
    values : ndarray of shape (n, 20)
        The rows.
    pathways : ndarray of shape (n,)
        In lexicographic order of (s₁, s₂).
    contaminated : ndarray of shape (n,) or None
        Which rows were perturbed; None in Simulation 1.
    parameters : Parameters
        The model that generated the rows, before any contamination.
    """

    name: str
    values: Array
    pathways: Array
    contaminated: Array | None
    parameters: Parameters

    @property
    def clusters(self) -> Array:
        """Each row's first-layer cluster, shape (n,)."""
        return np.asarray(self.pathways // ARCHITECTURE.n_components[1])

    def to_dataset(self) -> Dataset:
        """The sample as a table to fit.

        Returns
        -------
        Dataset
            The variables y1 to y20, with true clusters and pathways, from 1, as its labels.
        """
        variables = tuple(f"y{j + 1}" for j in range(_N_FEATURES))
        table = pd.DataFrame(self.values, columns=list(variables))
        table["true_cluster"] = self.clusters + 1
        table["true_pathway"] = self.pathways + 1
        if self.contaminated is not None:
            table["contaminated"] = np.where(self.contaminated, "yes", "no")
        roles = Preparation(variables, labels="true_cluster", pathway_labels="true_pathway")
        return Dataset(self.name, table, self.values.copy(), roles)


def true_parameters(nu: float) -> Parameters:
    """The generating model of both designs, with a common ν."""
    location = np.zeros(_N_FEATURES)
    location[:3] = 2.5
    blocks = np.kron(np.eye(5), np.array([[1.0], [0.9], [1.1], [0.8]]))
    first = Layer(
        weights=np.full(2, 0.5),
        means=np.stack([-location, location]),
        loadings=np.stack([blocks, blocks * [1.10, 0.90, 1.05, 0.95, 1.00]]),
        noise=np.full((2, _N_FEATURES), 0.5),
    )
    second = Layer(
        weights=np.full(2, 0.5),
        means=np.outer([1.25, -1.25], np.eye(5)[0]),
        loadings=np.array(
            [
                [[1.0, 0.0], [0.8, 0.2], [0.0, 1.0], [0.2, 0.8], [0.6, -0.6]],
                [[0.9, 0.1], [0.7, -0.2], [0.1, 0.9], [-0.2, 0.7], [0.5, 0.5]],
            ]
        ),
        noise=np.full((2, 5), 0.3),
    )
    return Parameters((first, second), np.full(ARCHITECTURE.n_pathways, float(nu)))


def simulation_1(nu: float = 4.0, n: int = 1000, seed: Seed = None) -> Simulation:
    """Draw n heavy-tailed rows with ν degrees of freedom.

    Parameters
    ----------
    nu : float, default=4
        From 0.5 up. The paper uses 3 to 5.5.
    n : int, default=1000
        Rows to draw.
    seed : int, SeedSequence, Generator or None
        Repeats a sample exactly.

    Returns
    -------
    Simulation
        ``values`` of shape (n, 20), with their true ``clusters`` and ``pathways``.
    """
    # Far below 1, a precision draw underflows to zero and its row becomes infinite.
    if not nu >= 0.5:
        raise InputError(f"ν must be at least 0.5, but it is {nu:g}. The paper uses 3 to 5.5.")
    parameters = true_parameters(nu)
    values, pathways = sample(parameters, _checked_rows(n), _generator(seed))
    return Simulation(f"Simulation 1 (ν = {nu:g})", values, pathways, None, parameters)


def simulation_2(epsilon: float = 0.2, n: int = 1000, seed: Seed = None) -> Simulation:
    """Draw n rows at ν = 10, and add a t(0, 2I, 4) perturbation to ⌊εn⌋ of them.

    No draw depends on ε. So one seed gives the same clean rows and perturbations at every level,
    and the rows contaminated at one level are among those of every higher level.

    Parameters
    ----------
    epsilon : float, default=0.2
        The contaminated share, from 0 to 1.
    n : int, default=1000
        Rows to draw.
    seed : int, SeedSequence, Generator or None
        Repeats a sample exactly.

    Returns
    -------
    Simulation
        ``values`` of shape (n, 20), with their true groups and which are ``contaminated``.
    """
    if not 0 <= epsilon <= 1:
        raise InputError(
            f"The contaminated share ε must lie from 0 to 1, but it is {epsilon:g}. "
            "For 30%, give 0.3."
        )
    rng = _generator(seed)
    parameters = true_parameters(_CLEAN_NU)
    values, pathways = sample(parameters, _checked_rows(n), rng)
    order = rng.permutation(n)
    gaussian = rng.normal(scale=math.sqrt(_PERTURBATION_SCALE), size=values.shape)
    precision = rng.chisquare(_PERTURBATION_NU, size=(n, 1)) / _PERTURBATION_NU
    contaminated = np.zeros(n, dtype=bool)
    # Rounded first, because 0.29 * 100 is just under 29 in floating point.
    contaminated[order[: math.floor(round(epsilon * n, 6))]] = True
    values = values + contaminated[:, None] * gaussian / np.sqrt(precision)
    return Simulation(f"Simulation 2 (ε = {epsilon:g})", values, pathways, contaminated, parameters)


def _checked_rows(n: int) -> int:
    if n < 1:
        raise InputError(f"The number of rows must be at least 1, but it is {n}.")
    check_cells(n, _N_FEATURES)
    return n


def _generator(seed: Seed) -> np.random.Generator:
    if isinstance(seed, int) and seed < 0:
        raise InputError(f"The seed must be a whole number from 0 up, but it is {seed}.")
    return np.random.default_rng(seed)
