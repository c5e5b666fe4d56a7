"""ucgap in the user's own process."""

import os
import subprocess
import sys

import pytest

import ucgap
from support.cases import small
from support.seeds import some
from ucgap.harness.study import worker
from ucgap.models.common.processes import apart_from_the_terminal

AFTERWARDS = """
import highspy, ucgap
for use in (lambda: ucgap.solve("kazarlis-10", gap=0.02), lambda: next(ucgap.iterate("paper"))):
    for threads in (3, 1):
        use()
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", threads)
        highs.minimize(highs.addIntegral(2, 5))
        assert highs.getObjectiveValue() == 2
        highs.resetGlobalScheduler(True)
"""


def test_the_users_own_highs_solve_takes_any_number_of_threads():
    assert subprocess.run([sys.executable, "-P", "-c", AFTERWARDS]).returncode == 0


@pytest.mark.parametrize("method", ["milp", "alr", "hybrid"])
def test_an_error_in_a_progress_function_reaches_the_caller_as_it_is(method):
    error = LookupError("mine")

    def progress(record):
        raise error

    with pytest.raises(LookupError) as caught:
        ucgap.solve("kazarlis-10", method, progress=progress)
    assert caught.value is error


def scaled(factor):
    units = ucgap.load("kazarlis-10").to_dict()["units"]
    for unit in units:
        unit["cost"] = {term: factor * value for term, value in unit["cost"].items()}
        unit["startup_cost"]["value"] = [factor * value for value in unit["startup_cost"]["value"]]
    return ucgap.load("kazarlis-10").with_fields(units=units)


@pytest.mark.parametrize("method", some(["milp", "cuts"], ["milp", "alr", "cuts"]))
def test_scaled_costs_give_the_scaled_optimum_or_a_refusal(method):
    for factor in (1e-5, 1e6):
        result = ucgap.solve(scaled(factor), method)
        assert result.lower_bound / factor <= 563_937.69 <= result.cost / factor + 0.01 <= 564_600
    with pytest.raises(ucgap.InputError, match="scale the costs up"):
        ucgap.solve(scaled(1e-9), method)


def test_a_study_runs_without_what_windows_and_macos_lack(tmp_path, monkeypatch):
    for name in ("sched_getaffinity", "setsid"):
        monkeypatch.delattr(os, name, raising=False)
    study = ucgap.study({"cases": [small("maintenance")], "methods": ["milp"], "folder": tmp_path})
    assert list(study.table["cost"]) == [7400]
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    assert apart_from_the_terminal() == {"creationflags": 512}
    monkeypatch.setattr(worker, "Path", lambda _: tmp_path / "no-proc")
    assert worker._peak_mib() is None


def test_rows_by_name_and_options_as_people_type_them():
    case = ucgap.load("paper-co2")
    assert (case.units["U3"], case.lines["7-8"].to_bus, case.caps["system"]) == (
        case.units[2],
        "8",
        case.caps[0],
    )
    result = ucgap.solve(small("islands"), "ALR", gap="1%")
    assert result.summary()["status"] == "optimal (proven within 1%)"
    with pytest.raises(ucgap.InputError, match=r"write 1% or 0\.01"):
        ucgap.solve(case, gap=1)
