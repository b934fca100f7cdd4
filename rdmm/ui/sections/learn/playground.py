"""A plane on which the student places points, and both fits follow."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from rdmm import ui
from rdmm.analysis.lessons.plane import PlaneFit
from rdmm.analysis.lessons.playground import fit_both, preset
from rdmm.analysis.lessons.tables import table_of
from rdmm.errors import InputError
from rdmm.model.parameters import Array
from rdmm.ui.link_values import Points
from rdmm.ui.sections.data.preparing import use_prepared
from rdmm.ui.sections.fit import form_values
from rdmm.ui.sections.learn import history
from rdmm.ui.sections.learn.panel import Panel, shared
from rdmm.ui.sections.learn.planes import mount, picture_of
from rdmm.ui.server.session import showing

# Each one's label and its number of clusters.
_PRESETS = {
    "two": ("Two groups", 2),
    "stray": ("One stray", 2),
    "heavy": ("Heavy tails", 2),
    "three": ("Three groups", 3),
    "blank": ("Blank", 1),
}
_DEGENERATE = "A cluster rests on a few points, or on a line. Add points, or use fewer clusters."
_HEARD, _REFUSED = "playground.heard", "playground.refused"
_STROKE, _BEFORE = "playground.stroke", "playground.before"


def draw() -> None:
    st.markdown(
        "**Drag one point far away**, on either plane, and watch both fits. The Gaussian one must "
        "stretch to reach it. The robust one lowers **ν**, which makes its tails heavier, and "
        "gives the point little **weight**."
    )
    panel = Panel("playground")
    ui.fragment(_draw_planes)(panel, (panel["preset"], panel["clusters"]))


def _draw_planes(panel: Panel, in_address: tuple[str, int]) -> None:
    if (panel["preset"], panel["clusters"]) != in_address:
        st.rerun()  # Only a run of the whole page writes the address bar.
    history.remember(panel)
    points = np.array(panel["points"]) if panel["points"] else preset(panel["preset"])
    fits: tuple[PlaneFit, ...] = ()
    try:
        if panel["points"]:
            fits = fit_both(points, panel["clusters"])
        else:
            fits = shared(_fit_preset, panel["preset"], panel["clusters"])
        notice = _DEGENERATE if any(fit.degenerate for fit in fits) else ""
    except InputError as error:
        notice = str(error)
    _draw_controls(panel, points if fits else None)
    limits = panel.controls["points"].kind
    assert isinstance(limits, Points)
    data = {
        "points": points.tolist(),
        "most": limits.most,
        "furthest": limits.furthest,
        "fits": [picture_of(fit) for fit in fits],
        "notice": st.session_state.pop(_REFUSED, notice),
        "heard": st.session_state.get(_HEARD),
    }
    mount("playground", data, partial(_take, panel))
    st.caption(
        "The fainter a dot, the less it counts: point at one for its weight. Contours lie 1 and "
        "2 units of spread from a centre, and dotted ones are from before your last move."
    )


def _fit_preset(name: str, n_clusters: int) -> tuple[PlaneFit, PlaneFit]:
    return fit_both(preset(name), n_clusters)


def _draw_controls(panel: Panel, fitted: Array | None) -> None:
    def choose(name: str | None) -> None:
        if name is not None:
            panel.set(preset=name, clusters=_PRESETS[name][1], points=())

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.pills(
            "Start from",
            panel.options("preset"),
            format_func=lambda name: _PRESETS[name][0],
            persist_state="session",
            # None is chosen once the points have changed, so that the same can be chosen again.
            **showing("playground.preset", None if panel["points"] else panel["preset"], choose),
        )
        panel.choice("Clusters", "clusters")
        st.button(
            "Undo",
            icon=":material/undo:",
            disabled=not history.can_undo(),
            on_click=history.undo,
            args=(panel,),
        )
        is_sent = st.button("Send to Data", icon=":material/table_chart:", disabled=fitted is None)
    if is_sent and fitted is not None:
        with ui.guarded():
            use_prepared(ui.current_workspace(), table_of(fitted, "Playground"))
            form_values.suggest("auto")
            ui.go_to("data")


def _take(panel: Panel, report: dict[str, Any]) -> None:
    """The browser sends all its points as a link would hold them, and so under the same limits."""
    state, kind = st.session_state, panel.controls["points"].kind
    stroke, state[_HEARD] = str(report.get("stroke")), str(report.get("id"))
    try:
        points = kind.read(str(report.get("points")))
    except ValueError:
        state[_REFUSED] = f"That change was not kept: the plane takes {kind.expected}."
        return
    # A stroke reports many times, and is undone as one.
    if state.get(_STROKE) != stroke:
        state[_STROKE], state[_BEFORE] = stroke, history.remember(panel)
    panel.set(points=points, preset=panel["preset"] if points else "blank")
    history.remember(panel, after=state[_BEFORE])
