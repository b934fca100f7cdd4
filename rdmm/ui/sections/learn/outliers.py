"""Lesson 3: what a few outliers do to each model."""

from __future__ import annotations

import numpy as np
import streamlit as st

from rdmm import ui
from rdmm.analysis.lessons.outliers import Pull, pull_outliers
from rdmm.plots import lessons as figures
from rdmm.ui.sections.learn.panel import MODELS, Panel, shared
from rdmm.ui.sections.learn.questions import Question, ask


def _gaussian_stretch(pull: Pull) -> tuple[float, str]:
    gaussian, robust = map(pull.stretch, (pull.gaussian, pull.robust))
    return gaussian, (
        f"Its area changes {gaussian:.1f}×, against {robust:.1f}× in the robust fit. A Gaussian "
        "feels the square of a row's distance."
    )


def _outliers_weight(pull: Pull) -> tuple[float, str]:
    weights = pull.robust.weights[pull.clean.n_rows :]
    return weights.sum(), (
        f"Their weights add up to {weights.sum():.1f}, while a typical row of the clusters has "
        f"{np.median(pull.robust.weights[: pull.clean.n_rows]):.1f} by itself."
    )


QUESTIONS = (
    Question(
        "Just **2 outliers**, pushed out to **8**, join 240 ordinary rows. How much will the "
        "area of a Gaussian cluster grow?",
        {"count": 2, "distance": 8},
        ("By under a tenth", "By a tenth to a half", "By over a half"),
        (1.1, 1.5),
        _gaussian_stretch,
    ),
    Question(
        "Now **10 outliers** at **8**. In the robust fit, how much will all ten count together?",
        {"count": 10, "distance": 8},
        ("Less than 1 row", "1 to 5 rows", "More than 5 rows"),
        (1, 5),
        _outliers_weight,
    ),
)


def draw() -> None:
    panel = Panel("outliers")
    st.markdown(
        "Both models see the same two clusters and the same few **outliers**. The Gaussian one "
        "must stretch a cluster to cover them. The robust one gives them little weight."
    )
    with st.container(horizontal=True, gap="medium"):
        distance = panel.slider("Push the outliers outward", "distance")
        count = panel.slider("Number of outliers", "count")
    pull = shared(pull_outliers, count, distance)
    sides = zip(st.columns(2), MODELS, (pull.gaussian, pull.robust), strict=True)
    for side, (column, title, fit) in enumerate(sides):
        with column.container(border=True, gap=None, key=f"learn.pull.{side}"):
            st.subheader(title, anchor=False)
            st.markdown(
                f"A centre moved **{pull.shift(fit):.2f}**, and a cluster's area changed "
                f"**{pull.stretch(fit):.1f}×**."
            )
            figure = figures.pulled_fit(fit, pull.matching(fit), pull.clean, 330)
            ui.chart(figure, "", key=f"learn.pulled.{side}", name=f"outliers pull {title}")
    st.caption(
        "Dotted ellipses are the fit without outliers, and crosses are the outliers. To place "
        "your own, go to the Playground."
    )
    ask(panel, QUESTIONS, pull)
