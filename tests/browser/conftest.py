"""JupyterLab and Chromium, a module at a time, as Playwright occupies the event loop."""

import os
import shutil
from contextlib import ExitStack
from importlib.util import find_spec

import pytest

from tests.browser import lab


@pytest.fixture(scope="module")
def browser():
    if not (find_spec("playwright") and lab.find_chromium()):
        reason = "needs Playwright, and Chromium on PATH or named by EPILIB_CHROMIUM"
        if os.environ.get("EPILIB_REQUIRE_BROWSER") == "1":
            pytest.fail(f"EPILIB_REQUIRE_BROWSER is set, but this test {reason}", pytrace=False)
        pytest.skip(reason)
    with lab.chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    """JupyterLab on an empty folder. It asks for `browser` so as not to start without one."""
    with lab.serve(tmp_path_factory.mktemp("lab")) as server:
        yield server


@pytest.fixture
def open_lesson(browser, server):
    """`open_lesson("14")` gives a new page showing a fresh copy of that lesson."""
    with ExitStack() as pages:

        def open_lesson(number):
            [lesson] = lab.NOTEBOOKS.glob(f"{number}-*.ipynb")
            shutil.copy(lesson, server.folder)
            return pages.enter_context(lab.open_lesson(browser, server, lesson.name))

        yield open_lesson
