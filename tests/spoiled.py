"""Iris with a few slips of the kinds that people make, and its fit."""

from functools import cache

from sklearn.datasets import load_iris

from rdmm import RDMM
from rdmm.analysis import fit_dataset
from rdmm.data import Dataset

COLUMNS = ["sepal length", "sepal width", "petal length", "petal width"]
# By position and column: the value as typed, and the right one.
SLIPS = {
    (46, "petal width"): (2.0, 0.2),
    (70, "sepal length"): (59.0, 5.9),
    (120, "sepal width"): (7.5, 3.2),
}
FAR_ROW = 100


def clean_frame():
    frame = load_iris(as_frame=True).data.set_axis(COLUMNS, axis="columns")
    frame.insert(0, "id", [f"F{row + 1:03}" for row in range(len(frame))])
    return frame


def frame():
    spoiled = clean_frame()
    for place, (typed, _) in SLIPS.items():
        spoiled.loc[place] = typed
    spoiled.loc[FAR_ROW, COLUMNS] = [20, 15, 30, 9]
    return spoiled


@cache
def fit():
    return fit_dataset(Dataset.from_frame(frame(), "iris"), RDMM(3, random_state=0))
