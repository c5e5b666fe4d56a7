"""Names that could mean two things, and numbers that could size an array."""

import copy
import json

import pytest

import ucgap
from support.cases import DATA, case_of, unit
from support.foreign import EGRET, UCJL

STORE = {"name": "X", "energy_mwh": 100, "initial_mwh": 50, "charge_mw": 20, "discharge_mw": 20}


def same_name():
    return json.loads((DATA / "unsound" / "same-name.json").read_text(encoding="utf-8"))


def test_a_holder_that_could_be_a_unit_or_a_store_is_refused():
    with pytest.raises(ucgap.InputError, match=r"units: the name 'X' could mean unit X or store X"):
        ucgap.load(DATA / "unsound" / "same-name.json")


def test_named_apart_the_store_holds_what_the_unit_cannot():
    data = same_name()
    data["storage"][0]["name"] = "S"
    data["reserves"][0]["units"] = ["X", "S"]
    assert ucgap.solve(ucgap.Case.from_dict(data), "milp").cost == pytest.approx(90 * 10)


def test_a_holder_that_could_be_a_renewable_or_a_store_is_refused():
    with pytest.raises(ucgap.InputError, match="could mean renewable X or store X"):
        case_of(
            [unit("a", 10)],
            [50],
            storage=[STORE],
            renewables=[{"name": "X", "max_mw": 5}],
            reserves=[{"name": "r", "requirement_mw": 5, "units": ["X"]}],
        )


def test_rows_that_share_a_table_of_the_result_are_refused():
    with pytest.raises(ucgap.InputError, match="'X' is used twice, here and in units"):
        case_of([unit("X", 10)], [50], renewables=[{"name": "X", "max_mw": 5}])


@pytest.mark.parametrize("ending", [".json", ""])
def test_a_shared_name_that_has_one_meaning_in_each_place_is_kept(ending, tmp_path):
    """The store may give 5 MW, and the cap lets X make 40. So b makes the last 5."""
    case = case_of(
        [unit("X", 10, rates={"co2": {"linear": 1}}), unit("b", 30)],
        [50],
        storage=[STORE],
        reserves=[{"name": "X", "requirement_mw": 5}],
        caps=[{"name": "X", "quantity": "co2", "max": 40, "units": ["X"]}],
        constraints=[{"name": "X", "discharge": {"X": 1}, "reserve": {"X": {"X": 1}}, "max": 5}],
    )
    ucgap.save(ucgap.solve(case, "bundle"), tmp_path / f"result{ending}")
    verdict = ucgap.check(case, tmp_path / f"result{ending}")
    assert (verdict.ok, verdict.cost) == (True, pytest.approx(40 * 10 + 5 * 30))


def test_a_heading_that_could_mean_two_things_is_refused():
    load = {"name": "X", "max_mw": 10, "value_per_mwh": 15}
    wind = {"name": "X", "max_mw": 10}
    resources = case_of([unit("a", 10)], [50, 50], flexible_loads=[load], renewables=[wind])
    with pytest.raises(ucgap.InputError, match="could mean renewable X or flexible load X"):
        ucgap.evaluate(resources, {"a": [50, 50], "X": [10, 10]})
    case = case_of([unit("X", 10)], [50, 50], flexible_loads=[load])
    with pytest.raises(ucgap.InputError, match="could mean unit X or flexible load X"):
        ucgap.evaluate(case, [["X", 60, 60], ["X", 10, 10]])
    assert ucgap.evaluate(case, {"X": [60, 60]}).cost == pytest.approx(2 * (600 - 150))


def egret_with_a_store(name):
    data = copy.deepcopy(EGRET)
    elements = data["elements"]
    data["system"]["spinning_reserve_requirement"] = 5
    elements["storage"] = {name: elements["storage"]["s"]}
    elements["security_constraint"] = {
        "slow": {
            "security_constraint_type": "pg",
            "coefs": {"values": {"storage": {name: 1}}},
            "upper_bound": 3,
        }
    }
    return data


def ucjl_with_a_store(name):
    data = copy.deepcopy(UCJL)
    data["Reserves"] = {product: {"Type": "spinning", "Amount (MW)": 1} for product in "rs"}
    data["Generators"]["g"]["Reserve eligibility"] = ["r", "s"]
    rates = {"Maximum charge rate (MW)": 5, "Maximum discharge rate (MW)": 5}
    costs = {"Charge cost ($/MW)": 0, "Discharge cost ($/MW)": 0}
    data["Storage units"] = {name: {"Bus": "x", "Maximum level (MWh)": 9} | rates | costs}
    return data


@pytest.mark.parametrize(
    ("with_a_store", "name"), [(egret_with_a_store, "cheap"), (ucjl_with_a_store, "g")]
)
def test_a_format_whose_stores_hold_no_reserve_still_opens(with_a_store, name, tmp_path):
    path = tmp_path / "case.json"
    path.write_text(json.dumps(with_a_store(f"{name} (store)")), encoding="utf-8")
    named_apart = ucgap.load(path)
    path.write_text(json.dumps(with_a_store(name)), encoding="utf-8")
    with pytest.warns(ucgap.CaseWarning, match="a generator that holds reserve has this name"):
        assert ucgap.load(path) == named_apart


@pytest.mark.parametrize("method", ["milp", "alr", "branch"])
def test_a_lag_far_beyond_the_horizon_counts_nothing(method):
    case = ucgap.load(DATA / "unsound" / "long-lag.json")
    result = ucgap.solve(case, method, threads=1)
    assert result.cost == pytest.approx(2 * 50 * 10)
    assert ucgap.check(case, result).ok


def test_a_bound_that_prices_a_long_lag_is_verified():
    """Only the term of the period itself counts, so a makes 30 MW."""
    row = {"name": "c", "output": {"a": 1}, "earlier": {10**12: {"output": {"a": 1}}}, "max": 30}
    case = case_of([unit("a", 10), unit("b", 20)], [50, 50], constraints=[row])
    verdict = ucgap.check(case, ucgap.solve(case, "bundle"))
    assert verdict.verified_bound == pytest.approx(2 * (300 + 400), rel=1e-4)


def test_a_fault_under_a_long_lag_names_the_lag_as_it_was_given():
    row = {"name": "c", "earlier": {10**12: {"output": {"z": 1}}}, "max": 30}
    with pytest.raises(ucgap.InputError, match=r"earlier\.1000000000000\.output"):
        case_of([unit("a", 10)], [50], constraints=[row])


def test_no_list_makes_a_horizon_longer_than_the_limit():
    with pytest.raises(ucgap.InputError, match="status: 10,001 periods are past the limit"):
        case_of([unit("a", 10, status=[1] * 10_001)], 50)


@pytest.mark.parametrize("method", ["milp", "bundle"])
def test_durations_far_beyond_the_horizon_size_nothing(method):
    """Once b has started for the peak, at its cold price, it stays on at its minimum."""
    long = 1e12
    start = {"off_h": [1, long], "value": [5, 7]}
    times = {"min_up_h": long, "min_down_h": long, "initial_h": -long}
    units = [unit("a", 10), unit("b", 20, p_min_mw=10, startup_cost=start, **times)]
    result = ucgap.solve(case_of(units, [50, 150, 50]), method, window_h=long)
    assert result.cost == pytest.approx(500 + 2000 + 7 + 600)
