"""The kinds of tails, one module each. Other code asks a `Tails`, and never which kind it is."""

from __future__ import annotations

import numpy as np

from rdmm.model.tails.base import Tails
from rdmm.model.tails.gaussian import GaussianTails
from rdmm.model.tails.student import StudentTails

__all__ = ["GaussianTails", "StudentTails", "Tails", "tails_of"]


def tails_of(nu: np.ndarray | float) -> Tails:
    """The tails with these degrees of freedom. A model's are all finite or all infinite."""
    return GaussianTails(nu) if np.isinf(nu).all() else StudentTails(nu)
