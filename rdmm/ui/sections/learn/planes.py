"""Two planes side by side, drawn by a script of ours: the Gaussian fit and the robust one."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import streamlit as st

from rdmm import ui
from rdmm.analysis.lessons.plane import PlaneFit
from rdmm.analysis.wording import format_number
from rdmm.plots.parts.palette import CLUSTER_COLOURS
from rdmm.ui.locations import ASSETS
from rdmm.ui.sections.learn.panel import MODELS


def picture_of(fit: PlaneFit) -> dict[str, Any]:
    """A contour is the unit circle under an SVG matrix: a root of the scale, then the centre."""
    roots = np.linalg.cholesky(fit.scales).mT.reshape(-1, 4)
    tails = "no heavy tails" if fit.parameters.is_gaussian else fit.parameters.tails.describe()
    return {
        "contours": np.hstack([roots, fit.means]).round(3).tolist(),
        "clusters": fit.clusters.tolist(),
        "weights": fit.weights.round(2).tolist(),
        "tails": f"ν = {format_number(fit.nu)}: {tails}",
    }


def mount(name: str, data: dict[str, Any], hear: Callable[[dict[str, Any]], None]) -> None:
    """Run ``assets/<name>.js`` on the data. ``hear`` gets its reports, and must check them."""
    key = f"planes.{name}"

    def listen() -> None:
        ui.current_workspace()  # One that has expired takes the report with it.
        if isinstance(report := st.session_state.get(key, {}).get("report"), dict):
            hear(report)

    script = _asset("plane.js") + _asset(f"{name}.js")
    st.components.v2.component(f"rdmm_{name}", js=script, css=_asset("plane.css"))(
        key=key,
        data={"titles": MODELS, "colours": CLUSTER_COLOURS, **data},
        on_report_change=listen,
    )


@cache
def _asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")
