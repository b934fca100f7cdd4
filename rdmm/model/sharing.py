"""The ways in which pathways can share their degrees of freedom ν."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rdmm.model.parameters import Architecture, Array


@dataclass(frozen=True)
class NuSharing:
    """Pathways have one ν when they take the same components in the first ``n_layers`` layers.

    Attributes
    ----------
    n_layers : None for all of them
    owner : what each ν belongs to, in a user's words; None when there is only one
    """

    n_layers: int | None
    owner: str | None

    @property
    def label(self) -> str:
        return "common" if self.owner is None else f"per {self.owner}"

    def count(self, architecture: Architecture) -> int:
        return math.prod(architecture.n_components[: self.n_layers])

    def names(self, architecture: Architecture) -> list[str]:
        """A name for each ν, such as "cluster 2"."""
        if self.owner is None:
            return [self.label]
        return [f"{self.owner} {number + 1}" for number in range(self.count(architecture))]

    def groups(self, architecture: Architecture) -> Array:
        """For each pathway, the number of the first pathway that has its ν. Shape (S,)."""
        size = architecture.n_pathways // self.count(architecture)
        return np.arange(architecture.n_pathways) // size * size

    def owners(self, architecture: Architecture, responsibilities: Array) -> Array:
        """Which ν each row most probably has, shape (n,), from its responsibilities (n, S)."""
        shares = responsibilities.reshape(len(responsibilities), self.count(architecture), -1)
        return shares.sum(axis=2).argmax(axis=1)


DEFAULT_SHARING = "common"
# By the value of ``nu_sharing``, from the fewest ν to the most.
NU_SHARINGS = {
    DEFAULT_SHARING: NuSharing(0, None),
    "first_layer": NuSharing(1, "cluster"),
    "pathway": NuSharing(None, "pathway"),
}
