"""Starting parameters, built layer by layer from partitions of the rows."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rdmm.fitting.em.loops import run_exact
from rdmm.fitting.em.maximisation import Constraints, floor_noise
from rdmm.fitting.initialisation.directions import leading_directions, shrink_rows
from rdmm.fitting.problem import Problem
from rdmm.fitting.settings import DEFAULT_NU_BOUNDS
from rdmm.model.canonical import turn_towards
from rdmm.model.inference import infer, latent_means
from rdmm.model.parameters import Array, Layer, Parameters

# Heavy enough to discount far rows from the first step, and light enough to keep the near ones.
NU_START = 10.0
# A start keeps at least this share of each variable's variance as noise, and of its variance
# within all clusters: EM is slow to leave a start that is too sure of itself.
_MIN_NOISE_SHARE = 0.1
# EM goes on from these axes, so they need only be near the varimax ones.
_VARIMAX_STEPS = 15
# A real difference grows by about half at each step, from the 2% that a random start has.
_FREE_ITERATIONS = 30


def first_layer_from_labels(
    problem: Problem, labels: Array, n_factors: int, resistant: bool = True
) -> Parameters:
    """A model of one layer, from a partition of the sample. Every category differs in it."""
    size = problem.settings.n_components[0]
    floors = problem.least_start_noise
    layer = layer_from_labels(problem.filled_sample, labels, size, n_factors, floors, resistant)
    return _with_categories(problem, layer, slice(None), labels)


def first_layer_of_one_shape(
    problem: Problem, rows: Array, labels: Array, n_factors: int
) -> Parameters:
    """The same from a partition of some rows of the sample, with one pooled shape.

    That is near where the prior would draw the shapes, which halves the way that EM has to go.
    """
    size, points = problem.settings.n_components[0], problem.filled_sample[rows]
    groups, weights = _groups(points, labels, size)
    means = np.array([np.median(group, axis=0) for group in groups])
    floors = problem.least_start_noise
    pooled = layer_from_labels(points - means[labels], np.zeros_like(labels), 1, n_factors, floors)
    layer = replace(pooled.select(np.zeros(size, dtype=int)), weights=weights, means=means)
    return _with_categories(problem, layer, rows, labels)


def _with_categories(
    problem: Problem, layer: Layer, rows: Array | slice, labels: Array
) -> Parameters:
    size, prior = len(layer.weights), problem.levels
    codes = problem.sample_codes[rows]
    categories = None if prior is None else prior.from_labels(codes, labels, size)
    return Parameters((layer,), np.full(size, NU_START), categories)


def _groups(rows: Array, labels: Array, count: int) -> tuple[list[Array], Array]:
    """Each group's rows and share. An empty group gets all the rows, and the share of one."""
    groups = [rows[labels == label] for label in range(count)]
    sizes = np.array([max(len(group), 1) for group in groups])
    return [group if len(group) else rows for group in groups], sizes / sizes.sum()


def loosen_categories(problem: Problem, start: Parameters) -> Parameters:
    """Let the categories of a faint start grow apart before they have to pay BIC's penalty.

    Judged at once, none would differ, and clusters that are all alike never part.
    """
    if problem.levels is None:
        return start
    free = replace(problem.levels, penalties=np.zeros_like(problem.levels.penalties))
    objective = problem.sample_objective(start.architecture, None, DEFAULT_NU_BOUNDS)
    objective = replace(objective, constraints=replace(objective.constraints, levels=free))
    return run_exact(start, objective, _FREE_ITERATIONS, 0.0, lambda *_: False).parameters


def layer_from_labels(
    rows: Array,
    labels: Array,
    n_components: int,
    n_factors: int,
    floor: Array | float,
    resistant: bool = True,
) -> Layer:
    """A factor analyser for each group, from its centre and its principal components.

    If ``resistant``, the centre is the median, and far rows are pulled in.
    """
    groups, weights = _groups(rows, labels, n_components)
    means = np.array([np.median(g, axis=0) if resistant else g.mean(axis=0) for g in groups])
    pull_in = shrink_rows if resistant else np.asarray
    residuals = [pull_in(group - mean) for group, mean in zip(groups, means, strict=True)]
    variances = np.array([np.mean(residual**2, axis=0) for residual in residuals])
    variances = np.maximum(variances, _MIN_NOISE_SHARE * weights @ variances) + floor

    loadings = np.empty((n_components, rows.shape[1], n_factors))
    for component, residual in enumerate(residuals if n_factors else ()):
        spread = np.sqrt(variances[component])
        strengths, directions = leading_directions(residual / spread, n_factors)
        rest = max(rows.shape[1] - strengths.sum(), 0.0) / (rows.shape[1] - n_factors)
        lengths = np.sqrt(np.maximum(strengths - rest, _MIN_NOISE_SHARE))
        loadings[component] = spread[:, None] * directions * lengths
    noise = np.maximum(variances - (loadings**2).sum(axis=2), _MIN_NOISE_SHARE * variances)
    return Layer(weights, means, loadings, np.maximum(noise, floor))


def with_noise(start: Parameters, noise: str, constraints: Constraints) -> Parameters:
    """The start with Ψ in this form, and no lower than its floor."""
    layers = []
    for index, layer in enumerate(start.layers):
        given = layer.noise_matrices if noise == "full" else layer.noise_variances
        layers.append(replace(layer, noise=floor_noise(given, constraints.floor(index))))
    return replace(start, layers=tuple(layers))


def share_factors(parameters: Parameters) -> Parameters:
    """Turn the deepest layer's components to common axes, ready for a layer below them.

    The axes are the varimax ones, along which the next layer's noise is nearest to diagonal.
    """
    layer = parameters.layers[-1]
    layer = turn_towards(layer, layer.loadings[layer.weights.argmax()])
    average = np.tensordot(layer.weights, layer.loadings, axes=1)
    turned = replace(layer, loadings=layer.loadings @ _varimax(average))
    return parameters.with_layer(len(parameters.layers) - 1, turned)


def deepest_scores(parameters: Parameters, rows: Array) -> Array:
    """Each row's deepest factors, under its most probable pathway."""
    pathways = infer(parameters, rows).pathways
    return latent_means(parameters, rows, len(parameters.layers), pathways)


def append_layer(parameters: Parameters, layer: Layer) -> Parameters:
    nu = np.repeat(parameters.nu, len(layer.weights))
    return replace(parameters, layers=(*parameters.layers, layer), nu=nu)


def append_blank_layer(parameters: Parameters, n_components: int, n_factors: int) -> Parameters:
    """Add a layer that leaves the density as it is: each component is the standard prior."""
    loadings = np.eye(parameters.architecture.latent_dims[-1], n_factors) / 2
    component = (np.zeros(len(loadings)), loadings, 1 - (loadings**2).sum(axis=1))
    copies = (np.repeat(array[None], n_components, axis=0) for array in component)
    return append_layer(parameters, Layer(np.full(n_components, 1 / n_components), *copies))


def _varimax(loadings: Array) -> Array:
    rotation = np.eye(loadings.shape[1])
    for _ in range(_VARIMAX_STEPS):
        turned = loadings @ rotation
        squares = turned**2
        left, _, right = np.linalg.svd(loadings.T @ (turned * (squares - squares.mean(axis=0))))
        rotation = left @ right
    return rotation
