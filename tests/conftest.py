import os
from pathlib import Path

import pytest
from hypothesis import settings

from droughtatlas.steps.runner import ONE_THREAD

# Each core has a test worker or more, so threads in NumPy would only wait for each other.
os.environ.update(ONE_THREAD)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real observations and other tools' results, which may not be redistributed."""
    folder = os.environ.get("DROUGHTATLAS_TEST_DATA")
    if not folder:
        pytest.skip("needs real data: set DROUGHTATLAS_TEST_DATA to the folder that holds it")
    return Path(folder).absolute()


def pytest_xdist_auto_num_workers():
    """A run of the workflow often waits, so one more worker than cores keeps them busy."""
    return min((os.cpu_count() or 1) + 1, 8)


def pytest_collection_modifyitems(items):
    """The long runs go first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: not item.nodeid.startswith("tests/workflow/"))


def pytest_sessionfinish(session):
    """In CI all data and tools are there, so a skipped test is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("DROUGHTATLAS_FAIL_ON_SKIP") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
