"""Opening the link that a tab was asked for."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from rdmm.data.wording import named
from rdmm.errors import InputError
from rdmm.ui.sections.data.aside import LINK_NOTICE, put_aside
from rdmm.ui.sections.data.preparing import Preparer, prepared_from, use_recipe
from rdmm.ui.sections.fit import form_values
from rdmm.ui.sections.fit.running import start_fit, start_pair
from rdmm.ui.sections.links.link import Link, read_link
from rdmm.ui.server import session
from rdmm.ui.server.jobs import Job
from rdmm.ui.server.recipes import Recipe
from rdmm.ui.server.sources import EARLIER, SOURCE
from rdmm.ui.server.workspace import Workspace
from rdmm.ui.shell import address
from rdmm.ui.shell.frame import await_job
from rdmm.ui.shell.text import in_page_words


def follow_link(page: str) -> None:
    workspace = session.current_workspace()
    if not (pairs := address.take_link(workspace)):
        return
    workspace.notices.pop(LINK_NOTICE, None)
    remarks: list[str] = []
    try:
        link, unknown = read_link(page, pairs)
        if link.form is not None:
            _take_data_and_form(workspace, link.recipe, link.form, remarks.append)
        workspace.settings.update(link.settings)
        if link.recipe and page != "data":
            _start(workspace, link)
        if unknown:
            remarks.append(f"The link was opened without {named(unknown)}, unknown to this page.")
    except InputError as error:
        remarks.insert(0, f"This link could not be opened. {in_page_words(str(error))}")
    if remarks:
        workspace.notices[LINK_NOTICE] = " ".join(remarks)


def _take_data_and_form(
    workspace: Workspace,
    recipe: Recipe | None,
    form: form_values.FormValues,
    tell: Callable[[str], None],
) -> None:
    source = workspace.get(SOURCE)
    if recipe is None:
        tell("The link holds no table, but its settings are now on the Fit page.")
    elif source and source.current_recipe == recipe and not workspace.get(EARLIER):
        recipe = None
    else:
        # Tried apart first, so that data which cannot be had change nothing.
        with workspace.reading():
            workspace.shared.once(recipe, partial(prepared_from, recipe))
    if name := put_aside(workspace, with_table=recipe is not None):
        tell(f"The link has put {name} aside. You can go back on the Data page.")
    if recipe:
        use_recipe(workspace, recipe)
    form_values.update(**form)
    form_values.mark_as_used()


def _start(workspace: Workspace, link: Link) -> None:
    dataset = Preparer(workspace).use()
    estimator = form_values.make_estimator(form_values.current())
    job: Job | None
    if dataset.variables and (link.counterpart or link.page == "compare"):
        job = start_pair(workspace, dataset, estimator, "Fitting both models", link.counterpart)
    else:
        job = start_fit(workspace, dataset, estimator)
    await_job(job)
