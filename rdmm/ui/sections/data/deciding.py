"""The ways in which pages change the decisions on a table in the workspace."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from rdmm.data.decisions import Choices, Decisions
from rdmm.data.notes import Remedy
from rdmm.ui.server.session import Showing, current_workspace, showing
from rdmm.ui.server.sources import Source


@dataclass(frozen=True)
class Decider:
    """Changes the source that the workspace holds in ``slot``, as it is then and not as drawn.

    It does nothing once another source is there, so a tab left open cannot touch a newer table.
    """

    slot: str
    token: str

    @property
    def source(self) -> Source | None:
        held: Source | None = current_workspace().get(self.slot)
        return held if held is not None and held.token == self.token else None

    @property
    def decisions(self) -> Decisions:
        return source.decisions if (source := self.source) else Decisions()

    def choose(self, choices: Choices) -> None:
        self._update(decisions=self.decisions.choosing(choices))

    def apply(self, remedy: Remedy) -> None:
        self._update(decisions=self.decisions.applying(remedy))

    def undo(self, label: str) -> None:
        self._update(decisions=self.decisions.undoing(label))

    def note_sheets(self, sheets: tuple[str, ...]) -> None:
        self._update(sheets=sheets)

    def key(self, name: str) -> str:
        return f"{self.slot}.{self.token}.{name}"

    def control(self, name: str, usual: Any = None) -> Showing:
        """Arguments that tie a widget to one choice."""
        value = self.decisions.choices.get(name, usual)
        return showing(self.key(name), value, lambda chosen: self.choose({name: chosen}))

    def _update(self, **changes: Any) -> None:
        if source := self.source:
            current_workspace().put(self.slot, replace(source, **changes), always=True)
