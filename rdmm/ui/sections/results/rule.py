"""The outlier rule that a visitor has chosen. Every page and export follows it."""

from __future__ import annotations

import numpy as np
import streamlit as st

from rdmm.analysis import FitResult
from rdmm.analysis.rules import DEFAULT_RULE, TAILS_RULE, OutlierRule, Rule, ScoreRule
from rdmm.analysis.wording import format_number
from rdmm.plots.scores import MOST_LINES_OUT
from rdmm.ui.server.session import current_workspace, get_setting, kept, key_for, set_setting

_KIND, _LINE, _TOP, _SHARE, _REFERENCE, _LEVEL = (
    f"outliers.{name}" for name in ("kind", "line", "top", "share", "reference", "level")
)
_SLIDER = "outliers.slider"
_KINDS = {"line": "Beyond the line", "top": "Top N", "share": "Top %", "distance": "By distance"}
_DEFAULT_TOP, _DEFAULT_PERCENT = 10, 5.0
_REFERENCES = {"tails": "Even for heavy tails", "core": "For the Gaussian core"}
_LEVELS = (0.1, 0.05, 0.01, 1e-3, 1e-4, 1e-6)
# The slider's stops, on a logarithmic scale from a typical row's score to the histogram's end.
_STOPS = 80


def current_rule() -> Rule:
    kind = get_setting(_KIND, "line")
    if kind == "top":
        return ScoreRule(top=get_setting(_TOP, _DEFAULT_TOP))
    if kind == "share":
        return ScoreRule(share=get_setting(_SHARE, _DEFAULT_PERCENT) / 100)
    if kind == "distance":
        reference = get_setting(_REFERENCE, TAILS_RULE.reference)
        return OutlierRule(reference, get_setting(_LEVEL, TAILS_RULE.level))
    return ScoreRule(get_setting(_line_key()))


def _line_key() -> str:
    """A score that was chosen for one table means nothing for the next."""
    fit = current_workspace().fit
    return _LINE if fit is None else key_for(fit.dataset, _LINE)


def ask_for_rule(result: FitResult) -> Rule:
    kind = st.segmented_control(
        "Flag the rows",
        _KINDS,
        default="line",
        format_func=_KINDS.__getitem__,
        required=True,
        help="Every page and export follows this choice. The first three use the outlier score. "
        "The last is the paper's view: how far a row lies from its own pathway.",
        **kept(_KIND),
    )
    if kind == "top":
        st.number_input("How many rows", 0, None, _DEFAULT_TOP, **kept(_TOP))
    elif kind == "share":
        st.number_input("Percent of rows", 0.0, 100.0, _DEFAULT_PERCENT, 1.0, "%g", **kept(_SHARE))
    elif kind == "distance":
        _ask_for_distance(result)
    else:
        _ask_for_line(result)
    return current_rule()


def _ask_for_line(result: FitResult) -> None:
    found, chosen = result.model.outlier_threshold_, get_setting(_line_key())
    highest = np.clip(np.nanmax(result.outlier_scores), 1.5 * found, MOST_LINES_OUT * found)
    # Stops that would read alike give way to the line in use, and then to the fit's.
    stops = {format_number(s): float(f"{s:.3g}") for s in np.geomspace(1, highest, _STOPS)}
    stops |= {format_number(found): found, format_number(chosen or found): chosen or found}

    def move() -> None:
        score = stops[st.session_state[_SLIDER]]
        set_setting(_line_key(), None if score == found else score)

    st.session_state[_SLIDER] = format_number(chosen or found)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.select_slider(
            "Move the line", sorted(stops, key=stops.__getitem__), key=_SLIDER, on_change=move
        )
        st.button(
            "Reset",
            icon=":material/undo:",
            disabled=current_rule() == DEFAULT_RULE,
            help="Go back to the line that the fit found.",
            on_click=set_setting,
            args=(_line_key(), None),
        )


def _ask_for_distance(result: FitResult) -> None:
    with st.container(horizontal=True):
        st.selectbox(
            "Flag a row that is far",
            _REFERENCES,
            format_func=_REFERENCES.__getitem__,
            disabled=not result.parameters.tails.lowers_weights,
            help="The first asks whether even the fitted heavy tails make the row unlikely. The "
            "second flags every row outside its cluster's bell-shaped core, so it flags more.",
            **kept(_REFERENCE),
        )
        st.selectbox(
            "Rarer than",
            _LEVELS,
            _LEVELS.index(TAILS_RULE.level),
            lambda level: f"1 row in {1 / level:,.0f}",
            **kept(_LEVEL),
        )
