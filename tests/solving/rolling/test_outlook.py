"""A window values what it leaves in store. Each optimum is worked out by hand."""

import pytest

import ucgap
from support.cases import case_of, unit
from ucgap.models.problem.problem import Problem
from ucgap.models.runs.run import Run
from ucgap.solving.rolling.outlook import outlook_of

LAKE = {"name": "lake", "energy_mwh": 300, "charge_mw": 0, "discharge_mw": 20}
METHODS = ["milp", "hybrid", "bundle"]


def dear_at_the_end():
    """Only the last two hours need the dear unit, for 20 MW each."""
    units = [unit("coal", 10, p_max_mw=50), unit("gas", 80)]
    return case_of(units, [40] * 6 + [70] * 2, storage=[LAKE | {"initial_mwh": 30}])


def rolled(case, method):
    result = ucgap.solve(case, method, window_h=2, step_h=2)
    assert ucgap.check(case, result).bound == "verified"
    return result


@pytest.mark.parametrize("method", METHODS)
def test_no_water_is_spilled_that_the_reservoir_has_room_for(method):
    lake = LAKE | {"inflow_mw": [120] + [0] * 7}
    case = case_of([unit("gas", 25, p_max_mw=500)], [30] * 8, storage=[lake])
    assert rolled(case, method).cost == pytest.approx((240 - 120) * 25)


@pytest.mark.parametrize("method", METHODS)
def test_water_is_kept_for_the_hours_in_which_it_saves_most(method):
    assert rolled(dear_at_the_end(), method).cost == pytest.approx(340 * 10 + 10 * 80)


def test_the_outlook_prices_water_at_the_unit_that_it_replaces():
    case = dear_at_the_end()
    course = outlook_of(Problem.of(case), Run(case))["store lake", "stored_mwh"]
    assert course.level[:6] == pytest.approx(30) and course.worth[:6] == pytest.approx(80, rel=0.1)


def test_water_that_a_constraint_holds_back_is_kept_though_the_outlook_had_used_it():
    held_back = {"name": "outage", "discharge": {"lake": 1}, "max": 0, "last_period": 4}
    units = [unit("coal", 25, p_max_mw=30), unit("gas", 50)]
    lake = LAKE | {"initial_mwh": 80}
    case = case_of(units, [50] * 4 + [30] * 4, storage=[lake], constraints=[held_back])
    assert rolled(case, "milp").cost == pytest.approx(80 * 50 + (240 - 80) * 25)


def test_water_is_worth_no_more_than_the_shortage_that_it_prevents():
    lake = LAKE | {"initial_mwh": 30}
    case = case_of([unit("gas", 25)], [120] * 4, storage=[lake], shortage_cost_per_mwh=500)
    course = outlook_of(Problem.of(case), Run(case))["store lake", "stored_mwh"]
    assert course.worth[0] == pytest.approx(500)
    assert rolled(case, "milp").cost == pytest.approx(400 * 25 + (80 - 30) * 500)
