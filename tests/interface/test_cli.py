import json
import os
import re
import signal
import subprocess
import sys

import pytest

import ucgap
from support.cases import COMMAND, HOSTILE, LITERATURE, hostile_case, run, small, small_path


def test_solve_then_check_then_check_a_spoilt_result(tmp_path):
    case, out = small_path("parallel-lines"), tmp_path / "r.json"
    solved = run("solve", case, "--out", out, "--json")
    result = json.loads(solved.stdout)
    assert (solved.returncode, result["method"], result["cost"]) == (
        0,
        "hybrid",
        pytest.approx(2400),
    )
    assert result == json.loads(out.read_text(encoding="utf-8"))
    assert run("check", case, out).returncode == 0
    out.write_text(
        json.dumps(
            result
            | {
                "output_mw": {"cheap": [99], "dear": [21]},
                "commitment": {"cheap": [1], "dear": [1]},
            }
        ),
        encoding="utf-8",
    )
    spoilt = run("check", case, out)
    assert spoilt.returncode == 1
    assert "line limit: line one, period 1, by 6 MW" in spoilt.stdout


@pytest.mark.slow
def test_compare_prints_a_row_a_method_and_json(tmp_path):
    shown = run("compare", small_path("maintenance"), "--out", tmp_path / "t.md").stdout
    assert shown.count("7,400.00") >= 4
    assert "duality gap" in shown
    assert "| alr | 7,400.00 |" in (tmp_path / "t.md").read_text(encoding="utf-8")
    results = json.loads(
        run("compare", small_path("maintenance"), "--methods", "milp,lr", "--json").stdout
    )["results"]
    assert [result["method"] for result in results] == ["milp", "lr"]


def test_an_infeasible_case_exits_1():
    ended = run("solve", small_path("short-at-peak"))
    assert ended.returncode == 1
    assert "Period 2: the system is 30 MW short" in ended.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "papr"], "did you mean 'paper'"),
        (["solve", "paper", "--method", "bundel"], "did you mean 'bundle'"),
        (["solve", "paper", "--gap", "-1"], "option gap"),
        (
            ["solve", "synthetic-week", "--method", "milp", "--out", "no/such/r.json"],
            "does not exist",
        ),
        (["solve", "case.json", "--out", "./case.json"], "never overwritten"),
        (["convert", "paper", "."], "holds case.json, which would be lost"),
        (["check", "paper", "case.json"], "expected 'ucgap-result/1'"),
    ],
)
def test_bad_input_exits_2_and_touches_nothing(arguments, cause, tmp_path):
    ucgap.save(small("islands"), tmp_path / "case.json")
    ended = run(*arguments, cwd=tmp_path)
    assert (ended.returncode, ended.stdout) == (2, "")
    assert cause in ended.stderr
    assert "Traceback" not in ended.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["case.json"]
    assert ucgap.load(tmp_path / "case.json") == small("islands")


@pytest.mark.long
def test_an_ascii_console_and_a_closed_pipe_are_no_crash(tmp_path):
    ucgap.save(
        hostile_case().with_fields(name=HOSTILE[3] + HOSTILE[4]), case := tmp_path / "c.json"
    )
    ended = run(
        "compare", case, "--methods", "milp", env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert (ended.returncode, ended.stderr) == (0, "")
    assert HOSTILE[3] in ended.stdout
    command = [*COMMAND, "solve", case, "--method", "milp", "--out", tmp_path / "r.json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
    assert ucgap.check(case, tmp_path / "r.json").ok


# The command itself, which also says when it has its first schedule.
ANNOUNCING = """
import sys
from ucgap.cli.main import main
from ucgap.models.runs.run import Run
offer = Run.offer
def announce(run, schedule):
    if (cost := offer(run, schedule)) is not None:
        print("schedule", file=sys.stderr, flush=True)
    return cost
Run.offer = announce
main()
"""


@pytest.mark.skipif(os.name == "nt", reason="a process cannot be sent SIGINT on Windows")
@pytest.mark.parametrize("method", ["milp", "bundle"])
@pytest.mark.slow
def test_ctrl_c_leaves_a_checked_schedule_on_disk(method, tmp_path):
    case = "kazarlis-60" if method == "milp" else "pglib:rts_gmlc/2020-01-27"
    command = [
        sys.executable,
        "-P",
        "-c",
        ANNOUNCING,
        "solve",
        case,
        "--method",
        method,
        "--gap",
        "1e-6",
    ]
    with subprocess.Popen(
        [*command, "--out", tmp_path / "r.json"], stderr=subprocess.PIPE, text=True
    ) as process:
        assert "schedule\n" in process.stderr
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
    result = ucgap.load_result(tmp_path / "r.json")
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert ucgap.check(case, result).ok


def test_an_interrupt_in_python_returns_the_result():
    handler = signal.getsignal(signal.SIGINT)

    def interrupt(record):
        if record["cost"]:
            signal.raise_signal(signal.SIGINT)

    result = ucgap.solve("kazarlis-10", "alr", progress=interrupt)
    assert result.stopped_by == "interrupt"
    assert ucgap.check("kazarlis-10", result).ok
    assert signal.getsignal(signal.SIGINT) is handler


def test_help_loads_no_heavy_library():
    code = (
        "import sys, ucgap.cli.main; print({'numpy', 'pandas', 'pyomo', 'numba'} "
        "& set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-P", "-c", code], text=True) == "set()\n"


@pytest.mark.long
def test_the_papers_table(tmp_path):
    ended = run("paper", "--gap", "0.002", "--json", "--report", tmp_path / "paper.html")
    rows = json.loads(ended.stdout)["table"]
    assert [row["printed"] for row in rows[:3]] == [843_629.18, 877_126.39, 884_254.67]
    # From an independent model of the same data.
    independent = [741_641, 742_103, 742_103, 764_588, 765_765, 746_506]
    assert [row["alr_cost"] for row in rows] == pytest.approx(independent, rel=3e-3)
    for row in rows:
        bounds = [value for key, value in row.items() if key.endswith("_bound")]
        costs = [value for key, value in row.items() if key.endswith("_cost") and value]
        assert max(bounds) <= min(costs) * (1 + 1e-9)
        assert row["published_cost"] <= 1.02 * min(costs)
    # The single node's optimum and dual optimum, from the same independent model.
    gap = 1 - float(LITERATURE["paper-single-node"]["dual_optimum"]) / independent[0]
    ends = rows[0]["duality_gap_at_least"], rows[0]["duality_gap_at_most"]
    assert ends == pytest.approx((gap, gap), abs=2e-5)
    assert [row["branch_cost"] for row in rows] == pytest.approx(independent, rel=2e-3)
    assert {row["branch_bound_is"] for row in rows} == {"verified"}
    assert not any(value for row in rows for key, value in row.items() if "stopped_by" in key)
    all_on = re.search(r"all day costs \$([\d,.]+\d)", ended.stderr)[1]
    assert float(all_on.replace(",", "")) == pytest.approx(803_049, abs=1)
    assert (tmp_path / "paper.html").read_text(encoding="utf-8").count("<img") >= 10
