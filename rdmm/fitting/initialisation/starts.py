"""From the ``init`` option to the starts of the main runs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rdmm.errors import InputError
from rdmm.fitting.em.maximisation import Constraints
from rdmm.fitting.initialisation.default import all_layers
from rdmm.fitting.initialisation.dimensions import choose_dims
from rdmm.fitting.initialisation.kmeans import kmeans
from rdmm.fitting.initialisation.layers import (
    NU_START,
    append_blank_layer,
    append_layer,
    deepest_scores,
    first_layer_from_labels,
    layer_from_labels,
    loosen_categories,
    share_factors,
    with_noise,
)
from rdmm.fitting.initialisation.layerwise import columns_as_given, mixture_partition
from rdmm.fitting.initialisation.short_runs import Candidate
from rdmm.fitting.initialisation.views import plain_view
from rdmm.fitting.problem import Problem
from rdmm.fitting.settings import FitSettings
from rdmm.model.parameters import Array, Parameters


def _random_partition(rows: Array, n_groups: int, rng: np.random.Generator) -> Array:
    return rng.permutation(len(rows)) % n_groups


_SPLITS: dict[str, Callable[[Array, int, np.random.Generator], Array]] = {
    "kmeans": kmeans,
    "random": _random_partition,
    "layerwise": mixture_partition,
}


@dataclass(frozen=True, eq=False)
class Start:
    """Parameters in internal units, the number of their run in the trace, and any notes.

    ``fitted_layers`` counts the layers that a short run has fitted already.
    """

    number: int
    parameters: Parameters
    notes: tuple[str, ...] = ()
    fitted_layers: int = 0


def make_starts(problem: Problem) -> list[Start]:
    """The winner of the short runs, or ``n_init`` starts of the kind asked for."""
    init, count = problem.settings.init, problem.settings.n_init or 1
    if isinstance(init, Parameters):
        _check_model(problem, init)
        made = [problem.scaling.to_internal(init)] * count
    elif isinstance(init, str) and init == "auto":
        return [start_from(problem, *all_layers(problem))]
    else:
        made = _from_partitions(problem, init, count)
    return [Start(*pair) for pair in zip(problem.monitor.new_starts(count), made, strict=True)]


def start_from(problem: Problem, best: Candidate, dims: tuple[int, ...]) -> Start:
    """A short run's end. Layers that it has not reached, as after a stop, are left blank."""
    parameters = best.run.parameters
    depth = len(parameters.layers)
    for sizes in zip(problem.settings.n_components[depth:], dims[depth:], strict=True):
        parameters = append_blank_layer(parameters, *sizes)
    return Start(best.number, parameters, best.notes, depth if best.run.n_iter else 0)


def conform(start: Start, settings: FitSettings, constraints: Constraints) -> Start:
    """The start with the noise and the ν that the settings call for."""
    given = with_noise(start.parameters, settings.noise, constraints)
    if constraints.nu_groups is None:
        nu = np.full(len(given.nu), settings.nu)
    elif settings.nu_init is None and given.tails.has_nu:
        nu = np.clip(given.nu[constraints.nu_groups], *constraints.nu_bounds)
    else:
        nu = np.clip(np.full(len(given.nu), settings.nu_init or NU_START), *constraints.nu_bounds)
    return replace(start, parameters=replace(given, nu=nu))


def _from_partitions(problem: Problem, init: str | Array, count: int) -> list[Parameters]:
    """One partition for each layer and no short runs."""
    settings, rng = problem.settings, problem.rng
    split = _SPLITS[init if isinstance(init, str) else "kmeans"]
    resistant = split is not mixture_partition
    rows = plain_view(problem) if resistant else columns_as_given(problem)
    n_clusters = settings.n_components[0]
    if isinstance(init, str):
        firsts = [split(rows, n_clusters, rng) for _ in range(count)]
    elif len(init) == len(problem.data):
        firsts = [init[problem.sample_positions]] * count
    else:
        raise InputError(
            f"init holds {len(init)} labels, but the data have {len(problem.data)} rows. Give "
            "one label for each row."
        )
    dims = choose_dims(problem, slice(None), firsts[0])
    made = []
    for labels in firsts:
        parameters = first_layer_from_labels(problem, labels, dims[0], resistant)
        if split is _random_partition:
            parameters = loosen_categories(problem, parameters)
        for size, n_factors in zip(settings.n_components[1:], dims[1:], strict=True):
            parameters = share_factors(parameters)
            scores = deepest_scores(parameters, problem.sample)
            groups = split(scores, size, rng)
            layer = layer_from_labels(
                scores, groups, size, n_factors, settings.min_noise, resistant
            )
            parameters = append_layer(parameters, layer)
        made.append(parameters)
    return made


def _check_model(problem: Problem, model: Parameters) -> None:
    settings, shape = problem.settings, model.architecture
    if model.n_features != problem.n_features:
        raise InputError(
            f"The model in init has {model.n_features} variables, but the data have "
            f"{problem.n_features}. Start from a model of the same columns."
        )
    if not np.array_equal(np.asarray(model.n_levels), np.asarray(problem.n_levels)):
        raise InputError(
            "The model in init does not have the categories of the data. Start from a model of the "
            "same columns, with the same levels."
        )
    given = shape.n_components[:1] if settings.choose_depth else shape.n_components
    if given != settings.n_components or settings.latent_dims not in (None, shape.latent_dims):
        raise InputError(
            f"The model in init has the architecture {shape}, which is not the one asked for. "
            "Give the same n_components and latent_dims."
        )
    shape.validate(model.n_features, len(problem.data))
