"""Lesson 1: what ν is."""

from __future__ import annotations

import numpy as np
import streamlit as st

from rdmm import ui
from rdmm.analysis.lessons.tails import StretchedSample, stretch_tails
from rdmm.analysis.limits import nu_limit
from rdmm.analysis.overview import describe_nu
from rdmm.plots import lessons as figures
from rdmm.ui.sections.learn.panel import Panel, following, shared
from rdmm.ui.sections.learn.questions import Question, ask


def _far_rows(sample: StretchedSample) -> tuple[float, str]:
    before, after = (
        int((np.abs(rows[:, 0]) > 4).sum()) for rows in (sample.gaussian, sample.fit.dataset.values)
    )
    return after, (
        f"Of {sample.fit.n_rows} rows, {after} lie out there. Before the division by √W, "
        f"{before or 'none'} did."
    )


def _least_weight(sample: StretchedSample) -> tuple[float, str]:
    weight = sample.fit.weights.min()
    return weight, (
        f"It has a weight of {weight:.2f}. A fit discounts far rows only as much as the tails "
        f"call for, and this one estimates ν = {describe_nu(sample.fit)[0]}."
    )


QUESTIONS = (
    Question(
        "A Gaussian puts about 1 row in 16,000 beyond ±4 on Variable 1. With **ν = 3**, how many "
        "of these 800 rows will lie there?",
        {"nu": 3},
        ("Fewer than 5", "5 to 49", "50 or more"),
        (5, 50),
        _far_rows,
    ),
    Question(
        "In a fit, a typical row has a weight near 1. With **ν = 100**, how much will the "
        "furthest row count?",
        {"nu": 100},
        ("Under a tenth", "A tenth to a half", "Over a half"),
        (0.1, 0.5),
        _least_weight,
    ),
)


def draw() -> None:
    panel = Panel("tails")
    st.markdown(
        "Each row gets a hidden **precision W**, and its distance from the centre is divided by "
        "√W. Most W are near 1; a few are tiny and throw their rows far out. **ν** (say “new”) "
        "sets how much W varies, and so turns a Gaussian into a heavy-tailed Student-t."
    )
    nu = st.select_slider(
        "ν: slide right for heavier tails",
        panel.options("nu"),
        width=520,
        **following(panel.controls["nu"]),
    )
    sample = shared(stretch_tails, float(nu))
    estimate, meaning = describe_nu(sample.fit)
    left, right = st.columns(2, gap="medium")
    with left:
        ui.chart(
            figures.stretched_sample(sample, 340),
            f"Red rows drew a small W. Seeing only the dots, a fit estimates ν = {estimate}"
            + (f", {meaning}." if nu_limit(sample.fit.model) else "."),
            key="learn.sample",
            name="sample of a t",
        )
    with right:
        ui.chart(
            figures.tail_chances(nu, 340),
            "What a Gaussian calls impossible, a t expects now and then, so it need not bend.",
            key="learn.chances",
            name="tail chances",
        )
    ask(panel, QUESTIONS, sample)
