"""A whole analysis in a ``.rdmm`` file: the model, the preparation and, if wanted, the data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from rdmm.analysis import FitResult
from rdmm.analysis.drift import baseline_of
from rdmm.analysis.estimator_input import cells_for, levels_for
from rdmm.analysis.names import checked_names
from rdmm.analysis.result import is_scored
from rdmm.archive import Location, damaged, read_archive, write_archive
from rdmm.data import Dataset, Preparation, ReadOptions, Table, prepare, prepare_like, read_table
from rdmm.data.corrections import Correction, Log
from rdmm.data.mending import apply_corrections, untouched
from rdmm.data.new_files import read_like
from rdmm.data.roles.constants import find_constants
from rdmm.data.wording import counted, named
from rdmm.errors import InputError
from rdmm.estimator import DGMM, RDMM, model_from_section
from rdmm.estimator.persistence import model_to_section
from rdmm.outliers.baseline import Baseline
from rdmm.outliers.rules import DEFAULT_RULE, OutlierRule, Rule, ScoreRule
from rdmm.output.saved_data import data_from_section, data_to_section, preparation_from_section

# The section in which the dashboard keeps a part of a workspace.
WORKSPACE = "workspace"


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


def saved_from(result: FitResult) -> SavedAnalysis:
    return replace(scorer_of(result), dataset=result.dataset, corrections=result.corrections)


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
    saved = saved_from(result) if with_data else scorer_of(result)
    write_archive(target, analysis_to_sections(saved))


def analysis_to_sections(saved: SavedAnalysis) -> dict[str, Any]:
    sections = {"model": model_to_section(saved.model)}
    if saved.preparation is not None:
        sections["analysis"] = {
            "name": saved.name,
            "preparation": asdict(saved.preparation),
            "cluster_names": saved.cluster_names,
            "rule": asdict(saved.rule),
            "is_division": saved.is_division,
            "baseline": saved._baseline and vars(saved._baseline),
        }
    if saved.dataset is not None:
        sections["data"] = {
            **data_to_section(untouched(saved.dataset)),
            "fitted_corrections": [vars(entry) for entry in saved.dataset.corrections],
            "corrections": [vars(entry) for entry in saved.corrections],
        }
    return sections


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
    return analysis_from_sections(read_archive(source))


def analysis_from_sections(sections: Mapping[str, Any]) -> SavedAnalysis:
    if WORKSPACE in sections and "model" not in sections:
        raise InputError(
            "This file holds a table or the settings of a dashboard's workspace, and no fit. "
            "Choose one from the same folder whose name begins with fit."
        )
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
    preparation = preparation_from_section(roles)
    n_features = model.parameters_.n_features
    sizes = {len(preparation.categories), len(preparation.levels), len(levels_for(model))}
    if len(preparation.variables) != n_features or len(sizes) > 1:
        raise ValueError("The preparation belongs to another model.")
    corrections: Log = ()
    dataset, baseline = None, _read_baseline(analysis.get("baseline"), model)
    if data is not None:
        dataset = data_from_section(data, preparation)
        if "constants" not in roles:
            constants = find_constants(Table(dataset.name, dataset.table), preparation)
            preparation = replace(preparation, constants=constants)
            dataset = replace(dataset, preparation=preparation)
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
