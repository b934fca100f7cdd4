"""The link to what is on screen, in the address bar and under Copy a link."""

from __future__ import annotations

from dataclasses import replace
from urllib.parse import urlencode, urlsplit

import streamlit as st

from rdmm.analysis import FitResult
from rdmm.errors import InputError
from rdmm.ui.sections.fit import form_values
from rdmm.ui.sections.fit.stored import request_for, stored_counterpart
from rdmm.ui.sections.learn.controls import CONTROLS
from rdmm.ui.sections.links.link import Link, read_link, write_link
from rdmm.ui.server import session
from rdmm.ui.server.disk.places import is_loopback
from rdmm.ui.server.recipes import recipe_of
from rdmm.ui.server.workspace import Workspace
from rdmm.ui.shell import address
from rdmm.ui.shell.browser import is_narrow
from rdmm.ui.shell.frame import is_awaiting, title_bar
from rdmm.ui.shell.navigation import PAGES

_OWN_TABLE = (
    "**These data are your own, or have your corrections, so they are not in the link.** It holds "
    "only the page and the settings. To pass the fit on, save it on Export."
)
_OWN_START = (
    "**A link cannot repeat this fit**, which was stopped, had no seed or began from another. "
    "It opens a new fit of the same data."
)
_NEVER = (
    "A link never holds an uploaded table or the key to your workspace, nor your names, "
    "corrections or outlier rule."
)
_ONLY_HERE = "This address works only on a computer that runs rdmm itself."
# Too long for an address bar, and changed without a run of the whole page.
_POINTS = CONTROLS["playground"]["points"].setting


def offer_link(page: str) -> None:
    workspace = session.current_workspace()
    link, caveat = _link_to_screen(workspace, page)
    brief = {key: value for key, value in link.settings.items() if key != _POINTS}
    address.show(workspace, write_link(replace(link, settings=brief)))
    if (bar := title_bar()) is None:
        return
    box = bar.popover(
        "Copy a link", icon=":material/link:", type="tertiary", key="link", on_change="rerun"
    )
    if box.open:
        with box.container(width=280 if is_narrow() else 440, key="link_box"):
            _draw_link(link, caveat)


def _link_to_screen(workspace: Workspace, page: str) -> tuple[Link, str | None]:
    """The link, and what it lacks of what the page shows."""
    link, caveat = Link(page, settings=workspace.settings.copy()), None
    fit, dataset = workspace.fit, workspace.dataset
    if page in ("home", "learn", "studies") or not (fit or dataset):
        return link, None
    is_of_the_form = page == "data" or (page == "fit" and workspace.active_jobs) or is_awaiting()
    if fit and not (dataset and is_of_the_form):
        dataset = fit.dataset
        link, caveat = _of_fit(workspace, link, fit)
    else:
        estimator = form_values.make_estimator(form_values.current())
        link = replace(link, form=_linkable(form_values.settings_of(estimator)))
    assert dataset is not None
    if (recipe := recipe_of(dataset)) is None:
        link, caveat = replace(link, counterpart=False), _OWN_TABLE
    link = replace(link, recipe=recipe)
    try:
        read_link(page, write_link(link))
    except InputError as error:
        return Link(page, settings=link.settings), f"**A link cannot hold this.** {error}"
    return link, caveat


def _of_fit(workspace: Workspace, link: Link, fit: FitResult) -> tuple[Link, str | None]:
    first = fit
    if not isinstance(fit.model.init, str):
        other = stored_counterpart(workspace, fit)
        first = other if other and isinstance(other.model.init, str) else fit
    form = _linkable(form_values.settings_of(first.model))
    again = request_for(first.dataset, form_values.make_estimator(form))
    is_repeated = again == request_for(first.dataset, first.model) and not fit.model.stopped_
    link = replace(link, form=form, counterpart=first is not fit)
    return link, None if is_repeated else _OWN_START


def _linkable(form: form_values.FormValues) -> form_values.FormValues:
    """With the usual start and seed in place of another fit and of chance."""
    own = {"random_state": None, "init": form_values.FROM_FIT}
    return {**form, **{name: form_values.DEFAULTS[name] for name in own if form[name] == own[name]}}


def _draw_link(link: Link, caveat: str | None) -> None:
    origin = urlsplit(st.context.url or "")
    path = f"{session.cookie_path().rstrip('/')}/{link.page}"
    query = urlencode(write_link(link))
    st.code(origin._replace(path=path, query=query).geturl(), language=None, wrap_lines=True)
    if link.page == "learn":
        what = "this lesson as you have set it"
    else:
        what = PAGES[link.page].title + (" with these data and settings" if link.recipe else "")
    st.markdown(caveat or f"Opens {what}, in any browser.")
    reach = _ONLY_HERE if is_loopback(origin.hostname) else ""
    st.caption(f"{_NEVER} {reach}")
