"""A tab that stays open must not keep what its earlier runs and its workspace have let go of."""

import gc
import sys
import weakref

import streamlit as st

from rdmm import RDMM, ui
from rdmm.analysis import fit_dataset
from rdmm.ui.locations import SAMPLE_DATA
from rdmm.ui.server import clean_up
from rdmm.ui.server.sources import SOURCE, Source
from rdmm.ui.shell.navigation import PAGES
from tests.pages.test_actions import press
from tests.patience import PATIENCE_SECONDS


def load(workspace, app, name):
    """Weak references to the table that the Data page reads, and to its fitted values."""
    workspace.put(SOURCE, Source(name, (SAMPLE_DATA / name).read_bytes()))
    app.switch_page("pages/data.py").run()
    return [weakref.ref(part) for part in (workspace.dataset.table, workspace.dataset.values)]


def alive(references):
    gc.collect()
    return [type(part).__name__ for reference in references if (part := reference()) is not None]


def test_a_table_goes_when_another_takes_its_place(workspace, visit):
    app = visit("data")
    first = load(workspace, app, "orchard.xlsx")
    second = load(workspace, app, "commuters.csv")
    assert not alive(first) and len(alive(second)) == 2


def test_start_afresh_leaves_nothing_on_any_page_that_was_visited(workspace, visit):
    app = visit("data")
    parts = load(workspace, app, "orchard.xlsx")
    workspace.add_fit(fit_dataset(workspace.dataset, RDMM(3, random_state=0)))
    workspace.select(workspace.dataset, [1, 2])
    parts += [weakref.ref(workspace.fit), weakref.ref(workspace.fit.model)]
    for page in list(PAGES)[1:]:
        app.switch_page(f"pages/{page}.py").run()
    assert len(alive(parts)) == 4
    jobs = workspace.active_jobs
    press(app, "Delete everything")
    assert all(job.wait(PATIENCE_SECONDS) for job in jobs)
    del jobs
    assert not alive(parts)


def test_a_run_that_waited_for_a_fragment_is_not_drawn_inside_it(visit, monkeypatch):
    run_app = ui.run_app

    def run_after_a_fragment(**hooks):
        # The containers around a fragment, entered and never left.
        st.sidebar.__enter__()
        st.container().__enter__()
        run_app(**hooks)

    monkeypatch.setattr(ui, "run_app", run_after_a_fragment)
    app = visit("home")
    assert len(app.main.title) == 1 and not app.sidebar.title


def test_pages_are_drawn_when_streamlit_has_moved_its_insides(fitted, visit, monkeypatch):
    monkeypatch.setattr(clean_up, "_run_context", object)
    monkeypatch.delattr(st, "delta_generator_singletons")
    monkeypatch.setitem(sys.modules, "streamlit.delta_generator_singletons", None)
    fitted()
    app = press(visit("data"), "Delete everything")
    assert "No table to hand" in app.caption[0].value and not app.error
