"""When a row's distance from its pathway makes it an outlier."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rdmm.errors import InputError
from rdmm.model.parameters import Array
from rdmm.model.tails import GaussianTails, StudentTails, Tails, tails_of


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
        """The chance of a d² at least this large. The arguments broadcast.

        Parameters
        ----------
        distances : ndarray of shape (n_samples,)
            Squared Mahalanobis distances.
        n_observed : int or ndarray of shape (n_samples,)
            How many values each row has.
        nu : float or ndarray of shape (n_samples,)
            The degrees of freedom of each row's pathway; infinite for a DGMM.

        Returns
        -------
        ndarray of shape (n_samples,)
            From 0 to 1.
        """
        d2, p, nu = np.broadcast_arrays(distances, np.maximum(n_observed, 1), nu)
        return reference_tails(self, nu).chance(d2, p)

    def distance_at(
        self, chance: Array | float, n_observed: Array | int, nu: Array | float
    ) -> Array:
        """The d² that is exceeded with this chance: the inverse of `chance`.

        Parameters
        ----------
        chance : float or ndarray of shape (n_samples,)
            From 0 to 1. The arguments broadcast.
        n_observed : int or ndarray of shape (n_samples,)
            How many values each row has.
        nu : float or ndarray of shape (n_samples,)
            The degrees of freedom of each row's pathway; infinite for a DGMM.

        Returns
        -------
        ndarray of shape (n_samples,)
            Squared Mahalanobis distances.
        """
        chance, p, nu = np.broadcast_arrays(chance, np.maximum(n_observed, 1), nu)
        return reference_tails(self, nu).distance_at(chance, p)

    def describe(self, gaussian: bool = False) -> str:
        """Say which rule is in use.

        Parameters
        ----------
        gaussian : bool, default=False
            Whether the fit is a DGMM, for which both references are the same.

        Returns
        -------
        str
            One sentence, with the odds and the reference.
        """
        return describe_rule(self, GaussianTails if gaussian else StudentTails)


DEFAULT_RULE = OutlierRule()


def reference_tails(rule: OutlierRule, nu: Array | float) -> Tails:
    """The tails that a rule judges distances by, for a fit with this ν."""
    return GaussianTails(np.inf) if rule.reference == "core" else tails_of(nu)


def describe_rule(rule: OutlierRule, tails: Tails | type[Tails]) -> str:
    """One sentence that says what the rule means for a fit with these tails."""
    odds = f"1 row in {1 / rule.level:,.0f}" if rule.level <= 0.5 else f"{rule.level:.0%}"
    source = tails.cut_off
    if rule.reference == "core" and tails.lowers_weights:
        source = "the cluster's Gaussian core alone (χ² cut-off)"
    return f"A row is flagged when it lies further out than {odds} would under {source}."
