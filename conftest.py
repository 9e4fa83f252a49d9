"""What holds for every test, in tests/ and in notebooks/ alike."""

import os
import tempfile
from pathlib import Path

import pytest

from epilib.course.lessons import lacks_data

JHU = Path(__file__).resolve().parents[1] / "shared" / "data" / "jhu"


def pytest_configure(config):
    # Workers already fill the cores; threads on top of them only wait for each other.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # While EPILIB_DATA is set, nothing is downloaded.
    empty = tempfile.TemporaryDirectory()
    config.add_cleanup(empty.cleanup)
    os.environ["EPILIB_DATA"] = str(JHU) if JHU.is_dir() else empty.name


def pytest_collection_modifyitems(items):
    """Without its data a lesson must still run to the end, but cannot match its saved outputs."""
    for item in items:
        if item.path.suffix == ".ipynb" and lacks_data(item.parent.nb):
            item.options["check"] = False


def pytest_runtest_setup(item):
    if item.get_closest_marker("browser"):
        from tests.browser.lab import find_chromium

        if not find_chromium():
            stop = pytest.fail if os.environ.get("EPILIB_REQUIRE_BROWSER") == "1" else pytest.skip
            stop("Chromium was not found: install it, or set EPILIB_CHROMIUM to its path")
