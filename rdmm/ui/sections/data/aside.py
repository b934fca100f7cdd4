"""What a link has taken the place of, and the way back to it."""

from __future__ import annotations

import streamlit as st

from rdmm.data.wording import quoted
from rdmm.ui.sections.data.preparing import leave
from rdmm.ui.sections.fit import form_values
from rdmm.ui.server.recipes import recipe_of
from rdmm.ui.server.sources import ASIDE, EARLIER, SOURCE, Aside
from rdmm.ui.server.workspace import Workspace
from rdmm.ui.shell.guard import guarded
from rdmm.ui.shell.text import plain

LINK_NOTICE = "link"


def put_aside(workspace: Workspace, with_table: bool = True) -> str | None:
    """Whatever is the visitor's own in the table and the Fit page's settings. Gives its name."""
    source, dataset, earlier = workspace.get(SOURCE), workspace.dataset, workspace.get(EARLIER)
    if source:
        is_own = source.recipe is None or source.current_recipe != source.recipe
    else:
        is_own = dataset is not None and recipe_of(dataset) is None
    if with_table and (is_own or earlier) and (table := source or dataset):
        aside = Aside(quoted(table.name), source, dataset, earlier, form_values.current())
    elif form_values.edited_since_last_fit():
        aside = Aside("your settings", None, None, None, form_values.current())
    else:
        return None
    held = workspace.get(ASIDE) or ()
    workspace.put(ASIDE, (*(a for a in held if vars(a) != vars(aside)), aside), always=True)
    return aside.name


def offer_asides(workspace: Workspace) -> None:
    if not (held := workspace.get(ASIDE)):
        return
    with st.container(horizontal=True):
        for aside in held:
            st.button(
                f"Go back to {plain(aside.name)}",
                key=f"data.aside.{id(aside)}",
                icon=":material/undo:",
                help="As it was before you opened a link.",
                on_click=_go_back,
                args=(workspace, aside),
            )


@guarded()
def _go_back(workspace: Workspace, aside: Aside) -> None:
    # A second click or tab finds it taken.
    if aside not in workspace.get(ASIDE):
        return
    if aside.source or aside.dataset:
        form_values.mark_as_used()
        put_aside(workspace)
        workspace.set_dataset(aside.dataset)
        leave(workspace, aside.earlier)
        workspace.put(SOURCE, aside.source, always=True)
    form_values.update(**aside.form)
    form_values.mark_as_edited()
    workspace.put(ASIDE, tuple(a for a in workspace.get(ASIDE) if a is not aside), always=True)
    workspace.notices.pop(LINK_NOTICE, None)
