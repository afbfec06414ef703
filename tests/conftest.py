"""What all the tests share: their settings, one real Prefect server, one browser, and the rule for `make quick`."""

import gc
import os
import shutil
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

from searoom import telemetry
from searoom.flows.runtime.garbage import collect_less_often

import browser
import shared_server

telemetry.switch_off()
collect_less_often()
# The tests start many processes, and each would otherwise compile searoom's source again.
sys.dont_write_bytecode = False
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# The workers use every core already, and idle BLAS threads spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Before Prefect is imported, so that no test can reach the developer's own server or settings.
IS_WORKER = "PYTEST_XDIST_WORKER" in os.environ
if not IS_WORKER:
    os.environ["SEAROOM_TEST_STATE"] = tempfile.mkdtemp(prefix="searoom-tests-")
STATE = Path(os.environ["SEAROOM_TEST_STATE"])
for name in [name for name in os.environ if name.startswith("PREFECT_") and name not in telemetry.OFF]:
    del os.environ[name]
os.environ.pop("SEAROOM_NOTIFY", None)
os.environ.update(PREFECT_HOME=str(STATE / "prefect"), SEAROOM_CACHE_DIR=str(STATE / "cache"))

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

TESTS = Path(__file__).parent
SLOW_FIXTURES = {"prefect_server", "real_data"}
QUICK_FOLDERS = [TESTS.parent / "src", *(TESTS / name for name in ("models", "readers", "studies", "expectations"))]
QUICK_TESTS_OF_A_STAGE_FILE = 3


def _is_slow(item):
    """Return whether a test is marked `slow`, is a Hypothesis test, or needs a server, real data or a browser."""
    function = getattr(item, "function", None)
    return bool(
        item.get_closest_marker("slow")
        or SLOW_FIXTURES.intersection(getattr(item, "fixturenames", ()))
        or is_hypothesis_test(function)
        or (function and "opened" in function.__code__.co_names)
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the tests of `make quick`.

    They are all the tests in the quick folders that are not slow, and a sample of the tests of the stages: the
    first case of the first few tests in each file that are not slow. So put a file's main tests first.
    """
    sampled = defaultdict(set)
    for item in items:
        if _is_slow(item):
            continue
        if any(item.path.is_relative_to(folder) for folder in QUICK_FOLDERS):
            item.add_marker(pytest.mark.quick)
        elif item.path.is_relative_to(TESTS / "tasks"):
            names, name = sampled[item.path], item.name.partition("[")[0]
            if name not in names and len(names) < QUICK_TESTS_OF_A_STAGE_FILE:
                names.add(name)
                item.add_marker(pytest.mark.quick)


def pytest_collection_finish():
    gc.freeze()  # The libraries are imported by now, and their objects are never garbage.


def pytest_unconfigure():
    browser.close()
    if not IS_WORKER:
        shared_server.stop(STATE)
        shutil.rmtree(STATE, ignore_errors=True)


@pytest.fixture(scope="session")
def prefect_server():
    """Give a client of a server that was started as a user would start it. Flows and commands then run on it."""
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from searoom.flows.runtime.internals import drain

    client = shared_server.client_of(STATE)
    os.environ["PREFECT_API_URL"] = url = str(client.base_url).rstrip("/")
    with temporary_settings({PREFECT_API_URL: url}):
        yield client
        drain()
    del os.environ["PREFECT_API_URL"]


@pytest.fixture
def without_charts():
    """Leave the charts of reports and histories blank, for a test that does not look at them."""
    from support import unrendered_charts

    with unrendered_charts():
        yield


@pytest.fixture(scope="session")
def real_data():
    """Give the folder of public data files that may not be redistributed."""
    if not os.environ.get("SEAROOM_REAL_DATA"):
        pytest.skip("SEAROOM_REAL_DATA does not name the folder of real data files")
    return Path(os.environ["SEAROOM_REAL_DATA"])
