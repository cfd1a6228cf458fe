"""Real processes, really killed."""

import contextlib
import importlib
import os
import signal
import socket
import subprocess
import sys

import pytest
from study_plans import COARSE, fragile_plan, results, saved, start_study, wait_until, write_plan

from rocklode import InputError, run_study

pytestmark = pytest.mark.slow
needed = importlib.import_module if os.environ.get("CI") == "true" else pytest.importorskip
MANY = '"slope.angle" = { from = 30, to = 69, step = 1 }'
WET = COARSE + '[water]\ntable = "water.csv"\n'


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    """A plan that names a file, and its results from one undisturbed process."""
    folder = tmp_path_factory.mktemp("reference")
    (folder / "water.csv").write_text("x,y\n-150,-5\n450,-5\n")
    plan = write_plan(folder, MANY, WET)
    run_study(plan, folder, jobs=0, report=False)
    assert {row["status"] for row in results(folder)} == {"ok"}
    return plan, results(folder)


@pytest.fixture
def cluster():
    """A scheduler with two worker processes, on this machine only."""
    options = {"host": "127.0.0.1", "dashboard_address": None}
    with needed("distributed").LocalCluster(
        n_workers=2, threads_per_worker=2, silence_logs=100, **options
    ) as started:
        yield started


@contextlib.contextmanager
def running(*arguments, **options):
    with start_study(*arguments, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def finish(*arguments):
    with running(*arguments) as process:
        _, errors = process.communicate(timeout=300)
    assert process.returncode == 0, errors


def check_fragile_results(out):
    sound, fatal, second_try = results(out)
    assert (sound["status"], second_try["status"]) == ("ok", "ok")
    assert float(second_try["factor_of_safety"]) > float(sound["factor_of_safety"])
    assert "worker died" in fatal["status"] and not fatal["factor_of_safety"]


def test_a_killed_study_resumes_on_any_number_of_workers(reference, tmp_path):
    plan, expected = reference
    with running(plan, "--out", tmp_path, "--jobs", 1) as process:
        wait_until(lambda: len(saved(tmp_path)) >= 3)
        process.kill()
        process.communicate(timeout=60)  # returns only once the orphaned worker has closed its streams
    assert len(saved(tmp_path)) < len(expected)
    finish(plan, "--out", tmp_path, "--jobs", 3)
    assert len(saved(tmp_path)) == len(expected)
    assert results(tmp_path) == expected


@pytest.mark.skipif(sys.platform == "win32", reason="a test cannot press Ctrl-C on Windows")
def test_ctrl_c_stops_every_process_without_a_traceback(tmp_path):
    plan = write_plan(tmp_path, '"slope.angle" = { from = 30, to = 69, count = 5000 }')
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with running(plan, "--out", tmp_path, "--jobs", 2, start_new_session=True, preexec_fn=restore) as process:
        wait_until(lambda: saved(tmp_path))
        os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "The same command resumes" in errors and "Traceback" not in errors


def test_workers_load_a_users_criterion_and_are_replaced_when_they_die(tmp_path):
    finish(*fragile_plan(tmp_path, [10, 13, 14]), "--out", tmp_path, "--jobs", 1)
    check_fragile_results(tmp_path)


def test_a_script_without_a_main_guard_is_told_so(tmp_path):
    write_plan(tmp_path, "angle = [45]")
    (tmp_path / "script.py").write_text("import rocklode\nrocklode.run_study('plan.toml', 'out')\n")
    ended = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, timeout=120)
    assert b'__name__ == "__main__"' in ended.stderr.splitlines()[-1]


def test_dask_gives_the_same_results_though_a_worker_is_killed(reference, cluster, tmp_path):
    plan, expected = reference
    with running(plan, "--out", tmp_path, "--scheduler", cluster.scheduler_address) as process:
        wait_until(lambda: len(saved(tmp_path)) >= 2)
        os.kill(cluster.workers[0].pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        assert len(saved(tmp_path)) < len(expected)
        _, errors = process.communicate(timeout=300)
    assert process.returncode == 0, errors
    assert len(saved(tmp_path)) == len(expected)
    assert results(tmp_path) == expected


def test_dask_carries_a_users_criterion_and_blames_only_the_fatal_slope(cluster, tmp_path):
    cluster.scheduler.allowed_failures = 1
    finish(*fragile_plan(tmp_path, [10, 13, 14]), "--out", tmp_path, "--scheduler", cluster.scheduler_address)
    check_fragile_results(tmp_path)


def test_a_scheduler_that_goes_leaves_a_study_that_resumes(cluster, tmp_path):
    plan = write_plan(tmp_path, '"slope.angle" = { from = 30, to = 69, count = 500 }')
    with running(plan, "--out", tmp_path, "--scheduler", cluster.scheduler_address) as process:
        wait_until(lambda: saved(tmp_path))
        cluster.close()
        _, errors = process.communicate(timeout=120)
    assert process.returncode == 1
    assert "run the command again" in errors and "Traceback" not in errors


def test_a_scheduler_that_is_not_there_is_bad_input(tmp_path, monkeypatch):
    needed("distributed")
    monkeypatch.setattr("rocklode.studies.running.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf, pytest.raises(InputError, match="no Dask scheduler answers"):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        run_study(write_plan(tmp_path, "angle = [45]"), tmp_path, scheduler=address)
