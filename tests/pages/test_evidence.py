"""The scale of each column, a division, and the evidence, through the pages' own controls."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import made_up
from rdmm.data.decisions import COLUMN_TRANSFORM, ROLE, Decisions
from rdmm.ui.server.sources import SOURCE, Source

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")
SPENDING = pd.DataFrame(made_up.spending(np.random.default_rng(0))[0][:200], columns=list("abcd"))
CODED = SPENDING.assign(smoker=[1, 2] * 100)[["a", "b", "smoker", "c", "d"]]


def press(app, label):
    (button,) = (button for button in app.button if button.label == label)
    return button.click().run()


def text_of(app):
    return " ".join(item.value for item in [*app.markdown, *app.header]).replace("\\", "")


@pytest.fixture
def upload(workspace, visit):
    def show(frame, choices=None):
        content = frame.to_csv(index=False).encode()
        workspace.put(SOURCE, Source("t.csv", content, decisions=Decisions(choices or {})))
        return visit("data")

    return show


def test_the_dashboard_rescales_and_takes_a_code_for_a_category(upload, workspace):
    upload(CODED)
    preparation = workspace.dataset.preparation
    assert [name for name, *_ in preparation.column_transforms] == list("abcd")
    assert preparation.categories == ("smoker",)
    upload(CODED, {(ROLE, "smoker"): "include"})
    assert "smoker" in workspace.dataset.variables


def test_a_columns_own_scale_waits_while_it_cannot_apply(upload, workspace):
    own = {(COLUMN_TRANSFORM, "a"): "none", (COLUMN_TRANSFORM, "b"): "sqrt"}
    upload(SPENDING, own)
    assert workspace.dataset.values[:, 1] == pytest.approx(np.sqrt(SPENDING["b"]))
    assert workspace.dataset.values[:, 0].tolist() == SPENDING["a"].tolist()
    assert not upload(SPENDING, own | {"transform": "log"}).error
    assert not upload(SPENDING, own | {(ROLE, "b"): "ignore"}).error


def test_one_group_can_be_divided_and_every_page_says_so(upload, workspace, visit, finish_jobs):
    press(upload(SPENDING), "Fit")
    finish_jobs()
    app = visit("clusters")
    assert "One group" in text_of(app)
    next(box for box in app.selectbox if box.label == "Segments").set_value(3).run()
    press(app, "Divide it anyway")
    finish_jobs()
    assert workspace.fit.n_clusters == 3
    for page in [
        "fit",
        "clusters",
        "members",
        "pathways",
        "latent",
        "outliers",
        "compare",
        "export",
    ]:
        assert "division of one population" in text_of(visit(page)), page


def test_fit_shows_the_table_unasked_and_the_test_on_request(upload, visit, finish_jobs):
    rows = made_up.two_dozen_rows(np.random.default_rng(0))[0]
    press(upload(pd.DataFrame(rows, columns=list("abc"))), "Fit")
    for _ in range(2):
        finish_jobs()
        app = visit("fit")
    table = app.dataframe[0].value
    assert "Auto" in table["Chosen by"][1] and table["Smallest"][1] == "50.0%"
    next(box for box in app.number_input if box.label == "Simulated tables").set_value(19).run()
    press(app, "Run the test")
    finish_jobs()
    assert "2 clusters fit better than 1 cluster (p = 0.050" in text_of(visit("fit"))


def test_compare_checks_tails_and_depth_of_a_single_fit(fitted, visit, finish_jobs):
    fitted("one layer")
    press(visit("compare"), "Check tails and depth")
    finish_jobs()
    assert "Heavy tails earn their place" in text_of(visit("compare"))
