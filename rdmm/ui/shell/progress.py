"""Show background jobs while they run. A page is polled from one fragment only."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial

import streamlit as st

from rdmm.data.wording import counted
from rdmm.ui.server.jobs import Job
from rdmm.ui.server.session import current_workspace, server
from rdmm.ui.shell.guard import fragment
from rdmm.ui.shell.text import in_page_words, plain

PAGE_POLL_SECONDS, SIDEBAR_POLL_SECONDS, SLOWEST_POLL_SECONDS = 0.3, 1.0, 6.0
# The share of the server's time that all visitors' polls may take together.
_POLLING_SHARE = 0.1
# What Streamlit itself spends on a poll, outside our drawing.
_LEAST_COST = 0.005
_WATCHED, _COST = "rdmm.watched", "rdmm.poll_cost"


def poll_seconds(quickest: float, cost: float, n_polling: int) -> float:
    """The wait between polls that each take ``cost`` seconds, when so many visitors poll."""
    return min(max(quickest, cost * n_polling / _POLLING_SHARE), SLOWEST_POLL_SECONDS)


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
    active = current_workspace().active_jobs
    _poll(partial(_draw_live, job, draw, active), [job, *active], PAGE_POLL_SECONDS)
    return True


def begin_run() -> None:
    """A run that a change of page cut short may have left its mark."""
    st.session_state.pop(_WATCHED, None)


def watch_from_sidebar(jobs: list[Job]) -> None:
    """Follow the jobs that were unfinished as the page began, unless the page does so itself."""
    if not st.session_state.pop(_WATCHED, False) and jobs:
        _poll(partial(_draw_brief, jobs), jobs, SIDEBAR_POLL_SECONDS)


def _poll(draw: Callable[[], None], jobs: list[Job], quickest: float) -> None:
    """Draw again and again until a job ends, less often if drawing is slow or the server busy."""
    subject = (id(jobs[0]), quickest)

    def wanted() -> float:
        of, cost = st.session_state.get(_COST, (None, 0))
        return poll_seconds(quickest, _LEAST_COST + cost * (of == subject), server().pool.n_watched)

    seconds = wanted()

    def draw_timed() -> None:
        # Only a run of the whole page can change a fragment's interval.
        if not all(job.active for job in jobs) or not seconds / 3 < wanted() < seconds * 2:
            st.rerun()
        began = time.thread_time()
        draw()
        st.session_state[_COST] = subject, time.thread_time() - began

    fragment(draw_timed, seconds)()


def _status(job: Job, doing: Job) -> str:
    if (place := current_workspace().place(doing)) is not None:
        return f"Waiting: number {place} in the queue"
    if job.stop_requested:
        return "Stopping"
    return plain(doing.message or "Starting") + ", taking turns" * (doing.state == "queued")


def _draw_live(job: Job, draw: Callable[[Job], None] | None, active: list[Job]) -> None:
    workspace, doing = current_workspace(), server().pool.doing(job)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(doing.fraction, f"**{plain(job.title)}** · {_status(job, doing)}")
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
        draw(doing)


def _draw_brief(jobs: list[Job]) -> None:
    for job in jobs:
        doing = server().pool.doing(job)
        st.progress(doing.fraction, f"**{plain(job.title)}**  \n{_status(job, doing)}")
