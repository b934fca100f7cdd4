"""From the Data page's source and its decisions to the data set that fits use."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from rdmm.data import Dataset, ReadOptions, Table, apply_corrections, prepare, read_table
from rdmm.data.decisions import CORRECTIONS
from rdmm.data.roles import Suggestion, suggest_roles
from rdmm.data.roles.chosen import ChosenRoles
from rdmm.data.roles.headers import with_header_names
from rdmm.data.wording import quoted
from rdmm.errors import InputError
from rdmm.ui.sections.data.deciding import Decider, Source
from rdmm.ui.sections.data.reading import noting_sheets
from rdmm.ui.sections.fit import form_values
from rdmm.ui.server.outcomes import once
from rdmm.ui.server.workspace import NoRoomError, Workspace
from rdmm.ui.shell.guard import guarded
from rdmm.ui.shell.text import plain

SOURCE, _READ, _PREPARED, _EARLIER = "data.source", "data.read", "data.prepared", "data.earlier"
_CORRECTED = "data.corrected"


@dataclass(frozen=True, eq=False)
class _Earlier:
    """The table to go back to. One that came prepared, from a saved fit, has no source.

    Attributes
    ----------
    before : the table that the prepared one had taken the place of
    """

    name: str
    source: Source | None
    before: _Earlier | None = None


class Preparer:
    """One source with the decisions on it. The work is done once for those decisions."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.source: Source = workspace.get(SOURCE)
        self.decider = Decider(SOURCE, self.source.token)
        self.table: Table | None = None
        self.roles: ChosenRoles | None = None

    def use(self) -> Dataset:
        """Prepare the data for the next fit. Raises `InputError` if they cannot be fitted."""
        workspace, dataset = self._workspace, self.untouched()
        if log := self.decider.decisions.choices.get(CORRECTIONS):
            dataset = once(_CORRECTED, (dataset, log), partial(apply_corrections, dataset, log))
        # Another tab may have loaded a newer table meanwhile.
        if self.decider.source is not None:
            workspace.set_dataset(dataset)
            if workspace.get(_EARLIER) is not None:
                workspace.put(_EARLIER, None)
                form_values.suggest("auto")
        return dataset

    def untouched(self) -> Dataset:
        decisions = self.decider.decisions
        key = (self.source.token, decisions.reading)
        table, found = once(_READ, key, partial(self._read, decisions.reading))
        self.table, self.roles = table, ChosenRoles(found, decisions, self.source.labels)
        suggestion, roles = self.roles.arguments()
        remedies = tuple(decisions.remedies)

        def prepared() -> Dataset:
            dataset = prepare(table, suggestion=suggestion, **roles)
            return replace(dataset, preparation=replace(dataset.preparation, remedies=remedies))

        choices = (repr(roles), suggestion.identifier, suggestion.labels, remedies)
        return once(_PREPARED, (*key, *choices), prepared)

    def _read(self, options: ReadOptions) -> tuple[Table, Suggestion]:
        table = self.source.content
        if isinstance(table, bytes):
            read = partial(read_table, table, options, self.source.name)
            table = noting_sheets(self.decider, read)
        table = with_header_names(table)
        return table, suggest_roles(table)


def use_source(workspace: Workspace, source: Source) -> None:
    """Until it can be fitted, the table before it is kept. With no room, that one simply stays."""
    before = {
        name: workspace.get(name) for name in (_CORRECTED, _PREPARED, _READ, SOURCE, _EARLIER)
    }
    try:
        _leave(workspace, _earlier(workspace))
        workspace.put(SOURCE, source)
        Preparer(workspace).use()
        form_values.suggest("auto")
    except NoRoomError as error:
        for name, value in before.items():
            workspace.put(name, value, always=True)
        raise InputError(f"{quoted(source.name)} was not kept. {error}") from None
    except InputError:
        pass  # The page says why, beside the settings that may mend it.


def use_prepared(workspace: Workspace, dataset: Dataset) -> None:
    """Take the rows of a saved fit or a scored file as the data, and keep the way back."""
    earlier = _earlier(workspace)
    workspace.set_dataset(dataset)
    _leave(workspace, earlier.before if earlier and earlier.source is None else earlier)


def offer_way_back(workspace: Workspace) -> None:
    @guarded()
    def go_back() -> None:
        if earlier := workspace.get(_EARLIER):
            _leave(workspace, earlier.before)
            workspace.put(SOURCE, earlier.source, always=True)

    if earlier := workspace.get(_EARLIER):
        st.button(
            f"Go back to {plain(quoted(earlier.name))}",
            icon=":material/undo:",
            help="With all that you had chosen for it.",
            on_click=go_back,
        )


def _earlier(workspace: Workspace) -> _Earlier | None:
    source, dataset = workspace.get(SOURCE), workspace.dataset
    earlier: _Earlier | None = workspace.get(_EARLIER)
    is_refused = source is not None and earlier is not None
    return earlier if is_refused or dataset is None else _Earlier(dataset.name, source, earlier)


def _leave(workspace: Workspace, earlier: _Earlier | None) -> None:
    for name in (_CORRECTED, _PREPARED, _READ, SOURCE):
        workspace.put(name, None)
    workspace.put(_EARLIER, earlier, always=True)
