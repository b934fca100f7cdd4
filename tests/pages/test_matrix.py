"""Every page with every kind of fit. `visit` fails on any crash."""

import pytest

from rdmm.analysis import fit_counterpart
from rdmm.ui.shell.navigation import PAGES
from tests import cases
from tests.patience import PATIENCE_SECONDS

RESULT_PAGES = ["clusters", "members", "pathways", "latent", "outliers", "compare", "export"]


def charts(app):
    return app.get("plotly_chart")


def unfold(workspace):
    workspace.settings |= {f"{page}.unfolded": True for page in ("fit", "compare")}


def said_in_other_views(workspace, visit):
    """The views that a page does not open on, and the profiles once they have their intervals."""
    views = [("pathways", view) for view in ("Spreads", "Other columns", "Inside the model")]
    for job in workspace.active_jobs:
        assert job.wait(PATIENCE_SECONDS) and not job.error
    texts = []
    for page, view in [*views, ("pathways", "Profiles"), ("members", "Rules for a new row")]:
        workspace.settings[f"{page}.view"] = view
        app = visit(page)
        assert not app.error, view
        texts += [e.value for e in (*app.markdown, *app.caption, *app.warning, *app.subheader)]
        assert view != "Spreads" or charts(app)
        texts += [str(cell) for table in app.table for cell in table.value.to_numpy().ravel()]
    return " ".join(texts)


def test_every_page_draws_this_kind_of_fit(any_fit, workspace, visit):
    workspace.add_fit(fit_counterpart(any_fit))
    workspace.show_fit(any_fit.name)
    workspace.select(any_fit.dataset, [0, 3, 5])
    unfold(workspace)
    least_charts = {"data": 1, "fit": 2, "pathways": 1, "latent": 1, "outliers": 4, "compare": 4}
    least_charts |= {"clusters": 1, "members": 1}
    for page in ("data", "fit", "search", *RESULT_PAGES):
        app = visit(page)
        assert not app.error, page
        assert len(charts(app)) >= least_charts.get(page, 0), page
        assert page not in RESULT_PAGES or any("3 rows selected" in m.value for m in app.markdown)
    said = said_in_other_views(workspace, visit)
    assert "95% ones" in said and "![x](y)" not in said


def test_every_view_of_the_latent_space(any_fit, visit):
    app, drawn = visit("latent"), set()
    for view in app.button_group[0].options:
        app.button_group[0].set_value(view).run()
        app.button_group[1].set_value(app.button_group[1].options[-1]).run()
        drawn.add(charts(app)[0].proto.spec)
    assert len(drawn) == 1 + sum(n_factors > 0 for n_factors in any_fit.architecture.latent_dims)


def test_every_colouring(fitted, visit):
    fitted("gaps")
    app, drawn = visit("latent"), set()
    colours = ["Cluster", "Pathway", "Weight", "Uncertainty", "Column: y1", "Column: id"]
    for colour in [*colours, "Column: group"]:
        next(box for box in app.selectbox if box.label == "Colour by").set_value(colour).run()
        drawn.add(charts(app)[0].proto.spec)
    assert len(drawn) == 7


@pytest.mark.parametrize("page", PAGES)
def test_a_page_without_data_says_what_to_do(page, visit):
    app = visit(page)
    assert app.title and not app.error
    if page in (*RESULT_PAGES, "fit", "search"):
        assert "Go to Data" in [button.label for button in app.button]


@pytest.mark.parametrize("page", RESULT_PAGES)
def test_a_page_without_a_fit_links_to_fit(page, workspace, visit):
    workspace.set_dataset(cases.dataset())
    assert "Go to Fit" in [button.label for button in visit(page).button]


def test_results_say_when_the_data_have_changed(fitted, workspace, visit):
    fitted()
    assert not visit("pathways").warning
    workspace.set_dataset(cases.dataset(gaps=True))
    assert "data have changed" in visit("pathways").warning[0].value


@pytest.mark.parametrize("page", ["data", "fit", *RESULT_PAGES])
def test_names_stay_text(page, fitted, visit):
    fitted("awkward names")
    app = visit(page)
    texts = [e.value for e in (*app.markdown, *app.caption, *app.info)]
    assert any("\\!\\[x\\]" in text for text in texts)
    assert not any("![x](y)" in text for text in texts)
    assert not any(
        "<b>x</b>" in chart.proto.spec.encode().decode("unicode_escape") for chart in charts(app)
    )


@pytest.mark.parametrize("name", list(cases.MIXED_CASES))
def test_every_page_draws_a_fit_with_categories(name, workspace, visit):
    result = cases.mixed_fit(name)
    workspace.set_dataset(result.dataset)
    workspace.add_fit(fit_counterpart(result))
    workspace.add_fit(result)
    workspace.select(result.dataset, [0, 1, 5])
    unfold(workspace)
    said = {}
    for page in ("data", "fit", "search", *RESULT_PAGES):
        app = visit(page)
        assert not app.error, page
        said[page] = " ".join(
            e.value for e in (*app.markdown, *app.caption, *app.info, *app.subheader)
        )
        assert "![x](y)" not in said[page]
    for page in ("latent", "compare", "data"):
        assert ("only categories" in said[page]) == (name == "only categories"), page
    views = said_in_other_views(workspace, visit)
    assert "How their answers differ" in views and "No say in the clusters" in views
    assert "![x](y)" not in views
    assert ("less probable answers" in said["outliers"]) == (name == "only categories")
