"""The Pathways page's view of the columns that were not fitted, and of totals."""

from __future__ import annotations

import streamlit as st

from rdmm import analysis, plots, ui
from rdmm.analysis import FitResult
from rdmm.analysis.others.comparison import WHY_UNTESTED, describe_left_out
from rdmm.analysis.totals import describe_totals, summable, usual_sum
from rdmm.data.dataset import titler
from rdmm.output import printed
from rdmm.ui.sections.export.write_up import offer_tables
from rdmm.ui.shell.widgets import printed_table

_OFFERED = 2000


def draw_other_columns(result: FitResult) -> None:
    found = analysis.compare_other_columns(result)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("What else differs", anchor=False)
        offer_tables(result, "pathways")
    if found.tests.empty:
        advice = "To compare clusters on a column, set it to “Not fitted” on Data, and fit again."
        st.markdown(f"{found.sentence} {WHY_UNTESTED} {advice}")
        st.caption(ui.plain(describe_left_out(found)))
        ui.link_to("data", "Choose the columns")
        return
    if result.n_clusters > 1:
        st.markdown(ui.plain(found.sentence))
    printed_table(printed.others(result))
    st.caption(ui.plain(printed.how_to_read_others(result)))
    names = list(found.tests["variable"])
    column = st.selectbox(
        "Column to plot",
        names,
        format_func=titler(result.dataset),
        width=340,
        **ui.kept(ui.key_for(result.dataset, f"pathways.other.{hash(tuple(names))}")),
    )
    ui.chart(
        plots.other_column_plot(result, column),
        "A marker is a cluster's estimate, and its bar the 95% interval.",
        key="pathways.other",
        name=f"{column} by cluster",
        config={"displayModeBar": True},
    )


def draw_totals(result: FitResult) -> None:
    if result.n_clusters == 1 or not (names := summable(result)):
        return
    usual = usual_sum(result)
    st.subheader("Totals", anchor=False)
    columns = st.multiselect(
        "Columns to add up",
        list(dict.fromkeys([*usual, *names[:_OFFERED]])),
        usual,
        format_func=titler(result.dataset),
        placeholder="Amounts in one unit, such as spending",
        **ui.kept(ui.key_for(result.dataset, "pathways.totals")),
    )
    if columns:
        st.markdown(ui.plain(" ".join(describe_totals(result, columns))))
        printed_table(printed.totals(result, columns, with_sum=True))
        weighted = ", by their weights" * (result.dataset.sample_weight is not None)
        st.caption(
            f"Plain sums over each cluster's assigned rows{weighted}, outliers included. Add "
            "columns together only if they share a unit."
        )
