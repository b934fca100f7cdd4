"""The kinds of fit that every page must be able to show. Each is fitted once."""

from functools import cache

import numpy as np
import pandas as pd

from rdmm import DGMM, RDMM
from rdmm.analysis import fit_dataset
from rdmm.data import Dataset, designs

AWKWARD = "![x](y) <b>x</b> :red[$x$]"

# Each name gives the model, its components and dimensions, and how the data differ.
CASES = {
    "one layer": (RDMM, (2,), (3,), {}),
    "two layers": (RDMM, (2, 2), (3, 2), {}),
    "three layers": (RDMM, (2, 2, 2), (3, 2, 1), {}),
    "one dimension": (RDMM, (3,), (1,), {}),
    "one cluster": (RDMM, (1,), (2,), {}),
    "gaussian": (DGMM, (2, 2), (3, 2), {}),
    "gaps": (RDMM, (2, 2), (3, 2), {"gaps": True}),
    "no labels": (RDMM, (2, 2), (3, 2), {"labels": False}),
    "awkward names": (RDMM, (2,), (2,), {"awkward": True}),
}


@cache
def dataset(labels=True, gaps=False, awkward=False):
    """240 rows of 8 variables with identifiers. With gaps, the first row has no values at all."""
    sample = designs.simulation_1(nu=4, n=240, seed=0)
    values, prefix = sample.values[:, :8].copy(), AWKWARD if awkward else ""
    if gaps:
        values[np.random.default_rng(0).random(values.shape) < 0.1] = np.nan
        values[0] = np.nan
    frame = pd.DataFrame(values, columns=[f"{prefix}y{j + 1}" for j in range(8)])
    frame.insert(0, "id", [f"{prefix}S{i + 1:03}" for i in range(len(frame))])
    roles = {"identifier": "id"}
    if labels:
        frame["group"] = [f"{prefix}{'AB'[cluster]}" for cluster in sample.clusters]
        roles["labels"] = "group"
    return Dataset.from_frame(frame, f"{prefix}sample", **roles)


@cache
def fit(name):
    model, components, dims, data = CASES[name]
    estimator = model(components, dims, n_init=2, max_iter=30, random_state=0)
    return fit_dataset(dataset(**data), estimator, AWKWARD if data.get("awkward") else name)
