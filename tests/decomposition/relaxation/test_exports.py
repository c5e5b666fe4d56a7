"""Export limits: a large unit behind a small line.

`big` makes up to 300 MW, for 900 $ an hour and 10 $/MWh, but its line carries 100. `town` costs
20 $/MWh, and 150 MW are asked there. The optimum is 900 + 100 × 10 + 50 × 20 = 2,900. The plain
dual runs a third of `big`, and so pays a third of the 900, which makes 2,300.
"""

import numpy as np
import pytest

import ucgap
from support import widen
from support.cases import case_of, unit
from support.seeds import seeds
from ucgap.models.problem.problem import Problem

BIG = unit("big", 10, p_max_mw=300, cost={"linear": 10, "constant": 900}, bus="plant")
TOWN = unit("town", 20, p_max_mw=200, bus="town")
BUSES = [{"name": "town", "load_share": 1}, {"name": "plant"}]
LINE = {"name": "out", "from_bus": "plant", "to_bus": "town", "reactance_pu": 0.1, "limit_mw": 100}
PRICED = LINE | {"overflow_cost_per_mwh": 500}


def radial(line=LINE, big=BIG, demand=(150,), **fields):
    return case_of([big, TOWN], list(demand), **({"buses": BUSES, "lines": [line]} | fields))


def after(result, stage):
    return result.stages.set_index("stage").loc[stage, "lower_bound"]


TWO_LINES = [
    LINE | {"name": name, "limit_mw": 200, "emergency_limit_mw": 100, "contingency": True}
    for name in ("out", "spare")
]
WORKED = {
    "hard": (radial(), 2900),
    "priced": (radial(PRICED, shortage_cost_per_mwh=1000), 2900),
    "reverse": (radial(PRICED | {"from_bus": "town", "to_bus": "plant"}), 2900),
    "reference in the pocket": (radial(PRICED, buses=BUSES[::-1]), 2900),
    "after an outage": (radial(lines=TWO_LINES), 2900),
    # The 200 MW that it cannot export still count as reserve.
    "reserve": (radial(reserve_mw=340), 2900),
    # Even with an overflow at 4 $/MWh, `big` is the cheaper, so all 150 MW flow.
    "cheap overflow": (radial(PRICED | {"overflow_cost_per_mwh": 4}), 900 + 1500 + 50 * 4),
    # The town lacks 60 MW, so `big` runs at its minimum of 120 and pays for 20.
    "must overflow": (
        radial(PRICED, BIG | {"p_min_mw": 120}, demand=[260]),
        900 + 1200 + 20 * 500 + 140 * 20,
    ),
    # A fifth of the demand is in the pocket, so `big` may make 130 MW and then 140.
    "demand in the pocket": (
        radial(
            PRICED,
            demand=[150, 200],
            buses=[{"name": "town", "load_share": 4}, {"name": "plant", "load_share": 1}],
        ),
        2 * 900 + 270 * 10 + 80 * 20,
    ),
}


@pytest.mark.parametrize("method", ["branch", "hybrid", "milp"])
@pytest.mark.parametrize("name", WORKED)
def test_the_optimum_is_proven(name, method):
    case, optimum = WORKED[name]
    result = ucgap.solve(case, method, gap=1e-6)
    assert (result.cost, result.lower_bound) == pytest.approx((optimum, optimum), rel=1e-5)
    if method != "milp":
        assert ucgap.check(case, result).verified_bound == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize("name", ["hard", "priced", "reverse", "after an outage"])
def test_the_limit_closes_the_gap_and_the_plain_dual_stays_as_it_was(name):
    case, _ = WORKED[name]
    result = ucgap.solve(case, "cuts", gap=1e-6)
    assert after(result, "dual") == pytest.approx(2300, abs=0.01)
    assert after(result, "export limits") == pytest.approx(2900, abs=0.01)
    assert ucgap.dual_value(case, result.multipliers) == pytest.approx(2300, abs=0.01)
    assert result.convex_hull_prices.loc[1].to_dict() == pytest.approx({"town": 20, "plant": 13})
    assert result.prices.loc[1].to_dict() == pytest.approx({"town": 20, "plant": 10})
    gap = ucgap.compare(case, [result]).duality_gap
    assert gap == pytest.approx([600 / 2900] * 2, abs=1e-4)


def test_the_milps_own_relaxation_gets_the_same_help():
    case = radial(PRICED, demand=[150] * 1000)
    assert ucgap.solve(case, "milp").details["lp_bound"] == pytest.approx(2900 * 1000, rel=1e-5)


def test_a_line_in_a_loop_limits_no_unit():
    parallel = [LINE, LINE | {"name": "spare"}]
    assert Problem.of(radial(lines=parallel)).exports.limits == []


def test_a_store_in_the_pocket_raises_the_limit_by_what_it_can_take():
    store = {"name": "s", "bus": "plant", "charge_mw": 30, "discharge_mw": 30, "energy_mwh": 90}
    exports = Problem.of(radial(storage=[store])).exports
    assert (exports.units.tolist(), exports.most_mw.tolist()) == ([0], [[130]])


@pytest.mark.parametrize("name", WORKED)
def test_no_price_on_the_excess_proves_too_much(name):
    case, optimum = WORKED[name]
    result = ucgap.solve(case, "priority").to_dict()
    outage = ", with spare out" if len(case.lines) > 1 else ""
    names = [f"out ({way}{outage})" for way in ("forward", "reverse")]
    rng = np.random.default_rng(0)
    for _ in range(40):
        on_lines = {own: rng.choice([0, 0, 3, 400]).item() for own in names}
        on_excess = {own: rng.choice([0, 5, 400, 1e4, 1e14]).item() for own in names}
        balance = {"system": rng.choice([15, 20, 25, 520]).item()}
        multipliers = {"balance": balance, "line": on_lines, "export": on_excess}
        verdict = ucgap.check(case, result | {"proof": {"multipliers": multipliers}})
        assert verdict.verified_bound <= optimum


FEATURES = [
    (),
    (widen.add_storage, widen.add_reserves, widen.add_shortfalls),
    (widen.add_series, widen.add_scenarios, widen.add_trajectories),
    (widen.add_links, widen.add_constraints, widen.add_shortfalls),
]


@pytest.mark.parametrize("seed", seeds(range(2), 120))
def test_with_every_feature_the_bound_is_verified_and_below_the_milps_cost(seed):
    additions = (widen.add_pockets, *FEATURES[seed % len(FEATURES)])
    case = widen.wide_case(4 * seed + 1, additions, units=5, periods=4)
    exact = ucgap.solve(case, "milp", gap=1e-6)
    result = ucgap.solve(case, "branch", gap=1e-4)
    assert (result.cost is None) == (exact.cost is None)
    if exact.cost is not None:
        assert result.lower_bound <= exact.cost * (1 + 1e-7)
        assert exact.lower_bound <= result.cost * (1 + 1e-7)
        assert ucgap.check(case, result).bound == "verified"
