"""The candidates of an architecture search."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any, Literal

from rdmm.errors import InputError
from rdmm.model.sharing import NU_SHARINGS

MAX_CANDIDATES = 10_000


@dataclass(frozen=True)
class Candidate:
    """One cell of a grid, in the estimator's own terms.

    Parameters
    ----------
    n_components : int or tuple of int
        The number of clusters, or the components of every layer.
    latent_dims : tuple of int or "auto", default="auto"
        One for each layer.
    nu_sharing : str, optional
        By default the estimator keeps its own.
    """

    n_components: int | tuple[int, ...]
    latent_dims: tuple[int, ...] | Literal["auto"] = "auto"
    nu_sharing: str | None = None

    @property
    def options(self) -> dict[str, Any]:
        """The estimator's arguments that this candidate sets."""
        return {name: value for name, value in vars(self).items() if value is not None}

    def __str__(self) -> str:
        shape = f"K = {format_layers(self.n_components)}, r = {format_layers(self.latent_dims)}"
        return with_sharing(shape, self)


def architecture_grid(
    components: Iterable[int] | Iterable[Iterable[int]],
    latent_dims: Iterable[Iterable[int]] | Literal["auto"] = "auto",
    nu_sharing: str | Iterable[str] | None = None,
) -> list[Candidate]:
    """Every combination of the values given for each layer. Add two grids to mix depths.

    Combinations whose latent dimensions do not decrease are no models, and are left out.

    Parameters
    ----------
    components : iterable of int, or of iterables of int
        For each layer, the values of K to try, such as ``[range(1, 4), [1, 2]]``; or plain numbers
        of clusters, such as ``range(1, 6)``, with the rest chosen from the data.
    latent_dims : iterable of iterables of int, or "auto", default="auto"
        For each layer, the values of r to try.
    nu_sharing : str or iterable of str, optional
        Values of the estimator's ``nu_sharing`` to try.

    Returns
    -------
    list of Candidate
        At most 10,000, for `search_architectures`.
    """
    given: list[Any] = list(components)
    plain = not any(isinstance(layer, Iterable) for layer in given)
    counts = _values_by_layer([given] if plain else given, "components")
    dims = [] if isinstance(latent_dims, str) else _values_by_layer(latent_dims, "dimensions")
    if not dims and latent_dims != "auto":
        raise InputError('Give the latent dimensions to try at each layer, or "auto".')
    if dims and len(dims) != len(counts):
        raise InputError(
            f"The components describe {len(counts)} layer(s), but the latent dimensions "
            f"describe {len(dims)}. Give values of both for every layer."
        )
    sharings = _sharings(nu_sharing)
    size = math.prod(map(len, [*counts, *dims, sharings]))
    if size > MAX_CANDIDATES:
        raise InputError(
            f"This grid has {size:,} cells, and the limit is {MAX_CANDIDATES:,}. Narrow the ranges."
        )
    shapes = [shape for shape in product(*dims) if all(a > b for a, b in pairwise(shape))]
    if not shapes:
        raise InputError(
            "The latent dimensions must decrease from layer to layer, and no combination in this "
            "grid does. Raise those of the first layer, or lower those below it."
        )
    return [
        Candidate(count[0] if plain and not dims else count, shape or "auto", sharing)
        for count, shape, sharing in product(product(*counts), shapes, sharings)
    ]


def with_sharing(shape: str, candidate: Candidate) -> str:
    """``shape`` and then how the candidate shares ν, if it says. Checkpoints are keyed by this."""
    sharing = candidate.nu_sharing and f"ν {candidate.nu_sharing.replace('_', ' ')}"
    return ", ".join(filter(None, [shape, sharing]))


def format_layers(value: int | str | Sequence[int | str]) -> str:
    """Write one number a layer as "(2, 2)"; a lone number or "auto" stays as it is."""
    return str(value) if isinstance(value, int | str) else f"({', '.join(map(str, value))})"


def _values_by_layer(layers: Iterable[Any], what: str) -> list[list[int]]:
    values = [list(layer) if isinstance(layer, Iterable) else [layer] for layer in layers]
    for layer in values:
        if not layer or not all(hasattr(value, "__index__") and value >= 1 for value in layer):
            raise InputError(
                f"Every layer needs at least one value for its {what}, each a whole number "
                f"from 1 up, but got {layer}."
            )
    return [list(dict.fromkeys(map(int, layer))) for layer in values]


def _sharings(nu_sharing: str | Iterable[str] | None) -> Sequence[str | None]:
    if nu_sharing is None:
        return [None]
    names = list(dict.fromkeys([nu_sharing] if isinstance(nu_sharing, str) else nu_sharing))
    if not names or not set(names) <= set(NU_SHARINGS):
        raise InputError(f"Choose how ν is shared from {', '.join(NU_SHARINGS)}, not {names}.")
    return names
