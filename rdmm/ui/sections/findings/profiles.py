"""The Pathways page's profiles: the model's centres with intervals, and the rows' own spread."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rdmm import analysis, plots, ui
from rdmm.analysis import FitResult
from rdmm.analysis.clusters.centres import centres_or_medians
from rdmm.analysis.intervals import (
    Errors,
    known_errors,
    needs_refits,
    standard_errors,
    why_no_intervals,
)
from rdmm.data.dataset import title_of, titler
from rdmm.data.transforms import ASSAY
from rdmm.data.wording import named
from rdmm.errors import InputError
from rdmm.model.parameters import Array
from rdmm.output import printed
from rdmm.plots.estimates import Scale, profile_figure, scales_of
from rdmm.ui.sections.export.write_up import offer_tables
from rdmm.ui.sections.results.pathways import ask_for_grouping
from rdmm.ui.sections.runs import FitRuns
from rdmm.ui.shell.browser import is_narrow
from rdmm.ui.shell.widgets import printed_table

INTERVALS = "intervals"
_SCALES: dict[Scale, str] = {
    "own": "Own units",
    "standardised": "Standardised",
    "answers": "Answers",
}
_OFFERED_VARIABLES = 2000
# A questionnaire is drawn whole. Of a wider table, fewer variables are easier to read.
_WHOLE, _MOST_TELLING = 30, 20


def draw_profiles(result: FitResult) -> DeltaGenerator | None:
    """If the intervals are still to come, returns the place for `watch_intervals`."""
    scales = scales_of(result)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Profiles", anchor=False)
        scale = scales[0]
        if len(scales) > 1:
            scale = st.segmented_control(
                "Scale",
                [name for name in _SCALES if name in scales],
                default=scale,
                format_func=_SCALES.__getitem__,
                required=True,
                label_visibility="collapsed",
                **ui.kept(ui.key_for(result.dataset, "pathways.scale")),
            )
        offer_tables(result, "pathways")
    place, errors = st.container(), _errors(result)
    what = "chance of each answer" if scale == "answers" else "centre on each variable"
    reading = f"A line joins the model's estimates of a cluster's {what}."
    if errors is not None or why_no_intervals(result):
        reading += f" {printed.on_intervals(result)}"
    if scale == "standardised":
        reading += " The table's mean, without its outliers, is 0."
    limit = _WHOLE if result.dataset.n_features <= _WHOLE else _MOST_TELLING
    ui.chart(
        profile_figure(result, scale, errors, limit, is_narrow()),
        reading,
        key="pathways.lines",
        name=f"profile plot {_SCALES[scale].lower()}",
        config={"displayModeBar": True},
    )
    printed_table(printed.profiles(result, errors, scale == "standardised"))
    if result.dataset.variables:
        st.caption(centres_or_medians(result))
    return None if errors or why_no_intervals(result) else place


def _errors(result: FitResult) -> Errors | None:
    """Those that are at hand, or that need no refits."""
    if why_no_intervals(result) or not needs_refits(result):
        return standard_errors(result)
    return known_errors(result) or FitRuns.of(INTERVALS, result).finished


def watch_intervals(result: FitResult) -> None:
    """Begin the refits, and show how far they are. They would slow a page that is being drawn."""
    runs = FitRuns.of(INTERVALS, result)

    def start() -> None:
        runs.start("Intervals", INTERVALS, lambda _, report: standard_errors(result, report))

    if runs.is_untried:
        with suppress(InputError):  # With no room for it, the button is there and says why.
            start()
    if runs.watch():
        return
    if runs.finished:  # They ended after the profiles were drawn.
        st.rerun()
    st.button("Add intervals", icon=":material/play_arrow:", on_click=ui.guarded()(start))


def draw_spreads(result: FitResult, selected: Array) -> None:
    dataset = result.dataset
    if not dataset.variables:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Medians and spreads", anchor=False)
        by = ask_for_grouping("pathways.by", result.architecture.depth > 1)
        profiles = analysis.cluster_profiles(result, by)
        variables = st.multiselect(
            "Variables to box",
            [profiles.variables[column] for column in profiles.order[:_OFFERED_VARIABLES]],
            format_func=titler(dataset),
            max_selections=8,
            placeholder="Box other variables",
            label_visibility="collapsed",
            width=280,
            **ui.kept(ui.key_for(dataset, "pathways.variables")),
        )
    kind = "measurements" if dataset.categories else "variables"
    is_assay = dataset.preparation.transform == ASSAY
    units = "on the standardised scale" if is_assay else "in your own units"
    left, right = st.columns(2, gap="medium")
    with left:
        ui.chart(
            plots.profile_heatmap(result, by),
            f"Medians of the assigned rows {units}, with the most telling variables first.",
            key="pathways.profiles",
            name=f"medians by {by}",
        )
    with right:
        ui.chart(
            plots.variable_spreads(result, by, variables, selected),
            "A box holds the middle half of a group. Boxes that do not overlap tell groups apart.",
            key="pathways.spreads",
            name=f"box plots by {by}",
        )
    if (every := ui.folded(f"All {dataset.n_features:,} {kind}", "pathways.all")).open:
        separation = st.column_config.NumberColumn("How telling", format="%.2f")
        table = profiles.table()
        every.dataframe(
            table.assign(variable=[title_of(dataset, name) for name in table["variable"]]),
            hide_index=True,
            column_config={"variable": "Variable", "separation": separation},
        )


def draw_categories(result: FitResult) -> None:
    if not result.dataset.categories:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("How their answers differ", anchor=False)
        by = ask_for_grouping("pathways.answers_by", result.architecture.depth > 1)
    table = analysis.category_profiles(result, by)
    reading = "The share of each group's rows that gives each answer, the most telling first."
    if result.n_clusters > 1 and len(idle := table["category"][~table["differs"]].unique()):
        reading += f" No say in the clusters, being much the same in all: {ui.plain(named(idle))}."
    figure = plots.category_heatmap(result, by)
    ui.chart(figure, reading, key="pathways.categories", name=f"answers by {by}")
    with st.expander(f"All {len(table):,} answers"):
        number = st.column_config.NumberColumn
        names: dict[str, Any] = {
            "category": "Category",
            "level": "Answer",
            "separation": number("How telling", format="%.2f", help="Cramér's V, from 0 to 1."),
            "differs": st.column_config.CheckboxColumn("Has a say"),
        }
        shares = {name: number(format="percent", step=0.001) for name in table}
        st.dataframe(table, hide_index=True, column_config=shares | names)
