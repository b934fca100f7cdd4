"""The outlier rule that a visitor has chosen. Every page and export follows it."""

from __future__ import annotations

import streamlit as st

from rdmm.analysis.rules import DEFAULT_RULE, OutlierRule
from rdmm.model.tails import Tails
from rdmm.ui.server.session import current_workspace, kept

_REFERENCE, _LEVEL = "outliers.reference", "outliers.level"
_REFERENCES = {"tails": "Even for heavy tails", "core": "For the Gaussian core"}
_LEVELS = (0.1, 0.05, 0.01, 1e-3, 1e-4, 1e-6)


def current_rule() -> OutlierRule:
    settings = current_workspace().settings
    return OutlierRule(
        settings.get(_REFERENCE, DEFAULT_RULE.reference), settings.get(_LEVEL, DEFAULT_RULE.level)
    )


def ask_for_rule(tails: Tails) -> OutlierRule:
    with st.popover("Outlier rule", icon=":material/tune:"):
        st.segmented_control(
            "Flag a row that is far",
            _REFERENCES,
            default=DEFAULT_RULE.reference,
            format_func=_REFERENCES.__getitem__,
            required=True,
            disabled=not tails.lowers_weights,
            help="The first asks whether even the fitted heavy tails make the row unlikely. The "
            "second flags every row outside its cluster's bell-shaped core, so it flags more.",
            **kept(_REFERENCE),
        )
        st.selectbox(
            "Rarer than",
            _LEVELS,
            _LEVELS.index(DEFAULT_RULE.level),
            lambda level: f"1 row in {1 / level:,.0f}",
            **kept(_LEVEL),
        )
    return current_rule()
