"""One server and one browser for all the tests that need them."""

import os

import pytest

from tests.browser import harness


@pytest.fixture(scope="package")
def browser():
    if harness.find_chromium() is None:
        reason = "Browser tests need Chromium on PATH (Debian: apt-get install chromium)."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with harness.chromium(*harness.BRIEF_FLAGS) as launched:
        yield launched


@pytest.fixture(scope="package")
def live_server(browser):
    with harness.serve() as server:
        yield server


@pytest.fixture(scope="package")
def regular(browser, live_server):
    """One visitor's tab serves test after test, since a new one compiles every script again."""
    visitor = harness.Visitor(browser, live_server.url)
    yield visitor
    visitor.leave()


@pytest.fixture
def new_visitor(browser, live_server):
    """Make visitors. The test fails if the server crashed or a page reached for another host."""
    visitors, logged = [], len(live_server.log())

    def arrive(**options):
        visitors.append(harness.Visitor(browser, live_server.url, **options))
        return visitors[-1]

    yield arrive
    for visitor in visitors:
        visitor.leave()
    assert not [url for visitor in visitors for url in visitor.outside_requests]
    log = live_server.log()[logged:]
    assert "Unexpected error" not in log and "Uncaught app exec" not in log, log


@pytest.fixture
def visitor(regular, new_visitor):
    """A visitor without a cookie. `new_visitor` checks the server's log."""
    yield regular
    for page in regular.context.pages[1:]:
        page.close()
    # A page of the same site keeps the tab's process, and runs no script that could set a cookie.
    regular.page.goto(f"{regular.url}/_stcore/health")
    regular.page.evaluate("() => { localStorage.clear(); sessionStorage.clear(); }")
    regular.context.clear_cookies()
    requests = regular.outside_requests.copy()
    regular.outside_requests.clear()
    assert not requests
