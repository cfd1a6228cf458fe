"""Settings of every test."""

import os

import pytest

from rocklode.cli import THREAD_VARIABLES

# The matrices are small, and idle threads slow parallel tests down.
for name in THREAD_VARIABLES:
    os.environ.setdefault(name, "1")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a skip is a failure: a missing tool or folder must not pass for a green test."""
    report = yield
    if report.skipped and not hasattr(report, "wasxfail") and os.environ.get("CI") == "true":
        report.outcome, report.longrepr = "failed", f"CI may not skip a test. {report.longrepr[-1]}"
    return report
