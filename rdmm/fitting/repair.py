"""Finding what went wrong in a run, and the start that might set it right."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rdmm.fitting.health import safe_nu, starved_clusters
from rdmm.fitting.problem import Problem
from rdmm.fitting.starts.layers import loosen_categories
from rdmm.fitting.steps.degrees import MIN_ROWS_FOR_OWN_NU, pool_small_groups
from rdmm.fitting.steps.loops import Run
from rdmm.model.columns.categories import Categories, normalised
from rdmm.model.inference import infer
from rdmm.model.moments import branch_moments
from rdmm.model.parameters import Array, Layer, Parameters

# Each restart splits along another axis. If two do not take, the data hold no further group.
_MAX_RESTARTS = 2
# Less than this share of a row, summed over all rows, rounds to none.
_DEAD_ROWS = 0.5
# The halves of a Gaussian have their means about 0.8 deviations from its own. To keep the
# variance they lose 0.4 of the spread along that axis, since 0.8² + 0.6² = 1.
_SPLIT_OFFSET, _SPLIT_NARROWING = 0.8, 0.4
# A starved cluster that never had this many times the rows it fits exactly did not collapse: it
# was too small from the start, and needs a restart rather than a larger ν.
_ROOM_TO_COLLAPSE = 2


@dataclass(frozen=True, eq=False)
class Attempt:
    """The start of a run, its constraints on ν, and what was repaired on the way to it."""

    start: Parameters
    nu_groups: Array
    nu_bounds: tuple[float, float]
    n_restarts: int = 0
    notes: tuple[str, ...] = ()

    def noting(self, note: str) -> Attempt:
        return self if note in self.notes else replace(self, notes=(*self.notes, note))


def next_attempt(problem: Problem, attempt: Attempt, run: Run, flaw: str | None) -> Attempt | None:
    """What to run next, or None when the run is sound or nothing more can be tried.

    ``flaw`` is the run's `degeneracy`.
    """
    return (
        (_stiffen_tails(problem, attempt, run) if flaw else None)
        or _revive(problem, attempt, run)
        or _pool_nu(problem, attempt, run)
        or _drop_chance_groups(problem, attempt, run)
    )


def _drop_chance_groups(problem: Problem, attempt: Attempt, run: Run) -> Attempt | None:
    """Without measurements, make the clusters alike if their differences do not earn their price.

    Any one column splits the rows cleanly at no gain, and EM is very slow to leave such a split.
    """
    categories, levels = run.parameters.categories, problem.levels
    if problem.n_features or categories is None or levels is None or not categories.differs.any():
        return None
    alike = levels.categories(categories.probabilities, np.zeros_like(categories.differs))
    start = replace(run.parameters, categories=alike)
    if infer(start, problem.data).log_density.sum() <= run.log_likelihood:
        return None
    return replace(attempt, start=start)


def _revive(problem: Problem, attempt: Attempt, run: Run) -> Attempt | None:
    """Restart components without rows by splitting the heaviest; in the end, prune them."""
    parameters = run.parameters
    counts = run.counts.reshape(parameters.architecture.n_components)
    for index in range(counts.ndim):
        sizes = np.moveaxis(counts, index, 0).reshape(counts.shape[index], -1).sum(axis=1)
        dead = np.flatnonzero(sizes < _DEAD_ROWS)
        ailing = starved_clusters(run) if index == 0 else dead
        if 0 < len(ailing) < len(sizes) and attempt.n_restarts < _MAX_RESTARTS:
            for component in ailing.tolist():
                parameters = _split_heaviest(parameters, index, component, attempt.n_restarts)
            if not parameters.architecture.latent_dims[0]:
                parameters = loosen_categories(problem, parameters)
            return replace(attempt, start=parameters, n_restarts=attempt.n_restarts + 1).noting(
                f"A component of layer {index + 1} was left with almost no rows, so it was "
                "restarted by splitting the largest one."
            )
        if len(dead):
            parameters = parameters.select(index, np.flatnonzero(sizes >= _DEAD_ROWS))
            shape = parameters.architecture
            groups = problem.settings.nu_sharing.groups(shape)
            return replace(attempt, start=parameters, nu_groups=groups).noting(
                f"{len(dead)} component(s) of layer {index + 1} stayed empty and were removed, "
                f"which leaves {shape}. The data do not support more."
            )
    return None


def _split_heaviest(parameters: Parameters, index: int, component: int, axis: int) -> Parameters:
    """Put the heaviest component's two halves, along one of its main axes, in two places."""
    layer = parameters.layers[index]
    heaviest = int(layer.weights.argmax())
    order = np.arange(len(layer.weights))
    order[component] = heaviest
    latent_scale = branch_moments(parameters.layers)[index][1].mean(axis=0)
    spread = layer.loadings[heaviest] @ np.linalg.cholesky(latent_scale)
    if not spread.size:
        return _split_without_factors(parameters.select(index, order), heaviest, component, axis)
    directions, lengths, _ = np.linalg.svd(spread, full_matrices=False)
    axis %= len(lengths)
    shift = _SPLIT_OFFSET * lengths[axis] * directions[:, axis]

    parameters = parameters.select(index, order)
    layer = parameters.layers[index]
    weights, means, loadings = layer.weights.copy(), layer.means.copy(), layer.loadings.copy()
    weights[[heaviest, component]] /= 2
    means[[heaviest, component]] += [shift, -shift]
    along = directions[:, axis]
    part_along = np.outer(along, along @ loadings[heaviest])
    loadings[[heaviest, component]] -= _SPLIT_NARROWING * part_along
    return parameters.with_layer(
        index, Layer(weights / weights.sum(), means, loadings, layer.noise)
    )


def _split_without_factors(parameters: Parameters, one: int, other: int, axis: int) -> Parameters:
    """Part two copies of a cluster along its measurement, if any, and its most varied category."""
    layer, categories = parameters.layers[0], parameters.categories
    assert categories is not None
    weights, means = layer.weights.copy(), layer.means.copy()
    weights[[one, other]] /= 2
    shift = _SPLIT_OFFSET * np.sqrt(layer.noise_variances[one])
    means[[one, other]] += [shift, -shift]

    probabilities, differs = categories.probabilities.copy(), categories.differs.copy()
    variety = probabilities[one] * (1 - probabilities[one])
    slot = np.argsort(-variety, kind="stable")[axis % len(variety)]
    probabilities[[one, other], slot] *= [1 + _SPLIT_OFFSET, 1 - _SPLIT_OFFSET]
    differs[np.searchsorted(np.cumsum(categories.n_levels), slot, side="right")] = True
    parted = Categories(
        categories.n_levels, normalised(probabilities, categories.n_levels), differs
    )
    layer = replace(layer, weights=weights / weights.sum(), means=means)
    return replace(parameters, layers=(layer,), categories=parted)


def _stiffen_tails(problem: Problem, attempt: Attempt, run: Run) -> Attempt | None:
    """Run again with ν held high enough that no cluster gains by collapsing."""
    n_factors, high = run.parameters.architecture.latent_dims[0], attempt.nu_bounds[1]
    # A collapse can drive rows out of a cluster, so it may have been larger at the start.
    size_at_start = attempt.start.layers[0].weights.min() * run.counts.sum()
    size = max(size_at_start, run.counts.sum(axis=1).min())
    needed = min(float(np.ceil(safe_nu(size, n_factors, problem.n_features))), high)
    if (
        problem.settings.nu is not None
        or run.parameters.nu.min() >= needed
        or (size < _ROOM_TO_COLLAPSE * (n_factors + 1) and len(starved_clusters(run)))
    ):
        return None
    prefix = "ν was kept at"
    notes = tuple(note for note in attempt.notes if not note.startswith(prefix))
    return replace(attempt, nu_bounds=(needed, high), notes=notes).noting(
        f"{prefix} {needed:g} or above. With this many variables for so few rows, heavier tails "
        "would let a cluster fit a few rows exactly and call the rest outliers. Far rows still "
        "lose weight, but ν may understate the tails."
    )


def _pool_nu(problem: Problem, attempt: Attempt, run: Run) -> Attempt | None:
    if problem.settings.nu is not None:
        return None
    groups = pool_small_groups(attempt.nu_groups, run.counts)
    if np.array_equal(groups, attempt.nu_groups):
        return None
    return replace(attempt, start=run.parameters, nu_groups=groups).noting(
        f"Pathways with fewer than {MIN_ROWS_FOR_OWN_NU:.0f} rows cannot have a ν of their own, "
        "so they share that of a larger pathway."
    )
