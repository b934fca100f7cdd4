"""The Compare page's choice of two fits, and its tables."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from rdmm import RDMM, ui
from rdmm.analysis import Comparison, FitResult, compare_fits, fit_summary
from rdmm.analysis.comparison import (
    SCORES,
    aligned,
    counterpart_of,
    have_same_rows,
    have_same_units,
    is_corrected_copy,
    matched_labels,
    share_a_start,
    side_by_side,
    spent_on_far_rows,
)
from rdmm.analysis.grouping import cluster_labels
from rdmm.analysis.overview import describe_nu
from rdmm.analysis.wording import format_share
from rdmm.data.dataset import NO_LABEL
from rdmm.data.wording import counted
from rdmm.outliers.rules import Rule
from rdmm.plots import compared_scatters
from rdmm.ui.sections.fit.running import COMPARED_PAIR, start_counterpart
from rdmm.ui.sections.fit.stored import stored_counterpart
from rdmm.ui.sections.results.selection import ROWS
from rdmm.ui.server.session import showing
from rdmm.ui.server.workspace import Workspace

_LISTED = 500
_SIDES = ("other", "reference")
_FORMATS = {"ari": ".3f", "pathway_ari": ".3f", "misclassification": ".1%"}


def chosen_pair(workspace: Workspace, shown: FitResult) -> tuple[FitResult, FitResult] | None:
    """The pair last asked for, or else the fit on show and its rows' latest finished fit."""
    fits = workspace.fits
    names = workspace.settings.get(COMPARED_PAIR, ())
    if shown.name in names and all(name in fits for name in names):
        pair = fits[names[0]], fits[names[1]]
        if have_same_rows(*pair):
            return pair
    others = [fit for fit in fits.values() if fit is not shown and have_same_rows(fit, shown)]
    if not others:
        return None
    finished = [fit for fit in others if not fit.model.stopped_]
    other = (finished or others)[-1]
    if is_corrected_copy(other, shown):
        # Before goes on the left.
        first, second = (fit for fit in fits.values() if fit is other or fit is shown)
        return first, second
    return side_by_side(shown, other)


def compared(
    workspace: Workspace, pair: tuple[FitResult, FitResult], rule: Rule
) -> tuple[Comparison, tuple[go.Figure, ...]]:
    """The comparison and its two maps. A class that looks at the same pair shares them."""
    selected = workspace.selection(pair[1].dataset)

    def compare() -> tuple[Comparison, tuple[go.Figure, ...]]:
        # Counts of outliers can only be compared under one rule.
        other, reference = (fit.with_rule(rule) for fit in pair)
        comparison = compare_fits(reference, other)
        maps = compared_scatters(comparison, selected, 370) if reference.dataset.variables else ()
        return comparison, tuple(figure.update_layout(meta=ROWS) for figure in maps)

    if all(map(workspace.shared.holds, pair)) and not len(selected):
        return workspace.shared.once((pair, rule), compare)
    return compare()


def offer_counterpart(workspace: Workspace, shown: FitResult, is_main: bool) -> None:
    """A button that fits the other model from the same start, until both have finished."""
    if shown.model.stopped_:
        shown = stored_counterpart(workspace, shown) or shown
    counterpart = counterpart_of(shown)
    if shown.dataset.variables and stored_counterpart(workspace, shown) is None:
        st.button(
            f"Fit {'an RDMM' if counterpart is RDMM else 'a DGMM'} from the same start",
            type="primary" if is_main else "secondary",
            icon=":material/play_arrow:",
            on_click=_start,
            args=(workspace, shown),
        )


@ui.guarded()
def _start(workspace: Workspace, shown: FitResult) -> None:
    start_counterpart(workspace, shown)


def ask_for_side(workspace: Workspace, pair: tuple[FitResult, FitResult], side: int) -> None:
    """A fit's heading, with a menu to put another in its place."""
    key, result = f"compare.side.{side}", pair[side]

    def swap(name: str) -> None:
        names = [fit.name for fit in pair]
        names[side] = name
        workspace.settings[COMPARED_PAIR] = tuple(names)
        workspace.show_fit(names[1])

    with st.container(horizontal=True, vertical_alignment="center"):
        title = result.parameters.tails.title if result.dataset.variables else "Categories"
        st.header(title, anchor=False, width="content")
        names = [name for name, fit in workspace.fits.items() if have_same_rows(fit, result)]
        st.selectbox(
            ("Left fit", "Right fit")[side],
            names,
            label_visibility="collapsed",
            **showing(key, result.name, swap),
        )
    summary, (nu, tails) = fit_summary(result), describe_nu(result)
    if "misclassification" in summary:
        headline = f"{format_share(1 - summary['misclassification'])} match their labels"
    else:
        headline = f"BIC {summary['bic']:,.0f}"
    about = f"ν = {nu}, {tails}" if result.dataset.variables else tails
    st.markdown(f"### {headline} :gray[:small[· {about}]]", anchors=False)
    if result.model.stopped_:
        st.badge("Stopped early", icon=":material/pause:", color="orange")


def describe_change(comparison: Comparison) -> str:
    changed, total = int(comparison.changed.sum()), int(comparison.assigned.sum())
    text = f"**{changed:,} of {counted(total, 'row')} change cluster.**"
    if share_a_start(comparison.reference, comparison.other):
        text += " Both fits had the same data, architecture and start."
    left, right = comparison.other, comparison.reference
    if comparison.other_rows is not None:
        n_paired = int(comparison.is_paired.sum())
        text += (
            f" The tables differ: {n_paired:,} rows were matched, of {left.n_rows:,} on the left "
            f"and {right.n_rows:,} on the right."
        )
    paired = aligned(comparison)
    for side, fit, other in ("left", paired, right), ("right", right, paired):
        if fit.model.stopped_:
            text += f" The {side} fit was stopped early, so the comparison is not a fair one."
        elif spent_on_far_rows(fit, other):
            text += f" The {side} fit spent a cluster on the far rows."
    if is_corrected_copy(left, right):
        text += " The fits had different cells, so their likelihoods cannot be compared."
    elif not have_same_units(left, right):
        text += " The fits used different variables, so their likelihoods cannot be compared."
    elif not np.array_equal(left.dataset.values, right.dataset.values, equal_nan=True):
        text += " Their transforms differ, so the likelihoods are both in your own units."
    return text


def draw_scores(comparison: Comparison) -> None:
    lines = {
        SCORES[name]: ["" if pd.isna(v) else format(v, _FORMATS.get(name, ",.0f")) for v in values]
        for name, values in comparison.scores().iterrows()
    }
    st.table(pd.DataFrame(lines, index=side_names(comparison)).T, border="horizontal")


def draw_changed_rows(workspace: Workspace, comparison: Comparison) -> None:
    changed = comparison.changed_rows()
    if not len(changed):
        st.caption("The two fits put every row in the same cluster.")
        return
    left, right = side_names(comparison)
    shown = pd.DataFrame({"Row": changed["row"]})
    if "reference_label" in changed:
        shown["Label"] = changed["label"]
        is_right = [changed[f"{side}_label"] == changed["label"] for side in _SIDES]
        shown["Who is right"] = np.select(
            [changed["label"] == NO_LABEL, is_right[0] & is_right[1], *is_right],
            ["", "both", left, right],
            "neither",
        )
        for name, side in zip((left, right), _SIDES, strict=True):
            shown[f"{name} says"] = changed[f"{side}_label"].replace("", "no label")
        st.markdown(
            f"Of {counted(len(changed), 'row')}, **{left}** has {is_right[0].sum():,} right, and "
            f"**{right}** has {is_right[1].sum():,}."
        )
    else:
        labels = (matched_labels(comparison), cluster_labels(comparison.reference))
        for name, side, own in zip((left, right), _SIDES, labels, strict=True):
            shown[f"{name} says"] = [own[number - 1] for number in changed[side]]
    shown["Weight"] = changed["weight"]
    weight = st.column_config.NumberColumn(format="%.3f")
    st.dataframe(
        shown.head(_LISTED),
        hide_index=True,
        height=ui.table_height(len(shown), 250),
        column_config={"Weight": weight},
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        some = f" {_LISTED} are listed." if len(changed) > _LISTED else ""
        st.caption(f"The rows of lowest weight come first.{some}", width="stretch")
        st.button(
            "Select them all",
            icon=":material/select_all:",
            on_click=workspace.select,
            args=(comparison.reference.dataset, changed.index),
        )


def side_names(comparison: Comparison) -> list[str]:
    """What to call the two fits: by their models, if those differ."""
    fits = (comparison.other, comparison.reference)
    names = ["Robust" if fit.parameters.tails.lowers_weights else "Gaussian" for fit in fits]
    if names[0] == names[1]:
        names = ["Left fit", "Right fit"]
    return [name + " (stopped)" * f.model.stopped_ for name, f in zip(names, fits, strict=True)]
