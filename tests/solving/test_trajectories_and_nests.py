"""Each feature in a case worked by hand, where it changes the optimum, on both sides."""

import numpy as np
import pytest

import ucgap
from support import widen
from support.brute_force import best_for_system
from support.generate import random_case, straightened

PEAKER = {"name": "peaker", "p_max_mw": 200, "cost": {"linear": 50}, "initial_h": 5}
COAL = {"name": "coal", "p_max_mw": 100, "cost": {"linear": 10}, "initial_h": 5}
LARGE = COAL | {"p_min_mw": 80, "initial_h": -9, "min_down_h": 2}
DAY = {"demand_mw": [30, 60, 100, 40, 20]}
HOUR = {"demand_mw": [100], "units": [COAL, PEAKER | {"reserve_eligible": False}]}
UP = {"name": "up", "requirement_mw": 30}
BATTERY = {"name": "battery", "charge_mw": 50, "discharge_mw": 50, "energy_mwh": 50}
STEEP = {"rates": {"gas": {"mw": [0, 50, 100], "value": [0, 50, 200]}}}

# The fields, the optimum, and the working.
BY_HAND = {
    # The large unit fits hour 3 alone: 100 × 10 + 150 × 50. Its profiles spare 20 + 50 + 30 MWh.
    "no profile": (DAY | {"units": [LARGE, PEAKER]}, 8500),
    "profiles": (
        DAY
        | {
            "units": [LARGE | {"startup_profile_mw": [20, 50], "shutdown_profile_mw": [30]}, PEAKER]
        },
        3500,
    ),
    # 50 MW in hour 1 would be more than the demand, so it cannot start in hour 3.
    "a profile that does not fit": (
        DAY | {"units": [LARGE | {"startup_profile_mw": [50, 20]}, PEAKER]},
        12500,
    ),
    # It stopped an hour before the horizon, so 10 MW are left for hour 1.
    "an earlier stop": (
        DAY | {"units": [LARGE | {"shutdown_profile_mw": [0, 10], "initial_h": -1}, PEAKER]},
        7500,
    ),
    "a start-up cost by period": (
        DAY
        | {
            "units": [LARGE | {"startup_cost": 100, "startup_cost_factor": [1, 1, 7, 1, 1]}, PEAKER]
        },
        9200,
    ),
    # Each MW that coal holds moves a MWh to the peaker, at $40.
    "apart": (HOUR | {"reserves": [UP, {"name": "fast", "requirement_mw": 20}]}, 1000 + 40 * 50),
    "nested": (
        HOUR | {"reserves": [UP | {"includes": ["fast"]}, {"name": "fast", "requirement_mw": 20}]},
        1000 + 40 * 30,
    ),
    # In ten minutes it moves 15 MW, for both together; the other 15 are short, at $100.
    "one response time": (
        HOUR
        | {
            "units": [COAL | {"ramp_up_mw_per_h": 90}, HOUR["units"][1]],
            "reserves": [
                UP | {"includes": ["fast"], "response_minutes": 10, "shortfall_cost_per_mwh": 100},
                {"name": "fast", "requirement_mw": 5},
            ],
        },
        1000 + 40 * 15 + 100 * 15,
    ),
    # 20 MW are short at $30 and count on, and 10 more are short at $20.
    "a shortfall that counts on": (
        HOUR
        | {
            "reserves": [
                UP | {"includes": ["fast"], "shortfall_cost_per_mwh": 20},
                {
                    "name": "fast",
                    "requirement_mw": 20,
                    "shortfall_cost_per_mwh": 30,
                    "shortfall_counts_toward": "up",
                },
            ]
        },
        1000 + 600 + 200,
    ),
    "no range": (HOUR | {"reserves": [UP]}, 1000 + 40 * 30),
    # Output and regulation stay under 90 MW, so coal makes 60.
    "a range for regulation": (
        HOUR
        | {
            "units": [COAL | {"regulation_max_mw": 90}, HOUR["units"][1]],
            "reserves": [UP | {"regulation": True}],
        },
        1000 + 40 * 40,
    ),
    # The battery must keep its 20 MWh, which back 20 MW. Coal holds the other 10.
    "a store holds reserve": (
        HOUR
        | {
            "storage": [BATTERY | {"initial_mwh": 20, "final_min_mwh": 20, "final_max_mwh": 20}],
            "reserves": [UP | {"units": ["coal", "battery"]}],
        },
        1000 + 40 * 10,
    ),
    # The wind holds back 30 of its 50 MW, and coal makes 80.
    "wind holds reserve": (
        HOUR
        | {"renewables": [{"name": "wind", "max_mw": 50}], "reserves": [UP | {"units": ["wind"]}]},
        800,
    ),
    "a factor by period": (
        HOUR
        | {
            "demand_mw": [100, 100],
            "constraints": [{"name": "c", "output": {"coal": [1, 2]}, "max": 100}],
        },
        2000 + 40 * 50,
    ),
    # 110 units of gas an hour allow 70 MW.
    "a rate": (
        HOUR
        | {
            "units": [COAL | STEEP, PEAKER],
            "constraints": [{"name": "pipe", "rate": {"gas": {"coal": 1}}, "max": 110}],
        },
        1000 + 40 * 30,
    ),
    "reserve held": (
        HOUR
        | {
            "reserves": [UP],
            "constraints": [{"name": "c", "reserve": {"up": {"coal": 1}}, "min": 45}],
        },
        1000 + 40 * 45,
    ),
    # Coal rises by at most 40 MW, from nothing: 40 and then 80.
    "an earlier period": (
        HOUR
        | {
            "demand_mw": [100, 100],
            "constraints": [
                {
                    "name": "c",
                    "output": {"coal": 1},
                    "earlier": {"1": {"output": {"coal": -1}}},
                    "max": 40,
                }
            ],
        },
        2000 + 40 * 80,
    ),
}


@pytest.mark.parametrize("name", BY_HAND)
def test_a_case_worked_by_hand(name, tmp_path):
    fields, optimum = BY_HAND[name]
    case = ucgap.Case.from_dict(fields)
    for method in ("milp", "cuts"):
        result = ucgap.solve(case, method, gap=1e-6)
        assert result.cost == pytest.approx(optimum)
    ucgap.save(result, tmp_path / "result.json")
    verdict = ucgap.check(case, tmp_path / "result.json")
    assert verdict.ok and verdict.bound == "verified" and verdict.verified_bound <= optimum
    ucgap.save(case, tmp_path / "case.xlsx")
    assert ucgap.load(tmp_path / "case.xlsx").with_fields(name="") == case


@pytest.mark.parametrize(
    ("loose", "strict", "broken"),
    [
        ("no profile", "profiles", "minimum output"),
        ("nested", "apart", "reserve"),
        ("no range", "a range for regulation", "room for upward reserve"),
    ],
)
def test_the_checker_tells_the_cases_apart(loose, strict, broken):
    cases = [ucgap.Case.from_dict(BY_HAND[name][0]) for name in (loose, strict)]
    verdict = ucgap.check(cases[1], ucgap.solve(cases[0], "milp"))
    assert {found.constraint for found in verdict.violations} == {broken}


@pytest.mark.parametrize("seed", range(4))
def test_trajectories_against_brute_force(seed):
    data = random_case(4 * seed, extended=False, units=3, periods=4).to_dict()
    data["units"] = [straightened(unit) for unit in data["units"]]
    widen.add_trajectories(np.random.default_rng(seed), data, 0, 4)
    optimum = best_for_system(case := ucgap.Case.from_dict(data))
    for method in ("milp", "branch"):
        assert (ucgap.solve(case, method, gap=1e-6).cost or np.inf) == pytest.approx(
            optimum, rel=2e-6
        )


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"reserves": [UP | {"includes": ["up"]}]}, "leads back"),
        (
            {"reserves": [UP | {"includes": ["down"]}, UP | {"name": "down", "direction": "down"}]},
            "goes down",
        ),
        (
            {"constraints": [{"name": "c", "rate": {"gas": {"coal": 1}}, "max": 1}]},
            "no rate of 'gas'",
        ),
        ({"constraints": [{"name": "c", "on": {"coal": [1, 2]}, "max": 1}]}, "has 2 values"),
        (
            {
                "reserves": [UP],
                "constraints": [{"name": "c", "reserve": {"up": {"peaker": 1}}, "max": 1}],
            },
            "may hold none",
        ),
        (
            {
                "units": [COAL | STEEP],
                "constraints": [{"name": "c", "rate": {"gas": {"coal": 1}}, "min": 1}],
            },
            "not linear",
        ),
    ],
)
def test_a_fault_is_named(fields, message):
    with pytest.raises(ucgap.InputError, match=message):
        ucgap.Case.from_dict(HOUR | fields)


def test_a_start_is_warmed_up_for_across_a_seam():
    fields, optimum = BY_HAND["profiles"]
    rolled = ucgap.solve(ucgap.Case.from_dict(fields), "milp", window_h=4, step_h=1)
    assert rolled.cost == pytest.approx(optimum)


def test_rolling_refuses_earlier_terms_by_name():
    with pytest.raises(ucgap.InputError, match="earlier terms"):
        ucgap.solve(ucgap.Case.from_dict(BY_HAND["an earlier period"][0]), window_h=1)
