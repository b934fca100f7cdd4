"""The Data page's views of a prepared table."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from rdmm.analysis import tail_table
from rdmm.data import Dataset
from rdmm.plots import tail_strips
from rdmm.ui.server.session import current_workspace, kept, key_for
from rdmm.ui.shell.widgets import chart, table_height

_ROWS, _COLUMNS, _STRIPS = 100, 40, 10


def draw_preview(dataset: Dataset) -> None:
    """The first rows, in which a column with another role than the usual one is named by it."""
    roles, usual = dataset.preparation, set(dataset.variables or dataset.categories)
    named = {roles.identifier: "identifier", roles.labels: "labels", roles.pathway_labels: "labels"}
    named[roles.weights] = "row weights"
    named |= dict.fromkeys(dataset.categories, "category")
    shown = dataset.table.iloc[:_ROWS, :_COLUMNS].set_axis(range(1, min(dataset.n_rows, _ROWS) + 1))
    aside = [name for name in shown if name not in usual]
    headings = {name: f"{name} · {named.get(name, 'not fitted')}" for name in aside}
    st.dataframe(shown, column_config=headings, height=285, placeholder="")
    n_rows, n_columns = dataset.table.shape
    if shown.shape != (n_rows, n_columns):
        columns = f" and {_COLUMNS} of {n_columns:,} columns" if n_columns > _COLUMNS else ""
        st.caption(f"A preview of {len(shown):,} of {n_rows:,} rows{columns}.")


def draw_tails(dataset: Dataset) -> None:
    if not dataset.variables:
        st.caption("Tails belong to measurements, and this table has only categories.")
        return
    tails: pd.DataFrame = current_workspace().cached(
        ("tails", dataset.digest), lambda: tail_table(dataset)
    )
    left, right = st.columns([3, 2], gap="medium")
    with right:
        wanted = st.text_input(
            "Find a variable",
            placeholder="Find a variable",
            label_visibility="collapsed",
            **kept(key_for(dataset, "data.find")),
        )
        found = tails[tails["variable"].str.contains(wanted.strip(), case=False, regex=False)]
        number = st.column_config.NumberColumn
        st.dataframe(
            found[["variable", "gaps", "far", "furthest"]],
            column_config={
                "variable": "Variable",
                "gaps": "Gaps",
                "far": number("Far values", help="More than four spreads from the median."),
                "furthest": number("Furthest", format="%.1f", help="In spreads from the median."),
            },
            hide_index=True,
            height=table_height(len(found)),
        )
    with left:
        if len(found):
            some = f"The {_STRIPS} variables that reach furthest. " if len(found) > _STRIPS else ""
            chart(
                tail_strips(dataset, found.head(_STRIPS)),
                f"{some}Red values are further out than a bell curve allows; grey is a sample "
                "of the rest.",
                key="data.tails",
                name="tails of the variables",
            )
        else:
            st.caption("No variable has that in its name.")
