import contextlib
import signal
import socket
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest

import ucgap
from support.cases import COMMAND, DATA, run, small_path

FIGURES = ["case", "demand_scale", "method", "status", "cost", "lower_bound", "key"]


def write_plan(folder, scales="[1, 0.5]"):
    folder.mkdir(exist_ok=True)
    cases = [small_path(name).as_posix() for name in ("maintenance", "parallel-lines")]
    text = f'cases = {cases}\nmethods = ["milp", "bundle"]\n[variations]\ndemand_scale = {scales}\n'
    (folder / "s.toml").write_text(text, encoding="utf-8")
    return folder / "s.toml"


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def saved(plan):
    return {path: path.stat().st_mtime_ns for path in plan.parent.glob("s-runs/runs/*.json")}


def workers_of(process):
    found = []
    for child in psutil.Process(process.pid).children(recursive=True):
        with contextlib.suppress(psutil.Error):
            found += [child] if "ucgap.harness.study.worker" in child.cmdline() else []
    return found


@contextlib.contextmanager
def started(*command):
    # A shell's background job ignores Ctrl-C, and would hand that on to the process.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen(
        [*map(str, command)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    signal.signal(signal.SIGINT, handler)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.mark.slow
def test_a_killed_study_resumes_with_no_run_repeated_or_lost(tmp_path):
    plan = write_plan(tmp_path)
    with started(*COMMAND, "study", plan):
        wait_until(lambda: len(saved(plan)) >= 2)
    before = saved(plan)
    assert len(before) < 8
    resumed = run("study", plan)
    assert resumed.returncode == 0
    assert f"{len(before)} of 8 runs done" in resumed.stderr
    assert before.items() < saved(plan).items()
    table = pd.read_csv(tmp_path / "s-runs" / "table.csv")
    assert table["cost"].round(2).tolist() == [7400, 7400, 3800, 3800, 2400, 2400, 600, 600]
    assert (tmp_path / "s-runs" / "report.html").read_text(encoding="utf-8").count("<img") == 4


def cluster(folder):
    """Its address on this machine, and the commands for its scheduler and for a worker."""
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    dask = [sys.executable, "-P", "-m", "dask"]
    here = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    alone = ["--no-nanny", "--nthreads", 1, "--local-directory", folder]
    scheduler = [*dask, "scheduler", "--port", port, *here]
    return address, scheduler, [*dask, "worker", address, *here, *alone]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="a process cannot be sent SIGINT on Windows")
def test_ctrl_c_ends_the_run_on_a_dask_worker(tmp_path):
    address, scheduler, worker = cluster(tmp_path)
    plan = 'cases = ["synthetic-week"]\nmethods = ["milp"]'
    (path := tmp_path / "s.toml").write_text(plan, encoding="utf-8")
    with (
        started(*scheduler),
        started(*worker) as busy,
        started(*COMMAND, "study", path, "--scheduler", address) as study,
    ):
        run = wait_until(lambda: workers_of(busy))[0]
        study.send_signal(signal.SIGINT)
        assert study.wait(60) == 130
        wait_until(lambda: not run.is_running())


@pytest.mark.long
def test_dask_loses_a_worker_and_gives_the_same_table(tmp_path):
    address, scheduler, worker = cluster(tmp_path)
    plan = write_plan(tmp_path / "cluster", "[1]")
    with (
        started(*scheduler),
        started(*worker) as doomed,
        started(*worker),
        started(*COMMAND, "study", plan, "--scheduler", address) as study,
    ):
        wait_until(lambda: workers_of(doomed))
        doomed.kill()
        assert study.wait(120) == 0
    local = ucgap.study(write_plan(tmp_path / "local", "[1]")).table
    on_dask = pd.read_csv(plan.parent / "s-runs" / "table.csv")
    pd.testing.assert_frame_equal(on_dask[FIGURES], local[FIGURES], check_dtype=False)


def test_runs_that_fail_or_hang_are_recorded(tmp_path, no_duals):
    plan = {"cases": [small_path("falling-offer")], "methods": ["alr", "milp"], "folder": tmp_path}
    assert ucgap.study(plan | {"timeout": 0.05}).table["status"].tolist() == ["timed_out"] * 2
    study = ucgap.study(plan, retry_failed=True)
    assert study.table["status"].tolist() == ["failed", "optimal"]
    assert "not convex" in study.table["error"][0]
    assert study.result(study.table["key"][1]).cost == pytest.approx(3400)


@pytest.mark.slow
def test_a_run_whose_process_dies_is_recorded_and_the_rest_go_on(tmp_path):
    plan = write_plan(tmp_path, "[1]")
    with started(*COMMAND, "study", plan) as study:
        wait_until(lambda: workers_of(study))[0].kill()
        assert study.wait(120) == 0
    table = pd.read_csv(tmp_path / "s-runs" / "table.csv")
    assert ((table["status"] == "crashed").sum(), table["cost"].count()) == (1, 3)


def test_a_stored_run_of_the_first_format_is_found_by_its_key(tmp_path):
    (tmp_path / "runs").mkdir()
    for sample in (DATA / "samples" / "run-1").iterdir():
        (tmp_path / "runs" / sample.name).write_bytes(sample.read_bytes())
    plan = {"cases": [DATA / "samples" / "case-1.json"], "methods": ["milp"], "folder": tmp_path}
    assert ucgap.study(plan | {"timeout": 0.001}).table["status"].tolist() == ["optimal"]


def test_a_misspelt_plan_is_refused(tmp_path):
    with pytest.raises(ucgap.InputError, match="did you mean 'demand_scale'"):
        ucgap.study(
            {
                "cases": "paper",
                "methods": "alr",
                "variations": {"demandscale": 1},
                "folder": tmp_path,
            }
        )
