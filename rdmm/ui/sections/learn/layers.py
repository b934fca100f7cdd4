"""Lesson 2: layers and pathways."""

from __future__ import annotations

import streamlit as st

from rdmm import ui
from rdmm.analysis import FitResult
from rdmm.analysis.lessons.layers import fit_arches
from rdmm.analysis.overview import fit_summary
from rdmm.plots import lessons as figures
from rdmm.ui.sections.learn.panel import Panel, shared
from rdmm.ui.sections.learn.questions import Question, ask


def _change_of_bic(fit: FitResult) -> tuple[float, str]:
    own, before = (fit_summary(one)["bic"] for one in (fit, shared(fit_arches, 2, 3)))
    return own - before, (
        f"BIC goes from {before:,.0f} to {own:,.0f}. It rewards a closer fit, and charges for "
        "every parameter."
    )


def _growth(fit: FitResult) -> tuple[float, str]:
    own, single = (one.model.n_parameters_ for one in (fit, shared(fit_arches, 1, 1)))
    return own / single, (
        f"They go from {single} to {own}, which is {own / single:.1f} times as many. The "
        "clusters share the pieces, so each piece is paid for once."
    )


QUESTIONS = (
    Question(
        "Two clusters of three pieces draw both arches. What will a **fourth piece** do to BIC?",
        {"clusters": 2, "pieces": 4},
        ("Lower it", "Raise it"),
        (0,),
        _change_of_bic,
    ),
    Question(
        "**Three clusters of four pieces** make 12 times the pathways of one cluster of one "
        "piece. How many times the parameters?",
        {"clusters": 3, "pieces": 4},
        ("Under 6 times", "6 to 12 times", "Over 12 times"),
        (6, 12),
        _growth,
    ),
)


def draw() -> None:
    panel = Panel("layers")
    st.markdown(
        "The first layer chooses a **cluster**, and the second a **piece of its shape**. Each "
        "combination is a **pathway**. All clusters share the pieces, so pathways multiply while "
        "parameters only add up."
    )
    left, right = st.columns([1, 3], gap="medium")
    with left:
        clusters = panel.slider("Clusters K₁", "clusters")
        pieces = panel.slider("Pieces K₂", "pieces")
        fit = shared(fit_arches, clusters, pieces)
        summary = fit_summary(fit)
        st.metric("Pathways", f"{clusters} × {pieces} = {clusters * pieces}")
        st.metric("Parameters", summary["n_parameters"])
        st.metric("BIC (lower is better)", f"{summary['bic']:,.0f}")
    with right:
        ui.chart(
            figures.pathway_ellipses(fit, 400),
            "Each ellipse is a pathway, on two of six variables. Three pieces draw both arches: "
            "take some away, and see what is lost.",
            key="learn.arches",
            name="layers and arches",
        )
    ask(panel, QUESTIONS, fit)
