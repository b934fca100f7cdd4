"""Run the dashboard's pages without a browser."""

import logging
from urllib.parse import parse_qs

import pytest
from streamlit.testing.v1 import AppTest

from rdmm.ui.locations import DASHBOARD
from rdmm.ui.server import session
from rdmm.ui.server.limits import Limits
from rdmm.ui.server.workspace import Server
from tests import cases
from tests.patience import PATIENCE_SECONDS


@pytest.fixture
def server(monkeypatch):
    """A server of this test's own."""
    fresh = Server(Limits())
    monkeypatch.setattr(session, "_server", fresh)
    return fresh


@pytest.fixture
def workspace(server):
    """The workspace that `visit` opens. Fill it with `set_dataset` and `add_fit`."""
    opened = server.open()
    yield opened
    server.close(opened)


@pytest.fixture
def visit(workspace, caplog):
    """``visit("fit")`` opens a page in a new session, as a refresh does, and gives the AppTest.

    The frame turns a crash into a message, so every run is checked for one here instead.
    """

    def crashes():
        return [r for r in caplog.records if r.levelno >= logging.ERROR and r.exc_info]

    def open_page(address, workspace=workspace):
        name, _, query = address.partition("?")
        app = AppTest.from_file(DASHBOARD / "app.py", default_timeout=PATIENCE_SECONDS)
        app.session_state[session.WORKSPACE_KEY] = workspace.key
        app.query_params.update(parse_qs(query, keep_blank_values=True))
        run = app._run

        def run_and_check(*args, **kwargs):
            run(*args, **kwargs)
            if crashes():
                raise crashes()[0].exc_info[1]
            assert not app.exception, app.exception[0].value
            return app

        app._run = run_and_check
        if name != "home":
            app.switch_page(f"pages/{name}.py")
        return app.run()

    return open_page


@pytest.fixture
def finish_jobs(workspace):
    """``finish_jobs()`` waits for the workspace's background jobs."""

    def wait():
        for job in workspace.active_jobs:
            assert job.wait(PATIENCE_SECONDS), f"{job.title} did not finish"

    return wait


@pytest.fixture
def fitted(workspace):
    """``fitted("gaps")`` puts that case's data and fit in the workspace, and gives the fit."""

    def load(name="two layers"):
        result = cases.fit(name)
        workspace.set_dataset(result.dataset)
        return workspace.add_fit(result)

    return load


@pytest.fixture(params=list(cases.CASES))
def any_fit(request, fitted):
    """Each kind of fit in turn, already in the workspace."""
    return fitted(request.param)
