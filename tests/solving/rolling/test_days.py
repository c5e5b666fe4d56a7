"""A long horizon under a cap: the cap gets a price, and the days are solved in turn."""

import numpy as np
import pytest

import ucgap
from support.cases import case_of, unit
from support.states import at_the_dual_optimum, state_of
from ucgap.models.case.schedule import LimitPrice
from ucgap.solving import choices
from ucgap.solving.methods import cuts
from ucgap.solving.priced_totals import with_caps_priced, with_totals_priced
from ucgap.solving.rolling.days import DayByDay

# Coal saves 10 $ on gas for each 0.5 t more, so the cap's price is 20 $/t.
COAL = unit("coal", 10, rates={"co2": {"linear": 1.0}})
GAS = unit("gas", 20, rates={"co2": {"linear": 0.5}})
CAP = {"name": "air", "quantity": "co2", "max": 96 * 60}
FOUR_DAYS = case_of([COAL, GAS], [80] * 96, caps=[CAP])
OPTIMUM = 96 * (40 * 10 + 40 * 20)


def test_a_priced_cap_adds_just_its_price_times_the_emissions():
    straight = unit("a", 10, p_min_mw=20, rates={"co2": {"linear": 0.8, "constant": 5}})
    case = case_of([straight], [50, 70], caps=[CAP])
    priced = with_caps_priced(case, np.array([[30.0, 30.0]]))
    assert not priced.caps
    assert ucgap.solve(priced, "milp").cost == pytest.approx(120 * 10 + 30 * (0.8 * 120 + 2 * 5))


def test_a_cap_on_some_periods_prices_only_those():
    case = case_of([COAL, GAS], [80, 80], caps=[CAP | {"max": 60, "first_period": 2}])
    prices = at_the_dual_optimum(case).dual.best.signal.weight[1:]
    coal = with_caps_priced(case, prices).units["coal"]
    assert coal.energy_cost_per_mwh == pytest.approx((0, 20))


def test_a_total_on_outputs_and_rates_is_priced_and_any_other_stays():
    totals = [
        {"name": "air", "total": True, "max": 100, "rate": {"co2": {"coal": 1, "gas": 1}}},
        {"name": "take", "total": True, "min": 9, "output": {"gas": [1, 2]}, "first_period": 2},
        {"name": "starts", "total": True, "max": 1, "start": {"gas": 1}},
    ]
    case = case_of([COAL, GAS], [80, 80], constraints=totals)
    prices = [LimitPrice("constraint", "air (max)", 0, None, 20.0)]
    prices += [LimitPrice("constraint", "take (min)", 0, None, 3.0)]
    priced = with_totals_priced(case, prices)
    assert [row.name for row in priced.constraints] == ["starts"]
    assert priced.units["coal"].energy_cost_per_mwh == pytest.approx((20, 20))
    assert priced.units["gas"].energy_cost_per_mwh == pytest.approx((10, 10 - 2 * 3))


def test_a_large_case_under_a_total_is_solved_by_days(monkeypatch):
    monkeypatch.setattr(choices, "SMALL_FLEET", 100)
    total = {"name": "mine", "total": True, "max": 96 * 40, "output": {"coal": 1}}
    case = FOUR_DAYS.with_fields(caps=[], constraints=[total], reserve_mw=[30] * 96)
    result = ucgap.solve(case)
    assert result.stages["stage"].tolist()[:2] == ["dual", "days"]
    assert result.cost == pytest.approx(OPTIMUM)
    assert ucgap.check(case, result).bound == "verified"


@pytest.mark.parametrize(("price", "running"), [(10, [True, False]), (30, [False, True])])
def test_the_days_follow_the_price_of_the_cap(price, running):
    blocks = [own | {"p_min_mw": 80} for own in (COAL, GAS)]
    case = case_of(blocks, [80] * 96, caps=[CAP])
    # A start is the best point so far, whatever its value.
    clues = state_of(case, start_multipliers={"cap": price}).clues()
    on = next(DayByDay(cuts).propose(clues))
    assert on.all(axis=1).tolist() == on.any(axis=1).tolist() == running


@pytest.mark.parametrize("method", ["bundle", "cuts", "branch", "hybrid"])
def test_a_large_case_under_a_cap_is_solved_by_days(method, monkeypatch):
    monkeypatch.setattr(choices, "SMALL_FLEET", 100)
    case = FOUR_DAYS.with_fields(reserve_mw=[30] * 96)  # which keeps both units on
    result = ucgap.solve(case, method)
    assert result.stages["stage"].tolist()[:2] == ["dual", "days"]
    assert result.cost == pytest.approx(OPTIMUM)
    assert ucgap.check(case, result).bound == "verified"


def with_caps_as_constraints(case):
    totals = [
        {"name": cap.name, "total": True, "max": cap.max}
        | {"rate": {cap.quantity: {own.name: 1 for own in case.units if cap.covers(own)}}}
        for cap in case.caps
    ]
    return case.with_fields(caps=[], constraints=totals)


@pytest.mark.parametrize(
    "written", [lambda case: case, pytest.param(with_caps_as_constraints, marks=pytest.mark.slow)]
)
def test_the_price_of_energy_follows_that_of_the_cap(written):
    state = state_of(written(ucgap.load("synthetic-week")))
    state.setup.box_step.warm_start.take(state.dual)
    # The MILP proves 10,260,481, and a schedule of 10,278,755 is known.
    assert 0.998 * 10_260_481 < state.run.bound < 10_278_755
