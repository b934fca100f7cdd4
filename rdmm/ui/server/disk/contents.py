"""The parts of a workspace that are kept, each in a file of its own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from typing import Any

from rdmm.data.wording import listed
from rdmm.ui.server.sources import ASIDE, EARLIER, MODEL_ALONE, NEW_FILE, SOURCE
from rdmm.ui.server.workspace import Workspace

FIT, ROWS, SETTINGS = "fit", "rows", "settings"
# The word that begins the name of each slot's file. Whatever else is stored is made from these,
# or is a search or a study.
_WORDS = {SOURCE: "table", EARLIER: "earlier", ASIDE: "aside", NEW_FILE: "scored"}
_WORDS |= {MODEL_ALONE: "model", ROWS: ROWS, SETTINGS: SETTINGS}
# Other pages' settings say only how something is drawn, and some are named for one process alone.
_KEPT_SETTINGS = ("fit.", "learn.", "compare.", "link.")


def word_for(slot: Hashable) -> str:
    return _WORDS[slot] if isinstance(slot, str) else FIT


def parts_of(workspace: Workspace) -> dict[Hashable, Any]:
    """By slot. A part that has not changed equals what it was."""
    settings = {k: v for k, v in workspace.settings.copy().items() if k.startswith(_KEPT_SETTINGS)}
    shown, jobs = workspace.fit, tuple(job.title for job in workspace.active_jobs)
    parts: dict[Hashable, Any] = {slot: workspace.get(slot) for slot in _WORDS}
    parts[ROWS] = workspace.dataset
    if settings or shown or jobs:
        parts[SETTINGS] = {"settings": settings, "shown": shown and shown.name, "jobs": jobs}
    return {slot: held for slot, held in parts.items() if held} | fit_slots(workspace)


def fit_slots(workspace: Workspace) -> dict[Hashable, Any]:
    """A fit keeps its slot, and so its file and its place in the list, when it is renamed."""
    slots: dict[Hashable, Any] = {}
    copies: Counter[Hashable] = Counter()
    for fit in workspace.fits.values():
        made_of = id(fit.model), id(fit.dataset)
        copies[made_of] += 1
        slots[made_of, copies[made_of]] = fit
    return slots


def put_back(workspace: Workspace, slot: str | None, held: Any) -> tuple[Hashable, Any]:
    """Gives the slot and the part as the workspace now holds them. The settings come last."""
    if slot is None:
        fit = workspace.add_fit(held)
        return next(pair for pair in fit_slots(workspace).items() if pair[1] is fit)
    if slot == ROWS:
        workspace.set_dataset(held)
    elif slot == SETTINGS:
        workspace.settings.update(held["settings"])
        workspace.show_fit(held["shown"])
        if held["jobs"]:
            workspace.notices["jobs"] = (
                f"The server stopped before this had finished: {listed(held['jobs'])}. "
                "Start it again. The rest of your work is back."
            )
    elif slot in _WORDS:
        workspace.put(slot, held)
    else:
        raise KeyError(slot)
    return slot, held
