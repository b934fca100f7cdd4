"""When a row counts as an outlier: by its score, or by its distance from its pathway."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, TypeAlias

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


@dataclass(frozen=True)
class ScoreRule:
    """Flag the rows with the highest outlier scores. Give at most one of the three.

    With none, a result's own rule holds. That is the line that the fit found, its
    ``outlier_threshold_``, unless `FitResult.with_rule` has chosen another.

    Parameters
    ----------
    threshold : float, optional
        Flag the rows that score above this. A typical row scores about 1.
    top : int, optional
        Flag this many rows. Of rows with equal scores, the earlier comes first.
    share : float, optional
        Flag this share of the rows that have values, to the nearest row.
    """

    threshold: float | None = None
    top: int | None = None
    share: float | None = None

    def __post_init__(self) -> None:
        threshold, top, share = given = (self.threshold, self.top, self.share)
        if sum(value is not None for value in given) > 1:
            raise InputError("Give only one of an outlier threshold, a top number and a share.")
        if threshold is not None and not (isinstance(threshold, Real) and 0 < threshold < math.inf):
            raise InputError(
                f"An outlier threshold cannot be {threshold!r}. Give a positive score, such as 2.5."
            )
        if top is not None and not (isinstance(top, Integral) and top >= 0):
            raise InputError(f"Cannot flag the top {top!r} rows. Give a whole number from 0 up.")
        if share is not None and not (isinstance(share, Real) and 0 <= share <= 1):
            raise InputError(
                f"A share of the rows lies from 0 to 1, but got {share!r}. For 5%, give 0.05."
            )


Rule: TypeAlias = OutlierRule | ScoreRule

DEFAULT_RULE = ScoreRule()
TAILS_RULE = OutlierRule()


def reference_of(rule: Rule) -> OutlierRule:
    """What a row's distance is judged by under a rule, at the default level."""
    return OutlierRule(rule.reference) if isinstance(rule, OutlierRule) else TAILS_RULE


def rows_wanted(rule: ScoreRule, n_rows: int) -> int | None:
    """How many of these rows the rule asks for; None if it draws a line instead."""
    if rule.share is not None:
        return math.floor(rule.share * n_rows + 0.5)
    return None if rule.top is None else min(rule.top, n_rows)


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
