"""The number of free parameters: the dimension of the family of densities."""

from __future__ import annotations

from rdmm.model.parameters import Architecture


def count_parameters(
    architecture: Architecture, n_features: int, noise: str = "diagonal", n_nu: int = 1
) -> int:
    """Free parameters of a model that estimates ``n_nu`` distinct values of ν."""
    n_weights = sum(architecture.n_components) - architecture.depth
    return n_nu + n_weights + _moment_dimension(architecture, n_features, noise == "full")


def _moment_dimension(architecture: Architecture, n_features: int, full_noise: bool) -> int:
    """Dimension of the set of pathway means and scales, built up from the deepest layer.

    A layer's loadings absorb any affine map of its latent vector, so the layers below count
    only by their *shape*: their dimension modulo such maps. Each component then loses the maps
    that leave the shape in place, its *symmetry*. Full noise also absorbs whatever all branches'
    scales have in common, which leaves only their *contrasts*.
    """
    inputs = architecture.latent_dims
    outputs = (n_features, *inputs[:-1])
    n_branches, shape, symmetry = 1, 0, _rotations(inputs[-1])
    contrast_shape = contrast_symmetry = contrast_span = dimension = 0
    for k, d, r in reversed(list(zip(architecture.n_components, outputs, inputs, strict=True))):
        one_gaussian = d + d * (d + 1) // 2
        seen_loadings = d * contrast_span - contrast_symmetry
        ceiling = k * (one_gaussian + seen_loadings) + contrast_shape
        diagonal = k * (2 * d + d * r - symmetry) + shape
        dimension = ceiling if full_noise else min(diagonal, ceiling)

        # Shifts and rescalings keep noise diagonal; the other d² − d maps lead out of the family.
        closure = min(dimension + d * d - d, ceiling)
        symmetry = (
            0 if k > 1 else _rotations(d) if n_branches == 1 else _rotations(d - r) + symmetry
        )
        shape = closure - d * (d + 1) + symmetry
        n_branches *= k
        if k > 1:
            contrast_symmetry = _rotations(d - 1) if n_branches == 2 else 0
            contrasts = min(closure - d, ceiling - one_gaussian)
            contrast_shape = contrasts - d * d + contrast_symmetry
            contrast_span = d
    return dimension


def _rotations(size: int) -> int:
    return size * (size - 1) // 2
