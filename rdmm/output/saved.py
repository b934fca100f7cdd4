"""A whole analysis in a ``.rdmm`` file: the model, the preparation and, if wanted, the data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from rdmm.analysis import FitResult
from rdmm.analysis.drift import baseline_of
from rdmm.analysis.estimator_input import cells_for, levels_for
from rdmm.analysis.names import checked_names
from rdmm.analysis.result import is_scored
from rdmm.archive import Location, damaged, read_archive, write_archive
from rdmm.data import Dataset, Preparation, ReadOptions, Table, prepare, prepare_like, read_table
from rdmm.data.column_transforms import transforms_by_column
from rdmm.data.corrections import Correction, Log
from rdmm.data.mending import apply_corrections, untouched
from rdmm.data.new_files import read_like
from rdmm.data.roles.constants import find_constants
from rdmm.data.wording import counted, named
from rdmm.errors import InputError
from rdmm.estimator import DGMM, RDMM, model_from_section
from rdmm.estimator.persistence import model_to_section
from rdmm.model.weights import read_weights
from rdmm.outliers.baseline import Baseline
from rdmm.outliers.rules import DEFAULT_RULE, OutlierRule, Rule, ScoreRule


@dataclass(frozen=True, eq=False)
class SavedAnalysis:
    """What a ``.rdmm`` file holds, or what is needed of a fit to score another table.

    Attributes
    ----------
    name : str
        The fit's name.
    model : RDMM or DGMM
        The fitted model.
    preparation : Preparation or None
        None for a model that was fitted to an array without column names.
    dataset : Dataset or None
        None unless the data were saved too.
    cluster_names : tuple of str
        As in `FitResult`. The rows that it scores get them too.
    rule : ScoreRule or OutlierRule
        As in `FitResult`. It flags the rows that it scores too.
    is_division : bool
        As in `FitResult`.
    corrections : tuple of Correction
        As in `FitResult`. They are saved only with the data, and apply to no other table.
    """

    name: str
    model: RDMM | DGMM
    preparation: Preparation | None
    dataset: Dataset | None = None
    cluster_names: tuple[str, ...] = ()
    rule: Rule = DEFAULT_RULE
    is_division: bool = False
    corrections: Log = ()
    _baseline: Baseline | None = None

    def result(self) -> FitResult:
        """The fit with its own rows, as it was when saved.

        Returns
        -------
        FitResult
            With the results of every saved row.

        Raises
        ------
        InputError
            If the fit was saved without its data.
        """
        if self.dataset is None:
            raise InputError("This fit was saved without its data. Score a file with it instead.")
        result = self._result_on(self.dataset, self.name).with_corrections(self.corrections)
        return result if is_scored(result) else replace(result, _baseline=None)

    def score_file(
        self,
        source: str | Path | bytes,
        options: ReadOptions | None = None,
        name: str | None = None,
    ) -> FitResult:
        """Read and score a file.

        The fit's gap codes, sheet and decimal mark carry over, and its other reading options if
        the columns cannot be found without them.

        Parameters
        ----------
        source : str, path-like or bytes
            A path, or a file's content.
        options : ReadOptions, optional
            Overrides what would be carried over or detected.
        name : str, optional
            What to call the table. By default the file's name.

        Returns
        -------
        FitResult
            With the results of the file's rows.
        """
        return self.score(read_for(self, source, options or ReadOptions(), name))

    def score(self, table: Table) -> FitResult:
        """Place a new table's rows. Its columns are matched to the fit's by name.

        Parameters
        ----------
        table : Table
            From `read_table`.

        Returns
        -------
        FitResult
            With the results of the table's rows.
        """
        name = f"{self.name}, on {table.name}"
        if self.preparation is not None:
            return self._result_on(prepare_like(table, self.preparation), name)
        if self.model._layout is not None:
            return self._score_by_position(table, name)
        dataset, needed = prepare(table, categories="none"), self.model.parameters_.n_features
        if dataset.n_features != needed:
            raise InputError(
                f"The model has {counted(needed, 'unnamed variable')}, but the file has "
                f"{dataset.n_features}: {named(dataset.variables)}. Give exactly the model's "
                "columns, in its order."
            )
        return self._score_in_order(dataset, name)

    def _score_by_position(self, table: Table, name: str) -> FitResult:
        """For a model with categories and no names, where only its place tells a column's kind."""
        columns, positions = list(table.frame.columns), self.model._cell_names() or []
        if len(columns) != self.model.n_features_in_:
            raise InputError(
                f"The model has {counted(self.model.n_features_in_, 'unnamed column')}, but the "
                f"file has {len(columns)}. Give exactly the model's columns, in its order."
            )
        roles = _roles(self.model, [columns[position] for position in positions])
        return self._score_in_order(prepare_like(table, roles), name)

    def _score_in_order(self, dataset: Dataset, name: str) -> FitResult:
        note = "The model has no column names, so the file's variables are taken in their order."
        return self._result_on(replace(dataset, notes=(*dataset.notes, note)), name)

    def _result_on(self, dataset: Dataset, name: str) -> FitResult:
        result = FitResult.from_model(dataset, self.model, name)
        result = replace(result, is_division=self.is_division, _baseline=self._baseline)
        return result.with_cluster_names(self.cluster_names).with_rule(self.rule)


def scorer_of(result: FitResult) -> SavedAnalysis:
    """What a fit would be if it were saved without its data."""
    own = (result.cluster_names, result.rule, result.is_division)
    preparation, baseline = result.dataset.preparation, baseline_of(result)
    return SavedAnalysis(result.name, result.model, preparation, None, *own, _baseline=baseline)


def read_for(
    saved: SavedAnalysis, source: str | Path | bytes, options: ReadOptions, name: str | None
) -> Table:
    if saved.preparation is None:
        return read_table(source, options, name)
    return read_like(source, saved.preparation, options, name)


def save_analysis(target: Location, result: FitResult, with_data: bool = True) -> None:
    """Write a fit, its preparation, names, outlier rule and decisions to a ``.rdmm`` file.

    Parameters
    ----------
    target : str, path-like or binary file
        An existing file is replaced only once the new one is complete.
    result : FitResult
        A fit with its rows.
    with_data : bool, default=True
        Include the untouched table and the log of decisions, so that the whole analysis reopens.
    """
    dataset, baseline = untouched(result.dataset), baseline_of(result)
    sections = {
        "model": model_to_section(result.model),
        "analysis": {
            "name": result.name,
            "preparation": asdict(dataset.preparation),
            "cluster_names": result.cluster_names,
            "rule": asdict(result.rule),
            "is_division": result.is_division,
            "baseline": baseline and vars(baseline),
        },
    }
    if with_data:
        sections["data"] = {
            "name": dataset.name,
            "notes": dataset.notes,
            "values": dataset.values,
            "table": _write_table(dataset.table),
            "sample_weight": dataset.sample_weight,
            "fitted_corrections": [vars(entry) for entry in result.dataset.corrections],
            "corrections": [vars(entry) for entry in result.corrections],
        }
    write_archive(target, sections)


def open_analysis(source: Location) -> SavedAnalysis:
    """Read a file written by `save_analysis`, or by a model's ``save``.

    Parameters
    ----------
    source : str, path-like or binary file
        A ``.rdmm`` file.

    Returns
    -------
    SavedAnalysis
        The model, with its preparation and data if they were saved.

    Raises
    ------
    InputError
        If the file is absent, foreign, damaged, or from a newer rdmm.
    """
    sections = read_archive(source)
    model = model_from_section(sections.get("model", {}))
    if "analysis" not in sections:
        name = f"{type(model).__name__} {model.architecture_}"
        names = model._cell_names() if hasattr(model, "feature_names_in_") else None
        return SavedAnalysis(name, model, None if names is None else _roles(model, names))
    try:
        return _read_analysis(model, sections["analysis"], sections.get("data"))
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise damaged() from error


def _roles(model: RDMM | DGMM, names: Sequence[str]) -> Preparation:
    """From the names of the model's measurements and then of its categories."""
    n_features = model.parameters_.n_features
    variables, categories = tuple(names[:n_features]), tuple(names[n_features:])
    return Preparation(variables, categories=categories, levels=levels_for(model))


def _read_analysis(
    model: RDMM | DGMM, analysis: Mapping[str, Any], data: Mapping[str, Any] | None
) -> SavedAnalysis:
    roles = analysis["preparation"]
    # What earlier versions of the format lack takes its default: see docs/files.md.
    options = {
        name: ReadOptions(**roles[name] | {"missing": tuple(roles[name]["missing"])})
        for name in ("reading", "detected")
        if name in roles
    }
    sequences = {
        "variables": tuple(roles["variables"]),
        "categories": tuple(roles.get("categories", ())),
        "levels": tuple(map(tuple, roles.get("levels", ()))),
        "scales": tuple((name, tuple(map(tuple, own))) for name, own in roles.get("scales", ())),
        "units": tuple(map(tuple, roles.get("units", ()))),
        "constants": tuple((str(name), value) for name, value in roles.get("constants", ())),
        "column_transforms": tuple(map(tuple, roles.get("column_transforms", ()))),
        "questions": tuple((str(name), str(text)) for name, text in roles.get("questions", ())),
        "orders": tuple((name, tuple(own)) for name, own in roles.get("orders", ())),
        "remedies": tuple(roles.get("remedies", ())),
    }
    preparation = Preparation(**roles | sequences | options)
    n_features = model.parameters_.n_features
    sizes = {len(preparation.categories), len(preparation.levels), len(levels_for(model))}
    if len(preparation.variables) != n_features or len(sizes) > 1:
        raise ValueError("The preparation belongs to another model.")
    if not all(floor > 0 for _, floor in transforms_by_column(preparation).values()):
        raise ValueError("A transform has no floor.")
    corrections: Log = ()
    dataset, baseline = None, _read_baseline(analysis.get("baseline"), model)
    if data is not None:
        table = _read_table(data["table"])
        # Checked, but kept as saved: scaling them again would change their last digits.
        read_weights(weights := data.get("sample_weight"), len(table))
        if data["values"].shape != (len(table), n_features):
            raise ValueError("The data belong to another model.")
        if "constants" not in roles:
            constants = find_constants(Table(data["name"], table), preparation)
            preparation = replace(preparation, constants=constants)
        notes = tuple(data["notes"])
        dataset = Dataset(data["name"], table, data["values"], preparation, notes, weights)
        if model._scorer is None:
            model._calibrated(cells_for(model, dataset))
        fitted, corrections = (
            tuple(Correction(**entry) for entry in data.get(log, ()))
            for log in ("fitted_corrections", "corrections")
        )
        dataset = apply_corrections(dataset, fitted)
        if "baseline" not in analysis:
            baseline = baseline_of(FitResult.from_model(dataset, model))
    names = checked_names(analysis.get("cluster_names", ()), model.architecture_.n_components[0])
    limits = analysis.get("rule", {})
    rule = OutlierRule(**limits) if "reference" in limits else ScoreRule(**limits)
    is_division = bool(analysis.get("is_division"))
    own = (names, rule, is_division, corrections, baseline)
    return SavedAnalysis(str(analysis["name"]), model, preparation, dataset, *own)


def _read_baseline(stored: Mapping[str, Any] | None, model: RDMM | DGMM) -> Baseline | None:
    if stored is None:
        return None
    p, n_levels = model.parameters_.n_features, sum(map(len, levels_for(model)))
    baseline, shapes = Baseline(**stored), [(2, p), (2, p), (p,), model.weights_.shape, (n_levels,)]
    if [part.shape for part in vars(baseline).values()] != shapes:
        raise ValueError("The baseline is not the model's.")
    return baseline


def _write_table(table: pd.DataFrame) -> dict[str, Any]:
    """Columns of one type share an array, so that a gene table is not thousands of members."""
    groups: dict[str, list[str]] = {}
    for name, dtype in table.dtypes.items():
        groups.setdefault(str(dtype) if dtype.kind in "iufb" else "text", []).append(name)
    texts = table[groups.pop("text", [])]
    return {
        "columns": list(table.columns),
        "numbers": [
            {"columns": names, "cells": table[names].to_numpy()} for names in groups.values()
        ],
        "texts": {
            name: column.astype("str").astype(object).where(column.notna(), None).tolist()
            for name, column in texts.items()
        },
    }


def _read_table(stored: Mapping[str, Any]) -> pd.DataFrame:
    parts = [pd.DataFrame(group["cells"], columns=group["columns"]) for group in stored["numbers"]]
    return pd.concat([*parts, pd.DataFrame(stored["texts"])], axis=1)[stored["columns"]]
