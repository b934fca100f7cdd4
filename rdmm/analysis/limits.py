"""What it means when the estimate of ν ends on one of its bounds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rdmm.fitting.results import ON_BOUND
from rdmm.fitting.settings import DEFAULT_NU_BOUNDS
from rdmm.model.parameters import Array

if TYPE_CHECKING:
    from rdmm.estimator import DGMM, RDMM

AT_ITS_LIMIT = "at its limit"


@dataclass(frozen=True)
class NuLimit:
    """``hint`` is what the limit suggests in a few words, and ``advice`` the same in full."""

    hint: str
    advice: str

    def __str__(self) -> str:
        return f"{AT_ITS_LIMIT}: {self.hint}"

    @property
    def sentence(self) -> str:
        return f"ν is {AT_ITS_LIMIT}. {self.advice}"


_HEAVIEST = NuLimit(
    "tails this heavy may hide skew or more groups",
    "Tails this heavy often stand in for something else, such as skewed columns or a group that "
    "has no cluster.",
)
_HELD = NuLimit(
    "too few rows to measure heavier tails",
    "It was held there because the clusters have few rows for so many variables, so the tails "
    'may be heavier. If the variables share one unit, the transform "assay" lets ν be estimated.',
)
_OWN_FLOOR = NuLimit(
    "the tails may be heavier", "The tails may be heavier than the bound allows. Try a lower one."
)
_OWN_CEILING = NuLimit(
    "the tails may be lighter", "The tails may be lighter than the bound allows. Try a higher one."
)
_LIGHTEST = NuLimit(
    "no sign of heavy tails",
    "The rows show no sign of heavy tails, so the Gaussian model would do as well.",
)


def is_on_bound(nu: Array | float, bound: float) -> Array:
    return np.asarray(np.isclose(nu, bound, rtol=ON_BOUND, atol=0))


def is_nu_held(model: RDMM | DGMM) -> bool:
    """Whether ν lies on a floor that the fit raised, to keep a cluster from collapsing."""
    return nu_limit(model) is _HELD


def nu_limit(model: RDMM | DGMM, nu: Array | float | None = None) -> NuLimit | None:
    """The bound on which any of the model's ν lies, or any of those given."""
    if model.nu_bounds_ is None or model.parameters_.is_gaussian:
        return None
    values, (low, high) = model.nu_ if nu is None else nu, model.nu_bounds_
    if is_on_bound(values, low).any():
        if low > model.get_params(deep=False)["nu_bounds"][0]:
            return _HELD
        return _OWN_FLOOR if low > DEFAULT_NU_BOUNDS[0] else _HEAVIEST
    if is_on_bound(values, high).any():
        return _OWN_CEILING if high < DEFAULT_NU_BOUNDS[1] else _LIGHTEST
    return None
