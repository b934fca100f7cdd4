"""The pages that draw, list, search and download rows."""

import base64
import io
import json

import numpy as np
import pandas as pd
import pytest
import streamlit as st

from rdmm import RDMM
from rdmm.analysis import fit_dataset
from rdmm.data import Dataset
from rdmm.output import row_table
from tests.analysis.test_claims import ballots
from tests.models import blobs
from tests.pages.test_actions import widget


def drawn(app, key):
    """The traces of the chart under this key, which nothing may fold away."""

    def charts(block):
        return [chart for chart in block.get("plotly_chart") if key in chart.proto.id]

    assert not any(charts(block) for block in (*app.get("expandable"), *app.expander, *app.tabs))
    [chart] = charts(app)
    return json.loads(chart.proto.spec)["data"]


def numbers(packed):
    return np.frombuffer(base64.b64decode(packed["bdata"]), packed["dtype"])


def test_responsibilities_and_weights_are_on_show_without_a_press(fitted, visit):
    result = fitted()
    lanes = [numbers(trace["z"]).sum() for trace in drawn(visit("pathways"), "responsibilities")]
    assert lanes == pytest.approx(result.responsibilities.sum(axis=0), rel=1e-4)
    dots = [trace for trace in drawn(visit("outliers"), "weights") if "customdata" in trace]
    rows, weights = (np.hstack([numbers(t[name]) for t in dots]) for name in ("customdata", "y"))
    assert weights[np.argsort(rows)] == pytest.approx(result.weights, rel=1e-5)


@pytest.fixture
def numbered(workspace):
    """A fit of rows that go by their numbers, in which row 104 is the furthest out."""
    rows = blobs(150)[0]
    rows[103, 0] += 100
    return workspace.add_fit(
        fit_dataset(Dataset.from_frame(pd.DataFrame(rows)), RDMM(3, random_state=0))
    )


def test_a_search_for_row_4_explains_row_4_and_not_104(numbered, visit):
    app = widget(visit("outliers").text_input, "Find a row").set_value("4").run()
    assert app.dataframe[0].value["row"].tolist()[:2] == [4, 104]
    assert any(text.value.startswith("**Row 4.**") for text in app.markdown)


def test_a_selection_narrows_the_outliers_only_when_asked_and_then_says_so(
    numbered, workspace, visit
):
    workspace.select(numbered.dataset, np.arange(5))
    app = visit("outliers")
    assert len(app.dataframe[0].value) == 150
    widget(app.toggle, "Selected only").set_value(True).run()
    assert sorted(app.dataframe[0].value["row"]) == [1, 2, 3, 4, 5]
    assert any("Only the selected rows" in caption.value for caption in app.caption)
    workspace.select(numbered.dataset, np.arange(7))
    assert len(app.run().dataframe[0].value) == 150


def test_members_downloads_and_selects_what_the_search_found(
    numbered, workspace, visit, monkeypatch
):
    offered = {}
    monkeypatch.setattr(
        st, "download_button", lambda label, data, *_, **__: offered.update({label: data})
    )
    app = widget(visit("members").text_input, "Find a row").set_value("14").run()
    found = app.dataframe[0].value["row"].to_numpy() - 1
    assert 13 in found and set(found) <= {13, 113, *range(139, 149)}
    written = pd.read_csv(io.BytesIO(offered["Download"]()))
    assert written["weight"].tolist() == pytest.approx(numbered.weights[found])
    widget(app.button, "Select all").click().run()
    assert sorted(workspace.selection(numbered.dataset)) == sorted(found)


# For row 4, the model's probabilities would give another order than the counted shares.
@pytest.mark.parametrize("row", [0, 4])
def test_a_rows_answers_show_the_shares_that_the_export_has(workspace, visit, row):
    rows = row_table(workspace.add_fit(ballots()))
    app = widget(visit("outliers").text_input, "Find a row").set_value(str(row + 1)).run()
    [shown] = [table.value for table in app.dataframe if "usual" in table.value]
    own = rows[rows["cluster"] == rows["cluster"][row]]
    shares = [(own[name].dropna() == rows[name][row]).mean() for name in shown["category"]]
    assert len(shares) == 16 and shown["share"].tolist() == pytest.approx(sorted(shares))


def test_a_rows_answers_are_ordered_by_the_share_shown(workspace, visit):
    # "cat" is the commonest pet, so the fit finds it less surprising than "left".
    pets = ["cat"] * 24 + ["dog", "eel", "hen", "rat"] * 19
    frame = pd.DataFrame({"hand": ["left"] * 30 + ["right"] * 70, "pet": pets})
    workspace.add_fit(fit_dataset(Dataset.from_frame(frame), RDMM(1)))
    app = widget(visit("outliers").text_input, "Find a row").set_value("1").run()
    [shown] = [table.value for table in app.dataframe if "usual" in table.value]
    assert shown[["level", "share"]].to_numpy().tolist() == [["cat", 0.24], ["left", 0.3]]
