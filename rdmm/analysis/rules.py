"""When a row's distance from its pathway makes it an outlier."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from rdmm.errors import InputError
from rdmm.model.parameters import Array


@dataclass(frozen=True)
class OutlierRule:
    """Flag a row when a distance at least as large has a chance below ``level``.

    Parameters
    ----------
    reference : "tails" or "core"
        "tails" takes the chance under the fitted t distribution, where d²/p follows F(p, ν).
        "core" takes it under the pathway's Gaussian core, where d² follows χ²(p). The two
        agree for a DGMM. For a row with gaps, p counts the values that it has.
    level : float
        The share of rows that the rule would flag if the reference were true.
    """

    reference: Literal["tails", "core"] = "tails"
    level: float = 0.01

    def __post_init__(self) -> None:
        if self.reference not in ("tails", "core"):
            raise InputError(f"There is no outlier rule {self.reference!r}. Use 'tails' or 'core'.")
        if not 0 < self.level < 1:
            raise InputError(
                f"The level of an outlier rule is a chance, but got {self.level}. "
                "Give a number between 0 and 1, such as 0.01."
            )

    def chance(self, distances: Array, n_observed: Array | int, nu: Array | float) -> Array:
        """The chance of a d² at least this large. Arguments broadcast."""
        d2, p, nu = np.broadcast_arrays(distances, np.maximum(n_observed, 1), nu)
        if self.reference == "core" or np.isinf(nu).all():
            return np.asarray(special.chdtrc(p, d2))
        return np.asarray(special.fdtrc(p, nu, d2 / p))

    def distance_at(
        self, chance: Array | float, n_observed: Array | int, nu: Array | float
    ) -> Array:
        """The d² that is exceeded with this chance: the inverse of `chance`."""
        chance, p, nu = np.broadcast_arrays(chance, np.maximum(n_observed, 1), nu)
        if self.reference == "core" or np.isinf(nu).all():
            return np.asarray(special.chdtri(p, chance))
        # Inverting the lower tail of 1/F keeps its precision for very small chances.
        return np.asarray(p / special.fdtri(nu, p, chance))

    def describe(self, gaussian: bool = False) -> str:
        """One sentence that says which rule is in use."""
        odds = f"1 row in {1 / self.level:,.0f}" if self.level <= 0.5 else f"{self.level:.0%}"
        if gaussian:
            source = "the fitted Gaussian (χ² cut-off)"
        elif self.reference == "core":
            source = "the cluster's Gaussian core alone (χ² cut-off)"
        else:
            source = "the fitted heavy tails (F cut-off)"
        return f"A row is flagged when it lies further out than {odds} would under {source}."


DEFAULT_RULE = OutlierRule()
