"""A fitted estimator as the "model" section of a ``.rdmm`` file, and back."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from rdmm.model.parameters import Layer, Parameters

_RESULTS = (
    "log_likelihood",
    "n_parameters",
    "n_iter",
    "converged",
    "stopped",
    "degenerate",
    "notes",
)


def model_to_section(model: Any) -> dict[str, Any]:
    options = model.get_params(deep=False)
    init = getattr(options["init"], "parameters_", options["init"])
    if isinstance(init, Parameters):
        options["init"] = _write_parameters(init)
    elif not isinstance(init, str):
        options["init"] = np.unique(np.asarray(init).tolist(), return_inverse=True)[1]
    if not isinstance(options["random_state"], Integral):
        options["random_state"] = None  # a generator's state has moved on since the fit
    names = getattr(model, "feature_names_in_", None)
    return {
        "kind": "RDMM" if "nu" in options else "DGMM",
        "options": options,
        "variables": None if names is None else names.tolist(),
        "parameters": _write_parameters(model.parameters_),
        "start": _write_parameters(model.start_),
        "results": {name: getattr(model, f"{name}_") for name in _RESULTS},
        "trace": {name: np.array(column.tolist()) for name, column in model.trace_.items()},
    }


def restore(model: Any, section: Mapping[str, Any]) -> None:
    """Give a blank estimator the options and results in a section."""
    for name, value in section["options"].items():
        if isinstance(value, dict):
            value = _read_parameters(value)
        model.set_params(**{name: tuple(value) if isinstance(value, list) else value})
    model.parameters_ = _read_parameters(section["parameters"])
    model.start_ = _read_parameters(section["start"])
    model.n_features_in_ = model.parameters_.n_features
    if section["variables"] is not None:
        model.feature_names_in_ = np.array(section["variables"], dtype=object)
    for name in _RESULTS:
        setattr(model, f"{name}_", section["results"][name])
    model.trace_ = pd.DataFrame({name: item.tolist() for name, item in section["trace"].items()})


def _write_parameters(parameters: Parameters) -> dict[str, Any]:
    return {"layers": [vars(layer) for layer in parameters.layers], "nu": parameters.nu}


def _read_parameters(stored: Mapping[str, Any]) -> Parameters:
    parameters = Parameters(tuple(Layer(**layer) for layer in stored["layers"]), stored["nu"])
    shape = parameters.architecture
    outputs = (parameters.n_features, *shape.latent_dims[:-1])
    sound: Any = parameters.nu.shape == (shape.n_pathways,) and (parameters.nu > 0).all()
    for layer, k, d in zip(parameters.layers, shape.n_components, outputs, strict=True):
        sound &= layer.means.shape == layer.loadings.shape[:2] == layer.noise_variances.shape
        sound &= layer.means.shape == (k, d) and (layer.noise_variances > 0).all()
        sound &= all(np.isfinite(array).all() for array in vars(layer).values())
    if not sound:
        raise ValueError("The arrays do not form a model.")
    return parameters
