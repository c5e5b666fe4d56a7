"""The sweep of real systems: a slice that needs no outside file, and each fault it must catch."""

import os
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest
import sweep
from sweep_attempt import attempt
from sweep_judge import judge
from sweep_plan import DEFAULT_METHOD, FAMILIES, METHODS, dealt
from sweep_processes import Allowance, Run, run_all
from sweep_records import Record, append_record, read_records
from sweep_report import report
from sweep_systems import COMBINED, Bracket, System, combined_case

import ucgap
from support.cases import ROOT
from ucgap.models.common.errors import Refused
from ucgap.models.runs.result import data_of

BLANK = Record("built-in", "wood-wollenberg", "bundle", time_limit=10)
SOUND = replace(
    BLANK,
    step="done",
    status="feasible",
    cost=100.0,
    checked_cost=100.0,
    lower_bound=90.0,
    verified_bound=90.0,
    bound_verdict="verified",
)
NO_SCHEDULE = {"cost": None, "checked_cost": None, "bound_verdict": None, "verified_bound": None}
ONE_RUN = ["--families", "built-in", "--only", "wood-wollenberg", "--methods", "bundle"]


def kinds(records: list[Record], bracket: Bracket | None = None) -> list[str]:
    return [fault.kind for fault in judge(records, {BLANK.system: bracket})]


def attempted() -> Record:
    return list(attempt(partial(ucgap.load, BLANK.system), BLANK, threads=1))[-1]


def planned(*arguments: object) -> list[Record]:
    return [run.record for run in sweep.plan_of(sweep.parse(list(map(str, arguments)))).runs]


@pytest.mark.slow
def test_every_method_on_a_network_with_stores_and_reserve_products(tmp_path: Path) -> None:
    case = combined_case(*COMBINED[0])
    assert case.lines and case.storage and case.reserves

    out = tmp_path / "sweep.jsonl"
    command = [sys.executable, ROOT / "benchmarks" / "sweep.py", "--cases", tmp_path, "--out", out]
    command += ["--only", "combined/6x8", "--time-limit", "2"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "not at hand" in done.stdout

    records = {record.method: record for record in read_records(out)}
    assert set(records) == set(METHODS)
    assert all(record.step == "done" for record in records.values())
    assert records[DEFAULT_METHOD].checked_cost is not None
    assert any(record.bound_verdict == "verified" for record in records.values())


@pytest.mark.slow
def test_a_process_that_dies_hangs_or_swells_is_recorded_and_the_rest_go_on() -> None:
    brief = replace(BLANK, time_limit=0.1)
    dying = Run(partial(os._exit, 9), brief)
    sleeping = Run(partial(time.sleep, 600), brief)
    sound = Run(partial(ucgap.load, BLANK.system), BLANK)
    died, solved = run_all([dying, sound], Allowance())
    (hung,) = run_all([sleeping], Allowance(spare_seconds=0.1))
    (swollen,) = run_all([sleeping], Allowance(memory_gib=1e-4))
    assert [died.status, hung.status, swollen.status] == ["died", "hang", "out_of_memory"]
    assert "code 9" in died.error
    assert solved.checked_cost is not None
    assert kinds([died, solved, hung, swollen]) == ["crash"] * 3


@pytest.mark.parametrize(
    ("planted", "found"),
    [
        ({}, []),
        ({"lower_bound": 100.00001}, []),
        ({"status": "refused", "lower_bound": None, **NO_SCHEDULE}, []),
        ({"status": "no_schedule", **NO_SCHEDULE}, []),
        ({"status": "failed", "stopped_by": "fault"}, ["crash"]),
        ({"stopped_by": "solver_error"}, ["crash"]),
        ({"status": "failed"}, ["contradiction"]),
        ({"cost": 110, "checked_cost": 110, "lower_bound": 100.01}, ["contradiction"]),
        ({"cost": 110, "checked_cost": 110, "verified_bound": 100.01}, ["contradiction"]),
        ({"status": "no_schedule", "lower_bound": 101, **NO_SCHEDULE}, ["contradiction"]),
        ({"status": "infeasible", "lower_bound": None, **NO_SCHEDULE}, ["contradiction"]),
    ],
)
def test_a_run_beside_a_sound_one(planted: dict[str, object], found: list[str]) -> None:
    assert kinds([SOUND, replace(SOUND, method="milp", **planted)]) == found


def test_runs_on_different_systems_are_not_compared() -> None:
    dearer = replace(SOUND, system="another", checked_cost=300, lower_bound=200)
    assert kinds([SOUND, dearer]) == []


def test_a_run_must_agree_with_the_known_optimum() -> None:
    assert kinds([SOUND], Bracket(95, 96)) == []
    assert kinds([SOUND], Bracket(80, 89)) == ["contradiction"]
    assert kinds([SOUND], Bracket(101, 102)) == ["contradiction"]
    for status in ("infeasible", "refused"):
        assert kinds([replace(BLANK, status=status)], Bracket(95, 96)) == ["contradiction"]


@pytest.mark.parametrize(
    ("field", "found"),
    [
        ("nothing", []),
        ("output_mw", ["failed check"]),
        ("cost", ["failed check"]),
        ("lower_bound", ["failed check"]),
    ],
)
def test_a_wrong_result_fails_the_check(
    field: str, found: list[str], monkeypatch: pytest.MonkeyPatch
) -> None:
    data = data_of(ucgap.solve(BLANK.system, BLANK.method))
    wrong = {
        "output_mw": {name: [0.99 * mw for mw in row] for name, row in data.output_mw.items()},
        "cost": data.cost + 1,
        "lower_bound": data.cost,
    }
    result = ucgap.Result(data.model_copy(update={field: wrong[field]} if field in wrong else {}))
    monkeypatch.setattr(ucgap, "solve", lambda *_, **__: result)
    assert kinds([attempted()]) == found


@pytest.mark.parametrize(
    ("function", "error", "status", "found"),
    [
        ("load", ucgap.InputError("planted"), "refused", []),
        ("solve", Refused("planted"), "refused", []),
        ("load", KeyError("planted"), "exception", ["crash"]),
        ("solve", ValueError("planted"), "exception", ["crash"]),
        ("check", ucgap.InputError("planted"), "exception", ["crash"]),
    ],
)
def test_a_refusal_is_told_from_a_crash(
    function: str, error: Exception, status: str, found: list[str], monkeypatch: pytest.MonkeyPatch
) -> None:
    def fail(*_: object, **__: object) -> None:
        raise error

    monkeypatch.setattr(ucgap, function, fail)
    record = attempted()
    assert (record.step, record.status) == (function, status)
    assert kinds([record]) == found
    assert "planted" in report([record], judge([record], {}))


def test_an_overrun_is_listed_and_is_no_fault() -> None:
    late = replace(SOUND, solve_seconds=15.5)
    assert kinds([late]) == []
    assert "bundle: 15.5 s for a limit of 10 s" in report([late], [])


@pytest.mark.parametrize(("stopped_by", "exit_code"), [(None, 0), ("fault", 1)])
def test_stored_runs_are_judged_and_not_repeated(
    stopped_by: str | None, exit_code: int, tmp_path: Path
) -> None:
    out = tmp_path / "sweep.jsonl"
    (record,) = planned(*ONE_RUN)
    stored = replace(record, step="done", status="no_schedule", stopped_by=stopped_by)
    of_other_code = replace(record, status="died", code="other")
    append_record(out, stored)
    append_record(out, of_other_code)
    assert sweep.main([*ONE_RUN, "--out", str(out)]) == exit_code
    assert read_records(out) == [stored, of_other_code]


def test_a_record_that_was_cut_short_is_dropped(tmp_path: Path) -> None:
    out = tmp_path / "sweep.jsonl"
    append_record(out, SOUND)
    out.write_text(
        out.read_text(encoding="utf-8") + out.read_text(encoding="utf-8")[:40], encoding="utf-8"
    )
    assert read_records(out) == [SOUND]
    append_record(out, BLANK)
    assert read_records(out) == [SOUND, BLANK]


@pytest.mark.parametrize("count", [1, 4, 20])
def test_dealing_gives_every_system_the_default_and_every_method_its_turns(count: int) -> None:
    systems = [System(str(number), ucgap.load) for number in range(count)]
    pairs = dealt(systems, turns=2)
    assert len(set(pairs)) == len(pairs)
    for method in METHODS:
        expected = count if method == DEFAULT_METHOD else min(count, 2)
        assert sum(method == name for _, name in pairs) == expected


def test_the_days_of_rts_gmlc_follow_the_seed(tmp_path: Path) -> None:
    (tmp_path / "rts-gmlc" / "RTS_Data").mkdir(parents=True)
    rts = ["--cases", tmp_path, "--families", "rts-gmlc"]
    days = [*rts, "--days", 30, "--methods", "hybrid", "branch"]
    assert len({record.key for record in planned(*days)}) == 60
    assert planned(*days) == planned(*days, "--seed", 0) != planned(*days, "--seed", 1)
    assert len(planned(*rts, "--all")) == FAMILIES["rts-gmlc"].sample * len(METHODS)
    assert len(planned(*rts, "--only", "2020-07-06")) == len(METHODS)
