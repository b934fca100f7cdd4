"""Stop, and a second press."""

import io
import threading
from dataclasses import replace
from functools import cache

import pytest

from rdmm import RDMM
from rdmm.analysis import FitResult, fit_dataset
from rdmm.analysis.clusters.verdict import poor_fit, verdict_on
from rdmm.analysis.outliers.misfit import describe_misfit
from rdmm.data import Dataset
from rdmm.output import html_report, open_analysis, save_analysis
from rdmm.ui.sections.demonstration import start_demonstration
from rdmm.ui.sections.fit.running import start_counterpart, start_fit
from rdmm.ui.server.jobs import Job
from rdmm.ui.server.workspace import FIT
from rdmm.ui.shell import browser
from tests import cases
from tests.patience import PATIENCE_SECONDS

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


def widget(elements, label):
    return next(element for element in elements if element.label == label)


def said(app):
    kinds = (app.markdown, app.caption, app.info, app.warning, app.success, app.header)
    return " ".join(element.value for kind in kinds for element in kind)


def quick(**options):
    return RDMM((2,), (2,), **{"n_init": 1, "random_state": 0} | options)


@cache
def stopped_fit(trying):
    estimator = RDMM(("auto", 2), (3, 2), random_state=0)
    return fit_dataset(cases.dataset(), estimator, "mine", lambda p: p.trying == trying)


@pytest.fixture
def press(workspace, finish_jobs, monkeypatch):
    """``press(app, "Fit", stop_at=3)`` also presses Stop, at the job's third report."""

    def press_and_wait(app, label, stop_at=None):
        reports, report = [], Job.report

        def count(job, *news):
            reports.append(news)
            if len(reports) == stop_at:
                workspace.stop(job)
            return report(job, *news)

        with monkeypatch.context() as patch:
            patch.setattr(Job, "report", count)
            widget(app.button, label).click().run()
            finish_jobs()
        return app.run()

    return press_and_wait


@pytest.fixture
def busy(workspace):
    """Fits wait in the queue until this is set."""
    gate = threading.Event()
    workspace.submit(FIT, "Holds the worker", lambda job: gate.wait(PATIENCE_SECONDS))
    yield gate
    gate.set()


@pytest.mark.parametrize(
    ("trying", "headline", "reason"),
    [
        (1, "Stopped early: 1 cluster so far", "stopped before anything was fitted"),
        (2, "Stopped early: 1 cluster so far", "before it had scored more than 1 cluster,"),
        (3, "Stopped early: 2 clusters so far", "before it had scored more than 2 clusters,"),
    ],
)
def test_the_verdict_on_a_stopped_fit_claims_nothing_else(trying, headline, reason):
    save_analysis(file := io.BytesIO(), stopped_fit(trying))
    for result in stopped_fit(trying), open_analysis(file).result():
        verdict = verdict_on(result)
        assert verdict.kind == "stopped" and verdict.headline.startswith(headline)
        assert len(verdict.reasons) == 1 and reason in verdict.reasons[0]
        assert poor_fit(result) is describe_misfit(result) is None


def test_one_cluster_is_not_said_to_beat_numbers_that_were_never_tried():
    result = fit_dataset(cases.dataset(), RDMM("auto", max_components=1, random_state=0))
    assert verdict_on(result).reasons == ("No other number of clusters was tried.",)


def test_every_page_and_the_report_say_that_a_fit_was_stopped(workspace, visit):
    workspace.set_dataset(cases.dataset())
    workspace.add_fit(stopped_fit(3))
    for page in ("clusters", "members", "pathways", "latent", "outliers", "compare", "export"):
        assert "Stopped early" in said(visit(page)), page
    app = visit("fit")
    assert app.dataframe[-1].value["Verdict"].tolist() == ["stopped"]
    assert "Stopped before its main run" in said(app) and "1 fit, 1 stopped" in said(app.sidebar)
    report = html_report(workspace.fit)
    assert "<h1>Stopped early" in report and '<p class="warning">The fit was stopped' in report


def test_a_stopped_fit_never_stands_in_for_the_finished_one(workspace, visit, press):
    workspace.set_dataset(cases.dataset())
    workspace.settings["fit.k1"] = 2
    app = press(visit("fit"), "Fit", stop_at=1)
    assert not workspace.fits and "stopped before it had a result" in said(app)
    press(press(app, "Fit", stop_at=30), "Fit")
    assert list(workspace.fits) == ["sample: 2 clusters, stopped", "sample: 2 clusters"]
    workspace.show_fit("sample: 2 clusters, stopped")
    press(visit("fit"), "Fit")
    assert len(workspace.fits) == 2 and workspace.fit.name == "sample: 2 clusters"


def test_taking_the_number_that_a_stopped_sweep_had_reached_finishes_it(workspace, visit, press):
    workspace.set_dataset(cases.dataset())
    workspace.add_fit(stopped_fit(3))
    press(visit("fit"), "2")
    assert workspace.fit.n_clusters == 2 and not workspace.fit.model.stopped_


def test_a_stopped_twin_says_so_and_its_button_comes_back(fitted, workspace, visit, press):
    robust, label = fitted("one layer"), "Fit a DGMM from the same start"
    app = press(visit("compare"), label, stop_at=3)
    assert "The left fit was stopped early" in said(app)
    assert list(app.table[0].value) == ["Gaussian (stopped)", "Robust"]
    workspace.show_fit("sample: 2 clusters, Gaussian, stopped")
    app = press(app.run(), label)
    assert list(app.table[0].value) == ["Gaussian", "Robust"]
    assert label not in [button.label for button in app.button]
    start_counterpart(workspace, robust)
    assert len(workspace.fits) == 3 and not workspace.active_jobs


def test_a_second_press_joins_the_job_under_way_unless_that_is_stopped(fitted, workspace, busy):
    result = fitted("one layer")
    for _ in range(2):
        first = start_fit(workspace, cases.dataset(), quick(random_state=None))
        start_counterpart(workspace, result)
        start_demonstration(workspace, quick())
    assert len(workspace.active_jobs) == 1 + 3
    first.stop_requested = True
    assert start_fit(workspace, cases.dataset(), quick(random_state=None)) is not first
    for job in workspace.active_jobs[1:]:
        workspace.stop(job)


def test_the_demonstration_is_made_once(workspace, finish_jobs):
    for _ in range(2):
        start_demonstration(workspace, quick(max_iter=2))
        finish_jobs()
    assert len(workspace.fits) == 2


def test_only_the_same_data_and_settings_find_a_stored_fit(workspace, busy):
    data = cases.dataset()
    made = workspace.add_fit(fit_dataset(data, quick())).model
    new_rows = Dataset.from_frame(data.table[:100], identifier="id", labels="group")
    workspace.add_fit(FitResult.from_model(new_rows, made, "scored"))
    workspace.add_fit(fit_dataset(data, quick(random_state=None)))
    again = Dataset.from_frame(data.table.copy(), data.name, identifier="id", labels="group")
    assert start_fit(workspace, again, quick()) is None and workspace.fit.model is made
    for dataset, estimator in [
        (data, quick(random_state=1)),
        (data, quick(random_state=None)),
        (cases.dataset(labels=False), quick()),
        (new_rows, quick()),
    ]:
        workspace.stop(job := start_fit(workspace, dataset, estimator))
        assert job.state == "stopped"


def test_a_fit_that_is_added_twice_is_stored_once(workspace):
    result = cases.fit("one layer")
    workspace.add_fit(replace(cases.fit("gaussian"), name=result.name))
    assert workspace.add_fit(result) is workspace.add_fit(result)
    assert list(workspace.fits) == ["one layer", "one layer #2"]


def test_undo_in_a_second_tab_brings_back_no_second_fit(fitted, workspace, visit):
    for name in ("one layer", "gaussian"):
        workspace.remove_fit(fitted(name).name)
    for tab in [visit("fit"), visit("fit")]:
        widget(tab.button, "Undo").click().run()
    assert list(workspace.fits) == ["gaussian"]


def test_a_stopped_check_leaves_the_finished_one(fitted, workspace, visit, press):
    fitted("one layer")
    workspace.settings |= {"search.view": "Stability of a fit", "search.resamples": 2}
    app = press(visit("search"), "Check stability", stop_at=1)
    assert "Nothing was kept" in said(app) and not (app.metric or app.error)
    assert "stopped after 1 of 2 resamples" in said(press(app, "Check stability", stop_at=2))
    assert "stopped" not in said(press(app, "Check stability"))
    widget(app.number_input, "Resamples").set_value(9).run()
    assert "1 of 9 resamples. These are the results of the earlier" in said(
        press(app, "Check stability", stop_at=2)
    )
    assert "its 2 refits" in app.metric[1].help
    assert (
        "its 1 refit"
        in widget(app.toggle, "Show the stopped run").set_value(1).run().metric[1].help
    )
    widget(app.number_input, "Resamples").set_value(2).run()
    # Were it run again, this would stop it.
    assert "stopped" not in said(press(app, "Check stability", stop_at=1))


def test_a_search_says_what_was_stopped_and_what_was_adopted(workspace, visit, press):
    workspace.set_dataset(cases.dataset())
    workspace.settings |= {"search.depth": 1, "search.k1": (1, 2), "search.folds": 0}
    app = press(visit("search"), "Run search", stop_at=2)
    assert "stopped after 1 of 2 architectures" in said(app)
    assert widget(app.selectbox, "Architecture").options[0].startswith("Best so far: K = (1)")
    shown = set(app.dataframe[-1].proto.column_order)
    assert {"bic", "nu"} <= shown and not {"held_out", "flag", "note"} & shown
    app = press(press(app, "Run search"), "Adopt", stop_at=30)
    assert "Its fit was stopped early" in said(app) and not app.success
    press(press(app, "Adopt"), "Adopt")
    assert len(workspace.fits) == 2
    assert app.success[0].value == "Adopted as **sample\\: 2 clusters**."
    assert not widget(app.selectbox, "Architecture").set_value(0).run().success


def test_a_report_of_the_browser_whose_value_is_gone_is_ignored(monkeypatch):
    heard = []
    for state in ({}, {"rdmm.browser": {}}, {"rdmm.browser": {"dot": 0}}):
        monkeypatch.setattr(browser.st, "session_state", state)
        browser._hear("dot", heard.append)
    assert heard == [0]
