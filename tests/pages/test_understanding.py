"""What the pages say: words before symbols, names, and one wording for one fact."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from rdmm import RDMM
from rdmm.analysis import fit_dataset, fit_summary
from rdmm.analysis.traits import Trait
from rdmm.data import Dataset, ReadOptions, prepare_like, read_table
from rdmm.ui.sections.data import preparing
from rdmm.ui.sections.demonstration import start_demonstration
from rdmm.ui.sections.results.cards import trait_line
from rdmm.ui.server.sources import SOURCE, Source
from rdmm.ui.shell.text import CONTROLS, in_page_words
from tests import cases
from tests.pages.test_actions import press, widget


def everything(app):
    texts = [e.value for kind in ("markdown", "caption", "header", "info") for e in app.get(kind)]
    texts += [table.value.to_csv() for table in app.dataframe]
    texts += [option for box in (*app.selectbox, *app.button_group) for option in box.options]
    charts = (json.loads(chart.proto.spec) for chart in app.get("plotly_chart"))
    return " ".join([*texts, *(json.dumps(chart, ensure_ascii=False) for chart in charts)])


def test_a_name_replaces_the_number_on_every_page(workspace, visit):
    result = fit_dataset(cases.dataset(labels=False), RDMM(2, random_state=0), "first")
    workspace.set_dataset(result.dataset)
    workspace.add_fit(fit_dataset(result.dataset, RDMM(3, random_state=0), "other"))
    workspace.name_clusters("other", ["X", "Y", "Z"])
    workspace.add_fit(result)
    workspace.settings["compare.unfolded"] = True
    workspace.name_clusters("first", ["Alpha (a)", "Beta"])
    for page in ("clusters", "members", "pathways", "latent", "outliers", "compare"):
        said = everything(visit(page))
        assert "Alpha (a)" in said.replace("\\", "") and "Beta" in said, page
        assert not re.search(r"[Cc]luster [12]\b", said), page
    assert "Beta" in everything(visit("export"))


def test_members_lists_one_cluster_and_a_search_looks_in_all(workspace, visit):
    workspace.add_fit(cases.fruit())
    app = visit("members")
    widget(app.button_group, "Cluster").set_value(2).run()
    assert sorted(app.dataframe[0].value["row"]) == list(range(81, 101))
    widget(app.text_input, "Find a row").set_value("51").run()
    assert app.dataframe[0].value[["row", "cluster"]].to_numpy().tolist() == [[51, "Cluster 2"]]


def test_the_outlier_table_has_the_labels_and_a_search_stays_with_its_data(fitted, visit):
    result = fitted()
    app = visit("outliers")
    table = app.dataframe[0].value
    assert table["label"].tolist() == result.dataset.labels[table.index].tolist()
    widget(app.text_input, "Find a row").set_value("s017").run()
    fitted("gaps")
    assert widget(visit("outliers").text_input, "Find a row").value == ""


def test_compare_says_which_model_has_each_changed_row_right(workspace, visit, finish_jobs):
    start_demonstration(workspace, RDMM((2, 2), (5, 2), random_state=0))
    finish_jobs()
    app = visit("compare")
    table = app.dataframe[0].value
    for model in ("Gaussian", "Robust"):
        is_right = table[f"{model} says"] == table["Label"]
        assert (table["Who is right"].isin([model, "both"]) == is_right).all()
    wrong = [fit_summary(fit)["misclassification"] * 1000 for fit in workspace.fits.values()]
    counts = table["Who is right"].value_counts()
    assert counts["Robust"] - counts["Gaussian"] == round(wrong[1] - wrong[0]) > 200


def test_messages_name_the_controls_that_the_page_has(fitted, visit, finish_jobs):
    fitted("two layers")
    app = visit("fit")
    assert set(CONTROLS.values()) <= {box.label for box in app.number_input}
    widget(app.number_input, "Most iterations").set_value(5).run()
    widget(app.number_input, "Burn-in").set_value(9).run()
    press(app, "Fit")
    finish_jobs()
    assert "or raise “Most iterations”" in app.run().error[0].value
    assert in_page_words("“max_iter” is constant.") == "“max_iter” is constant."


def test_a_transposed_tables_names_are_called_sample_and_a_script_finds_them(workspace, visit):
    content = b",s1,s2,s3,s4\n,a,a,b,b\ng1,1,2,3,4.5\ng2,3,4.4,5,1\ng3,2,2.2,8,9\n"
    workspace.put(SOURCE, Source("turned.csv", content))
    app = widget(visit("data").toggle, "Samples are in columns").set_value(True).run()
    roles = workspace.dataset.preparation
    assert (roles.identifier, roles.labels) == ("Sample", "Group") and "V1" not in everything(app)
    again = prepare_like(read_table(content, ReadOptions(transpose=True)), roles)
    assert (again.row_ids.tolist(), again.labels.tolist()) == (
        ["s1", "s2", "s3", "s4"],
        list("aabb"),
    )


def test_a_file_that_is_refused_is_read_once(workspace, visit, monkeypatch):
    readings = []
    monkeypatch.setattr(preparing, "read_table", lambda *a: readings.append(a) or read_table(*a))
    workspace.put(SOURCE, Source("a.json", b'{"a": 1}'))
    assert all("JSON" in app.error[0].value for app in (visit("data").run(), visit("data")))
    assert len(readings) == 1


def test_a_poor_fits_transform_is_named_as_on_the_page_and_taken_with_one_press(
    workspace, visit, finish_jobs
):
    logs = np.random.default_rng(0).normal(size=(600, 5)) + 3 * (np.arange(600) % 2)[:, None]
    content = pd.DataFrame(np.exp(logs)).add_prefix("v").to_csv(index=False).encode()
    workspace.put(SOURCE, Source("skewed.csv", content))
    widget(visit("data").button_group, "Transform").set_value("none").run()
    workspace.add_fit(fit_dataset(workspace.dataset, RDMM(2, random_state=0), "first"))
    assert "the transform “Auto”" in visit("outliers").warning[0].value.replace("\\", "")
    press(visit("clusters"), "Fit again with a scale for each column")
    finish_jobs()
    assert list(workspace.fits) == ["first", "skewed: 2 clusters, rescaled"]
    assert workspace.fit.dataset.values == pytest.approx(logs)
    assert "2 well-separated clusters" in everything(visit("clusters"))
    assert widget(visit("data").button_group, "Transform").value == "auto"
    # The first fit's table is no longer the one on the Data page.
    workspace.show_fit("first")
    assert not any("again" in button.label for button in visit("clusters").button)


def test_clusters_that_divide_a_label_are_not_said_to_disagree_with_it(workspace, visit):
    kinds = np.arange(400) % 4
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(400, 3)) + 20 * np.eye(4, 3)[kinds])
    dataset = Dataset.from_frame(frame.assign(kind=np.where(kinds, "b", "a")), labels="kind")
    workspace.add_fit(fit_dataset(dataset, RDMM("auto", max_components=4, random_state=0)))
    said = everything(visit("clusters")).replace("\\", "")
    assert "predict that for 100% of the rows, against 75% by always guessing" in said
    assert "No more than 4 were tried" in said


@pytest.mark.parametrize(
    ("elsewhere", "shown"),
    [
        ("3,650 to 5,000", "3,650–\u20605,000"),
        ("0% to 29%", "0–\u206029%"),
        ("-3 to 4", "-3 to 4"),
        ("under 1% to 9%", "under 1% to 9%"),
    ],
)
def test_a_range_on_a_card_cannot_be_broken_or_misread(elsewhere, shown):
    line = trait_line(Trait("mass", "higher", 1, "7", elsewhere)).replace("\\", "")
    assert line.endswith(f"[7 vs {shown}]]".replace(" ", "\N{NO-BREAK SPACE}"))
