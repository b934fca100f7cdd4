"""How often cells are wrong, and how far right ones stray.

Real columns have heavier tails than any model of whole rows gives them, and a model that took each
such cell for wrong would narrow, and so find more. But right cells trail off, while wrong ones are
scattered over the column's whole width. So a table's far cells are divided between the two.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from rdmm.model.parameters import Array
from rdmm.model.tails import StudentTails

# Nearer cells are only counted, since ties and rounding shape the middle of a column.
FAR = 2.0
# However clean a long table is, one of its cells, or of the next file's, may be wrong.
_LEAST_SHARE = 1e-4
# Below this, the right cells' tail could not be told from the wrong cells'.
LEAST_NU = 3.0
_TRIED_NU = np.geomspace(LEAST_NU, 200, 12)
# A few wrong cells could pass for a tail, so the lightest within this log-likelihood is taken.
_SUPPORT = 2.0
_EM_STEPS = 20


@dataclass(frozen=True)
class CellLaw:
    """A ``share`` of cells is wrong. Given its row, a right one follows a t with at most ``nu``."""

    share: float
    nu: float

    def __post_init__(self) -> None:
        if not (0 < self.share < 1 and self.nu > 0):
            raise ValueError("These are not a share and degrees of freedom.")

    def log_odds(self, scores: Array, log_wrong: Array) -> Array:
        """That cells are wrong, from their standard scores and those scores' log density if so."""
        return np.asarray(special.logit(self.share) + log_wrong - _log_t(scores, self.nu))


# Stands in for a law that has not been estimated: 1 cell in 500, and tails as light as may be.
USUAL_LAW = CellLaw(0.002, float(_TRIED_NU[-1]))


def estimate_law(scores: Array, log_wrong: Array, n_cells: int) -> CellLaw:
    """The likeliest, from the cells that score over `FAR` and the number of all cells."""
    nu, shares = _TRIED_NU[:, None], np.full((len(_TRIED_NU), 1), USUAL_LAW.share)
    log_right = _log_t(scores, nu)
    for _ in range(_EM_STEPS):
        wrong = special.expit(special.logit(shares) + log_wrong - log_right)
        shares = (wrong.sum(axis=1, keepdims=True) + 1) / (n_cells + 2)
    far = np.logaddexp(np.log(shares) + log_wrong, np.log1p(-shares) + log_right).sum(axis=1)
    near = np.log((1 - shares) * (1 - StudentTails(nu).chance(np.array(FAR**2), 1)))[:, 0]
    likelihoods = far + (n_cells - len(scores)) * near
    best = np.flatnonzero(likelihoods >= likelihoods.max() - _SUPPORT)[-1]
    return CellLaw(max(float(shares[best, 0]), _LEAST_SHARE), float(_TRIED_NU[best]))


def _log_t(scores: Array, nu: Array | float) -> Array:
    tails = StudentTails(nu)
    return tails.normalise(tails.log_kernel(np.square(scores), 1)[0], 1)
