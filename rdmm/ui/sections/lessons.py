"""The Learn page's four lessons."""

from __future__ import annotations

import streamlit as st

from rdmm import ui
from rdmm.analysis import FitResult, lessons
from rdmm.analysis.limits import nu_limit
from rdmm.analysis.overview import describe_nu, fit_summary
from rdmm.data.wording import counted
from rdmm.plots import lessons as figures

_ADDED, _STEP = "learn.added", "learn.step"
_MAX_ADDED = 60


def tails() -> None:
    st.markdown(
        "Each row gets a hidden **precision W**, and its distance from the centre is divided by "
        "√W. Most W are near 1; a few are tiny and throw their rows far out. **ν** says how much "
        "W varies, and so turns a Gaussian into a heavy-tailed Student-t."
    )
    values = [100, 30, 15, 10, 7, 5, 4, 3, 2.5]
    nu = st.select_slider(
        "ν: slide right for heavier tails", values, 5, width=520, **ui.kept("learn.nu")
    )
    sample = lessons.stretch_tails(float(nu))
    left, right = st.columns(2, gap="medium")
    with left:
        ui.chart(
            figures.stretched_sample(sample, 340),
            "Red rows drew a small W. Seeing only the dots, a fit estimates "
            f"ν = {_nu_of(sample.fit)}.",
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


def layers() -> None:
    st.markdown(
        "The first layer chooses a **cluster**, and the second a **piece of its shape**. Each "
        "combination is a **pathway**. All clusters share the pieces, so pathways multiply while "
        "parameters only add up."
    )
    left, right = st.columns([1, 3], gap="medium")
    with left:
        clusters = st.slider("Clusters K₁", 1, 3, 2, **ui.kept("learn.clusters"))
        pieces = st.slider("Pieces K₂", 1, 4, 3, **ui.kept("learn.pieces"))
        fit = lessons.fit_arches(clusters, pieces)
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


def outliers() -> None:
    settings = ui.current_workspace().settings
    added = settings.get(_ADDED, ())
    st.markdown(
        "Both models see the same two clusters and the same few **outliers**. The Gaussian one "
        "must stretch a cluster to cover them. The robust one gives them little weight."
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        distance = st.slider("Push the outliers outward", 1, 8, 6, **ui.kept("learn.distance"))
        count = st.slider("Number of outliers", 0, 30, 8, **ui.kept("learn.count"))
        st.button("Remove mine", disabled=not added, on_click=settings.pop, args=(_ADDED, None))
    pull = lessons.pull_outliers(count, distance, added)
    sides = (("Gaussian (DGMM)", pull.gaussian), ("Robust (RDMM)", pull.robust))
    for side, (column, (title, fit)) in enumerate(zip(st.columns(2), sides, strict=True)):
        key = f"learn.pull.{side}.{len(added)}"

        def add(key: str = key) -> None:
            clicked = [
                (point["x"], point["y"]) for point in st.session_state[key]["selection"]["points"]
            ]
            settings[_ADDED] = (*added, *clicked[:1])[-_MAX_ADDED:]

        with column.container(border=True, gap=None, key=f"learn.pull.{side}"):
            st.subheader(title, anchor=False)
            st.markdown(
                f"A centre moved **{pull.shift(fit):.2f}**, and a cluster's area changed "
                f"**{pull.stretch(fit):.1f}×**."
            )
            figure = figures.pulled_fit(fit, pull.matching(fit), pull.clean, 330)
            ui.chart(
                figure,
                "",
                key=key,
                name=f"outliers pull {title}",
                on_select=add,
                selection_mode="points",
                config={"displayModeBar": False},
            )
    st.caption(
        "Dotted ellipses are the fit without outliers, and crosses are the outliers. Click "
        "anywhere on a chart to add one of your own."
    )


def stochastic_em() -> None:
    steps = lessons.sem_steps()
    settings, last = ui.current_workspace().settings, len(steps) - 1
    reached = settings.get(_STEP, 0)
    left, right = st.columns([3, 2], gap="medium")
    with right:
        with st.container(horizontal=True):
            for label, icon, target in (
                ("Next iteration", "skip_next", min(reached + 1, last)),
                ("Back", "skip_previous", max(reached - 1, 0)),
                ("Restart", "replay", 0),
            ):
                st.button(
                    label,
                    icon=f":material/{icon}:",
                    type="primary" if icon == "skip_next" else "secondary",
                    disabled=target == reached,
                    on_click=settings.update,
                    args=({_STEP: target},),
                )
        st.markdown(
            "1. **Share** each row among the pathways, by how well each explains it.\n"
            "2. **Draw** its hidden W and factors z. A far row draws a small W.\n"
            "3. **Refit** each pathway to its rows, weighted by share × W, and update ν."
        )
        ui.chart(
            figures.sem_climb(steps, reached, 240),
            "The draws are random, so the climb wobbles once it is near the top.",
            key="learn.climb",
            name="climb of SEM",
        )
    with left:
        where = f"After {counted(reached, 'iteration')}" if reached else "A deliberately poor start"
        st.subheader(f"{where} :gray[:small[· ν = {_nu_of(steps[reached].fit)}]]", anchor=False)
        ui.chart(
            figures.sem_state(steps[reached], steps[reached - 1] if reached else None, 410),
            "Dotted ellipses are the previous iteration. Faint rows have low weight.",
            key="learn.state",
            name="state of SEM",
        )


def _nu_of(fit: FitResult) -> str:
    nu, meaning = describe_nu(fit)
    return f"{nu}, {meaning}" if nu_limit(fit.model) else nu
