"""Show background jobs while they run. A page is polled from one fragment only."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from rdmm.data.wording import counted
from rdmm.ui.server.jobs import Job
from rdmm.ui.server.session import current_workspace
from rdmm.ui.shell.guard import fragment
from rdmm.ui.shell.text import in_page_words, plain

PAGE_POLL_SECONDS = 0.3
SIDEBAR_POLL_SECONDS = 1.0
_WATCHED = "rdmm.watched"


def watch(job: Job | None, draw: Callable[[Job], None] | None = None) -> bool:
    """Show a job's place in the queue or its progress, with Stop, and say if it is unfinished.

    ``draw(job)`` adds a live view beneath. The page reruns when the job ends; one that failed
    is then shown as its message, and one that was stopped too soon for a result says so.
    """
    if job is None:
        return False
    if not job.active:
        if job.error:
            st.error(
                plain(in_page_words(job.error)),
                title=plain(f"{job.title} failed"),
                icon=":material/error:",
            )
        elif job.state == "stopped" and job.result is None:
            text = f"**{plain(job.title)}** was stopped before it had a result. Nothing was kept."
            st.info(text, icon=":material/pause:")
        return False
    st.session_state[_WATCHED] = True
    fragment(_draw_live, PAGE_POLL_SECONDS)(job, draw, current_workspace().active_jobs)
    return True


def begin_run() -> None:
    """A run that a change of page cut short may have left its mark."""
    st.session_state.pop(_WATCHED, None)


def watch_from_sidebar(jobs: list[Job]) -> None:
    """Follow the jobs that were unfinished as the page began, unless the page does so itself."""
    if not st.session_state.pop(_WATCHED, False) and jobs:
        fragment(_draw_brief, SIDEBAR_POLL_SECONDS)(jobs)


def _status(job: Job) -> str:
    place = current_workspace().place(job)
    if place is not None:
        return f"Waiting: number {place} in the queue"
    if job.stop_requested:
        return "Stopping"
    return plain(job.message or "Starting")


def _rerun_if_any_ended(jobs: list[Job]) -> None:
    if not all(job.active for job in jobs):
        st.rerun()


def _draw_live(job: Job, draw: Callable[[Job], None] | None, active: list[Job]) -> None:
    _rerun_if_any_ended([job, *active])
    workspace = current_workspace()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(job.fraction, f"**{plain(job.title)}** · {_status(job)}")
        st.button(
            "Stop",
            key=f"stop.{id(job)}",  # A second click must not reach the next job in the queue.
            icon=":material/stop_circle:",
            on_click=workspace.stop,
            args=(job,),
        )
    if others := [plain(other.title) for other in active if other is not job]:
        st.caption(f"{counted(len(others), 'more job')} of yours: {'; '.join(others)}")
    if draw is not None:
        draw(job)


def _draw_brief(jobs: list[Job]) -> None:
    _rerun_if_any_ended(jobs)
    for job in jobs:
        st.progress(job.fraction, f"**{plain(job.title)}**  \n{_status(job)}")
