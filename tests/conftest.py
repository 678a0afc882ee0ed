import os
import re
import signal
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_configure(config):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without it
    of_scipy = ("fail_slow", "slow", "xslow", "thread_unsafe", "parallel_threads", "xfail_on_32bit")
    for marker in (*of_scipy, "timeout", "solver"):
        config.addinivalue_line("markers", f"{marker}: on tests that a host package ships")


@pytest.fixture(scope="session")
def shared():
    """The folder of public models, which is not part of the project."""
    if not SHARED.is_dir():
        pytest.skip("../shared is absent")
    return SHARED


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_cholmod_was_required((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_cholmod_was_required((yield))


def _fail_if_cholmod_was_required(report):
    """With IPMPY_REQUIRE_CHOLMOD=1, as in CI, a skip for want of CHOLMOD is a failure."""
    if os.environ.get("IPMPY_REQUIRE_CHOLMOD") == "1" and report.skipped:
        reason = report.longrepr[2] if isinstance(report.longrepr, tuple) else ""
        if re.search("cholmod|sksparse|scikit-sparse", reason, re.IGNORECASE):
            report.outcome, report.longrepr = "failed", f"CHOLMOD is required here. {reason}"
    return report
