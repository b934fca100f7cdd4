"""Giving the clusters names, and showing those in tables."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from rdmm.analysis import FitResult
from rdmm.analysis.grouping import cluster_labels
from rdmm.analysis.names import LONGEST_NAME, usual_name
from rdmm.errors import InputError
from rdmm.ui.server.session import current_workspace
from rdmm.ui.shell.text import plain

_POPOVER, _REFUSAL = "naming", "naming.refusal"


def ask_for_names(result: FitResult) -> None:
    labels, state = cluster_labels(result), st.session_state
    keys = [f"naming.{hash((result.name, labels))}.{k}" for k in range(result.n_clusters)]

    def save() -> None:
        try:
            current_workspace().name_clusters(result.name, [state[key] for key in keys])
            state[_POPOVER] = False
        except InputError as error:
            state[_REFUSAL] = str(error)

    popover = st.popover(
        "Name the clusters", icon=":material/edit:", key=_POPOVER, on_change="rerun"
    )
    if not popover.open:
        return
    with popover, st.form("naming.form", border=False, width=280):
        for cluster, (label, key) in enumerate(zip(labels, keys, strict=True)):
            usual = usual_name(cluster)
            st.text_input(usual, "" if label == usual else label, LONGEST_NAME, key)
        if refusal := state.pop(_REFUSAL, None):
            st.error(plain(refusal), icon=":material/error:")
        st.caption("The names go to every page, export and saved fit.")
        st.form_submit_button("Save the names", type="primary", on_click=save)


def with_names(result: FitResult, table: pd.DataFrame) -> pd.DataFrame:
    """A table whose column ``cluster`` counts from 1, with any names in place of the numbers."""
    if not result.cluster_names:
        return table
    return table.assign(cluster=table["cluster"].map(dict(enumerate(result.cluster_names, 1))))
