"""The frame around every page: menu, title, sidebar, and what a page needs before it can draw."""

from __future__ import annotations

import runpy
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING

import streamlit as st

from rdmm.data.dataset import describe_columns
from rdmm.data.mending import untouched
from rdmm.data.wording import counted
from rdmm.output.script import stem_of
from rdmm.ui.locations import ASSETS, DASHBOARD
from rdmm.ui.server import session
from rdmm.ui.server.clean_up import forget_callbacks, forget_containers
from rdmm.ui.server.jobs import Job
from rdmm.ui.server.workspace import FIT, Workspace
from rdmm.ui.shell.browser import take_clicked_row, watch_browser
from rdmm.ui.shell.guard import PageEnded, guarded, stop
from rdmm.ui.shell.navigation import PAGES, draw_menu
from rdmm.ui.shell.notices import draw_notices
from rdmm.ui.shell.progress import begin_run, watch, watch_from_sidebar
from rdmm.ui.shell.text import plain
from rdmm.ui.shell.widgets import SUBJECT, empty_state

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

    from rdmm.analysis.result import FitResult
    from rdmm.data import Dataset

_framed: ContextVar[bool] = ContextVar("framed", default=False)
_title_bar: ContextVar[DeltaGenerator | None] = ContextVar("title_bar", default=None)
_FIT_PICKER, _AWAITED = "rdmm.fit_picker", "rdmm.awaited"


def run_app(
    before: Callable[[str], None] = lambda page: None,
    after: Callable[[str], None] = lambda page: None,
) -> None:
    """Draw the frame and, inside it, the page that the visitor asked for.

    ``before`` and ``after`` run on either side of the page, and are given its name.
    """
    forget_containers()
    # Before the menu: without an icon of ours, the browser fetches the page's from Google.
    st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide", initial_sidebar_state=220)
    page = draw_menu()
    st.set_page_config(page_title=f"{page.title} · rdmm")
    st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "icon.svg"), size="large")
    st.html(ASSETS / "style.css")
    with guarded():
        workspace = session.current_workspace()
        with st.container(key="browser"):
            watch_browser(workspace)
        name = page.url_path or "home"
        with guarded():
            before(name)
        draw_notices(workspace)
        begin_run()
        jobs = workspace.active_jobs
        _title_bar.set(None)
        token = _framed.set(True)
        try:
            with suppress(PageEnded), guarded():
                page.run()
        finally:
            _framed.reset(token)
        with guarded():
            after(name)
        take_clicked_row()  # A click that this page had no use for must not wait for the next.
        with st.sidebar:
            watch_from_sidebar(list(dict.fromkeys([*jobs, *workspace.active_jobs])))
            _draw_summary(workspace)
        forget_callbacks()


def open_page(name: str, *, titled: bool = True) -> Workspace:
    """Begin a page: draw its title and question, and return the visitor's workspace."""
    if not _framed.get():
        # A cold server that is asked for a page's own address runs that page without app.py.
        runpy.run_path(str(DASHBOARD / "app.py"))
        st.stop()
    st.session_state[SUBJECT] = "rdmm"
    if titled:
        bar = st.container(horizontal=True, vertical_alignment="center", key="title_bar")
        with bar.container(horizontal=True, vertical_alignment="bottom", key="title"):
            st.title(PAGES[name].title, anchor=False, width="content")
            st.markdown(f":gray[{PAGES[name].question}]", width="content")
        _title_bar.set(bar)
    return session.current_workspace()


def title_bar() -> DeltaGenerator | None:
    return _title_bar.get()


def await_job(job: Job | None) -> None:
    """Until it ends, this tab's result pages show this job, and not a fit from before it."""
    st.session_state[_AWAITED] = job


def is_awaiting() -> bool:
    job = st.session_state.get(_AWAITED)
    return job is not None and job.active


def require_data() -> Dataset:
    """The visitor's data. Without any, say what to do and end the page."""
    dataset = session.current_workspace().dataset
    if dataset is None:
        empty_state("No data yet", "Upload a table, or pick one of the examples.", "data")
        stop()
    st.session_state[SUBJECT] = stem_of(dataset)
    return dataset


def require_fit() -> FitResult:
    """The fit on show, with a menu of the others and a notice if it is out of date.

    Without a fit, say what to do and end the page.
    """
    workspace = session.current_workspace()
    if workspace.fit and watch(st.session_state.get(_AWAITED)):
        stop()
    if not is_awaiting():
        await_job(None)
    result = workspace.fit
    if result is None:
        if not watch(workspace.job(FIT)):
            require_data()
            empty_state("No fit yet", "Press Fit, and the clusters will be found for you.", "fit")
        stop()
    st.session_state[SUBJECT] = stem_of(result.dataset)
    (title_bar() or st).selectbox(
        "Fit on show",
        list(workspace.fits),
        label_visibility="collapsed",
        icon=":material/layers:",
        width=340,
        # Otherwise the menu shows its first fit after a change of page.
        persist_state="session",
        **session.showing(_FIT_PICKER, result.name, workspace.show_fit),
    )
    # The slot is always there, so that what follows keeps its place when a notice appears.
    slot = st.empty()
    if result.model.stopped_:
        slot = slot.container()
        slot.badge("Stopped early: this fit is unfinished", icon=":material/pause:", color="orange")
    elif result.is_division:
        slot = slot.container()
        text = "A division of one population: these segments are not separate groups"
        slot.badge(text, icon=":material/pie_chart:", color="blue")
    notice_if_stale(result, slot)
    return result


def notice_if_stale(result: FitResult, slot: DeltaGenerator) -> None:
    """Say so if the data have changed since this fit was made."""
    dataset = session.current_workspace().dataset
    if dataset is None or dataset.digest == result.dataset.digest:
        return
    own, current = plain(result.dataset.name), plain(dataset.name)
    if untouched(dataset).digest == untouched(result.dataset).digest:
        text = "Your decisions on cells and rows have changed since this fit was made."
    elif own == current:
        text = f"The data have changed since this fit was made. It shows **{own}** as it was then."
    else:
        text = f"This fit was made on **{own}**, and not on your current data, **{current}**."
    slot.warning(f"{text} Fit again to use the current data.", icon=":material/history:")


def _draw_summary(workspace: Workspace) -> None:
    dataset = workspace.dataset
    if dataset is None and not workspace.fits:
        return
    lines = []
    if dataset is not None:
        lines += [
            f"**{plain(dataset.name)}**",
            f"{counted(dataset.n_rows, 'row')}, {describe_columns(dataset)}",
        ]
    fits = counted(len(workspace.fits), "fit")
    if n_stopped := sum(fit.model.stopped_ for fit in workspace.fits.values()):
        fits += f", {n_stopped} stopped"
    st.caption("  \n".join([*lines, fits]))
    with st.popover("Start afresh", icon=":material/restart_alt:", type="tertiary"):
        st.markdown("This deletes your data, fits and settings, from memory and from disk.")
        st.button("Delete everything", type="primary", on_click=session.start_afresh)
