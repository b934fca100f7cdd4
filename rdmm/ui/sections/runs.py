"""Jobs of many fits: a search, a check or a study. A stopped run replaces no result."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from rdmm import ui
from rdmm.analysis import FitResult
from rdmm.errors import InputError
from rdmm.parallel import RunCallback, RunProgress
from rdmm.ui.server.memory import memory_to_fit


@dataclass(frozen=True, eq=False)
class _Runs:
    """The last finished result with what was asked of it, and any later one that was stopped."""

    finished: Any = None
    request: object = None
    stopped: Any = None
    how_far: str = ""


@dataclass(frozen=True)
class RunSlot:
    """Where the runs of one kind on one subject, such as a fit, are kept in the workspace."""

    kind: str
    subject: Hashable = None

    def start(
        self,
        title: str,
        request: object,
        run: Callable[[ui.Job, RunCallback], object],
        memory: int = 0,
    ) -> None:
        """Call ``run`` in the background, unless an equal request is finished or under way."""
        workspace, asked = ui.current_workspace(), (self.subject, request)

        def keep(runs: _Runs) -> None:
            workspace.put(self.kind, {**workspace.get(self.kind, {}), self.subject: runs})

        def work(job: ui.Job) -> str | None:
            done = total = 0

            def report(progress: RunProgress) -> bool:
                nonlocal done, total
                done, total = progress.done, progress.total
                return job.report(progress.fraction, str(progress))

            try:
                result = run(job, report)
            except InputError:
                if not job.stop_requested:
                    raise
                return None
            if not done:
                return None
            how_far, earlier = f"{done:,} of {total:,}", self._in(workspace.get(self.kind, {}))
            is_whole = done == total
            keep(
                _Runs(result, request)
                if is_whole
                else replace(earlier, stopped=result, how_far=how_far)
            )
            return how_far

        if workspace.job_for(self.kind, asked):
            return
        if (runs := self._runs).request == request:
            keep(_Runs(runs.finished, request))
            workspace.forget_ended(self.kind)
            st.toast("This has been run already, so its result is shown.", icon=":material/check:")
        else:
            workspace.submit(self.kind, title, work, memory, asked)

    @property
    def is_empty(self) -> bool:
        return self._runs.finished is None and self._runs.stopped is None

    def choose(self, units: str) -> Any:
        """The result to draw, or None. A stopped run is announced, with its count of ``units``."""
        runs = self._runs
        if runs.stopped is None:
            return runs.finished
        text, icon = f"The last run was stopped after {runs.how_far} {units}.", ":material/pause:"
        if runs.finished is None:
            st.warning(f"{text} These results rest on that part alone.", icon=icon)
            return runs.stopped
        with st.container(horizontal=True, vertical_alignment="center"):
            notice = st.container()
            if st.toggle("Show the stopped run", key=f"{self.kind}.stopped.{id(runs)}"):
                notice.warning(f"{text} These results rest on that part alone.", icon=icon)
                return runs.stopped
            notice.info(f"{text} These are the results of the earlier, finished run.", icon=icon)
        return runs.finished

    def forget_others(self, wanted: Collection[Hashable]) -> None:
        """Free the runs of this kind whose subjects are gone."""
        workspace = ui.current_workspace()
        held = workspace.get(self.kind, {})
        workspace.put(self.kind, {key: runs for key, runs in held.items() if key in wanted})

    @property
    def _runs(self) -> _Runs:
        return self._in(ui.current_workspace().get(self.kind, {}))

    def _in(self, held: dict[Hashable, _Runs]) -> _Runs:
        return held.get(self.subject, _Runs())


@dataclass(frozen=True)
class FitRuns(RunSlot):
    """The runs of one kind that refit the rows of one fit."""

    memory: int = 0

    @classmethod
    def of(cls, kind: str, result: FitResult) -> FitRuns:
        return cls(kind, _subject(result), memory_to_fit(result.dataset, result.model, refits=True))

    def start(
        self,
        title: str,
        request: object,
        run: Callable[[ui.Job, RunCallback], object],
        memory: int = 0,
    ) -> None:
        self.forget_others([_subject(fit) for fit in ui.current_workspace().fits.values()])
        super().start(title, request, run, memory or self.memory)

    @property
    def finished(self) -> Any:
        return self._runs.finished

    @property
    def is_untried(self) -> bool:
        """Nor was a run stopped, or refused, and no other fit's run is under way."""
        job = ui.current_workspace().job(self.kind)
        return self.is_empty and self._job is None and not (job and job.active)

    @property
    def is_running(self) -> bool:
        return self._job is not None and self._job.active

    def watch(self) -> bool:
        return ui.watch(self._job)

    @property
    def _job(self) -> ui.Job | None:
        jobs = ui.current_workspace().jobs(self.kind)
        own = [
            job for job in jobs if isinstance(job.request, tuple) and job.request[0] == self.subject
        ]
        return next((job for job in own if job.active), own[-1] if own else None)


def _subject(result: FitResult) -> Hashable:
    """What tells a fit from others, even after a renaming."""
    return result.parameters, result.dataset.digest
