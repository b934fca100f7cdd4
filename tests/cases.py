"""The kinds of fit that every view must be able to show. Each is fitted once."""

from functools import cache

import numpy as np
import pandas as pd

from rdmm import DGMM, RDMM
from rdmm.analysis import fit_dataset
from rdmm.data import Dataset, designs
from tests.models import mixed_table

AWKWARD = "![x](y) <b>x</b> :red[$x$]"

# Each name gives the model, its components and dimensions, and how the data differ.
CASES = {
    "one layer": (RDMM, (2,), (3,), {}),
    "two layers": (RDMM, (2, 2), (3, 2), {}),
    "three layers": (RDMM, (2, 2, 2), (3, 2, 1), {}),
    "one dimension": (RDMM, (3,), (1,), {}),
    "no factors": (RDMM, (2,), (0,), {}),
    "one column": (RDMM, (2,), (0,), {"p": 1}),
    "row weights": (RDMM, (2, 2), (3, 2), {"weights": True}),
    "one cluster": (RDMM, (1,), (2,), {}),
    "gaussian": (DGMM, (2, 2), (3, 2), {}),
    "gaps": (RDMM, (2, 2), (3, 2), {"gaps": True}),
    "full noise": (RDMM, (2,), (2,), {}),
    "no labels": (RDMM, (2, 2), (3, 2), {"labels": False}),
    "awkward names": (RDMM, (2,), (2,), {"awkward": True}),
}
# Fits with categories, which have awkward names and gaps: how many measurements each has.
MIXED_CASES = {"mixed": 3, "one measurement": 1, "only categories": 0}


@cache
def dataset(labels=True, gaps=False, awkward=False, p=8, weights=False):
    """240 rows of p variables with identifiers. With gaps, the first row has no values at all."""
    sample = designs.simulation_1(nu=4, n=240, seed=0)
    values, prefix = sample.values[:, :p].copy(), AWKWARD if awkward else ""
    if gaps:
        values[np.random.default_rng(0).random(values.shape) < 0.1] = np.nan
        values[0] = np.nan
    frame = pd.DataFrame(values, columns=[f"{prefix}y{j + 1}" for j in range(p)])
    frame.insert(0, "id", [f"{prefix}S{i + 1:03}" for i in range(len(frame))])
    roles = {"identifier": "id"}
    if weights:
        frame["count"], roles["weights"] = np.arange(len(frame)) % 4, "count"
    if labels:
        frame["group"] = [f"{prefix}{'AB'[cluster]}" for cluster in sample.clusters]
        roles["labels"] = "group"
    return Dataset.from_frame(frame, f"{prefix}sample", **roles)


@cache
def fit(name):
    model, components, dims, data = CASES[name]
    estimator = model(components, dims, n_init=2, max_iter=30, random_state=0)
    estimator.set_params(noise="full" if name == "full noise" else "diagonal")
    return fit_dataset(dataset(**data), estimator, AWKWARD if data.get("awkward") else name)


@cache
def mixed_fit(name):
    """The first row has no values at all, and the second no measurements."""
    frame, labels = mixed_table(n=200, p=MIXED_CASES[name], gaps=0.05)
    frame.iloc[0], frame.iloc[1, : MIXED_CASES[name]] = np.nan, np.nan
    frame["colour"] = AWKWARD + frame["colour"]
    frame = frame.add_prefix(AWKWARD).assign(group=np.array(["A", "B"])[labels])
    data = Dataset.from_frame(frame, "survey", labels="group", categories="all")
    return fit_dataset(data, RDMM(2, algorithm="em", random_state=0), name)


@cache
def fruit(transform="none"):
    """Pears, plums and figs, 50, 30 and 20 of them: clusters 1, 2 and 3.

    Mass falls from pears to figs, only plums are sour, and colour tells nothing.
    """
    rng = np.random.default_rng(0)
    kinds = np.repeat([0, 1, 2], [50, 30, 20])
    medians = np.array([[200.0, 2.0, 5.0], [60.0, 8.0, 5.0], [20.0, 2.0, 5.0]])
    values = medians[kinds] * np.exp(0.05 * rng.standard_t(8, (100, 3)))
    frame = pd.DataFrame(values, columns=["mass", "acid", "colour"])
    frame["kind"] = np.array(["pear", "plum", "fig"])[kinds]
    dataset = Dataset.from_frame(frame, labels="kind", transform=transform)
    return fit_dataset(dataset, RDMM((3,), (1,), algorithm="em", random_state=0))
