"""One Chromium and one dashboard server for all browser tests."""

import pytest

from tools.browser import Visit, chromium, serving


@pytest.fixture(scope="session")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def address():
    with serving("dashboards", "--warm", "0") as served_at:
        yield served_at


@pytest.fixture
def visit(browser, address):
    """Open a dashboard by name, in its whole view unless `simple`.

    A script error or a request to the internet fails the test.
    """
    visits = []

    def open_dashboard(name, fragment="", simple=False, **options):
        visits.append(Visit(browser, **options))
        page = visits[-1].open(address, name, fragment)
        return page if simple or fragment else page.show_all()

    yield open_dashboard
    problems = [problem for each in visits for problem in each.problems]
    for each in visits:
        each.close()
    assert not problems
