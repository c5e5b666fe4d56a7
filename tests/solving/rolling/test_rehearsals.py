"""Later windows are rehearsed on another core, and then dispatched from the true state."""

import signal
import sys

import psutil
import pytest

import ucgap
from support import widen
from support.cases import case_of, unit
from ucgap.solving.rolling import rehearsals
from ucgap.solving.rolling.rehearsals import stretches_of
from ucgap.solving.rolling.windows import State

BASE = unit("base", 10)
PEAK = unit("peak", 30, p_min_mw=20, initial_h=-1)
WAVES = case_of([BASE, PEAK], [50, 150] * 6)
OPTIMUM = 6 * (500 + 1000 + 1500)


@pytest.fixture(autouse=True)
def short_stretches_are_worth_it(monkeypatch):
    monkeypatch.setattr(rehearsals, "MANY_WINDOWS", 2)
    monkeypatch.setattr(rehearsals, "_LEAST_UNIT_PERIODS", 10)


def rolled(case, method="bundle", **options):
    hours = case.period_minutes / 60
    options = {"window_h": 4 * hours, "step_h": 2 * hours, "threads": 2} | options
    return ucgap.solve(case, method, **options)


def test_each_core_gets_a_stretch_if_there_is_enough_to_do():
    assert stretches_of(range(4, 14, 2), units=5, cores=8) == [range(4, 8, 2), range(8, 14, 2)]
    assert stretches_of(range(4, 14, 2), units=5, cores=1) == [range(4, 14, 2)]
    assert stretches_of(range(4, 14, 2), units=1, cores=8) == [range(4, 14, 2)]


def test_the_guessed_state_has_used_its_share_of_each_total():
    total = {"name": "mine", "total": True, "max": 900, "output": {"base": 1}, "first_period": 3}
    case = WAVES.with_fields(constraints=[total])
    # Periods 3 and 4 have 200 MWh of the 1,000 that the constraint covers.
    assert list(State.guessed(case, 4, {}).totals.values()) == [pytest.approx(180)]


def test_rehearsed_windows_are_taken_over():
    result = rolled(WAVES)
    assert result.cost == pytest.approx(OPTIMUM)
    assert result.details["windows_rehearsed"] == 3
    assert ucgap.check(WAVES, result).bound == "verified"


@pytest.mark.slow
def test_a_rehearsal_that_the_true_state_makes_dear_is_not_taken():
    """The rehearsal takes `idle` to be on already, and so does not see what its start costs."""
    idle = unit("idle", 9, p_min_mw=10, initial_h=-99, startup_cost=1e5)
    result = rolled(WAVES.with_fields(units=[BASE, PEAK, idle]))
    assert result.cost == pytest.approx(OPTIMUM)
    assert "windows_rehearsed" not in result.details


@pytest.mark.long
@pytest.mark.parametrize("seed", range(16))
def test_the_schedule_passes_and_the_bound_holds(seed):
    additions = [
        (widen.add_storage, widen.add_trajectories, widen.add_nested_reserves),
        (widen.add_constraints, widen.add_storage),
    ]
    case = widen.wide_case(seed, additions[seed % 2], units=5, periods=12)
    exact = ucgap.solve(case, "milp", gap=1e-5)
    result = rolled(case, gap=1e-2)
    assert "failed" not in " ".join(result.notes)
    assert result.has_schedule == exact.has_schedule
    if exact.has_schedule:
        assert ucgap.check(case, result).ok
        assert result.lower_bound <= exact.cost * (1 + 1e-7)


def test_a_process_that_cannot_start_costs_only_time(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    result = rolled(WAVES)
    assert result.cost == pytest.approx(OPTIMUM)
    assert "rehearse the windows from period 5 failed" in " ".join(result.notes)


def test_no_process_outlives_an_interrupt(tmp_path):
    before = set(psutil.Process().children())
    begun = set()

    def interrupt(record):
        if record.get("window") == 1:
            begun.update(set(psutil.Process().children()) - before)
            signal.raise_signal(signal.SIGINT)

    assert rolled(WAVES, progress=interrupt, resume=tmp_path).stopped_by == "interrupt"
    assert len(begun) == 1
    assert not begun.pop().is_running()


def test_a_users_own_rule_stays_in_the_users_process():
    class Still(ucgap.Rule):
        def step(self, state):
            return state.multipliers

    result = rolled(WAVES, Still(), max_iterations=2)
    assert result.has_schedule
    assert "windows_rehearsed" not in result.details
