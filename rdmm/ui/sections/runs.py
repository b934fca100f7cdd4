"""Jobs of many fits: a search, a stability check or a study. A stopped run replaces no result."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from rdmm import ui
from rdmm.errors import InputError
from rdmm.parallel import RunCallback, RunProgress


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
                if done or not job.stop_requested:
                    raise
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
