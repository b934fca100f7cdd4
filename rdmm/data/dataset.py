"""The prepared data set that every fit, page and export starts from."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rdmm.data.options import Preparation, ReadOptions
from rdmm.data.reading.frames import table_from_frame
from rdmm.data.roles import Suggestion, suggest_roles
from rdmm.data.roles.assignment import assign_roles, match_roles
from rdmm.data.table import Table, as_text
from rdmm.data.transforms import NO_TRANSFORM, find_transform
from rdmm.data.values import read_values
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


def prepare(
    table: Table,
    *,
    labels: str | None = None,
    pathway_labels: str | None = None,
    identifier: str | None = None,
    ignore: Iterable[str] = (),
    include: Iterable[str] = (),
    transform: str = NO_TRANSFORM,
    suggestion: Suggestion | None = None,
) -> Dataset:
    """Give each column its role. What is not named here is detected, and said in the notes.

    Parameters
    ----------
    labels, pathway_labels : columns of known groups, never fitted
    identifier : the column that names the rows
    ignore : columns to give no role
    include : columns to fit although they look like codes, groups or text
    transform : "none", "log" or "log1p", for every variable
    suggestion : the result of ``suggest_roles(table)``, if it is at hand
    """
    sides, suggestion = (identifier, labels, pathway_labels), suggestion or suggest_roles(table)
    roles, notes = assign_roles(table, suggestion, sides, ignore, include, transform)
    return _build(table, roles, notes, for_fitting=True)


def prepare_like(table: Table, preparation: Preparation) -> Dataset:
    """Prepare a new table for an existing fit. Columns are matched by name, in any order."""
    return _build(table, *match_roles(table, preparation), for_fitting=False)


def original_units(dataset: Dataset, values: Array) -> Array:
    """Undo the data set's transform. Right for values and quantiles, but not for means."""
    with np.errstate(over="ignore"):
        return np.asarray(find_transform(dataset.preparation.transform).undo(values))


def _build(table: Table, roles: Preparation, notes: list[str], for_fitting: bool) -> Dataset:
    values, remarks = read_values(table, roles, for_fitting)
    return Dataset(table.name, table.frame, values, roles, (*table.notes, *notes, *remarks))
