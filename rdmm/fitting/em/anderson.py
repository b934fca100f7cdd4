"""Anderson acceleration, which extrapolates exact EM along its recent steps."""

from __future__ import annotations

import numpy as np

from rdmm.model.parameters import Array

# Steps older than this were taken too far away to say much about the next.
_MEMORY = 5
# Successive steps are nearly parallel, so their mix needs a ridge of this share of their squares.
_RIDGE = 1e-6


class Anderson:
    """Proposes the mix of recent steps that best cancels their residuals."""

    def __init__(self) -> None:
        self._images: list[Array] = []
        self._residuals: list[Array] = []

    def forget(self) -> None:
        """Go on from the last step alone."""
        del self._images[:-1], self._residuals[:-1]

    def propose(self, origin: Array, image: Array) -> Array | None:
        """From flat parameters and where a step took them; None if there is no mix."""
        images, residuals = self._images[-_MEMORY:], self._residuals[-_MEMORY:]
        residual = image - origin
        self._images, self._residuals = [*images, image], [*residuals, residual]
        if not images:
            return None
        changes = residual - np.array(residuals)
        with np.errstate(over="ignore", invalid="ignore"):
            gram = changes @ changes.T
        if not np.isfinite(gram).all():  # A wild row can make a full Ψ too large to square.
            return None
        gram += (_RIDGE * gram.trace() or 1.0) * np.eye(len(gram))
        mix = np.linalg.solve(gram, changes @ residual)
        return np.asarray(image - mix @ (image - np.array(images)))
