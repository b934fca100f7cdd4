"""A lesson's rows as a data set."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from rdmm.data import Dataset
from rdmm.model.parameters import Array


def table_of(values: Array, name: str = "Lesson") -> Dataset:
    """Every column is a measurement, so doubts about roles and codes for gaps do not apply."""
    columns = [f"y{j + 1}" for j in range(values.shape[1])]
    dataset = Dataset.from_frame(pd.DataFrame(values, columns=columns), name, include=columns)
    return replace(dataset, notes=())
