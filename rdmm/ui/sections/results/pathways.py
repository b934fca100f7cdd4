"""The Pathways page's view of the model: its routes, loadings and agreement with labels."""

from __future__ import annotations

import streamlit as st

from rdmm import analysis, plots, ui
from rdmm.analysis import FitResult
from rdmm.analysis.grouping import Grouping, cluster_labels
from rdmm.analysis.limits import nu_limit
from rdmm.model.parameters import Array
from rdmm.output import printed
from rdmm.ui.sections.results.naming import with_names
from rdmm.ui.shell.widgets import printed_table

_GROUPINGS: dict[Grouping, str] = {"cluster": "By cluster", "pathway": "By pathway"}


def draw_routes(result: FitResult, selected: Array) -> None:
    """One layer has no routes to draw, and one pathway no responsibilities."""
    shape = result.architecture
    if shape.depth == 1:
        if shape.n_pathways > 1:
            _draw_responsibilities(result, selected)
            st.caption("This fit has one layer, so each cluster is a single pathway.")
        return
    left, right = st.columns(2, gap="medium")
    with left:
        st.subheader("Pathways through the layers", anchor=False)
        reading = "Each band is a pathway: a subgroup of a cluster, as wide as its number of rows."
        ui.chart(plots.pathway_flow(result), reading, key="pathways.flow", name="pathways")
    with right:
        _draw_responsibilities(result, selected)


def draw_classification(result: FitResult) -> None:
    if result.n_clusters > 1:
        st.subheader("How sure the assignments are", anchor=False)
        printed_table(printed.classification(result))
        entropy = f"The entropy is {analysis.fit_summary(result)['entropy']:.2f}, of at most 1."
        st.caption(f"{printed.HOW_TO_READ_CLASSIFICATION} {entropy}")


def _draw_responsibilities(result: FitResult, selected: Array) -> None:
    st.subheader("Each row's responsibilities", anchor=False)
    ui.chart(
        plots.responsibility_heatmap(result, selected),
        "A row's probability of each pathway: solid where the model is sure, and pale where the "
        "row could go either way.",
        key="pathways.responsibilities",
        name="responsibilities",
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
            "cluster": "Cluster" if result.n_clusters > 1 else None,
            "rows": number("Rows", format="localized"),
            "share": number("Share", format="percent", step=0.001),
            "nu": nu if result.parameters.tails.has_nu else None,
            "certainty": number(
                "Certainty", format="%.2f", help="Mean probability of its own rows."
            )
            if result.architecture.n_pathways > 1
            else None,
            "weight": number("Mean weight", format="%.2f") if result.dataset.variables else None,
            "outliers": "Outliers" if result.dataset.variables else None,
        },
    )
    if limit := nu_limit(result.model):
        st.caption(ui.plain(limit.sentence))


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
        name=f"loadings {chosen}",
    )


def draw_agreement(result: FitResult) -> None:
    if result.dataset.labels is None:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Against your labels", anchor=False)
        by = ask_for_grouping("pathways.labels_by", result.dataset.pathway_labels is not None)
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
        name="clusters against labels",
    )


def ask_for_grouping(key: str, is_a_choice: bool) -> Grouping:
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
