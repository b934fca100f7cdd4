"""Whether one description of the rows fits them better than another by more than chance."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from rdmm.model.parameters import Array

T = TypeVar("T")


def standard_error(values: Array) -> float:
    return float(values.std() / np.sqrt(len(values)))


def clearest_leader(
    holder: T, rivals: Iterable[tuple[T, Array]], n_errors: float, least_lead: float = 0.0
) -> T:
    """The rival with the largest clear lead, or else the holder.

    Each rival comes with its lead in every row's log density. The mean is clear if it passes both
    ``least_lead`` and this many standard errors.
    """
    best, best_lead = holder, least_lead
    for rival, leads in rivals:
        if leads.mean() > max(best_lead, n_errors * standard_error(leads)):
            best, best_lead = rival, leads.mean()
    return best
