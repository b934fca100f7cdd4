"""The ways in which a group might be said to stand apart, and the choice of a few of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rdmm.data.wording import quoted
from rdmm.model.parameters import Array

# In standard deviations: a gap that is worth a mention, and one that tells two groups apart.
NOTABLE_GAP, _TELLING_GAP = 0.5, 1.5
# A gap to one group alone is worth a mention from here.
_NOTABLE_TO_ONE = 1.0
# A variable with values in a smaller share of a group's rows says nothing of the group.
LEAST_OBSERVED = 0.5
# A group that is told apart already still counts for this share of what it did.
_LEAST_NEED = 0.1


@dataclass(frozen=True)
class Trait:
    """A measurement on which a group's median stands apart, or something that it has more often.

    ``level`` is a word such as "higher" or "mostly", and ``direction`` its sign. ``own`` and
    ``elsewhere`` are the group's figure and the other groups', as they are written. A share is that
    of an ``answer``, or of values ``above`` the lowest. A measurement may be taken ``relative_to``
    its trend on another. Any trait may be set against one ``rival`` group alone.
    """

    variable: str
    level: str
    direction: int
    own: str
    elsewhere: str
    answer: str | None = None
    above: str | None = None
    relative_to: str | None = None
    rival: str | None = None

    @property
    def phrase(self) -> str:
        than = f" than {self.rival}" if self.rival else ""
        if self.answer is not None:
            return f"{self.level} {quoted(self.answer)} for {self.variable}{than}"
        if self.above is not None:
            return f"{self.variable} {self.level} above {self.above}{than}"
        trend = "" if self.relative_to is None else f" for its {self.relative_to}"
        return f"{self.level} {self.variable}{trend}{than}"

    def __str__(self) -> str:
        own = f"median {self.own}" if self.answer is None and self.above is None else self.own
        own = own if self.relative_to is None else f"{self.own} from the fitted trend"
        return f"{self.phrase} ({own}, against {self.elsewhere})"


@dataclass(frozen=True, eq=False)
class Lead:
    """A trait on offer.

    Attributes
    ----------
    gaps : to each other group, in standard deviations
    clarity : up to 1. "The highest" tells a reader more than "middling" does.
    against : for a value between the others', the trait as set against each of them
    is_size : it is one of the measurements that all grow together
    """

    trait: Trait
    gaps: Array
    clarity: float = 1.0
    against: Sequence[Trait] = ()
    is_size: bool = False


def typical_gap(gaps: Array, sizes: Array) -> Array:
    """The root favours a variable that parts a group from every other one over one huge gap."""
    return np.asarray((sizes / sizes.sum() @ np.sqrt(gaps)) ** 2)


def choose(leads: Sequence[Lead], sizes: Array, limit: int) -> list[Trait]:
    """One at a time, the lead that does most against the groups that are not yet told apart.

    Only one is a measure of size, and only one places the group among all the others: a second
    that lies between theirs names the group that it parts this one from.
    """
    shares, apart = (sizes / sizes.sum() + 1 / len(sizes)) / 2, np.zeros(len(sizes))
    left = [
        lead
        for lead in leads
        if typical_gap(lead.gaps, sizes) >= NOTABLE_GAP or lead.gaps.max() >= _NOTABLE_TO_ONE
    ]
    traits: list[Trait] = []
    is_placed = False
    while left and len(traits) < limit:
        need = shares * np.maximum(1 / (1 + apart**2), _LEAST_NEED)
        best = max(left, key=lambda lead: lead.clarity * float(need @ np.log1p(lead.gaps)))
        rival = int((need * np.log1p(best.gaps) * (best.gaps >= NOTABLE_GAP)).argmax())
        if best.against and (is_placed or (traits and apart[rival] < _TELLING_GAP)):
            traits.append(best.against[rival])
            apart[rival] = np.hypot(apart[rival], best.gaps[rival])
        else:
            traits.append(best.trait)
            apart, is_placed = np.hypot(apart, best.gaps), is_placed or bool(best.against)
        said = (best.trait.variable, best.trait.relative_to)
        left = [
            lead
            for lead in left
            if (lead.trait.variable, lead.trait.relative_to) != said
            and not (lead.is_size and best.is_size)
        ]
    return traits


def span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"
