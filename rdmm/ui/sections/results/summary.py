"""What a fit found, in a glance: a verdict in words, and then its headline figures."""

from __future__ import annotations

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rdmm.analysis import (
    Agreement,
    FitResult,
    compare_other_columns,
    find_drift,
    fit_summary,
    label_agreement,
)
from rdmm.analysis.clusters.verdict import Kind, verdict_on
from rdmm.analysis.drift import describe_drift
from rdmm.analysis.limits import AT_ITS_LIMIT
from rdmm.analysis.outliers.cells import describe_suspects, open_suspects
from rdmm.analysis.outliers.misfit import describe_misfit
from rdmm.analysis.outliers.reasons import describe_line
from rdmm.analysis.overview import describe_each_nu, describe_nu
from rdmm.analysis.wording import format_share
from rdmm.data.wording import counted, quoted
from rdmm.fitting.choice.evidence import ClusterChoice, limit_remarks
from rdmm.ui.sections.fit.choice import take
from rdmm.ui.sections.results.remedy import offer_remedy
from rdmm.ui.server.session import current_workspace
from rdmm.ui.shell.navigation import go_to
from rdmm.ui.shell.text import in_page_words, plain
from rdmm.ui.shell.widgets import figures

_SIGNS: dict[Kind, str] = {
    "well separated": ":green[:material/check_circle:]",
    "overlapping": ":orange[:material/join_inner:]",
    "poorly fitting": ":red[:material/warning:]",
    "one group": ":blue[:material/circle:]",
    "division": ":blue[:material/pie_chart:]",
    "stopped": ":orange[:material/pause:]",
}

_NEXT_STEPS = {
    "Profiles": ("stacked_line_chart", "pathways", "Profiles"),
    "What else differs": ("compare_arrows", "pathways", "Other columns"),
    "Who is in them": ("groups", "members", "These rows"),
    "Rules for a new row": ("rule", "members", "Rules for a new row"),
    "Are they stable?": ("repeat", "search", "Stability of a fit"),
}


def draw_verdict(result: FitResult) -> DeltaGenerator:
    """What was found, in words alone. Returns a row beneath it, for buttons."""
    verdict, choice = verdict_on(result), result.model.cluster_choice_
    reasons = list(verdict.reasons)
    if choice and choice.is_close:
        other = counted(choice.runner_up or 0, "cluster")
        reasons.append(f"The rows are described nearly as well by {other}.")
    if choice:
        reasons += limit_remarks(choice)
    if (agreement := label_agreement(result)) and result.n_clusters > 1:
        reasons.append(_against_labels(agreement, quoted(result.dataset.preparation.labels)))
    if open_suspects(result).any():
        reasons.append(describe_suspects(result))
    draw_drift(result)
    with st.container(border=True, gap="xsmall", key="verdict"):
        st.header(f"{_SIGNS[verdict.kind]} {verdict.headline}", anchor=False)
        st.markdown(plain(in_page_words(" ".join(reasons))))
        with (buttons := st.container(horizontal=True, vertical_alignment="center")):
            offer_remedy(result)
            if choice and choice.n_clusters == 1 < len(choice.scores) and not choice.stopped:
                _offer_division(result, choice)
    return buttons


def draw_next_steps(result: FitResult) -> None:
    """What else differs, and the way to the views that the menu does not name."""
    others = compare_other_columns(result)
    if others.tests["differs"].any():
        st.markdown(plain(others.sentence))
    with st.container(horizontal=True, gap="xsmall"):
        for label, (icon, page, view) in _NEXT_STEPS.items():
            is_offered = result.n_clusters > 1 or view == "Profiles"
            if is_offered and st.button(label, icon=f":material/{icon}:"):
                go_to(page, view)


def _offer_division(result: FitResult, choice: ClusterChoice) -> None:
    """Into the number that follows the table's shape best, at first."""
    best = 2 + int(np.argmax(choice.scores[1:]))
    key = f"divide.{id(result.model)}"
    st.button(
        "Divide it anyway",
        icon=":material/pie_chart:",
        help="For segments to work with. They will be called a division of one population.",
        on_click=lambda: take(current_workspace(), result, st.session_state.get(key, best)),
    )
    st.selectbox(
        "Segments",
        range(2, max(choice.limit, best) + 1),
        best - 2,
        format_func="into {} segments".format,
        label_visibility="collapsed",
        width=170,
        key=key,
    )


def _against_labels(agreement: Agreement, labels: str) -> str:
    counts = agreement.confusion.to_numpy()
    if counts.shape[1] <= counts.shape[0]:
        share = format_share(1 - agreement.misclassification)
        return f"The fit never saw {labels}, and agrees with it on {share} of the rows."
    # Matched one to one, clusters that divide a label cleanly would count as wrong.
    told, guessed = counts.max(axis=0).sum() / counts.sum(), counts.sum(axis=1).max() / counts.sum()
    return (
        f"The fit never saw {labels}. Its clusters predict that for {format_share(told)} of the "
        f"rows, against {format_share(guessed)} by always guessing the commonest."
    )


def draw_figures(result: FitResult) -> None:
    summary, (nu, tails) = fit_summary(result), describe_nu(result)
    limit = summary["nu_limit"]
    of_nu = limit or "Near 3, far rows are common. Above 30, tails are nearly Gaussian."
    entries = [
        ("Clusters", str(result.n_clusters), f"The architecture is {result.architecture}."),
        ("Outliers", f"{summary['n_outliers']:,}", describe_line(result, result.rule)),
        (f"ν: {AT_ITS_LIMIT if limit else tails}", nu, of_nu),
        ("BIC", f"{summary['bic']:,.0f}", "Lower is better, among fits of the same data."),
    ]
    if not result.dataset.variables:
        # ν comes from measurements.
        del entries[2]
    if "ari" in summary:
        meaning = "Adjusted Rand index: 1 is a perfect match with your labels, and 0 is chance."
        entries.append(("Match with labels", f"{summary['ari']:.3f}", meaning))
    figures(*entries)
    if remarks := f"{describe_each_nu(result)} {limit or ''}".strip():
        st.caption(plain(in_page_words(remarks)))


def draw_drift(result: FitResult) -> None:
    """For a scored file: how it differs from the fit's own rows."""
    drift, sentences = find_drift(result), list(map(plain, describe_drift(result)))
    if drift and drift.has_changed:
        body = "\n".join(f"- {sentence}" for sentence in sentences)
        st.warning(body, title="This file differs from the fitted rows", icon=":material/moving:")
    elif sentences:
        st.caption(" ".join(sentences))


def draw_misfit(result: FitResult) -> None:
    if misfit := describe_misfit(result):
        st.warning(plain(in_page_words(misfit)), icon=":material/warning:")
