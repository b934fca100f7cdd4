"""Drawing rows from a model."""

from __future__ import annotations

import numpy as np

from rdmm.model.columns.categories import draw_codes
from rdmm.model.parameters import Array, Parameters
from rdmm.model.tails import tails_of


def sample(parameters: Parameters, n_rows: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Independent rows (n, p + c) and the pathway (n,) that each followed."""
    architecture = parameters.architecture
    pathways = rng.choice(architecture.n_pathways, size=n_rows, p=parameters.pathway_weights)
    spread = tails_of(parameters.nu[pathways, None]).draw_spreads(rng)

    values = spread * rng.standard_normal((n_rows, architecture.latent_dims[-1]))
    choices = architecture.pathways[pathways].T
    for layer, components in zip(parameters.layers[::-1], choices[::-1], strict=True):
        outputs = spread * rng.standard_normal((n_rows, layer.means.shape[1]))
        for component, noise in enumerate(layer.noise):
            rows = components == component
            if layer.has_full_noise:
                outputs[rows] = outputs[rows] @ np.linalg.cholesky(noise).T
            else:
                outputs[rows] *= np.sqrt(noise)
            outputs[rows] += layer.means[component] + values[rows] @ layer.loadings[component].T
        values = outputs
    if parameters.categories is not None:
        values = np.column_stack([values, draw_codes(parameters.categories, choices[0], rng)])
    return values, pathways
