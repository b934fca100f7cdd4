"""Anderson's extrapolation, which lets exact EM leap ahead along its recent steps."""

from __future__ import annotations

import numpy as np

from rdmm.model.parameters import Array

# Steps older than this were taken too far away to say much about the next.
_MEMORY = 5
# Successive steps are nearly parallel, so their mix needs a ridge: this share of their squares,
# and a little more for when they have all vanished.
_RELATIVE_RIDGE, _LEAST_RIDGE = 1e-6, 1e-300


class Extrapolation:
    """Proposes the mix of recent steps that best cancels their residuals, for M runs at once."""

    def __init__(self, n_runs: int = 1) -> None:
        self._images: list[Array] = []
        self._residuals: list[Array] = []
        self._n_trusted = np.zeros(n_runs, dtype=int)

    def forget(self, runs: Array | slice = slice(None)) -> None:
        """Let these runs go on from their last step alone."""
        self._n_trusted[runs] = np.minimum(self._n_trusted[runs], 1)

    def propose(self, origin: Array, image: Array) -> Array | None:
        """A leap (M, D) from flat parameters and where a step took them; None at the first step."""
        n_earlier = min(int(self._n_trusted.max()), _MEMORY)
        kept = slice(len(self._images) - n_earlier, None)
        trusted = np.arange(n_earlier, 0, -1) <= self._n_trusted[:, None]
        self._images = [*self._images[kept], image]
        self._residuals = [*self._residuals[kept], image - origin]
        self._n_trusted += 1
        if not n_earlier:
            return None
        residual = self._residuals[-1][:, None]
        changes = residual - np.stack(self._residuals[:-1], axis=1)
        changes *= trusted[:, :, None]
        gram = changes @ changes.mT
        ridge = _RELATIVE_RIDGE * gram.trace(axis1=1, axis2=2) + _LEAST_RIDGE
        gram += ridge[:, None, None] * np.eye(n_earlier)
        mix = np.linalg.solve(gram, changes @ residual.mT)
        moves = image[:, None] - np.stack(self._images[:-1], axis=1)
        return np.asarray(image - (mix.mT @ moves)[:, 0])
