"""Why Auto chose its number of clusters, and a way to take another."""

from __future__ import annotations

import streamlit as st

from rdmm.analysis import FitResult, SearchResult
from rdmm.analysis.result import is_scored
from rdmm.data.wording import counted
from rdmm.fitting.choice.evidence import ClusterChoice
from rdmm.plots.choice import HOW_TO_READ_CHOICE, cluster_scores
from rdmm.ui.sections.fit import form_values
from rdmm.ui.sections.fit.evidence import NUMBERS, draw_bootstrap, draw_evidence
from rdmm.ui.sections.fit.running import start_fit
from rdmm.ui.sections.runs import FitRuns
from rdmm.ui.server.workspace import Workspace
from rdmm.ui.shell.guard import guarded
from rdmm.ui.shell.widgets import STILL, chart


def finished_numbers(workspace: Workspace, shown: FitResult) -> SearchResult | None:
    """The table by number of clusters that the Fit page has for this fit, if it has any."""
    chooser = _chooser(workspace, shown)
    search: SearchResult | None = FitRuns.of(NUMBERS, _basis(shown, chooser)).finished
    return search


def _basis(shown: FitResult, chooser: FitResult | None) -> FitResult:
    return shown if not chooser or chooser.model.stopped_ else chooser


def _chooser(workspace: Workspace, shown: FitResult) -> FitResult | None:
    # A sweep that ran to its end knows more than one that was stopped.
    others = sorted(workspace.fits.values(), key=lambda fit: not fit.model.stopped_)
    return next(
        (
            fit
            for fit in (shown, *reversed(others))
            if fit.model.cluster_choice_ and fit.dataset.digest == shown.dataset.digest
        ),
        None,
    )


def draw_choice(workspace: Workspace, shown: FitResult) -> None:
    """The evidence stays in view for a later fit of the same data, so that one can go back."""
    chooser = _chooser(workspace, shown)
    can_refit = not (shown.model.stopped_ or is_scored(shown))
    if chooser is None and not can_refit:
        return
    with st.container(border=True):
        if chooser is not None and (choice := chooser.model.cluster_choice_):
            _draw_trials(workspace, shown, chooser, choice)
        if can_refit and draw_evidence(_basis(shown, chooser)):
            draw_bootstrap(shown)


def _draw_trials(
    workspace: Workspace, shown: FitResult, chooser: FitResult, choice: ClusterChoice
) -> None:
    words, picture = st.columns([3, 2], vertical_alignment="center")
    with words:
        st.markdown(
            f"**{choice.sentence}**" if chooser is shown else f"Auto found {choice.sentence}"
        )
        tried = f"Auto tried up to {counted(len(choice.scores), 'cluster')}"
        if len(choice.scores) < choice.limit and not choice.stopped:
            tried += ", until more did not help"
        st.caption(f"{tried}. {HOW_TO_READ_CHOICE}")
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown("Take instead:", width="content")
            for count in range(1, len(choice.scores) + 1):
                st.button(
                    str(count),
                    key=f"fit.take.{count}",
                    disabled=count == shown.n_clusters and not shown.model.stopped_,
                    on_click=take,
                    args=(workspace, chooser, count),
                )
    with picture:
        chart(
            cluster_scores(choice),
            "",
            key="fit.choice",
            name="support by number of clusters",
            config=STILL,
        )


@guarded()
def take(workspace: Workspace, chooser: FitResult, count: int) -> None:
    if count == chooser.n_clusters and not chooser.model.stopped_:
        workspace.show_fit(chooser.name)
        form_values.adopt(chooser.model)
        return
    estimator = form_values.make_estimator({**form_values.settings_of(chooser.model), "k1": count})
    start_fit(workspace, chooser.dataset, estimator)
    form_values.adopt(estimator)
