"""The sections of the Pathways page."""

from __future__ import annotations

from typing import Any

import streamlit as st

from rdmm import analysis, plots, ui
from rdmm.analysis import FitResult
from rdmm.analysis.grouping import Grouping, cluster_labels
from rdmm.analysis.limits import nu_limit
from rdmm.data.transforms import ASSAY
from rdmm.data.wording import named
from rdmm.model.parameters import Array
from rdmm.ui.sections.results.naming import with_names

_GROUPINGS: dict[Grouping, str] = {"cluster": "By cluster", "pathway": "By pathway"}
_OFFERED_VARIABLES = 2000


def draw_profiles(result: FitResult, selected: Array) -> None:
    if not result.dataset.variables:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("How they differ", anchor=False)
        by = _ask_for_grouping("pathways.by", result.architecture.depth > 1)
        profiles = analysis.cluster_profiles(result, by)
        variables = st.multiselect(
            "Variables to box",
            [profiles.variables[column] for column in profiles.order[:_OFFERED_VARIABLES]],
            max_selections=8,
            placeholder="Box other variables",
            label_visibility="collapsed",
            width=280,
            **ui.kept(ui.key_for(result.dataset, "pathways.variables")),
        )
    kind = "measurements" if result.dataset.categories else "variables"
    is_assay = result.dataset.preparation.transform == ASSAY
    units = "on the standardised scale" if is_assay else "in your own units"
    left, right = st.columns(2, gap="medium")
    with left:
        ui.chart(
            plots.profile_heatmap(result, by),
            f"Medians {units}, with the most telling variables first.",
            key="pathways.profiles",
        )
    with right:
        ui.chart(
            plots.variable_spreads(result, by, variables, selected),
            "A box holds the middle half of a group. Boxes that do not overlap tell groups apart.",
            key="pathways.spreads",
        )
    if (every := ui.folded(f"All {result.dataset.n_features:,} {kind}", "pathways.all")).open:
        separation = st.column_config.NumberColumn("How telling", format="%.2f")
        every.dataframe(
            profiles.table(),
            hide_index=True,
            column_config={"variable": "Variable", "separation": separation},
        )


def draw_categories(result: FitResult) -> None:
    if not result.dataset.categories:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("How their answers differ", anchor=False)
        by = _ask_for_grouping("pathways.answers_by", result.architecture.depth > 1)
    table = analysis.category_profiles(result, by)
    reading = "The share of each group that gives each answer, with the most telling first."
    if result.n_clusters > 1 and len(idle := table["category"][~table["differs"]].unique()):
        reading += f" No say in the clusters, being much the same in all: {ui.plain(named(idle))}."
    ui.chart(plots.category_heatmap(result, by), reading, key="pathways.categories")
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


def draw_routes(result: FitResult) -> None:
    st.subheader("Pathways through the layers", anchor=False)
    reading = "Each band is a pathway: a subgroup of a cluster, as wide as its number of rows."
    if result.architecture.depth == 1:
        reading = "This fit has one layer, so each cluster is a single pathway."
    ui.chart(plots.pathway_flow(result), reading, key="pathways.flow")
    if limit := nu_limit(result.model):
        st.caption(ui.plain(limit.sentence))


def draw_responsibilities(result: FitResult, selected: Array) -> None:
    st.subheader("Each row's responsibilities", anchor=False)
    ui.chart(
        plots.responsibility_heatmap(result, selected),
        "A row's probability of each pathway: solid where the model is sure, and pale where the "
        "row could go either way.",
        key="pathways.responsibilities",
    )


def draw_table(result: FitResult) -> None:
    number = st.column_config.NumberColumn
    nu = number("ν", format="%.1f", help="Small means heavy tails.")
    st.dataframe(
        with_names(result, analysis.pathway_table(result)),
        hide_index=True,
        placeholder="",
        column_config={
            "pathway": "Pathway",
            "cluster": "Cluster",
            "rows": number("Rows", format="localized"),
            "share": number("Share", format="percent", step=0.001),
            "nu": nu if result.parameters.tails.has_nu else None,
            "certainty": number(
                "Certainty", format="%.2f", help="Mean probability of its own rows."
            ),
            "weight": number("Mean weight", format="%.2f") if result.dataset.variables else None,
            "outliers": "Outliers" if result.dataset.variables else None,
        },
    )


def draw_loadings(result: FitResult) -> None:
    shape, bar = result.architecture, st.container(horizontal=True, vertical_alignment="center")
    bar.subheader("What moves together", anchor=False)
    if not shape.latent_dims[0]:
        st.caption("Loadings need at least two measurements, so this fit has none.")
        return
    clusters = cluster_labels(result)
    choices = {
        (clusters[k] if layer == 1 else f"Layer {layer}, component {k + 1}"): (layer, k)
        for layer, size in enumerate(shape.n_components, start=1)
        for k in range(size)
    }
    chosen = bar.selectbox(
        "Loadings of",
        list(choices),
        label_visibility="collapsed",
        width=200,
        **ui.kept(f"pathways.loadings.{shape}.{hash(clusters)}"),
    )
    ui.chart(
        plots.loadings_heatmap(result, *choices[chosen]),
        "The strongest loadings: variables with large values in one column rise and fall together.",
        key="pathways.loadings",
    )


def draw_agreement(result: FitResult) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Against your labels", anchor=False)
        by = _ask_for_grouping("pathways.labels_by", result.dataset.pathway_labels is not None)
    agreement = analysis.label_agreement(result, by)
    if agreement is None:
        st.caption("No row has a label.")
        return
    ari = "Adjusted Rand index: 1 is a perfect match, and 0 is chance."
    wrong = "Under the best matching of groups to labels."
    ui.figures(
        ("Match with labels (ARI)", f"{agreement.ari:.3f}", ari),
        ("Misclassified", f"{agreement.misclassification:.1%}", wrong),
    )
    ui.chart(
        plots.confusion_heatmap(result, by),
        "Rows off the diagonal disagree with their labels, which the fit never saw.",
        key="pathways.confusion",
    )


def _ask_for_grouping(key: str, is_a_choice: bool) -> Grouping:
    if not is_a_choice:
        return "cluster"
    return st.segmented_control(
        "Grouping",
        list(_GROUPINGS),
        default="cluster",
        format_func=_GROUPINGS.__getitem__,
        required=True,
        label_visibility="collapsed",
        **ui.kept(key),
    )
