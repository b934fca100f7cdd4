"""From the Data page's source and its decisions to the data set that fits use."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import streamlit as st

from rdmm.data import Dataset, ReadOptions, Table, apply_corrections, designs, prepare, read_table
from rdmm.data.decisions import CORRECTIONS
from rdmm.data.roles import Suggestion, suggest_roles
from rdmm.data.roles.chosen import ChosenRoles
from rdmm.data.roles.headers import with_header_names
from rdmm.data.table import refuse_one_row
from rdmm.data.wording import quoted
from rdmm.errors import InputError
from rdmm.ui.sections.data.deciding import Decider
from rdmm.ui.sections.data.reading import noting_sheets
from rdmm.ui.sections.fit import form_values
from rdmm.ui.server.outcomes import once
from rdmm.ui.server.recipes import Recipe, made_from
from rdmm.ui.server.sources import EARLIER, SOURCE, Earlier, Source
from rdmm.ui.server.workspace import NoRoomError, Workspace
from rdmm.ui.shell.guard import guarded
from rdmm.ui.shell.text import plain

_READ, _PREPARED, _CORRECTED = "data.read", "data.prepared", "data.corrected"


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
            if workspace.get(EARLIER) is not None:
                workspace.put(EARLIER, None)
                form_values.suggest("auto")
        return dataset

    def untouched(self) -> Dataset:
        decisions = self.decider.decisions
        key = (self.source.token, decisions.reading)
        table, found = once(_READ, key, partial(self._read, decisions.reading))
        self.table, self.roles = table, ChosenRoles(found, decisions, self.source.labels)
        suggestion, roles = self.roles.arguments()
        choices = (repr(roles), suggestion.identifier, suggestion.labels, *decisions.remedies)
        recipe = self.source.recipe and self.source.recipe.deciding(decisions)
        return once(_PREPARED, (*key, *choices), partial(_prepare, table, self.roles, recipe))

    def _read(self, options: ReadOptions) -> tuple[Table, Suggestion]:
        table = self.source.content
        if isinstance(table, bytes):
            read = partial(read_table, table, options, self.source.name)
            table = noting_sheets(self.decider, read)
        return _with_roles(table)


def _with_roles(table: Table) -> tuple[Table, Suggestion]:
    refuse_one_row(table)
    table = with_header_names(table)
    return table, suggest_roles(table)


def _prepare(table: Table, chosen: ChosenRoles, recipe: Recipe | None) -> Dataset:
    suggestion, roles = chosen.arguments()
    dataset = prepare(table, suggestion=suggestion, **roles)
    preparation = replace(dataset.preparation, remedies=tuple(chosen.decisions.remedies))
    return made_from(recipe, replace(dataset, preparation=preparation))


def prepared_from(recipe: Recipe) -> Dataset:
    """Built-in data as the Data page would prepare them, without putting them there."""
    source = Source.of(recipe)
    table = source.content
    table, found = _with_roles(
        read_table(table, name=source.name) if isinstance(table, bytes) else table
    )
    named = [key[1] for key, _ in recipe.choices if isinstance(key, tuple)]
    if unknown := [name for name in named if name not in found.kinds]:
        raise InputError(f"{quoted(source.name)} has no column {quoted(unknown[0])}.")
    return _prepare(table, ChosenRoles(found, source.decisions, source.labels), recipe)


def use_source(workspace: Workspace, source: Source) -> None:
    """Until it can be fitted, the table before it is kept. With no room, that one simply stays."""
    before = {name: workspace.get(name) for name in (_CORRECTED, _PREPARED, _READ, SOURCE, EARLIER)}
    try:
        leave(workspace, _earlier(workspace))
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
    leave(workspace, earlier.before if earlier and earlier.source is None else earlier)


def use_recipe(workspace: Workspace, recipe: Recipe) -> None:
    with workspace.reading():
        source = Source.of(recipe)
    use_source(workspace, source)
    if recipe.example is None:
        form_values.suggest(designs.ARCHITECTURE.n_components, designs.ARCHITECTURE.latent_dims)


def offer_way_back(workspace: Workspace) -> None:
    @guarded()
    def go_back() -> None:
        if earlier := workspace.get(EARLIER):
            leave(workspace, earlier.before)
            workspace.put(SOURCE, earlier.source, always=True)

    if earlier := workspace.get(EARLIER):
        st.button(
            f"Go back to {plain(quoted(earlier.name))}",
            icon=":material/undo:",
            help="With all that you had chosen for it.",
            on_click=go_back,
        )


def _earlier(workspace: Workspace) -> Earlier | None:
    source, dataset = workspace.get(SOURCE), workspace.dataset
    earlier: Earlier | None = workspace.get(EARLIER)
    is_refused = source is not None and earlier is not None
    return earlier if is_refused or dataset is None else Earlier(dataset.name, source, earlier)


def leave(workspace: Workspace, earlier: Earlier | None) -> None:
    for name in (_CORRECTED, _PREPARED, _READ, SOURCE):
        workspace.put(name, None)
    workspace.put(EARLIER, earlier, always=True)
