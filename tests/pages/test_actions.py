"""What pressing things does."""

import io

import pandas as pd
import pytest

from rdmm import DGMM, RDMM
from rdmm.analysis import OutlierRule, fit_dataset
from rdmm.data import Dataset, load_example
from rdmm.output import save_analysis
from rdmm.ui.locations import SAMPLE_DATA
from rdmm.ui.sections.fit import form_values
from rdmm.ui.server.sources import SOURCE, Source
from tests import cases
from tests.models import blobs


def widget(elements, label):
    return next(element for element in elements if element.label == label)


def press(app, label):
    return widget(app.button, label).click().run()


@pytest.fixture
def uploaded(workspace, visit):
    def upload(name, content=None):
        workspace.put(SOURCE, Source(name, content or (SAMPLE_DATA / name).read_bytes()))
        return visit("data")

    return upload


def test_roles_can_be_overridden_and_survive_a_refresh(uploaded, workspace, visit):
    app = uploaded("orchard.xlsx")
    assert workspace.dataset.preparation.labels == "Variety"
    widget(app.selectbox, "Known labels").set_value(None).run()
    widget(app.multiselect, "Leave out").set_value(["Mass (g)"]).run()
    widget(app.button_group, "Transform").set_value("log1p").run()
    visit("data")
    roles = workspace.dataset.preparation
    assert (roles.labels, roles.identifier, roles.transform) == (None, "Apple ID", "log1p")
    assert len(roles.variables) == 7


def test_a_gene_table_transposes_in_one_click(uploaded, workspace):
    press(uploaded("genes.tsv"), "Samples are in columns: transpose")
    assert workspace.dataset.values.shape == (60, 120)
    assert len(set(workspace.dataset.labels)) == 2


def test_an_ambiguous_decimal_mark_can_be_overridden(uploaded, workspace):
    app = uploaded("a.tsv", b"a\tb\n1,250\t2,500\n3,125\t4,750\n5,375\t1,875\n")
    for mark, value in (".", 1250), (",", 1.25):
        widget(app.selectbox, "Decimal mark").set_value(mark).run()
        assert workspace.dataset.values[0, 0] == value


def test_a_bad_file_gets_a_message_and_loses_nothing(uploaded, workspace):
    uploaded("orchard.xlsx")
    app = uploaded("words.csv", b"a,b\nx,y\nz,w\n")
    assert "no columns of numbers" in app.error[0].value
    assert workspace.dataset.name == "orchard.xlsx"


def test_pasted_text_examples_and_designs_load(workspace, visit):
    app = visit("data")
    app.button_group[0].set_value("Paste").run()
    app.text_area[0].set_value("a\tb\n1.5\t2\n2.5\t7\n0.5\t3")
    press(app, "Read this table")
    assert workspace.dataset.values.shape == (3, 2)
    app.button_group[0].set_value("Example").run()
    widget(app.selectbox, "Example").set_value("iris").run()
    press(app, "Load example")
    assert workspace.dataset.preparation.labels == "species"
    app.button_group[0].set_value("Simulate").run()
    press(app, "Generate")
    assert workspace.dataset.values.shape == (1000, 20)
    assert workspace.dataset.pathway_labels is not None


def test_fitting_adds_a_fit_and_changed_settings_are_pointed_out(workspace, visit, finish_jobs):
    workspace.set_dataset(cases.dataset())
    app = press(visit("fit"), "Fit")
    finish_jobs()
    assert workspace.fit.n_clusters == 2
    widget(app.run().selectbox, "Clusters").set_value(3).run()
    assert any("Changed since" in caption.value for caption in app.caption)


def test_auto_is_the_default_and_one_click_takes_another_number(workspace, visit, finish_jobs):
    def said():
        return " ".join(text.value for text in app.run().markdown)

    workspace.set_dataset(load_example("wine-13"))
    app = press(visit("fit"), "Fit")
    finish_jobs()
    chosen = workspace.fit
    assert (chosen.name, chosen.model.n_components) == ("Wine-13: 3 clusters", "auto")
    assert "**3 clusters; " in said()
    press(app, "4")
    finish_jobs()
    assert (workspace.fit.n_clusters, workspace.fit.model.n_components) == (4, 4)
    assert "Auto found 3 clusters" in said() and widget(app.selectbox, "Clusters").value == 4
    press(app, "3")
    assert workspace.fit is chosen and len(workspace.fits) == 2


def test_auto_keeps_to_its_limit_and_to_the_layers_that_are_given(workspace, visit, finish_jobs):
    workspace.set_dataset(load_example("wine-13"))
    app = visit("fit")
    widget(app.number_input, "Most clusters").set_value(2).run()
    widget(app.button_group, "Layers").set_value(2).run()
    press(app, "Fit")
    finish_jobs()
    model = workspace.fit.model
    assert model.n_components == ("auto", 2) and len(model.cluster_choice_.scores) == 2
    assert not any("Changed since" in caption.value for caption in app.run().caption)


def test_as_published_is_the_librarys_preset(workspace, visit, finish_jobs):
    workspace.set_dataset(cases.dataset())
    app = visit("fit")
    widget(app.selectbox, "Clusters").set_value(2).run()
    widget(app.toggle, "As published").set_value(True).run()
    widget(app.number_input, "Most iterations").set_value(25).run()
    press(app, "Fit")
    finish_jobs()
    expected = RDMM.as_published(2, max_iter=25, random_state=0).get_params()
    assert workspace.fit.model.get_params() == expected
    assert workspace.fit.name == "sample: 2 clusters, as published"
    widget(app.run().toggle, "As published").set_value(False).run()
    assert any("fit below: the algorithm." in caption.value for caption in app.caption)


def test_an_impossible_architecture_cannot_be_fitted(workspace, visit):
    workspace.set_dataset(cases.dataset())
    app = visit("fit")
    widget(app.button_group, "Layers").set_value(2).run()
    widget(app.number_input, "Dimensions r₁").set_value(8).run()
    assert "at most 7" in app.error[0].value
    assert widget(app.button, "Fit").disabled


def test_a_failed_fit_leaves_the_earlier_ones(fitted, workspace, visit, finish_jobs):
    earlier = fitted("gaps")
    app = visit("fit")
    widget(app.button_group, "Noise Ψ").set_value("full").run()
    press(app, "Fit")
    finish_jobs()
    assert "diagonal noise" in app.run().error[0].value
    assert list(workspace.fits.values()) == [earlier]


def test_fits_can_be_renamed_and_deleted(fitted, workspace, visit):
    fitted()
    app = visit("fit")
    widget(app.text_input, "Name").set_value("Mine").run()
    assert list(workspace.fits) == ["Mine"]
    press(app, "Delete this fit")
    assert not workspace.fits and "Delete this fit" not in [button.label for button in app.button]
    press(app, "Undo")
    assert list(workspace.fits) == ["Mine"] and workspace.fit.model is cases.fit("two layers").model


def test_compare_fits_the_counterpart_from_the_same_start(fitted, visit, finish_jobs):
    fitted()
    app = press(visit("compare"), "Fit a DGMM from the same start")
    finish_jobs()
    assert any("same data, architecture and start" in m.value for m in app.run().markdown)


def test_the_outlier_rule_and_the_search_box(fitted, workspace, visit):
    result = fitted()
    app = press(visit("outliers"), "Select flagged")
    assert workspace.selection(result.dataset).tolist() == result.outliers.nonzero()[0].tolist()
    widget(app.button_group, "Flag the rows").set_value("distance").run()
    widget(app.selectbox, "Flag a row that is far").set_value("core").run()
    press(app, "Select flagged")
    by_core = result.chances(OutlierRule("core")) < 0.01
    assert len(workspace.selection(result.dataset)) == by_core.sum() > result.outliers.sum()
    widget(press(app, "Clear").text_input, "Find a row").set_value("s017").run()
    assert app.dataframe[0].value["row"].tolist() == ["S017"]


def test_every_page_counts_the_outliers_by_the_chosen_rule(fitted, workspace, visit):
    workspace.add_fit(cases.fit("gaussian"))
    fitted()
    app = visit("outliers")
    widget(app.button_group, "Flag the rows").set_value("top").run()
    widget(app.number_input, "How many rows").set_value(17).run()
    assert "17 of 240 rows stand apart" in " ".join(text.value for text in app.markdown)
    assert (app.dataframe[0].value["reason"] != "").sum() == 17
    assert widget(visit("fit").metric, "Outliers").value == "17"
    assert visit("compare").table[0].value.loc["Outliers"].tolist() == ["17", "17"]
    pathways = next(t.value for t in visit("pathways").dataframe if "outliers" in t.value)
    assert pathways["outliers"].sum() == 17


def test_the_line_moves_outlasts_a_refresh_and_goes_back(fitted, visit):
    result = fitted()
    slider = widget(visit("outliers").select_slider, "Move the line")
    lower = slider.options[5]
    slider.set_value(lower).run()
    count = (result.outlier_scores > float(lower)).sum()
    assert widget(visit("fit").metric, "Outliers").value == str(count) != str(result.outliers.sum())
    app = visit("outliers")
    assert widget(app.select_slider, "Move the line").value == lower
    press(app, "Reset")
    assert widget(visit("fit").metric, "Outliers").value == str(result.outliers.sum())


@pytest.mark.parametrize("page", ["fit", "clusters", "outliers"])
def test_a_poor_fit_is_said_and_a_good_one_is_not(page, fitted, workspace, visit):
    def said():
        app = visit(page)
        return " ".join(element.value for element in (*app.warning, *app.markdown))

    fitted("two layers")
    assert "does not fit" not in said()
    heavy = Dataset.from_frame(pd.DataFrame(blobs(1000, k=2, nu=3)[0]))
    workspace.set_dataset(heavy)
    workspace.add_fit(fit_dataset(heavy, DGMM((2,), (1,), algorithm="em", random_state=0)))
    assert "does not fit these rows well" in said()


def test_a_saved_analysis_reopens(workspace, visit):
    content = io.BytesIO()
    save_analysis(content, cases.fit("gaps"))
    app = visit("export")
    app.button_group[0].set_value("Open a saved fit").run()
    app.file_uploader[0].set_value(("a.rdmm", content.getvalue(), "application/zip")).run()
    assert workspace.dataset.digest == cases.dataset(gaps=True).digest
    assert not visit("pathways").error
    app.file_uploader[0].set_value(("b.rdmm", content.getvalue()[:500], "application/zip")).run()
    assert "truncated" in app.error[0].value
    assert len(workspace.fits) == 1


def test_a_new_file_is_scored(fitted, workspace, visit):
    table = fitted().dataset.table.iloc[:20, ::-1]
    app = visit("export")
    app.button_group[0].set_value("Score a new file").run()
    app.file_uploader[0].set_value(
        ("new.csv", table.to_csv(index=False).encode(), "text/csv")
    ).run()
    assert app.dataframe[0].value["cluster"].tolist() == (workspace.fit.clusters[:20] + 1).tolist()


def test_every_study_opens_with_stored_results(visit):
    app = visit("studies")
    for study in ("simulation-1", "simulation-2", "chowdary", "wine"):
        assert app.button_group[0].set_value(study).run().get("plotly_chart")


def test_a_bootstrap_runs_in_the_background(fitted, visit, finish_jobs):
    fitted("one layer")
    app = visit("search")
    app.button_group[0].set_value("Stability of a fit").run()
    widget(app.number_input, "Resamples").set_value(3).run()
    press(app, "Check stability")
    finish_jobs()
    assert app.run().metric[0].label == "Stable clusters"


def test_the_diagram_counts_the_parameters_that_the_fit_will_have(workspace, visit):
    estimator = RDMM((3, 2), (2, 1), nu_sharing="pathway", random_state=0)
    dataset = Dataset.from_frame(pd.DataFrame(blobs()[0]))
    workspace.set_dataset(dataset)
    workspace.settings |= {f"fit.{k}": v for k, v in form_values.settings_of(estimator).items()}
    caption = next(c.value for c in visit("fit").caption if "parameters" in c.value)
    assert f"**{fit_dataset(dataset, estimator).model.n_parameters_} parameters**" in caption


def test_categories_are_on_from_the_start_when_they_are_many(uploaded, workspace, visit):
    app = uploaded("commuters.csv")
    assert (len(workspace.dataset.variables), len(workspace.dataset.categories)) == (3, 4)
    widget(app.multiselect, "Leave out").set_value(["Home", "Owns a car"]).run()
    assert workspace.dataset.categories == ("Travels by", "Favourite season")
    widget(app.toggle, "Fit categories too").set_value(False).run()
    assert not widget(visit("data").toggle, "Fit categories too").value
    assert workspace.dataset.categories == ()


def test_categories_are_off_from_the_start_when_they_are_few(uploaded, workspace):
    app = uploaded("contaminated.csv")
    assert not widget(app.toggle, "Fit categories too").value
    assert workspace.dataset.categories == ()


def test_a_wide_table_gets_the_assay_transform_unasked_or_in_one_click(uploaded, workspace):
    app = press(uploaded("genes.tsv"), "Samples are in columns: transpose")
    assert workspace.dataset.preparation.assay_scale == "log"
    next(group for group in app.button_group if group.label == "Transform").set_value("none").run()
    assert workspace.dataset.preparation.transform == "none"
    app = press(app, "Variables share one unit: use the assay transform")
    assert workspace.dataset.preparation.assay_scale == "log"
    assert not any("assay" in button.label for button in app.button)


@pytest.mark.parametrize("page", ["fit", "pathways", "compare"])
def test_a_page_that_shows_nu_says_when_it_is_at_its_limit(page, workspace, visit):
    workspace.set_dataset(cases.dataset())
    for bounds in ((20, 200), (30, 200)):
        workspace.add_fit(
            fit_dataset(cases.dataset(), RDMM((2,), (2,), nu_bounds=bounds, n_init=1))
        )
    app = visit(page)
    said = " ".join(element.value for element in (*app.markdown, *app.caption))
    assert "at its limit" in said and "tails may be heavier" in said
