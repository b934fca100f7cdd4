"""One cell of a search: its fit, its figures and its flaws."""

from __future__ import annotations

from typing import Any

import numpy as np

from rdmm.analysis.limits import nu_limit
from rdmm.analysis.selection.criteria import classification_figures
from rdmm.analysis.selection.folds import draw_folds, score_fold
from rdmm.analysis.selection.grid import format_layers
from rdmm.analysis.selection.refitting import (
    describe_failure,
    fit_quietly,
    fresh_copy,
    steady_order,
)
from rdmm.estimator import DGMM, RDMM
from rdmm.model.parameters import Array

# Two equal Gaussians overlap this much when their means are 0.9 standard deviations apart.
DUPLICATE_OVERLAP = 0.9


def flag_fit(model: RDMM | DGMM, values: Array) -> tuple[str, str]:
    """The worst flaw of a fit and a sentence on it, or two empty strings."""
    if model.degenerate_:
        return "degenerate", (
            "A component fits a handful of rows almost exactly, which inflates the likelihood. "
            "Try fewer components or latent dimensions."
        )
    shape = model.architecture_.n_components
    by_pathway = model.predict_pathway_proba(values).reshape(len(values), *shape)
    for layer in range(1, len(shape) + 1):
        others = tuple(axis for axis in range(1, len(shape) + 1) if axis != layer)
        shares = by_pathway.sum(axis=others)
        overlap = np.triu(component_overlap(shares), k=1)
        if overlap.max() > DUPLICATE_OVERLAP:
            first, second = np.unravel_index(overlap.argmax(), overlap.shape)
            pair = f"Components {first + 1} and {second + 1} of layer {layer}"
            return "duplicate", f"{pair} are nearly the same (overlap {overlap.max():.2f})."
        sizes = np.bincount(shares.argmax(axis=1), minlength=shares.shape[1])
        if sizes.min() == 0:
            return "empty", f"No row belongs to component {sizes.argmin() + 1} of layer {layer}."
    # Deeper components share their loadings, so BIC prefers them to the same groups as clusters.
    if shape[0] == 1 < max(shape):
        return "undivided", "It has one cluster, and leaves any groups to its deeper layers."
    return "", ""


def component_overlap(shares: Array) -> Array:
    """Bhattacharyya coefficients ∫√(f_a f_b) between components, from (n, K) responsibilities.

    The rows are a sample from the mixture, so the integral is a mean over them.
    """
    roots = np.sqrt(shares / np.maximum(shares.sum(axis=0), np.finfo(float).tiny))
    return np.asarray(roots.T @ roots)


def fit_cell(
    estimator: RDMM | DGMM, values: Array, weights: Array | None, n_folds: int
) -> dict[str, Any]:
    cell = {
        "components": format_layers(estimator.n_components),
        "latent_dims": format_layers(estimator.latent_dims),
        "nu_sharing": getattr(estimator, "nu_sharing", ""),
    }
    try:
        model = fit_quietly(fresh_copy(estimator), values, weights)
        flag, note = flag_fit(model, values)
        posterior = model._infer_checked(model._read(values))
        cell |= {
            "latent_dims": format_layers(model.architecture_.latent_dims),
            "n_parameters": int(model.n_parameters_),
            "log_likelihood": posterior.log_likelihood(weights),
            **{n: posterior.criterion(n, model.n_parameters_, weights) for n in ("bic", "icl")},
            **classification_figures(posterior, model.n_parameters_, weights),
            "nu": float(model.nu_.mean()),
            "nu_limit": str(nu_limit(model) or ""),
        }
    except Exception as error:  # Whatever went wrong, the other cells are still worth having.
        return cell | {"flag": "failed", "note": describe_failure(error)}
    shape = model.architecture_
    cell["components"] = format_layers(shape.n_components)
    if n_folds:
        same_shape = fresh_copy(
            estimator, n_components=shape.n_components, latent_dims=shape.latent_dims
        )
        try:
            order = steady_order(values, model.parameters_.n_features)
            counts = None if weights is None else weights[order]
            cell["held_out"] = _held_out_likelihood(same_shape, values[order], counts, n_folds)
        except Exception as error:
            note = f"{note} No held-out likelihood. {describe_failure(error)}".strip()
    return cell | {"flag": flag, "note": note}


def _held_out_likelihood(
    estimator: RDMM | DGMM, values: Array, weights: Array | None, n_folds: int
) -> float:
    folds = draw_folds(len(values), weights, n_folds, estimator.random_state)
    total = sum(held @ score_fold(estimator, values, weights, held) for held in folds)
    return float(total / folds.sum())
