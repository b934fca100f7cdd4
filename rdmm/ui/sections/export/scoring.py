"""Scoring a new file with a fit."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import streamlit as st

from rdmm import ui
from rdmm.analysis import FitResult
from rdmm.data import ReadOptions, Table
from rdmm.data.notes import Note, doubt, is_doubt, remedy_of
from rdmm.data.wording import counted
from rdmm.errors import InputError
from rdmm.output import SavedAnalysis
from rdmm.output.saved import read_for, scorer_of
from rdmm.ui.sections.data.deciding import Decider
from rdmm.ui.sections.data.notes import draw_applied, draw_doubts, draw_notes
from rdmm.ui.sections.data.reading import draw_reading, noting_sheets
from rdmm.ui.sections.export.downloads import draw_rows
from rdmm.ui.sections.export.opening import explore
from rdmm.ui.sections.results.summary import draw_drift
from rdmm.ui.server.outcomes import once
from rdmm.ui.server.sources import MODEL_ALONE, NEW_FILE, Source
from rdmm.ui.server.workspace import Workspace
from rdmm.ui.shell.text import in_page_words
from rdmm.ui.shell.uploads import ask_for_file

_READ, _SCORED = "export.read", "export.scored"


def ask_for_new_file(workspace: Workspace) -> None:
    fits = {name: scorer_of(fit) for name, fit in workspace.fits.items()}
    if alone := workspace.get(MODEL_ALONE):
        fits[f"{alone.name} (opened)"] = alone
    if not fits:
        ui.empty_state("No fit yet", "Fit a model, or open a saved fit.", "fit")
        return
    names = list(fits)
    first = len(names) - 1 if alone or workspace.fit is None else names.index(workspace.fit.name)
    left, right = st.columns([1, 2])
    saved = fits[left.selectbox("Score with", names, first)]

    def take(name: str, content: bytes) -> None:
        workspace.put(NEW_FILE, Source(name, content))
        workspace.put(_SCORED, None)
        workspace.put(_READ, None)

    with right:
        ask_for_file("A table with the fit's columns, in any order", "export.file", take)
    if source := workspace.get(NEW_FILE):
        _draw_scored(workspace, saved, source)


def _draw_scored(workspace: Workspace, saved: SavedAnalysis, source: Source) -> None:
    decider, table, result = Decider(NEW_FILE, source.token), None, None
    options, remedies = source.decisions.reading, tuple(source.decisions.remedies)
    key = (source.token, options, saved.model.parameters_)
    status = st.container()
    try:
        assert isinstance(source.content, bytes)
        read = partial(read_for, saved, source.content, options, source.name)
        table = once(_READ, key, partial(noting_sheets, decider, read))
        result = once(
            _SCORED,
            (*key, saved.name, saved.cluster_names, remedies),
            partial(_score, saved, table, remedies),
        ).with_rule(saved.rule)
    except InputError as error:
        title = f"{ui.plain(source.name)} cannot be scored yet"
        status.error(ui.plain(in_page_words(str(error))), title=title)
    with status:
        if result:
            _draw_summary(workspace, result)
        notes = result.dataset.notes if result else table.notes if table else ()
        sentences = [note if _can_be_mended(note) else _without_remedy(note) for note in notes]
        draw_doubts(sentences, decider)
        draw_applied(remedies, decider)
        draw_notes(sentences, decider)
    with st.expander("Reading the file", expanded=result is None, icon=":material/tune:"):
        draw_reading(decider, table)
    if result:
        draw_rows(result, "export.scored")


def _score(saved: SavedAnalysis, table: Table, remedies: tuple[str, ...]) -> FitResult:
    result = saved.score(table)
    preparation = result.dataset.preparation
    applied = tuple(dict.fromkeys([*preparation.remedies, *remedies]))
    dataset = replace(result.dataset, preparation=replace(preparation, remedies=applied))
    return replace(result, dataset=dataset)


def _draw_summary(workspace: Workspace, result: FitResult) -> None:
    n_suspects = int(result.suspects.sum())
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"**{ui.plain(result.name)}:** {counted(int(result.assigned.sum()), 'row')} placed, "
            f"with {counted(int(result.outliers.sum()), 'outlier')}"
            + f" and {counted(n_suspects, 'suspect cell')}" * bool(n_suspects)
            + ".",
            width="stretch",
        )
        if st.button("Explore these rows", icon=":material/troubleshoot:"):
            explore(workspace, result)
            ui.go_to("outliers")
    draw_drift(result)


def _can_be_mended(note: str) -> bool:
    """A new file can be read in another way, but its columns have the roles that the fit gave."""
    remedy = remedy_of(note)
    return remedy is None or remedy.changes.keys() <= vars(ReadOptions()).keys()


def _without_remedy(note: str) -> str:
    return doubt(note) if is_doubt(note) else Note(note)
