"""The prepared data set that every fit, page and export starts from."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rdmm.data.categories import describe_levels, read_codes
from rdmm.data.column_transforms import settle_transforms, transform_notes, transforms_by_column
from rdmm.data.corrections import CORRECT, LEAVE_OUT, RIGHT, Action, Log, effect_of, rows_with
from rdmm.data.notes import doubts_first
from rdmm.data.options import Preparation, ReadOptions
from rdmm.data.reading.frames import table_from_frame
from rdmm.data.roles import Suggestion, suggest_roles
from rdmm.data.roles.assignment import assign_roles, match_roles
from rdmm.data.roles.categories import names_categories
from rdmm.data.roles.matching import find_columns
from rdmm.data.table import Table, as_text, refuse_one_row
from rdmm.data.transforms import NO_TRANSFORM, find_transform
from rdmm.data.values import read_values, transform_values
from rdmm.data.weights import column_weights
from rdmm.data.wording import counted, quoted
from rdmm.errors import InputError
from rdmm.model.parameters import Array
from rdmm.model.repeats import find_repeats

NO_LABEL = "(no label)"


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """A table with its numbers ready to fit. Row i is the same row in every attribute.

    Attributes
    ----------
    name : str
        The file's or the example's name.
    table : DataFrame of shape (n_rows, n_columns)
        All of the input's columns, in its order, under distinct text names.
    values : ndarray of shape (n_rows, n_features)
        The measurements: read-only floats after any transform, with NaN for a gap.
    preparation : Preparation
        The role of each column.
    notes : tuple of str
        Sentences on what was assumed or set aside. Those that need a decision come first.
    sample_weight : ndarray of shape (n_rows,) or None
        How many rows each one counts for, if a column has that role.
    corrections : tuple of Correction
        The decisions that ``table`` and ``values`` have had: see `apply_corrections`.
    untouched : Dataset or None
        The data set before those; None if there are none.
    """

    name: str
    table: pd.DataFrame
    values: Array
    preparation: Preparation
    notes: tuple[str, ...] = ()
    sample_weight: Array | None = None
    corrections: Log = ()
    untouched: Dataset | None = None

    def __post_init__(self) -> None:
        self.values.setflags(write=False)
        if self.sample_weight is not None:
            self.sample_weight.setflags(write=False)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, name: str = "data", **roles: Any) -> Dataset:
        """Prepare a DataFrame.

        Parameters
        ----------
        frame : DataFrame of shape (n_rows, n_columns)
            An index other than a count of the rows becomes its first column.
        name : str, default="data"
            What pages and reports call it.
        **roles : dict
            The keywords of `prepare`, such as ``labels``.

        Returns
        -------
        Dataset
            With every row of the frame, in its order.
        """
        return prepare(table_from_frame(frame, name, ReadOptions()), **roles)

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the columns of ``values``."""
        return self.preparation.variables

    @property
    def categories(self) -> tuple[str, ...]:
        """The names of the columns that are fitted as categories."""
        return self.preparation.categories

    @cached_property
    def codes(self) -> Array:
        """Each category's position in ``preparation.levels``, or NaN: (n_rows, n_categories)."""
        codes = read_codes(self.table, self.preparation)
        codes[rows_with(self.corrections, LEAVE_OUT)] = np.nan
        codes.setflags(write=False)
        return codes

    @cached_property
    def trusted(self) -> Array | None:
        """Which of the ``values`` are known to be right, or were corrected; None if none is."""
        return trusted_by(self, self.corrections, (RIGHT, CORRECT))

    @property
    def features(self) -> pd.DataFrame:
        """What an estimator is given: the measurements, then the categories."""
        frame = pd.DataFrame(self.values, columns=list(self.variables), copy=False)
        columns = zip(self.categories, self.codes.T, self.preparation.levels, strict=True)
        words = {
            name: pd.Categorical.from_codes(np.nan_to_num(codes, nan=-1).astype(int), list(levels))
            for name, codes, levels in columns
        }
        return pd.concat([frame, pd.DataFrame(words)], axis="columns") if words else frame

    @property
    def n_rows(self) -> int:
        """The number of rows, those without values included."""
        return int(self.values.shape[0])

    @property
    def n_features(self) -> int:
        """The number of fitted measurements."""
        return int(self.values.shape[1])

    @property
    def has_factors(self) -> bool:
        """False for fewer than two measurements, which get one plain layer."""
        return self.n_features > 1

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
        """Each row's known subgroup as text, as in `labels`."""
        return self._groups(self.preparation.pathway_labels)

    @cached_property
    def has_values(self) -> Array:
        """False for a row that is all gaps, which no cluster can claim."""
        return np.asarray(~(np.isnan(self.values).all(axis=1) & np.isnan(self.codes).all(axis=1)))

    @cached_property
    def digest(self) -> str:
        """A hash of the whole content and the roles: any edit to a cell changes it."""
        roles = self.preparation
        content = hashlib.sha256(np.ascontiguousarray(self.values).data)
        described = (roles.variables, roles.identifier, roles.labels, roles.pathway_labels)
        content.update(repr((self.values.shape, described, list(self.table))).encode())
        if roles.categories:
            content.update(repr((roles.categories, roles.levels)).encode())
        if self.sample_weight is not None:
            content.update(self.sample_weight.tobytes())
        if self.corrections:
            content.update(repr(effect_of(self.corrections)).encode())
        fitted = set(roles.variables)
        for column, dtype in self.table.dtypes.items():
            if column not in fitted or dtype.kind not in "iuf":
                content.update("\0".join(as_text(self.table[column])).encode(errors="replace"))
        return content.hexdigest()

    @cached_property
    def _titles(self) -> dict[str, str]:
        """A wording that several columns share, or that is another's name, tells none apart."""
        questions = dict(self.preparation.questions)
        uses = Counter(questions.get(name, name) for name in self.table.columns)
        return {n: text if uses[text] == 1 else f"{text} ({n})" for n, text in questions.items()}

    def _groups(self, column: str | None) -> Array | None:
        if column is None:
            return None
        groups = as_text(self.table[column])
        groups[groups == ""] = NO_LABEL
        return groups

    def __repr__(self) -> str:
        more = f", {len(self.categories)} categories" if self.categories else ""
        return f"Dataset({self.name!r}, {self.n_rows} rows, {self.n_features} variables{more})"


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
    categories: str | Iterable[str] | None = None,
    weights: str | None = None,
    survey_weights: bool = False,
    column_transforms: Mapping[str, str] | None = None,
) -> Dataset:
    """Give each column its role. What is not named here is detected, and said in the notes.

    Parameters
    ----------
    table : Table
        From `read_table`.
    labels, pathway_labels : str, optional
        Columns of known groups and subgroups, never fitted.
    identifier : str, optional
        The column that names the rows.
    ignore : iterable of str, optional
        Columns to give no role.
    include : iterable of str, optional
        Columns to fit as measurements although they look like codes, groups or text.
    transform : {"none", "auto", "log", "log1p", "assay"}, default="none"
        Applied to every measurement. "assay" is for variables in one unit: it takes logarithms of
        intensities, standardises each row, and lets variables keep their relative spread. "auto"
        takes the logarithm or the root of each column that is skewed within clusters, or is
        "assay" for a wide table in one unit.
    suggestion : Suggestion, optional
        The result of ``suggest_roles(table)``, if it is at hand.
    categories : {"all", "none"} or iterable of str, optional
        Columns to fit as unordered categories, of at most 50 levels each. "all" takes words, codes
        and groups that repeat, and whole numbers with only two values. By default they are taken
        only if the table has fewer than two measurements.
    weights : str, optional
        A column that says how much each row counts. Whole numbers count repeated rows, and any
        others are relative, as in a survey.
    survey_weights : bool, default=False
        The weights are relative, even if they are whole numbers.
    column_transforms : mapping of str to {"none", "sqrt", "log"}, optional
        The transforms of single measurements, which overrule "auto" or "none".

    Returns
    -------
    Dataset
        Its ``values`` have shape (n_rows, n_features). No row is dropped.

    Raises
    ------
    InputError
        If a column is absent or has two roles, or the values cannot be fitted.
    """
    if survey_weights and weights is None:
        raise InputError("survey_weights says how to read weights. Name their column too.")
    if not (include or names_categories(categories)):
        refuse_one_row(table)
    sides = (identifier, labels, pathway_labels, weights)
    suggestion = suggestion or suggest_roles(table)
    roles, notes = assign_roles(table, suggestion, sides, ignore, include, transform, categories)
    given = column_transforms or {}
    given = {find_columns(table, [name])[0]: kind for name, kind in given.items()}
    return _build(table, replace(roles, survey_weights=survey_weights), notes, given)


def prepare_like(table: Table, preparation: Preparation) -> Dataset:
    """Prepare a new table for an existing fit. Columns are matched by name, in any order.

    Parameters
    ----------
    table : Table
        From `read_table`.
    preparation : Preparation
        That of the fit's own data set.

    Returns
    -------
    Dataset
        Its ``values`` (n_rows, n_features) have the fit's variables, order and transform. A level
        that the fit has not seen is a gap, with a note.

    Raises
    ------
    InputError
        If one of the fit's variables is absent, or holds text.
    """
    return _build(table, *match_roles(table, preparation))


def title_of(dataset: Dataset, column: str) -> str:
    """What a reader is shown for a column: the question's wording, or else its name."""
    return dataset._titles.get(column, column)


def titler(dataset: Dataset) -> Callable[[str], str]:
    """`title_of` for a menu, which may outlive the data set and must not keep it in memory."""
    titles = dataset._titles
    return lambda column: titles.get(column, column)


def in_prose(dataset: Dataset, column: str) -> str:
    """The same within a sentence, where a question needs quotation marks."""
    return quoted(dataset._titles[column], 100) if column in dataset._titles else column


def describe_columns(dataset: Dataset) -> str:
    """Such as "8 variables", or "3 measurements and 2 categories"."""
    n_categories = len(dataset.categories)
    if not n_categories:
        return counted(dataset.n_features, "variable")
    categories = "1 category" if n_categories == 1 else f"{n_categories:,} categories"
    measurements = counted(dataset.n_features, "measurement")
    return f"{measurements} and {categories}" if dataset.n_features else categories


def trusted_by(dataset: Dataset, log: Log, actions: tuple[Action, ...] = (RIGHT,)) -> Array | None:
    """A mask of the values on which, or on whose rows, one of these was decided."""
    if not (entries := [entry for entry in log if entry.action in actions]):
        return None
    places = {name: place for place, name in enumerate(dataset.variables)}
    mask = np.zeros(dataset.values.shape, dtype=bool)
    for entry in entries:
        if entry.column is None or entry.column in places:
            mask[entry.row, slice(None) if entry.column is None else places[entry.column]] = True
    return mask


def original_units(dataset: Dataset, values: Array, columns: int | Array | None = None) -> Array:
    """Undo the data set's transforms. Right for values and quantiles, but not for means.

    The values are of one of the variables, or of several along their last axis: by default, all.
    """
    own = transforms_by_column(dataset.preparation)
    with np.errstate(over="ignore"):
        undone = np.array(find_transform(dataset.preparation.transform).undo(values))
        if columns is not None and np.ndim(columns) == 0:
            transform, floor = own.get(int(columns), (None, 0.0))
            return transform.undo(undone, floor) if transform else undone
        places = np.arange(dataset.n_features)[slice(None) if columns is None else columns]
        for place, column in enumerate(places):
            if column in own:
                undone[..., place] = own[column][0].undo(undone[..., place], own[column][1])
    return undone


def before_column_transforms(dataset: Dataset) -> Array:
    """The values before each column's own transform, which a user may not have asked for."""
    has_any = bool(dataset.preparation.column_transforms)
    return original_units(dataset, dataset.values) if has_any else dataset.values


def _build(
    table: Table, roles: Preparation, notes: list[str], given: Mapping[str, str] | None = None
) -> Dataset:
    """``given`` are the transforms by column for a new fit, and None for an existing one."""
    for_fitting = given is not None
    values, roles, remarks = read_values(table, roles, for_fitting)
    weights, on_weights = column_weights(table, roles, for_fitting)
    if given is not None:
        roles = settle_transforms(values, roles, given, weights)
        remarks += _repeat_notes(values, read_codes(table.frame, roles))
        remarks += transform_notes(values, roles, weights)
    roles, on_transform = transform_values(table, values, roles, for_fitting)
    notes = [*table.notes, *notes, *on_weights, *describe_levels(table, roles), *remarks]
    return Dataset(
        table.name, table.frame, values, roles, doubts_first(notes + on_transform), weights
    )


def _repeat_notes(values: Array, codes: Array) -> list[str]:
    cells = np.column_stack([values, codes]) if codes.size else values
    rows = np.flatnonzero(~np.isnan(cells).all(axis=1))
    if not len(rows) or not (remark := find_repeats(cells, rows).remark):
        return []
    return [
        f"{remark} The repeats weigh in the fit, and in its BIC. If they are copies made by "
        "mistake, remove them."
    ]
