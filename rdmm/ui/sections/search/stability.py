"""The Search page's stability check of the fit on show."""

from __future__ import annotations

from typing import Any

import streamlit as st

from rdmm import ui
from rdmm.analysis.result import FitResult
from rdmm.analysis.selection.nu_limits import describe_nu_limits
from rdmm.analysis.selection.stability import Stability, bootstrap_stability
from rdmm.data.wording import counted
from rdmm.parallel import RunCallback
from rdmm.plots.search import cluster_stability, row_stability
from rdmm.ui.sections.results.naming import with_names
from rdmm.ui.sections.runs import FitRuns, RunSlot
from rdmm.ui.shell.text import in_page_words

STABILITY = "stability"
_SHAKY = 0.9
_MAX_ROWS_LISTED = 500


def ask_for_stability(result: FitResult) -> RunSlot:
    """Draw the setting and the button, and return the place of this fit's checks."""
    workspace, checks = ui.current_workspace(), FitRuns.of(STABILITY, result)
    job = workspace.job(STABILITY)
    with st.container(border=True, horizontal=True, vertical_alignment="center", gap="medium"):
        st.markdown(
            "Would the same clusters appear in a slightly different sample? This refits the model "
            "to a random 80% of your rows, again and again, and compares."
        )
        n_resamples = st.number_input(
            "Resamples", 2, 1000, 30, 10, width=140, **ui.kept("search.resamples")
        )
        st.button(
            "Check stability",
            type="primary" if checks.is_empty else "secondary",
            icon=":material/play_arrow:",
            disabled=job is not None and job.active,
            on_click=_start_check,
            args=(checks, result, n_resamples),
        )
    return checks


def draw_stability(result: FitResult, stability: Stability) -> None:
    """The verdict first, then clusters and rows, then ν, then the least stable rows."""
    clusters, rows = (
        with_names(result, table) for table in (stability.cluster_table(), stability.row_table())
    )
    shaky = rows[rows["stability"] < _SHAKY]
    refits = counted(stability.n_resamples, "refit")
    ui.figures(
        (
            "Stable clusters",
            f"{(clusters['verdict'] == 'stable').sum()} of {len(clusters)}",
            "Clusters whose mean overlap with their match in a refit is at least 0.85.",
        ),
        (
            "Agreement (ARI)",
            f"{stability.ari.mean():.2f}",
            f"Mean adjusted Rand index between this fit and its {refits}.",
        ),
        (
            "Rows that waver",
            f"{len(shaky):,} of {len(rows):,}",
            f"Rows that stay in their cluster in under {_SHAKY:.0%} of the refits.",
        ),
    )
    if stability.failures:
        left_out = counted(len(stability.failures), "resample")
        ui.notes([f"{left_out} gave no usable fit, and went uncounted. {stability.failures[0]}"])
    left, right = st.columns(2, gap="medium")
    with left:
        ui.chart(
            cluster_stability(stability, result.cluster_names),
            "A dot is one refit. At 1 the cluster came back whole; under 0.6 it mostly did not.",
            key="search.cluster_stability",
            name="stability of clusters",
        )
        score = st.column_config.NumberColumn("Stability", format="%.2f")
        names: dict[str, Any] = {
            "cluster": "Cluster",
            "rows": "Rows",
            "stability": score,
            "verdict": "Verdict",
        }
        st.dataframe(clusters, hide_index=True, column_config=names)
    with right:
        ui.chart(
            row_stability(stability, result.cluster_names),
            "Rows on the right never change cluster. Those on the left lie between clusters.",
            key="search.row_stability",
            name="stability of rows",
        )
        if len(interval := stability.nu_interval().dropna()):
            table = interval.rename(columns=str.capitalize).rename_axis("ν")
            st.dataframe(table.round(2))
            st.caption(
                "A 95% interval for ν, from the refits. The smaller ν, the heavier the tails."
            )
            if remarks := describe_nu_limits(result.model, stability):
                st.caption(ui.plain(in_page_words(" ".join(remarks))))
    if len(shaky):
        st.subheader("Rows that waver", anchor=False)
        listed = shaky.head(_MAX_ROWS_LISTED)
        listed.insert(0, "Row", result.dataset.row_ids[listed.index])
        share = st.column_config.ProgressColumn(
            "Stays in it", format="percent", step=0.01, color="gray"
        )
        st.dataframe(
            listed, hide_index=True, column_config=names | {"stability": share}, height=250
        )
        if len(shaky) > len(listed):
            st.caption(f"The {len(listed)} least stable are listed.")
        if st.button("Select them on every page", icon=":material/select_all:"):
            ui.current_workspace().select(result.dataset, shaky.index)
            st.toast(f"{counted(len(shaky), 'row')} selected.")


@ui.guarded()
def _start_check(checks: RunSlot, result: FitResult, n_resamples: int) -> None:
    def run(_: ui.Job, report: RunCallback) -> Stability:
        # The job has one place in a pool that all visitors share.
        return bootstrap_stability(
            result.model, result.dataset, n_resamples, n_jobs=1, callback=report
        )

    checks.start("Stability check", n_resamples, run)
