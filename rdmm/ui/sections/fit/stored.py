"""Finding the stored fit that a press asks for, so that it is shown and not made again."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import takewhile
from typing import Any

import numpy as np

from rdmm.analysis import FitResult
from rdmm.analysis.comparison import counterpart_of, share_a_start
from rdmm.analysis.estimator_input import copy_for
from rdmm.analysis.result import is_scored
from rdmm.data import Dataset
from rdmm.data.corrections import effect_of
from rdmm.data.mending import are_of_one_table
from rdmm.estimator import DGMM, RDMM
from rdmm.ui.server.recipes import recipe_of
from rdmm.ui.server.workspace import Workspace


def request_for(dataset: Dataset, estimator: RDMM | DGMM) -> tuple[Any, ...]:
    """All that decides a fit, in a form that compares by value."""
    options = copy_for(estimator, dataset).get_params(deep=False)
    values = {name: _comparable(value) for name, value in options.items()}
    return dataset.digest, dataset.name, dataset.preparation, type(estimator), values


def shared_key(dataset: Dataset, estimator: RDMM | DGMM) -> Hashable:
    """What names this fit among all visitors', or None if anything in it is one visitor's own."""
    recipe = recipe_of(dataset)
    if recipe is None or estimator.random_state is None or not isinstance(estimator.init, str):
        return None
    *_, model, options = request_for(dataset, estimator)
    return recipe, dataset.preparation.remedies, model, tuple(options.items())


def counterpart_key(result: FitResult) -> Hashable:
    key = None if result.model.stopped_ else shared_key(result.dataset, result.model)
    return key and ("counterpart", key)


def fits_for(workspace: Workspace, dataset: Dataset, estimator: RDMM | DGMM) -> list[FitResult]:
    """The fits that these data and settings have made, stopped ones included."""
    request = request_for(dataset, estimator)
    return [
        fit
        for fit in workspace.fits.values()
        if fit.dataset.digest == dataset.digest
        and not is_scored(fit)
        and request_for(fit.dataset, fit.model) == request
    ]


def stored_fit(workspace: Workspace, dataset: Dataset, estimator: RDMM | DGMM) -> FitResult | None:
    """The finished fit that the estimator would only repeat. Without a seed it repeats none."""
    if estimator.random_state is None:
        return None
    return next((f for f in fits_for(workspace, dataset, estimator) if not f.model.stopped_), None)


def stored_counterpart(workspace: Workspace, result: FitResult) -> FitResult | None:
    """The other model's finished fit from the same start."""
    return next(
        (
            fit
            for fit in workspace.fits.values()
            if not fit.model.stopped_
            and counterpart_of(fit) is not counterpart_of(result)
            and share_a_start(fit, result)
        ),
        None,
    )


def fit_before_corrections(workspace: Workspace, result: FitResult) -> FitResult | None:
    """The latest earlier fit of this table, if it had other decisions than this one."""
    earlier = takewhile(lambda fit: fit.model is not result.model, workspace.fits.values())
    effect = effect_of(result.dataset.corrections)
    own = [
        f for f in earlier if not f.model.stopped_ and are_of_one_table(f.dataset, result.dataset)
    ]
    return own[-1] if own and effect_of(own[-1].dataset.corrections) != effect else None


def _comparable(value: Any) -> Any:
    if isinstance(value, RDMM | DGMM):
        return value.parameters_
    return tuple(value) if isinstance(value, list | np.ndarray) else value
