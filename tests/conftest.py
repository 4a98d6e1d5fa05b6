import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real observations and other tools' results, which may not be redistributed."""
    folder = os.environ.get("DROUGHTATLAS_TEST_DATA")
    if not folder:
        pytest.skip("needs real data: set DROUGHTATLAS_TEST_DATA to the folder that holds it")
    return Path(folder).absolute()


def pytest_sessionfinish(session):
    """In CI all data and tools are there, so a skipped test is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("DROUGHTATLAS_FAIL_ON_SKIP") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
