"""What an automatic choice of the number of clusters found."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

# A lead is slight below BIC's usual mark for strong evidence. On a long table every lead passes
# that, so it is also slight below this share of all that clustering gains.
_STRONG_LEAD, _SLIGHT_SHARE = 10.0, 0.1


def is_slight(lead: float, gain: float, is_deviance: bool = True) -> bool:
    """Whether a winner's lead is a close call. ``gain`` is its lead over the plainest model."""
    return lead < max(_STRONG_LEAD * is_deviance, _SLIGHT_SHARE * gain)


@dataclass(frozen=True)
class ClusterChoice:
    """The numbers of clusters that were tried, from 1 up, and how each fared.

    Attributes
    ----------
    scores : tuple of float
        How much each lowers BIC from that of one cluster. Higher is better.
    sound : tuple of bool
        False where a cluster was too small to fit, or closed in on a few rows. Those cannot win.
    limit : int
        The most clusters that could have been tried.
    stopped : bool
        Whether a stop ended the trials early.
    """

    scores: tuple[float, ...]
    sound: tuple[bool, ...]
    limit: int
    stopped: bool = False

    @property
    def n_clusters(self) -> int:
        """The winner."""
        return self._ranked[0]

    @property
    def runner_up(self) -> int | None:
        """The next best number; None if no other was sound."""
        return self._ranked[1] if len(self._ranked) > 1 else None

    @property
    def is_close(self) -> bool:
        """Whether the runner-up is within 10 of the winner's score, or within 10% of it."""
        if self.runner_up is None:
            return False
        best, second = self.scores[self.n_clusters - 1], self.scores[self.runner_up - 1]
        return is_slight(best - second, best)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each candidate, with its ``n_clusters``, ``score`` and ``sound``."""
        numbers = np.arange(len(self.scores)) + 1
        return pd.DataFrame({"n_clusters": numbers, "score": self.scores, "sound": self.sound})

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
        return " ".join([f"{found}.", *limit_remarks(self)])

    @property
    def _ranked(self) -> list[int]:
        usable = [place for place, sound in enumerate(self.sound) if sound or not place]
        return [place + 1 for place in sorted(usable, key=lambda place: -self.scores[place])]


def limit_remarks(choice: ClusterChoice) -> list[str]:
    """A sentence if the winner is the most clusters that could be tried, and otherwise none."""
    if 1 < choice.n_clusters == choice.limit:
        return [f"No more than {choice.limit} were tried, and more may fit better."]
    return []
