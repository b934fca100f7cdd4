"""The prepared data set that every fit, page and export starts from."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rdmm.data.options import Preparation, ReadOptions
from rdmm.model.parameters import Array

NO_LABEL = "(no label)"


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """A table with its numbers ready to fit. Row i is the same row in every attribute.

    Attributes
    ----------
    name : the file's or the example's name
    table : all of the input's columns, in its order, under distinct text names
    values : (n, p) read-only floats after any transform, with NaN for a gap
    preparation : the role of each column
    notes : sentences on what was assumed or set aside
    """

    name: str
    table: pd.DataFrame
    values: Array
    preparation: Preparation
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self.values.setflags(write=False)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, name: str = "data", **roles: Any) -> Dataset:
        """Prepare a DataFrame. ``roles`` are the keywords of `prepare`, such as ``labels``."""
        from rdmm.data.preparation import prepare
        from rdmm.data.reading.frames import table_from_frame

        return prepare(table_from_frame(frame, name, ReadOptions()), **roles)

    @property
    def variables(self) -> tuple[str, ...]:
        return self.preparation.variables

    @property
    def n_rows(self) -> int:
        return int(self.values.shape[0])

    @property
    def n_features(self) -> int:
        return int(self.values.shape[1])

    @cached_property
    def row_ids(self) -> Array:
        """Each row's identifier as text, or else its number from 1. Identifiers may repeat."""
        numbers = np.arange(1, self.n_rows + 1).astype(str).astype(object)
        if self.preparation.identifier is None:
            return numbers
        names = as_text(self.table[self.preparation.identifier])
        unnamed = names == ""
        names[unnamed] = "row " + numbers[unnamed]
        return names

    @cached_property
    def labels(self) -> Array | None:
        """Each row's known group as text, with `NO_LABEL` for a blank."""
        return self._groups(self.preparation.labels)

    @cached_property
    def pathway_labels(self) -> Array | None:
        return self._groups(self.preparation.pathway_labels)

    @cached_property
    def has_values(self) -> Array:
        """False for a row that is all gaps, which no cluster can claim."""
        return np.asarray(~np.isnan(self.values).all(axis=1))

    @cached_property
    def digest(self) -> str:
        """A hash of the whole content and the roles: any edit to a cell changes it."""
        roles = self.preparation
        content = hashlib.sha256(np.ascontiguousarray(self.values).data)
        described = (roles.variables, roles.identifier, roles.labels, roles.pathway_labels)
        content.update(repr((self.values.shape, described, list(self.table))).encode())
        fitted = set(roles.variables)
        for column, dtype in self.table.dtypes.items():
            if column not in fitted or dtype.kind not in "iuf":
                content.update("\0".join(as_text(self.table[column])).encode(errors="replace"))
        return content.hexdigest()

    def _groups(self, column: str | None) -> Array | None:
        if column is None:
            return None
        groups = as_text(self.table[column])
        groups[groups == ""] = NO_LABEL
        return groups

    def __repr__(self) -> str:
        return f"Dataset({self.name!r}, {self.n_rows} rows, {self.n_features} variables)"


def as_text(column: pd.Series) -> Array:
    """A column as an array of str: whole numbers have no ".0", and a gap is empty."""
    text = column.astype("str")
    if column.dtype.kind == "f":
        text = text.str.removesuffix(".0")
    return text.fillna("").to_numpy(dtype=object, copy=True)
