"""Profiles, other columns and rules on their pages, and what one group is spared."""

import json

import pytest

from rdmm import analysis
from rdmm.output import printed
from tests import cases, surveys


def said(app):
    return " ".join(e.value for e in (*app.markdown, *app.caption, *app.warning)).replace("\\", "")


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


@pytest.fixture
def survey(workspace):
    result = surveys.fit(surveys.survey(n=300)[0])
    workspace.set_dataset(result.dataset)
    return workspace.add_fit(result)


@pytest.mark.parametrize(
    ("button", "title", "view"),
    [
        ("Profiles", "Pathways", "Profiles"),
        ("What else differs", "Pathways", "Other columns"),
        ("Rules for a new row", "Members", "Rules for a new row"),
        ("Are they stable?", "Search", "Stability of a fit"),
    ],
)
def test_clusters_says_what_else_differs_and_leads_to_each_view(button, title, view, survey, visit):
    app = visit("clusters")
    assert "the clusters differ in “age”" in said(app)
    press(app, button)
    assert (app.title[0].value, app.button_group[0].value) == (title, view)


def test_the_profiles_gain_their_intervals_once_and_keep_them_when_named(
    survey, workspace, visit, finish_jobs
):
    visit("pathways")
    finish_jobs()
    workspace.name_clusters(survey.name, ["Young", "Old"])
    app = visit("pathways")
    assert not workspace.active_jobs and "95% ones" in said(app)
    centres = analysis.profile_table(survey, True).query("variable == 'a'")
    shown = app.dataframe[0].value.set_index("Variable")["Old"]["a"]
    assert shown == "{:.2f} ({:.2f} to {:.2f})".format(
        *centres.iloc[1][["estimate", "low", "high"]]
    )
    config = json.loads(app.get("plotly_chart")[0].proto.config)
    assert config["toImageButtonOptions"]["filename"] == "survey_profile_plot_standardised"


def test_other_columns_are_tabled_plotted_and_added_up(survey, workspace, visit):
    workspace.settings["pathways.view"] = "Other columns"
    app = visit("pathways")
    assert app.dataframe[0].value.equals(printed.others(survey))
    assert "Fitted columns get no test" in said(app) and "“joined” (dates)" in said(app)
    app.multiselect[0].set_value(["age"]).run()
    ages = survey.dataset.table["age"]
    assert f"{ages[survey.clusters == 0].sum() / ages.sum():.0%} of “age”" in said(app)


def test_the_formula_follows_the_decimal_mark_of_the_exports(survey, workspace, visit):
    workspace.settings |= {"members.view": "Rules for a new row"}
    rules = analysis.assignment_rules(survey)
    assert visit("members").code[0].value == rules.formula()
    workspace.settings |= {"export.dialect": "Decimal comma: 1,5", "export.methods": True}
    assert visit("members").code[0].value == rules.formula(",")
    assert visit("export").code[0].value == analysis.methods_paragraph(survey)


def test_one_group_has_no_names_no_certainty_and_no_flow(fitted, workspace, visit):
    fitted("one cluster")
    workspace.settings["pathways.view"] = "Inside the model"
    for page in ("clusters", "members", "outliers"):
        app = visit(page)
        assert "Name the clusters" not in [one.proto.popover.label for one in app.get("popover")]
        assert "cluster 1" not in said(app).lower() and "sure" not in said(app), page
        assert not any({"sure", "cluster"} & set(table.value) for table in app.dataframe), page
    assert not any("sankey" in chart.proto.spec for chart in visit("pathways").get("plotly_chart"))


def test_the_cards_are_on_clusters_and_not_again_on_fit(workspace, visit):
    workspace.set_dataset(workspace.add_fit(cases.fruit()).dataset)
    assert "50 rows, 50%" in said(visit("clusters"))
    assert "50 rows, 50%" not in said(visit("fit"))
