"""What an automatic choice of the number of clusters found."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdmm.model.parameters import Array

# BIC's usual mark for strong evidence. A smaller lead is a close call.
STRONG_LEAD = 10.0
# A border is clear once the density falls by this share. A weaker one earns less of the gain.
_CLEAR_THINNING = 0.75


@dataclass(frozen=True)
class ClusterChoice:
    """The numbers of clusters that were tried, from 1 up, and how each fared.

    Attributes
    ----------
    scores : tuple of float
        How much each lowers BIC from that of one cluster, in trials. Higher is better.
    sound : tuple of bool
        False where a cluster had too few rows to be a group. Those cannot win.
    limit : int
        The most clusters that could have been tried.
    stopped : bool
        Whether a stop ended the trials early.
    thinning : tuple of float
        How far the density falls between the two closest clusters, from that at the lower centre:
        1 is an empty gap, and 0 no border. Empty for a fit that was saved without them.
    repeats : str or None
        A sentence on the copies of rows, if there were many. They counted once.
    """

    scores: tuple[float, ...]
    sound: tuple[bool, ...]
    limit: int
    stopped: bool = False
    thinning: tuple[float, ...] = ()
    repeats: str | None = None

    @property
    def n_clusters(self) -> int:
        """The winner, which has the most ``support``."""
        return self._ranked[0]

    @property
    def support(self) -> tuple[float, ...]:
        """Each score, cut down by as much as its weakest border falls short of a clear one."""
        scores, clarity = np.array(self.scores), np.minimum(self._thinning / _CLEAR_THINNING, 1)
        return tuple(np.minimum(scores * clarity, scores).tolist())

    @property
    def runner_up(self) -> int | None:
        """The next best number; None if no other could win."""
        return self._ranked[1] if len(self._ranked) > 1 else None

    @property
    def is_close(self) -> bool:
        """Whether the runner-up's support is within 10 of the winner's."""
        if self.runner_up is None:
            return False
        return self.support[self.n_clusters - 1] - self.support[self.runner_up - 1] < STRONG_LEAD

    @property
    def table(self) -> pd.DataFrame:
        """Each candidate's ``n_clusters``, ``score``, ``sound``, ``thinning`` and ``support``."""
        numbers = np.arange(len(self.scores)) + 1
        table = pd.DataFrame({"n_clusters": numbers, "score": self.scores, "sound": self.sound})
        is_measured = (numbers > 1) & self.sound & bool(self.thinning)
        thinning = np.where(is_measured, self._thinning, np.nan)
        return table.assign(thinning=thinning, support=self.support)

    @property
    def sentence(self) -> str:
        """Such as "3 clusters; 2 is a close second."."""
        count, second = self.n_clusters, self.runner_up
        if self.stopped and len(self.scores) == 1:
            return "1 cluster: the fit was stopped before any other number was scored."
        if self.stopped:
            found = "1 cluster" if count == 1 else f"{count} clusters"
            return f"{found}, the best of 1 to {len(self.scores)} when the fit was stopped."
        if len(self.scores) == 1:
            return "1 cluster: no other number was tried."
        found = "1 cluster: the rows show no separate groups" if count == 1 else f"{count} clusters"
        if self.is_close:
            found += f"; {second} is a close second"
        elif second is not None and count > 1:
            found += f"; the next best is {second}"
        return " ".join([f"{found}.", *gain_remarks(self), *limit_remarks(self)])

    @property
    def _thinning(self) -> Array:
        """Past the best score, further cuts make no border clearer than it was there."""
        thinning = np.array(self.thinning or [1.0] * len(self.scores))
        best = int(np.argmax(np.where(self.sound, self.scores, -np.inf)))
        thinning[best:] = np.minimum(thinning[best:], thinning[best])
        return thinning

    @property
    def _ranked(self) -> list[int]:
        support = self.support
        usable = [place for place, can in enumerate(can_win(self)) if can or not place]
        return [place + 1 for place in sorted(usable, key=lambda place: -support[place])]


def can_win(choice: ClusterChoice) -> Array:
    """For each number tried, whether its clusters are large enough and all have borders."""
    return np.asarray(np.array(choice.sound) & (choice._thinning > 0))


def objection_to(choice: ClusterChoice, count: int) -> str | None:
    """What stands against a number of clusters besides its score, as a clause."""
    if not choice.sound[count - 1]:
        return "one of them has too few rows to be a group"
    which = "them" if count == 2 else "two of them"
    if (fall := choice._thinning[count - 1]) == 0:
        return f"the rows do not thin out between {which}"
    return (
        f"the rows thin out by only {fall:.0%} between {which}" if fall < _CLEAR_THINNING else None
    )


def gain_remarks(choice: ClusterChoice) -> list[str]:
    """A sentence if another number has a higher score than the winner, and otherwise none."""
    count = int(np.argmax(choice.scores)) + 1
    if count == choice.n_clusters or not (objection := objection_to(choice, count)):
        return []
    return [f"{count} clusters follow the shape of the table more closely, but {objection}."]


def limit_remarks(choice: ClusterChoice) -> list[str]:
    """A sentence if the winner is the most clusters that could be tried, and otherwise none."""
    if 1 < choice.n_clusters == choice.limit:
        return [f"No more than {choice.limit} were tried, and more may fit better."]
    return []
