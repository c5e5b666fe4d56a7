"""`why` against brute force and the MILP, and each kind of obstacle."""

import math
from functools import cache

import pytest

import ucgap
from support.answers import solved
from support.brute_force import best_for_system
from support.cases import case_of, unit
from support.generate import tiny_case
from support.seeds import seeds


def forced(case, result, name, period):
    status = list(case.units[name].status or [None] * case.periods)
    status[period - 1] = 1 - int(result.commitment.loc[period, name])
    return case.with_unit(name, status=status)


@pytest.mark.parametrize("seed", seeds([0], 20))
def test_it_brackets_brute_force(seed):
    case = tiny_case(2 * seed)
    result = ucgap.solve(case, gap=1e-9)
    for name, period in (("g0", 1), ("g1", 2), ("g2", 3)) if result.cost else ():
        answer = ucgap.why(case, result, name, period)
        added = best_for_system(forced(case, result, name, period)) - result.cost
        assert answer.at_least - 1e-4 <= added <= answer.at_most + 1e-4
        if math.isfinite(added):
            assert answer.at_most - answer.at_least <= 2e-4 * result.cost
            assert answer.result.commitment.loc[period, name] != answer.is_on
            assert ucgap.check(case, answer.result).cost == pytest.approx(result.cost + added)
            assert ucgap.check(case, answer.result).ok
            assert ucgap.check(answer.case, answer.forced).ok


@cache
def ten_units():
    case = ucgap.load("kazarlis-10")
    return case, ucgap.solve(case, gap=1e-5)


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "period"), [("G3", 6), ("G5", 15), ("G6", 16), ("G8", 1), ("G7", 9)]
)
def test_it_brackets_the_milp_on_ten_units(name, period):
    case, result = ten_units()
    answer = ucgap.why(case, result, name, period)
    exact = ucgap.solve(forced(case, result, name, period), "milp", gap=1e-6)
    assert answer.at_least <= exact.cost - result.cost + 0.01
    assert answer.at_most >= exact.lower_bound - result.cost - 0.01
    assert answer.at_most - answer.at_least <= 2e-4 * result.cost


def idle(name, price, constant, **fields):
    return unit(name, price, cost={"linear": price, "constant": constant}, **fields)


GRID = {
    "buses": [{"name": "town", "load_share": 1}, {"name": "far"}],
    "lines": [
        {"name": "x", "from_bus": "far", "to_bus": "town", "reactance_pu": 1, "limit_mw": 60}
    ],
}
BASE = unit("base", 10, must_run=True)
SPARE = idle("spare", 30, 500)


@pytest.mark.parametrize(
    ("units", "demand", "fields", "added", "said"),
    [
        ([BASE, idle("u", 20, 70)], [50], {}, 70, "only plain cost"),
        ([BASE, idle("u", 20, 70), SPARE], [90], {"reserve_mw": 30}, 430, "reserve would be 20 MW"),
        (
            [BASE, idle("u", 20, 70, min_up_h=3, initial_h=-5)],
            [50, 50, 50, 50],
            {},
            210,
            "minimum up time of 3 h",
        ),
        (
            [BASE | {"bus": "far"}, idle("u", 20, 70, bus="town"), SPARE | {"bus": "town"}],
            [90],
            GRID,
            430 + 30 * 10,
            "because of the limit on line x",
        ),
        ([BASE, idle("u", 20, 70)], [110], {"shortage_cost_per_mwh": 99}, 720, "priced shortfalls"),
        ([BASE, idle("u", 20, 70)], [110], {}, math.inf, "10 MW of demand could not be served"),
        ([BASE, unit("u", 20, must_run=True)], [50], {}, math.inf, "must run"),
        ([BASE, unit("u", 20, min_up_h=6)], [50], {}, math.inf, "on for only 5 h"),
    ],
)
def test_it_says_what_stands_in_the_way(units, demand, fields, added, said):
    case = case_of(units, demand, **fields)
    answer = ucgap.why(case, ucgap.solve(case), "u", 1)
    assert (answer.at_least, answer.at_most) == pytest.approx((added, added), abs=0.5)
    assert said in str(answer)
    assert (answer.result is None) == (added == math.inf)


def test_a_result_that_is_not_optimal_gets_a_saving():
    case = case_of([BASE, idle("u", 20, 70)], [50])
    answer = ucgap.why(case, {"base": [1], "u": [1]}, "u", 1)
    assert answer.at_most == pytest.approx(-70)
    assert "not the optimum" in str(answer)
    assert "u is off in period 1" in answer.changes


def test_it_works_with_scenarios():
    case, result = solved(8)
    answer = ucgap.why(case, result, "g2", 4)
    exact = ucgap.solve(forced(case, result, "g2", 4), "milp", gap=1e-7)
    added = (exact.cost or math.inf) - result.cost
    assert answer.at_least - 0.1 <= added <= answer.at_most + 0.1


@pytest.mark.parametrize(("name", "period", "said"), [("g9", 1, "no unit"), ("g0", 7, "1 to 6")])
def test_a_decision_that_the_case_lacks_is_refused(name, period, said):
    with pytest.raises(ucgap.InputError, match=said):
        ucgap.why(*solved(5), name, period)
