"""Deciding on cells and rows, on the Outliers page."""

import io

import numpy as np
import pytest

from rdmm import DGMM, RDMM
from rdmm.analysis import fit_dataset
from rdmm.data.decisions import ROLE
from rdmm.output import open_analysis, save_analysis
from rdmm.output.spreadsheets import to_csv
from rdmm.ui.server.sources import SOURCE, Source
from tests import spoiled

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


def press(app, label, place=0):
    return [button for button in app.button if button.label == label][place].click().run()


def switch(app, label):
    return next(toggle for toggle in app.toggle if label in toggle.label).set_value(True).run()


def text_of(app):
    return " ".join(item.value for item in [*app.markdown, *app.warning, *app.error])


def actions(fit):
    return [(entry.row, entry.column, entry.action) for entry in fit.corrections]


@pytest.fixture
def outliers(workspace, visit):
    workspace.put(SOURCE, Source("iris.csv", to_csv(spoiled.frame())))
    visit("data")
    result = fit_dataset(workspace.dataset, RDMM(3, random_state=0))
    names = np.empty(3, dtype=object)
    names[result.clusters[[0, 60, 140]]] = ["setosa", "versicolor", "virginica"]
    workspace.add_fit(result.with_cluster_names(list(names)))
    return visit("outliers")


def test_fit_again_uses_the_decisions_carries_the_names_and_shows_the_change(
    outliers, workspace, finish_jobs
):
    app = press(outliers, "Save")
    assert workspace.dataset.table.at[70, "sepal length"] == 5.9
    assert "decisions on cells and rows have changed" in text_of(app)
    press(switch(app, "All 2 undecided"), "Treat as a gap", 1)
    press(app, "Fit again")
    finish_jobs()
    fit = workspace.fit
    assert fit.name.endswith("3 decisions") and np.isnan(fit.dataset.values).sum() == 2
    assert [fit.cluster_names[k] for k in fit.clusters[[0, 60, 140]]] == [
        "setosa",
        "versicolor",
        "virginica",
    ]
    assert "Suspect cells went from 3 to 0" in text_of(app.run()) and not app.warning

    press(press(app, "Undo last"), "Undo last")
    press(app, "Fit again")
    assert (
        len(workspace.fits) == 2
        and workspace.fit.corrections == workspace.fit.dataset.corrections == ()
    )


def test_selected_rows_are_decided_together_and_undone_together(outliers, workspace):
    app = switch(press(outliers, "Select flagged"), "selected rows")
    flagged = np.flatnonzero(workspace.fit.outliers).tolist()
    press(app, "It is right")
    assert actions(workspace.fit) == [(row, None, "right") for row in flagged]
    assert "None of 150 rows stands apart" in text_of(app) and "No cell looks wrong" in text_of(app)
    press(app, "Undo last")
    assert np.flatnonzero(workspace.fit.outliers).tolist() == flagged


def test_a_tab_that_was_left_open_adds_to_the_log_and_undoes_no_newer_step(
    outliers, workspace, visit
):
    first = press(outliers, "Treat as a gap")
    second = press(visit("outliers"), "Leave the row out")
    both = [(70, "sepal length", "gap"), (70, None, "leave out")]
    press(first, "Undo last")
    assert actions(workspace.fit) == both
    press(second, "Undo", 0)
    assert actions(workspace.fit) == actions(workspace.dataset) == both[1:]


def test_decisions_outlast_another_choice_of_columns(outliers, workspace, visit):
    press(outliers, "Save")
    for role, n_applied in (("ignore", 0), (None, 1)):
        source = workspace.get(SOURCE)
        decisions = source.decisions.choosing({(ROLE, "sepal length"): role})
        workspace.put(SOURCE, type(source)(**vars(source) | {"decisions": decisions}))
        assert ("cannot be applied" in text_of(visit("data"))) == (not n_applied)
        assert len(workspace.dataset.corrections) == n_applied


def test_a_reopened_analysis_goes_on_from_its_log(outliers, workspace, visit, server):
    press(outliers, "Treat as a gap")
    save_analysis(content := io.BytesIO(), workspace.fit)
    later = server.open()
    later.add_fit(open_analysis(content).result())
    app = visit("outliers", later)
    assert "1 cell is taken as a gap" in text_of(app)
    press(app, "Undo")
    assert later.fit.corrections == ()


def test_a_fit_without_the_check_offers_it(workspace, visit, finish_jobs):
    workspace.add_fit(fit_dataset(spoiled.fit().dataset, DGMM(3, random_state=0)))
    press(visit("outliers"), "Fit again, and check them")
    finish_jobs()
    assert isinstance(workspace.fit.model, DGMM) and workspace.fit.suspects[70, 0]


def test_compare_takes_a_corrected_upload(outliers, workspace, visit, finish_jobs):
    frame = spoiled.clean_frame().drop(index=spoiled.FAR_ROW)[::-1]
    workspace.put(SOURCE, Source("mended.csv", to_csv(frame)))
    workspace.settings["fit.k1"] = 3
    visit("data")
    press(visit("fit"), "Fit")
    finish_jobs()
    assert set(workspace.fit.cluster_names) == {"setosa", "versicolor", "virginica"}
    text = text_of(visit("compare"))
    assert "149 rows were matched, of 150 on the left and 149 on the right" in text
    assert "Suspect cells went from 3 to 0" in text
