"""The playground's earlier states, for Undo.

The last is what was drawn most recently. Whatever changes the settings, be it a stroke, a preset, a
link or another tab, the next drawing finds them different and so keeps what they replaced.
"""

from __future__ import annotations

from rdmm import ui
from rdmm.ui.sections.learn.panel import Panel

MOST_STATES = 20
_HISTORY, _BETWEEN = "learn.history", " "


def _states() -> tuple[str, ...]:
    return tuple(ui.current_workspace().settings.get(_HISTORY, ()))


def remember(panel: Panel, after: tuple[str, ...] | None = None) -> tuple[str, ...]:
    """Add the present state to the history, or to an earlier one, and give the result."""
    state = _BETWEEN.join(c.kind.write(panel[name]) for name, c in panel.controls.items())
    states = _states() if after is None else after
    if states[-1:] != (state,):
        states = (*states, state)[-MOST_STATES:]
    ui.current_workspace().settings[_HISTORY] = states
    return states


def can_undo() -> bool:
    return len(_states()) > 1


def undo(panel: Panel) -> None:
    remember(panel)
    if can_undo():
        states = ui.current_workspace().settings[_HISTORY] = _states()[:-1]
        texts = zip(panel.controls.items(), states[-1].split(_BETWEEN), strict=True)
        panel.set(**{name: control.kind.read(text) for (name, control), text in texts})
