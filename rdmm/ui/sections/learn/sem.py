"""Lesson 4: stochastic EM as a film, which the browser plays by itself."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from rdmm.analysis.lessons.sem import N_ITERATIONS, Film, film
from rdmm.ui.sections.learn.panel import Panel, shared
from rdmm.ui.sections.learn.planes import mount, picture_of
from rdmm.ui.sections.learn.questions import Question, ask

_STARTS = {"rough": "A rough guess", "kmeans": "k-means", "bad": "A bad guess"}
# The film, and the iteration at which it stands.
Still = tuple[Film, int]


def _falls(still: Still) -> tuple[float, str]:
    shown, iteration = still
    count = shown.falls(iteration)
    return count, (
        f"It falls in {count} of {iteration} iterations. The draws are random, so SEM can step "
        "downhill, which exact EM never does."
    )


def _shortfall(still: Still) -> tuple[float, str]:
    shown, iteration = still
    own, good = (one.robust[iteration].log_likelihood for one in (shown, shared(film, "kmeans")))
    return good - own, (
        f"It reaches {own:,.0f}, against {good:,.0f} from k-means. SEM only climbs from where it "
        "stands, so rdmm tries several starts and keeps the best."
    )


QUESTIONS = (
    Question(
        f"Play all {N_ITERATIONS} iterations from **k-means**. How often will the robust model's "
        "log-likelihood fall?",
        {"start": "kmeans", "iteration": N_ITERATIONS},
        ("Never", "1 to 4 times", "5 times or more"),
        (1, 5),
        _falls,
    ),
    Question(
        f"The **bad guess** puts two centres in one group. After {N_ITERATIONS} iterations, will "
        "the robust log-likelihood be within 10 of that from k-means?",
        {"start": "bad", "iteration": N_ITERATIONS},
        ("It catches up", "It stays behind"),
        (10,),
        _shortfall,
    ),
)


def _reel(start: str) -> dict[str, Any]:
    shown = shared(film, start)
    return {
        "start": start,
        "points": shown.points.round(2).tolist(),
        "frames": [
            [picture_of(fit) | {"height": round(fit.log_likelihood, 1)} for fit in fits]
            for fits in (shown.gaussian, shown.robust)
        ],
    }


def _rest_at(panel: Panel, report: dict[str, Any]) -> None:
    """The player says where it has stopped. One that still had another start is too late."""
    if report.get("start") == panel["start"]:
        with suppress(ValueError):
            panel.set(iteration=panel.controls["iteration"].kind.read(str(report.get("iteration"))))


def draw() -> None:
    panel = Panel("sem")
    st.markdown(
        "A fit begins with a guess, and **stochastic EM** (SEM) repeats three steps. **Share** "
        "each row among the clusters. **Draw** its hidden W, which is small for a far row. "
        "**Refit** each cluster to its rows, weighted by share × W."
    )
    rewind = partial(panel.set, iteration=0)
    start = panel.choice("Start from", "start", _STARTS.__getitem__, rewind)
    iteration = panel["iteration"]
    mount("player", _reel(start) | {"iteration": iteration}, partial(_rest_at, panel))
    st.caption(
        "The fainter a dot, the less it counts, and dotted contours are the iteration before. The "
        "log-likelihood says how well a model explains the rows: higher is better."
    )
    ask(panel, QUESTIONS, (shared(film, start), iteration))
