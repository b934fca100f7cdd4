"""Lesson 6: a skewed cloud is not several clusters."""

from __future__ import annotations

import streamlit as st

from rdmm import ui
from rdmm.analysis.lessons.skew import Counts, count_clusters
from rdmm.data.wording import counted
from rdmm.plots import lessons as figures
from rdmm.ui.sections.learn.panel import Panel, shared
from rdmm.ui.sections.learn.questions import Question, ask

_OPTIONS, _BORDERS = ("One", "Two", "Three or more"), (2, 3)


def _chosen_by_bic(counts: Counts) -> tuple[float, str]:
    count = counts.by_bic.n_clusters
    return count, (
        f"BIC takes {counted(count, 'Gaussian')}. A logarithm changes the shape of the cloud, "
        "and not who is in it, so clusters that it removes were only shape."
    )


def _chosen_by_auto(counts: Counts) -> tuple[float, str]:
    count = counts.by_auto.n_clusters
    return count, (
        f"Auto finds {counted(count, 'cluster')}, where BIC takes {counts.by_bic.n_clusters}. "
        "It draws a border only where the rows thin out."
    )


QUESTIONS = (
    Question(
        "Take **logarithms** of the most skewed single cloud. How many Gaussians will BIC want?",
        {"skew": 5, "groups": 1, "log": True},
        _OPTIONS,
        _BORDERS,
        _chosen_by_bic,
    ),
    Question(
        "Now there really are **two groups**, both very skewed, and no logarithms. How many "
        "clusters will Auto find?",
        {"skew": 5, "groups": 2, "log": False},
        _OPTIONS,
        _BORDERS,
        _chosen_by_auto,
    ),
)


def draw() -> None:
    panel = Panel("skew")
    st.markdown(
        "Incomes, sizes and concentrations are **skewed**: many small values, and a few large. "
        "One ellipse cannot follow that shape, so a score of fit such as **BIC** asks for several. "
        "**Auto**, which rdmm uses, also asks whether the rows thin out between them."
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        skew = panel.slider("Skew", "skew")
        n_groups = panel.choice("True groups", "groups")
        take_logs = panel.toggle("Take logarithms", "log")
    with st.spinner("Fitting"):
        counts = shared(count_clusters, skew, n_groups, take_logs)
    beaten = f"Their BIC is {counts.gain:,.0f} below that of one Gaussian."
    sides = (
        ("BIC", counts.by_bic, beaten if counts.gain else "No mixture beats one Gaussian."),
        ("Auto", counts.by_auto, "The robust fit, left to choose the number itself."),
    )
    for column, (name, fit, remark) in zip(st.columns(2), sides, strict=True):
        with column.container(border=True, gap=None):
            st.subheader(f"By {name}: {counted(fit.n_clusters, 'cluster')}", anchor=False)
            st.markdown(remark)
            figure = figures.counted_clusters(fit, 300)
            ui.chart(figure, "", key=f"learn.count.{name}", name=f"clusters by {name}")
    st.caption(
        "Both charts show the same rows. Where two colours meet, look for a gap: without one, the "
        "border is only a cut through one cloud. In your own table, the Data page straightens "
        "skewed columns for you."
    )
    ask(panel, QUESTIONS, counts)
