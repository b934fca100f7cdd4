"""The table of evidence by number of clusters, and the bootstrap test, with their jobs."""

from __future__ import annotations

from contextlib import suppress

import streamlit as st

from rdmm import ui
from rdmm.analysis import FitResult, SearchResult, bootstrap_test, compare_cluster_numbers
from rdmm.analysis.selection import criteria
from rdmm.analysis.selection.numbers import LEAST_DRAWS, MOST_DRAWS, numbers_to_fit
from rdmm.analysis.selection.refitting import is_quick
from rdmm.analysis.selection.search import preferred_number
from rdmm.errors import InputError
from rdmm.parallel import RunCallback
from rdmm.ui.sections.runs import FitRuns

NUMBERS, BOOTSTRAP = "numbers", "bootstrap"


def draw_table(search: SearchResult, criterion: str = "bic") -> None:
    if sentence := search.against_auto(criterion):
        st.markdown(sentence)
    table = search.by_clusters()
    shown = criteria.as_text(table)
    marks = {"Auto": search.choice and search.choice.n_clusters}
    marks["BIC"] = preferred_number(search, "bic")
    by = [", ".join(name for name in marks if marks[name] == k) for k in table["n_clusters"]]
    shown.insert(1, "Chosen by", by)
    columns = {
        heading: st.column_config.TextColumn(help=meaning, alignment="right")
        for heading, _, meaning in criteria.COLUMNS.values()
    }
    st.dataframe(shown, hide_index=True, column_config=columns, height="content")
    st.caption(criteria.HOW_TO_READ_CRITERIA)


def draw_evidence(chooser: FitResult) -> bool:
    """Draw the table by number of clusters, or return False while its fits are running.

    They begin unasked after Auto, if they are quick.
    """
    runs = FitRuns.of(NUMBERS, chooser)

    def run(_: ui.Job, report: RunCallback) -> SearchResult:
        return compare_cluster_numbers(chooser, callback=lambda progress, _: report(progress))

    def start() -> None:
        runs.start("Fitting each number of clusters", NUMBERS, run)

    choice = chooser.model.cluster_choice_
    if choice and runs.is_untried and is_quick(chooser.dataset, len(choice.scores)):
        with suppress(InputError):  # With no room for it, the button is there and says why.
            start()
    if runs.watch():
        return False
    if search := runs.choose("fits"):
        draw_table(search)
    if not (search and search.is_complete):
        st.button(
            "Fit each number, and compare them",
            icon=":material/table_chart:",
            on_click=ui.guarded()(start),
        )
    return True


def draw_bootstrap(result: FitResult) -> None:
    runs, own = FitRuns.of(BOOTSTRAP, result), max(result.n_clusters, 2)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        count = st.selectbox(
            "Bootstrap test",
            range(2, max(len(numbers_to_fit(result)), own) + 1),
            own - 2,
            format_func=lambda k: f"{k} clusters against {k - 1}",
            width=220,
            help="Tables are simulated from the fit with fewer clusters, to see how much one more "
            "cluster gains by chance.",
            key=f"bootstrap.count.{id(result.model)}",
        )
        n_draws = st.number_input(
            "Simulated tables", LEAST_DRAWS, MOST_DRAWS, 99, width=150, **ui.kept("bootstrap.draws")
        )

        def run(_: ui.Job, report: RunCallback) -> object:
            # The job has one place in a pool that all visitors share.
            return bootstrap_test(result, count, n_draws, n_jobs=1, callback=report)

        st.button(
            "Run the test",
            icon=":material/play_arrow:",
            disabled=runs.is_running,
            on_click=ui.guarded()(runs.start),
            args=("Bootstrap test", (count, n_draws), run),
        )
    if not runs.watch() and (test := runs.choose("simulated tables")):
        st.markdown(test.sentence)
