"""Categories as points, so that k-means can make starts from them."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import aslinearoperator

from rdmm.fitting.starts.directions import leading_directions
from rdmm.fitting.steps.levels import LevelPrior
from rdmm.model.columns.categories import slots_of
from rdmm.model.parameters import Array


def category_scores(codes: Array, prior: LevelPrior, count: int) -> Array:
    """Each row's place (n, count) on the leading axes of the centred one-hot table.

    That table is never formed. Its leading axes are those along which columns vary together, so a
    column of noise has little part in them. A gap counts as the table's frequencies.
    """
    slots, n_slots = slots_of(codes, prior.n_levels), len(prior.frequencies)
    seen = slots < n_slots
    chosen = csr_array(
        (np.ones(seen.sum()), (np.nonzero(seen)[1], slots[seen])), (len(codes), n_slots)
    )
    owners = np.repeat(np.arange(len(slots)), prior.n_levels)
    usual = csr_array((prior.frequencies, (owners, np.arange(n_slots))))
    centred = aslinearoperator(chosen) - aslinearoperator(seen.T * 1.0) @ aslinearoperator(usual)
    return np.asarray(centred @ leading_directions(centred, count)[1])
