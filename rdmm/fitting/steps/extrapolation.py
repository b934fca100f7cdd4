"""Anderson's extrapolation, which lets exact EM leap ahead along its recent steps."""

from __future__ import annotations

import numpy as np

from rdmm.fitting.steps.maximisation import Constraints
from rdmm.fitting.steps.vectors import flatten, unflatten
from rdmm.model.parameters import Array, Parameters

# Steps older than this were taken too far away to say much about the next.
_MEMORY = 5
# Successive steps are nearly parallel, so their mix needs a ridge: this share of their squares,
# and a little more for when they have all vanished.
_RELATIVE_RIDGE, _LEAST_RIDGE = 1e-6, 1e-300


class Extrapolation:
    """Proposes the mix of recent steps that best cancels their residuals."""

    def __init__(self, constraints: Constraints) -> None:
        self._constraints = constraints
        self._images: list[Array] = []
        self._residuals: list[Array] = []

    def forget(self) -> None:
        del self._images[:-1], self._residuals[:-1]

    def propose(self, current: Parameters, step: Parameters) -> list[Parameters]:
        image = flatten(step, self._constraints)
        self._images = [*self._images[-_MEMORY:], image]
        self._residuals = [*self._residuals[-_MEMORY:], image - flatten(current, self._constraints)]
        if len(self._images) < 2:
            return []
        changes = self._residuals[-1] - np.array(self._residuals[:-1])
        gram = changes @ changes.T
        gram.flat[:: len(gram) + 1] += _RELATIVE_RIDGE * gram.trace() + _LEAST_RIDGE
        mix = np.linalg.solve(gram, changes @ self._residuals[-1])
        mixed = image - mix @ (image - np.array(self._images[:-1]))
        return [unflatten(mixed, step, self._constraints)]
