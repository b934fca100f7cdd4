"""The Members page's rules for a new row."""

from __future__ import annotations

import streamlit as st

from rdmm import analysis, ui
from rdmm.analysis import FitResult
from rdmm.output import printed
from rdmm.ui.sections.export.buttons import decimal_mark
from rdmm.ui.sections.export.write_up import offer_rules


def draw_rules(result: FitResult) -> None:
    rules = analysis.assignment_rules(result)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Rules for a new row", anchor=False)
        if rules.columns:
            offer_rules(result, "members")
    if rules.does_well:
        st.markdown(f":green[:material/check_circle:] {ui.plain(rules.verdict)}")
    else:
        st.warning(ui.plain(rules.verdict), icon=":material/warning:")
    if rules.columns:
        st.table(printed.rules(rules).map(ui.plain), border="horizontal", hide_index=True)
        st.code(rules.formula(decimal_mark()), language=None, wrap_lines=True)
        st.caption(
            "The same as a spreadsheet formula. Paste it into row 2 of the rows that Export gives, "
            "and fill it down. It follows the decimal mark that is chosen there."
        )
    if st.button("Score a file with the fit itself", icon=":material/upload_file:"):
        ui.go_to("export", view="Score a new file")
