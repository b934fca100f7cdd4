"""A lesson's rows as a data set."""

from __future__ import annotations

import pandas as pd

from rdmm.data import Dataset
from rdmm.model.parameters import Array


def table_of(values: Array, name: str = "Lesson") -> Dataset:
    columns = [f"y{j + 1}" for j in range(values.shape[1])]
    return Dataset.from_frame(pd.DataFrame(values, columns=columns), name=name)
