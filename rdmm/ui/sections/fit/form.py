"""The Fit page's controls."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import streamlit as st

from rdmm.data import Dataset
from rdmm.errors import InputError
from rdmm.estimator import RDMM
from rdmm.model.sharing import NU_SHARINGS
from rdmm.ui.sections.fit import form_values
from rdmm.ui.sections.fit.form_values import AUTO, FIXED, FROM_FIT, MAX_LAYERS, field
from rdmm.ui.sections.fit.running import start_fit
from rdmm.ui.server.session import get_setting
from rdmm.ui.server.workspace import Workspace
from rdmm.ui.shell.browser import is_narrow
from rdmm.ui.shell.guard import guarded
from rdmm.ui.shell.text import CONTROLS

_SUBSCRIPTS = "₀₁₂₃₄₅"
_MODELS = {"RDMM": "RDMM", "DGMM": "DGMM"}
_DEPTHS = {AUTO: "Auto", **{depth: str(depth) for depth in range(1, MAX_LAYERS + 1)}}
_SHARINGS = {name: kind.label.capitalize() for name, kind in NU_SHARINGS.items()} | {FIXED: "Fixed"}
_ALGORITHMS = {"sem": "SEM", "mcem": "MCEM", "em": "EM"}
_STARTS = {
    "auto": "Robust",
    "kmeans": "k-means",
    "random": "Random",
    "layerwise": "The paper's",
    FROM_FIT: "Current fit",
}
_CLUSTERS_OFFERED = 50
_STARTED = "fit.started"


def _choice(
    label: str,
    name: str,
    options: dict[Any, str],
    meaning: str,
    then: Callable[[], None] | None = None,
    **more: Any,
) -> Any:
    return st.segmented_control(
        label,
        options,
        format_func=options.__getitem__,
        required=True,
        help=meaning,
        **more,
        **field(name, then),
    )


def _count(label: str, name: str, least: int = 1, **more: Any) -> None:
    st.number_input(label, min_value=least, step=1, width=125, **more, **field(name))


def _optional(name: str, least: float, meaning: str, label: str = "", **more: Any) -> None:
    """A number that may be left blank, for the estimator's own default."""
    label, usual = label or CONTROLS[name], RDMM().get_params().get(name)
    more.setdefault("placeholder", f"{usual:g}" if isinstance(usual, int | float) else "auto")
    if isinstance(least, float):
        more["format"] = "%g"
    st.number_input(label, min_value=least, value=None, help=meaning, **more, **field(name))


def ask_for_clusters() -> None:
    tied, settings = field("k1"), form_values.current()
    limit = get_setting("fit.max_components") or RDMM().max_components
    st.selectbox(
        "Clusters",
        sorted({AUTO, *range(1, _CLUSTERS_OFFERED + 1), settings["k1"]}),
        format_func=lambda count: "Auto" if count == AUTO else str(count),
        help="How many groups to find. Auto chooses from 1 to "
        f"{limit}, a limit that you can change under Expert settings.",
        width=125,
        **tied,
    )


def draw_settings(dataset: Dataset) -> None:
    def respace() -> None:
        depth = form_values.current()["depth"]
        form_values.update(**form_values.spaced_dims(depth, dataset.n_features))

    with st.container(horizontal=True):
        model = _choice(
            "Model",
            "model",
            _MODELS,
            "RDMM is robust: it gives far-off rows less weight. "
            "DGMM is the Gaussian model, in which every row counts in full.",
        )
        depth = _choice(
            "Layers",
            "depth",
            _DEPTHS,
            "Deeper layers let a cluster take a bent or lumpy shape. "
            "Auto chooses the layers and their sizes from the data. Layers need two measurements.",
            then=respace,
            disabled=not dataset.has_factors,
        )
    if depth != AUTO:
        with st.container(horizontal=True):
            for layer in range(1, depth + 1):
                mark = _SUBSCRIPTS[layer]
                if layer > 1:
                    _count(f"Components K{mark}", f"k{layer}")
                meaning = "With 0, a cluster's variables are independent: a latent profile model."
                least, hint = (0, meaning) if depth == 1 else (1, None)
                _count(f"Dimensions r{mark}", f"r{layer}", least, help=hint)
    with st.container(horizontal=True):
        sharing = _choice(
            "Tails (ν)",
            "nu_sharing",
            _SHARINGS,
            "ν measures the tails: near 3 they are heavy, and above 30 almost Gaussian. "
            "Estimate one ν for all rows, one for each cluster or pathway, or fix it.",
            disabled=model == "DGMM" or not dataset.variables,
        )
        if sharing == FIXED and model == "RDMM":
            st.number_input("Fixed ν", min_value=0.5, step=0.5, width=84, **field("nu"))
        _choice(
            "Algorithm",
            "algorithm",
            _ALGORITHMS,
            "SEM draws the hidden values once an iteration, MCEM draws them many times, "
            "and EM uses their exact averages.",
            disabled=get_setting("fit.published", False),
        )


def draw_preset() -> None:
    meaning = (
        "The paper's algorithm: SEM from ten of its starts, with no prior, short runs or "
        "polish. It is much slower, and you can watch SEM do the whole climb."
    )
    st.toggle("As published", help=meaning, **field("published"))


def draw_expert_settings() -> None:
    settings = form_values.current()
    preset = get_setting("fit.published", False)
    exact, mcem = (settings["algorithm"] == name and not preset for name in ("em", "mcem"))
    no_nu = not form_values.estimates_nu(settings)
    with (
        st.popover("Expert settings", icon=":material/tune:"),
        st.container(width=300 if is_narrow() else 560),
    ):
        if preset:
            st.caption("**As published** sets the greyed options itself.")
        start, run, tails = st.tabs(["Start", "Iterations", "Shape and ν"])
        with start:
            _choice(
                "Start from",
                "init",
                _STARTS,
                "Robust starts resist outliers. The current fit may be a DGMM, and must have "
                "the same architecture.",
                disabled=preset,
            )
            with st.container(horizontal=True):
                _optional("n_init", 1, "How many starts are tried.")
                meaning, is_given = "The most that Auto tries.", settings["k1"] != AUTO
                _optional("max_components", 1, meaning, disabled=is_given)
                _optional("random_state", 0, "A seed repeats a fit.", placeholder="random")
        with run:
            with st.container(horizontal=True):
                _optional("max_iter", 1, "The run ends here at the latest.")
                _optional("burn_in", 0, "Early iterations to discard.", disabled=exact)
                _optional(
                    "tol",
                    0.0,
                    "Stop below this gain a row; 0 never stops.",
                    label="Tolerance",
                    disabled=preset,
                )
            with st.container(horizontal=True):
                for label, name in (("First draws", "first_draws"), ("Last draws", "last_draws")):
                    meaning = "MCEM's draws grow between these."
                    _optional(name, 1, meaning, label=label, disabled=not mcem)
            with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
                estimates = {"best": "Best iterate", "average": "Average"}
                _choice(
                    "Keep", "estimate", estimates, "After the burn-in.", disabled=exact or preset
                )
                st.toggle("Polish with exact EM", disabled=exact or preset, **field("polish"))
                meaning = "Use the prior, take tied values as rough, and keep ν from collapsing."
                st.toggle("Safeguards", help=meaning, disabled=preset, **field("safeguards"))
            st.toggle(
                "Check cells",
                help="Treat a cell that is improbable given the rest of its row as a gap.",
                disabled=preset or settings["noise"] == "full",
                **field(f"check_cells_{settings['model']}"),
            )
        with tails:
            with st.container(horizontal=True):
                noises = {"diagonal": "Diagonal", "full": "Full"}
                _choice("Noise Ψ", "noise", noises, "Full noise needs many rows and no gaps.")
                _optional("min_noise", 0.0, "Relative to each variable's spread.")
                meaning = "They draw each cluster towards a shared shape; 0 for no prior."
                _optional("prior_rows", 0.0, meaning)
            with st.container(horizontal=True):
                _optional("nu_init", 0.5, "Where ν begins.", disabled=no_nu)
                bounds = zip(("Least", "Greatest"), ("low", "high"), RDMM().nu_bounds, strict=True)
                for word, side, usual in bounds:
                    more = {"placeholder": f"{usual:g}", "disabled": no_nu}
                    _optional(
                        f"nu_{side}", 0.5, "A bound on the estimate.", label=f"{word} ν", **more
                    )


def settle_depth(dataset: Dataset) -> None:
    """A table without two measurements has no layers to choose."""
    if not dataset.has_factors and form_values.current()["depth"] != AUTO:
        form_values.update(depth=AUTO)


def draw_button(workspace: Workspace, dataset: Dataset, key: str, disabled: bool = False) -> bool:
    """The Fit button. True if it has just started a fit, or found it stored."""
    pressed = st.button(
        "Fit",
        key=key,
        type="primary",
        icon=":material/play_arrow:",
        width=125,
        disabled=disabled,
        on_click=submit,
        args=(workspace, dataset),
    )
    return bool(st.session_state.pop(_STARTED, False)) and pressed


def submit(workspace: Workspace, dataset: Dataset) -> None:
    """Start a fit with the settings as they stand."""
    with guarded():
        settle_depth(dataset)
        estimator = form_values.make_estimator(form_values.current())
        if estimator.init == FROM_FIT:
            if workspace.fit is None:
                raise InputError(
                    "There is no current fit to start from. Fit once from another start, "
                    "under Expert settings."
                )
            estimator.set_params(init=workspace.fit.model)
        if start_fit(workspace, dataset, estimator) is None:
            st.toast("You have this fit already, so it is shown.", icon=":material/check:")
        form_values.mark_as_used()
        st.session_state[_STARTED] = True
