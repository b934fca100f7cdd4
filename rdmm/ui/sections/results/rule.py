"""Controls for a fit's outlier rule. The rule is kept with the fit, so everything follows it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from rdmm.analysis import FitResult
from rdmm.analysis.wording import format_number
from rdmm.errors import InputError
from rdmm.outliers.rules import DEFAULT_RULE, TAILS_RULE, OutlierRule, Rule, ScoreRule
from rdmm.plots.scores import MOST_LINES_OUT
from rdmm.ui.server.session import Showing, current_workspace, key_for, showing

_KINDS = {"line": "Beyond the line", "top": "Top N", "share": "Top %", "distance": "By distance"}
_FIRST_OF_KIND: dict[str, Rule] = {
    "line": DEFAULT_RULE,
    "top": ScoreRule(top=10),
    "share": ScoreRule(share=0.05),
    "distance": TAILS_RULE,
}
_REFERENCES = {"tails": "Even for heavy tails", "core": "For the Gaussian core"}
_LEVELS = (0.1, 0.05, 0.01, 1e-3, 1e-4, 1e-6)
# The slider's stops, on a logarithmic scale from a typical row's score to the histogram's end.
_STOPS = 80


def ask_for_rule(result: FitResult) -> None:
    rule = result.rule
    # Looking at another kind of rule does not lose the numbers that were chosen for this one.
    tried = current_workspace().settings.setdefault(
        key_for(result.dataset, "outliers.tried"), dict(_FIRST_OF_KIND)
    )
    tried[_kind_of(rule)] = rule
    st.segmented_control(
        "Flag the rows",
        _KINDS,
        format_func=_KINDS.__getitem__,
        required=True,
        help="Every page and export follows this choice, and it is saved with the fit. The first "
        "three use the outlier score. The last is the paper's view: how far a row lies from its "
        "own pathway.",
        **_control(result, "kind", _kind_of(rule), tried.__getitem__),
    )
    if isinstance(rule, OutlierRule):
        _ask_for_distance(result, rule)
    elif rule.top is not None:
        top = _control(result, "top", rule.top, lambda count: ScoreRule(top=count))
        st.number_input("How many rows", 0, **top)
    elif rule.share is not None:
        percent = round(100.0 * rule.share, 10)
        share = _control(result, "share", percent, lambda chosen: ScoreRule(share=chosen / 100))
        st.number_input("Percent of rows", 0.0, 100.0, step=1.0, format="%g", **share)
    else:
        _ask_for_line(result, rule)


def _kind_of(rule: Rule) -> str:
    if isinstance(rule, OutlierRule):
        return "distance"
    return "top" if rule.top is not None else "share" if rule.share is not None else "line"


def _set_rule(name: str, rule: Rule) -> None:
    # If another tab has deleted the fit, the page moves on to the one that is left.
    with suppress(InputError):
        current_workspace().set_rule(name, rule)


def _control(result: FitResult, part: str, value: Any, rule_for: Callable[[Any], Rule]) -> Showing:
    name = result.name
    return showing(f"outliers.{part}", value, lambda chosen: _set_rule(name, rule_for(chosen)))


def _ask_for_line(result: FitResult, rule: ScoreRule) -> None:
    found = result.model.outlier_threshold_
    line = rule.threshold or found
    highest = np.clip(np.nanmax(result.outlier_scores), 1.5 * found, MOST_LINES_OUT * found)
    # Stops that would read alike give way to the line in use, and then to the fit's.
    stops = {format_number(s): float(f"{s:.3g}") for s in np.geomspace(1, highest, _STOPS)}
    stops |= {format_number(found): found, format_number(line): line}

    def rule_at(stop: str) -> Rule:
        return DEFAULT_RULE if stops[stop] == found else ScoreRule(stops[stop])

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.select_slider(
            "Move the line",
            sorted(stops, key=stops.__getitem__),
            **_control(result, "slider", format_number(line), rule_at),
        )
        st.button(
            "Reset",
            icon=":material/undo:",
            disabled=rule == DEFAULT_RULE,
            help="Go back to the line that the fit found.",
            on_click=_set_rule,
            args=(result.name, DEFAULT_RULE),
        )


def _ask_for_distance(result: FitResult, rule: OutlierRule) -> None:
    with st.container(horizontal=True):
        st.selectbox(
            "Flag a row that is far",
            _REFERENCES,
            format_func=_REFERENCES.__getitem__,
            disabled=not result.parameters.tails.lowers_weights,
            help="The first asks whether even the fitted heavy tails make the row unlikely. The "
            "second flags every row outside its cluster's bell-shaped core, so it flags more.",
            **_control(result, "reference", rule.reference, lambda r: replace(rule, reference=r)),
        )
        st.selectbox(
            "Rarer than",
            # A fit that was saved by a program may have a level of its own.
            sorted({*_LEVELS, rule.level}, reverse=True),
            format_func=lambda level: f"1 row in {1 / level:,.0f}",
            **_control(result, "level", rule.level, lambda level: replace(rule, level=level)),
        )
