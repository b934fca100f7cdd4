"""Changing a table's log of decisions, in every fit of that table and in the data to be fitted."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from rdmm.analysis import FitResult
from rdmm.data import Correction, Dataset, apply_corrections
from rdmm.data.corrections import Log, latest
from rdmm.data.decisions import CORRECTIONS
from rdmm.data.mending import are_of_one_table, untouched
from rdmm.errors import InputError
from rdmm.ui.sections.data.preparing import Preparer
from rdmm.ui.server.session import current_workspace, key_for
from rdmm.ui.server.sources import SOURCE

Place = tuple[int, str | None]


@dataclass(frozen=True)
class Step:
    """What one press did: at these places, ``before`` gave way to other decisions or to none."""

    places: frozenset[Place]
    before: Log


def decide(result: FitResult, decisions: Sequence[Correction]) -> None:
    """Raises `InputError`, and changes nothing, if one cannot be applied."""
    stamped = apply_corrections(result.dataset, decisions).corrections
    _step(result, {entry.place for entry in stamped}, stamped)


def withdraw(result: FitResult, places: Collection[Place]) -> None:
    _step(result, places, ())


def steps_of(result: FitResult) -> list[Step]:
    """The presses that can be undone, the last one last. All tabs share them."""
    key = key_for(untouched(result.dataset), "outliers.steps")
    steps: list[Step] = current_workspace().settings.setdefault(key, [])
    return steps


def undo(result: FitResult, step: Step) -> None:
    """Only while it is the last, so that a second click or tab undoes nothing more."""
    if (steps := steps_of(result)) and steps[-1] is step:
        _change(result.dataset, partial(_replacing, step.places, step.before))
        steps.pop()


def current_log(result: FitResult) -> Log:
    """As it is now, and not as it was drawn: another tab may have changed it."""
    fits = current_workspace().fits.values()
    return next(
        (fit for fit in fits if fit.model is result.model and fit.dataset is result.dataset), result
    ).corrections


def use_log(result: FitResult) -> Dataset:
    """The fit's rows with all its decisions, which the current data then have too."""
    log = current_log(result)
    _change_data(result.dataset, partial(_replacing, (), log))
    return apply_corrections(result.dataset, log)


def _step(result: FitResult, places: Collection[Place], after: Log) -> None:
    before = tuple(entry for entry in current_log(result) if entry.place in places)
    if set(before) != set(after):
        _change(result.dataset, partial(_replacing, places, after))
        steps_of(result).append(Step(frozenset(places), before))


def _replacing(places: Collection[Place], entries: Log, log: Log) -> Log:
    return latest([*(entry for entry in log if entry.place not in places), *entries])


def _change(dataset: Dataset, change: Callable[[Log], Log]) -> None:
    # The data come first, since only their copy can be refused for want of room.
    _change_data(dataset, change)
    workspace = current_workspace()
    for name, fit in workspace.fits.items():
        if are_of_one_table(fit.dataset, dataset):
            workspace.change_fit(name, lambda own: own.with_corrections(change(own.corrections)))


def _change_data(dataset: Dataset, change: Callable[[Log], Log]) -> None:
    workspace = current_workspace()
    current = workspace.dataset
    if current is None or not are_of_one_table(current, dataset):
        return
    workspace.set_dataset(apply_corrections(current, change(current.corrections)))
    if workspace.get(SOURCE):
        # The source keeps the log too, for when its table is prepared in another way.
        preparer = Preparer(workspace)
        with suppress(InputError):
            if are_of_one_table(preparer.untouched(), dataset):
                log = preparer.decider.decisions.choices.get(CORRECTIONS, ())
                preparer.decider.choose({CORRECTIONS: change(log)})
