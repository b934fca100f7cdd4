"""From the ``init`` option to starting parameters, choosing the architecture where it is open."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rdmm.errors import InputError
from rdmm.fitting.problem import Problem
from rdmm.fitting.starts.consensus import wide_partition
from rdmm.fitting.starts.dimensions import (
    ROWS_PER_FACTOR,
    check_shape,
    count_factors,
    tapering_dims,
)
from rdmm.fitting.starts.far_groups import describe_left_out, without_far_groups
from rdmm.fitting.starts.heats import Entrant
from rdmm.fitting.starts.kmeans import kmeans
from rdmm.fitting.starts.layers import (
    append_blank_layer,
    append_layer,
    deepest_scores,
    first_layer_from_labels,
    layer_from_labels,
    loosen_categories,
    share_factors,
)
from rdmm.fitting.starts.layerwise import columns_as_given, mixture_partition
from rdmm.fitting.starts.partitions import partitions, plain_view, random_partition, sample_views
from rdmm.fitting.starts.race import STARTS_PER_VIEW, race_first_layer, race_next_layer, run_on
from rdmm.model.counting import count_parameters
from rdmm.model.parameters import Architecture, Array, Parameters

_SPLITS: dict[str, Callable[[Array, int, np.random.Generator], Array]] = {
    "kmeans": kmeans,
    "random": random_partition,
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
    """The starts of the full runs: the race's winner, or ``n_init`` of the kind asked for."""
    settings, init = problem.settings, problem.settings.init
    count = settings.n_init or 1
    if isinstance(init, Parameters):
        _check_model(problem, init)
        made = [problem.scaling.to_internal(init)] * count
    elif isinstance(init, str) and init == "auto":
        return [_race_all_layers(problem)]
    else:
        made = _from_partitions(problem, init, count)
    return [Start(*pair) for pair in zip(problem.monitor.new_starts(count), made, strict=True)]


def _race_all_layers(problem: Problem) -> Start:
    settings = problem.settings
    rest, winner, dims = without_far_groups(problem, first_layer)
    for n_components, n_factors in zip(settings.n_components[1:], dims[1:], strict=True):
        if problem.monitor.stopped:
            break
        deeper = race_next_layer(rest, winner.run.parameters, n_components, n_factors)
        has_gained = deeper.run.n_iter and deeper.run.log_likelihood > winner.run.log_likelihood
        if has_gained or not problem.monitor.stopped:
            winner = deeper
    if settings.choose_depth:
        winner = _deepen(rest, winner)
    return replace(start_from(problem, winner, dims), notes=describe_left_out(problem, rest))


def start_from(problem: Problem, winner: Entrant, dims: tuple[int, ...]) -> Start:
    """A short run's end. Layers that it has not reached, as after a stop, are left blank."""
    parameters = winner.run.parameters
    depth = len(parameters.layers)
    for sizes in zip(problem.settings.n_components[depth:], dims[depth:], strict=True):
        parameters = append_blank_layer(parameters, *sizes)
    return Start(winner.number, parameters, fitted_layers=depth if winner.run.n_iter else 0)


def first_layer(problem: Problem) -> tuple[Entrant, tuple[int, ...]]:
    """The winning run of the first layer alone, and the dimensions of all layers."""
    return _wide_first_layer(problem) or _raced_first_layer(problem)


def _raced_first_layer(problem: Problem) -> tuple[Entrant, tuple[int, ...]]:
    settings, views = problem.settings, sample_views(problem)
    count = settings.n_init or len(views) * (1 if settings.is_trial else STARTS_PER_VIEW)
    candidates = partitions(views, settings.n_components[0], count, problem.rng)
    dims = settings.latent_dims or _choose_dims(problem, candidates[0])
    return race_first_layer(problem, candidates, dims[0]), dims


def _wide_first_layer(problem: Problem) -> tuple[Entrant, tuple[int, ...]] | None:
    """For a wide table in one unit, the run from its one start, unless that degenerates."""
    settings = problem.settings
    if not settings.shared_unit or problem.n_features <= len(problem.sample):
        return None
    labels = wide_partition(problem.comparable_sample, settings.n_components[0], problem.rng)
    dims = settings.latent_dims or _choose_dims(problem, labels)
    entrant = race_first_layer(problem, [labels], dims[0])
    return None if entrant.is_degenerate and not problem.monitor.stopped else (entrant, dims)


def _deepen(problem: Problem, winner: Entrant) -> Entrant:
    """Add one layer of two components, if it lowers BIC."""
    shape, price = winner.run.parameters.architecture, math.log(len(problem.sample))
    (n_clusters,), (n_factors,) = shape.n_components, shape.latent_dims
    # The layer splits every cluster in two, and each half has to estimate the factors.
    has_room = winner.run.counts.min() >= 2 * ROWS_PER_FACTOR * n_factors
    if n_factors < 2 or not has_room or problem.monitor.stopped:
        return winner
    if not winner.run.converged:
        # Otherwise the layer would be credited with what further iterations gain.
        winner = run_on(problem, winner)
    size = count_parameters(
        Architecture((n_clusters, 2), (n_factors, n_factors // 2)), problem.n_features
    )
    to_beat = (size * price - winner.criterion(price)) / 2
    deeper = race_next_layer(problem, winner.run.parameters, 2, n_factors // 2, to_beat)
    is_better = deeper.run.log_likelihood > to_beat and deeper.soundness >= winner.soundness
    return deeper if is_better and deeper.run.n_iter else winner


def _from_partitions(problem: Problem, init: str | Array, count: int) -> list[Parameters]:
    """One partition for each layer and no trial runs."""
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
    dims = settings.latent_dims or _choose_dims(problem, firsts[0])
    made = []
    for labels in firsts:
        parameters = first_layer_from_labels(problem, labels, dims[0], resistant)
        if split is random_partition:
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


def _choose_dims(problem: Problem, labels: Array) -> tuple[int, ...]:
    if problem.n_features < 2:
        return (0,)
    first = count_factors(problem.filled_sample, labels, problem.rng)
    components = problem.settings.n_components
    while True:
        dims = tapering_dims(first, len(components))
        if first == 1 or Architecture(components, dims).min_rows <= len(problem.sample):
            return dims
        first -= 1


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
    check_shape(shape, model.n_features, len(problem.data), problem.levels is not None)
