"""A fitted estimator as the "model" section of a ``.rdmm`` file, and back."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any, get_args

import numpy as np
import pandas as pd

from rdmm.estimator.layout import Layout
from rdmm.fitting.choice.evidence import ClusterChoice
from rdmm.fitting.progress import CHOOSING
from rdmm.model.columns.categories import Categories, sum_by_column
from rdmm.model.columns.ties import Ties
from rdmm.model.parameters import Layer, Parameters
from rdmm.model.suspects.law import CellLaw
from rdmm.outliers.line import Basis, Line
from rdmm.outliers.scorer import OutlierScorer

_RESULTS = (
    "log_likelihood",
    "n_parameters",
    "n_iter",
    "converged",
    "stopped",
    "degenerate",
    "notes",
)
_CHOICE = ("scores", "sound", "limit", "thinning", "repeats")


def model_to_section(model: Any) -> dict[str, Any]:
    options = model.get_params(deep=False)
    init = options["init"]
    init = init._as_start() if hasattr(init, "_as_start") else init
    if isinstance(init, Parameters):
        options["init"] = _write_parameters(init)
    elif not isinstance(init, str):
        options["init"] = np.unique(np.asarray(init).tolist(), return_inverse=True)[1]
    if not isinstance(options["random_state"], Integral):
        options["random_state"] = None  # a generator's state has moved on since the fit
    if not isinstance(options["categorical_features"], str | None):
        options["categorical_features"] = list(options["categorical_features"])
    names, choice = getattr(model, "feature_names_in_", None), model.cluster_choice_
    return {
        "kind": "RDMM" if "nu" in options else "DGMM",
        "options": options,
        "variables": None if names is None else names.tolist(),
        "parameters": _write_parameters(model.parameters_),
        "start": _write_parameters(model.start_),
        "results": {name: getattr(model, f"{name}_") for name in _RESULTS},
        "trace": {name: np.array(column.tolist()) for name, column in model.trace_.items()},
        "n_columns": model.n_features_in_,
        "layout": None if model._layout is None else vars(model._layout),
        "nu_bounds": model.nu_bounds_,
        "prior_rows": model.prior_rows_,
        "cell_law": model.cell_law_ and vars(model.cell_law_),
        "yardstick": _write_scorer(model._calibrated()),
        "cluster_choice": choice and {key: getattr(choice, key) for key in _CHOICE},
    }


def restore(model: Any, section: Mapping[str, Any]) -> None:
    """Give a blank estimator the options and results in a section."""
    # Before version 10 no fit checked its cells.
    for name, value in ({"check_cells": False} | section["options"]).items():
        if isinstance(value, dict):
            value = _read_parameters(value)
        model.set_params(**{name: tuple(value) if isinstance(value, list) else value})
    model.parameters_ = _read_parameters(section["parameters"])
    model.start_ = _read_parameters(section["start"])
    # Version 1 of the format has measurements only, and none of the keys that `get` asks for.
    model.n_features_in_ = section.get("n_columns", model.parameters_.n_features)
    model._layout = _read_layout(section.get("layout"), model.parameters_, model.n_features_in_)
    if section["variables"] is not None:
        model.feature_names_in_ = np.array(section["variables"], dtype=object)
    for name in _RESULTS:
        setattr(model, f"{name}_", section["results"][name])
    model.trace_ = pd.DataFrame({name: item.tolist() for name, item in section["trace"].items()})
    bounds = section["nu_bounds"] if "nu_bounds" in section else _bounds_of_version_1(model)
    model.nu_bounds_ = None if bounds is None else tuple(bounds)
    # Fits saved before version 8 had no prior.
    model.prior_rows_ = float(section.get("prior_rows", 0.0))
    model.cell_law_ = CellLaw(**section["cell_law"]) if section.get("cell_law") else None
    model.cluster_choice_ = _read_choice(section.get("cluster_choice"), model)
    if "yardstick" in section:
        model._scorer = _read_scorer(section["yardstick"], model.parameters_)


def _bounds_of_version_1(model: Any) -> tuple[float, float] | None:
    """A floor that the fit raised is recorded only in a note."""
    if getattr(model, "nu", np.inf) is not None:
        return None
    raised = re.search(r"ν was kept at (\S+) or above", " ".join(model.notes_))
    return float(raised[1] if raised else model.nu_bounds[0]), float(model.nu_bounds[1])


def _read_choice(stored: Mapping[str, Any] | None, model: Any) -> ClusterChoice | None:
    if stored is None:
        return None
    scores, sound = tuple(map(float, stored["scores"])), tuple(map(bool, stored["sound"]))
    if not (0 < len(scores) == len(sound) <= stored["limit"] and np.isfinite(scores).all()):
        raise ValueError("The scores are not those of a choice.")
    # Before version 9 the scores alone decided.
    thinning = tuple(map(float, stored.get("thinning", ())))
    if len(thinning) not in (0, len(scores)) or not all(0 <= share <= 1 for share in thinning):
        raise ValueError("The thinning is not that of the scores.")
    stopped = model.stopped_ and set(model.trace_["phase"]) == {CHOOSING}
    return ClusterChoice(scores, sound, stored["limit"], stopped, thinning, stored.get("repeats"))


def _read_layout(
    stored: Mapping[str, Any] | None, parameters: Parameters, n_columns: int
) -> Layout | None:
    layout = Layout(tuple(range(n_columns)), (), ())
    if stored is not None:
        levels = tuple(map(tuple, stored["levels"]))
        layout = Layout(tuple(stored["measurements"]), tuple(stored["categories"]), levels)
    if not (
        len(layout.measurements) == parameters.n_features
        and len(layout.categories) == len(layout.levels)
        and np.array_equal(np.asarray(layout.n_levels), np.asarray(parameters.n_levels))
        and set(layout.positions) <= set(range(n_columns))
    ):
        raise ValueError("The columns are not the model's.")
    return None if stored is None else layout


def _write_scorer(scorer: OutlierScorer) -> dict[str, Any]:
    # The one cluster has the model's own ties.
    whole = scorer.whole and _write_parameters(replace(scorer.whole, ties=None))
    return {"whole": whole, "typical": scorer.typical, "line": vars(scorer.line)}


def _read_scorer(stored: Mapping[str, Any], parameters: Parameters) -> OutlierScorer:
    whole = stored["whole"] and replace(_read_parameters(stored["whole"]), ties=parameters.ties)
    typical, line = stored["typical"], Line(**stored["line"])
    if not (
        (whole.n_features if whole else 0) == parameters.n_features
        and typical.shape == (2, len(parameters.nu))
        and np.isfinite(typical).all()
        and 1 < line.threshold < np.inf
        and line.basis in get_args(Basis)
    ):
        raise ValueError("The scorer is not the model's.")
    return OutlierScorer(whole, typical, line)


def _write_parameters(parameters: Parameters) -> dict[str, Any]:
    categories, ties = parameters.categories, parameters.ties
    return {
        "layers": [vars(layer) for layer in parameters.layers],
        "nu": parameters.nu,
        "categories": None if categories is None else vars(categories),
        "ties": None if ties is None else vars(ties),
    }


def _read_parameters(stored: Mapping[str, Any]) -> Parameters:
    categories = Categories(**stored["categories"]) if stored.get("categories") else None
    ties = Ties(**stored["ties"]) if stored.get("ties") else None
    layers = tuple(Layer(**layer) for layer in stored["layers"])
    parameters = Parameters(layers, stored["nu"], categories, ties)
    shape = parameters.architecture
    outputs = (parameters.n_features, *shape.latent_dims[:-1])
    sound: Any = parameters.nu.shape == (shape.n_pathways,) and (parameters.nu > 0).all()
    for layer, k, d in zip(parameters.layers, shape.n_components, outputs, strict=True):
        sound &= layer.means.shape == layer.loadings.shape[:2] == layer.noise_variances.shape
        sound &= layer.means.shape == (k, d) and (layer.noise_variances > 0).all()
        sound &= all(np.isfinite(array).all() for array in vars(layer).values())
    if categories is not None:
        probabilities, n_levels = categories.probabilities, categories.n_levels
        sound &= probabilities.shape == (shape.n_components[0], n_levels.sum())
        sound &= categories.differs.shape == n_levels.shape and (probabilities > 0).all()
        sound &= np.allclose(sum_by_column(probabilities, n_levels), 1.0)
    if ties is not None:
        sound &= ties.rounding.shape == (parameters.n_features,) and (ties.rounding >= 0).all()
        sound &= ties.columns.shape == ties.values.shape == ties.variances.shape
        sound &= (ties.variances > 0).all() and (ties.rounding[ties.columns] >= 0).all()
    if not sound:
        raise ValueError("The arrays do not form a model.")
    return parameters
