"""Beginning from what a user holds: `start_from`, `repair` and a function for the multipliers."""

import json

import pandas as pd
import pyomo.environ as pyo
import pytest

import ucgap
from support import widen
from support.cases import LITERATURE, case_of, unit
from support.command import run_here
from support.seeds import some
from ucgap.models.runs.options import METHODS

KAZARLIS = ucgap.load("kazarlis-10")
THREE = case_of([unit("a", 10), unit("b", 20, p_min_mw=20), unit("c", 90, p_min_mw=20)], [80, 150])
ONLY_A = pd.DataFrame({"a": [1, 1], "b": [0, 0], "c": [0, 0]})
A_AND_C = pd.DataFrame({"a": [1, 1], "b": [0, 0], "c": [1, 1]})


@pytest.fixture(scope="module")
def optimum():
    result = ucgap.solve(KAZARLIS, gap=1e-6)
    assert result.cost <= float(LITERATURE["kazarlis-10"]["optimum_at_most"])
    return result


HASTY = {"gap": 0.2, "polish": False, "max_iterations": 2}


@pytest.mark.parametrize("method", METHODS)
def test_no_method_returns_a_dearer_schedule(method, optimum):
    result = ucgap.solve(KAZARLIS, method, start_from=optimum, **HASTY)
    assert result.cost <= optimum.cost
    assert any("needs no repair" in note for note in result.notes)
    assert ucgap.check(KAZARLIS, result).ok


@pytest.mark.parametrize("method", ["milp", "alr", "priority", "hybrid"])
def test_without_the_start_those_runs_are_dearer(method, optimum):
    assert ucgap.solve(KAZARLIS, method, **HASTY).cost > optimum.cost + 1


@pytest.mark.parametrize("method", ["milp", "lr", "hybrid"])
def test_nor_does_a_run_that_has_no_time(method, optimum):
    result = ucgap.solve(KAZARLIS, method, start_from=optimum, time_limit=1e-6)
    assert (result.stopped_by, result.cost) == ("time_limit", pytest.approx(optimum.cost))


@pytest.mark.parametrize("seed", some([3], [3, 7]))
@pytest.mark.parametrize("method", ["milp", "alr", "priority", "hybrid"])
def test_nor_with_every_feature(seed, method):
    case = widen.wide_case(seed, widen.EVERYTHING, units=5, periods=4)
    best = ucgap.solve(case, "milp", gap=1e-6)
    result = ucgap.solve(case, method, start_from=best, **HASTY)
    assert result.cost <= best.cost + 1e-7 * abs(best.cost)


def test_the_own_cost_of_an_iteration_owes_nothing_to_the_start(optimum):
    unaided = ucgap.solve(KAZARLIS, "alr", polish=False)
    aided = ucgap.solve(KAZARLIS, "alr", polish=False, start_from=optimum)
    assert aided.own_cost == unaided.own_cost > aided.cost


def test_a_start_is_repaired_where_the_case_has_changed():
    before = ucgap.solve(THREE.with_fields(demand_mw=[80, 90]))
    result = ucgap.solve(THREE, "bundle", start_from=before)
    assert result.stages["cost"][0] == pytest.approx(180 * 10 + 50 * 20)
    assert any("repaired in 1 unit-period" in note for note in result.notes)


def test_units_that_have_come_or_gone_are_named():
    other = case_of([unit("a", 10), unit("gone", 50)], [80, 150])
    notes = " ".join(ucgap.solve(THREE, start_from=ucgap.solve(other)).notes)
    assert "lacks 'b', 'c'" in notes and "no unit 'gone'" in notes


def test_a_start_does_not_get_past_a_users_own_constraint():
    def never_on(block, _):
        block.never = pyo.Constraint(expr=sum(block.on.values()) == 0)

    options = {"start_from": ucgap.solve(THREE), "unit_constraints": {"b": never_on}}
    for method in ("milp", "bundle"):
        assert ucgap.solve(THREE, method, **options).cost == pytest.approx(180 * 10 + 50 * 90)


def test_what_cannot_use_a_start_refuses_it(optimum):
    with pytest.raises(ucgap.InputError, match="start_from"):
        ucgap.solve(KAZARLIS, start_from=optimum, window_h=12)
    with pytest.raises(ucgap.InputError, match="start_from"):
        ucgap.iterate(KAZARLIS, start_from=optimum)
    with pytest.raises(ucgap.InputError, match="start_from: has none of the units"):
        ucgap.solve(THREE, start_from=optimum)
    with pytest.raises(ucgap.InputError, match="'a' has 1 period; the case has 2"):
        ucgap.solve(THREE, start_from=ucgap.solve(THREE.with_fields(demand_mw=[80])))


def test_repair_says_what_moved_and_claims_no_bound():
    result = ucgap.repair(THREE, ONLY_A)
    assert (result.method, result.status, result.lower_bound) == ("repair", "feasible", None)
    assert result.cost == pytest.approx(180 * 10 + 50 * 20)
    assert "Now b is on in period 2." in " ".join(result.notes)
    assert ucgap.check(THREE, result).ok


def test_repair_leaves_a_feasible_commitment_however_dear():
    result = ucgap.repair(THREE, A_AND_C)
    assert result.commitment.to_numpy().tolist() == A_AND_C.to_numpy().tolist()
    assert result.cost == pytest.approx(160 * 10 + 70 * 90)
    assert "needs no repair" in " ".join(result.notes)


def test_repair_of_an_infeasible_case_says_why():
    result = ucgap.repair(THREE.with_fields(demand_mw=[80, 350]), ONLY_A)
    assert result.status == "infeasible" and "period 2" in " ".join(result.notes).lower()


def test_both_have_a_command(tmp_path):
    ucgap.save(THREE, case := tmp_path / "case.json")
    ONLY_A.to_csv(table := tmp_path / "mine.csv", index=False)
    ended = run_here("repair", case, table, "--out", repaired := tmp_path / "repaired.json")
    assert ended.returncode == 0 and "2,800.00" in ended.stdout
    ended = run_here("solve", case, "--start-from", repaired, "--json")
    assert json.loads(ended.stdout)["stages"][0]["stage"] == "given schedule"
    ended = run_here("compare", case, "--methods", "lr", "--start-from", tmp_path / "none.csv")
    assert ended.returncode == 2 and "none.csv" in ended.stderr


def test_two_starts_are_two_entries_of_a_comparison():
    entries = [("priority", {"start_from": table, "polish": False}) for table in (ONLY_A, A_AND_C)]
    label = "priority(start_from=a table, polish=False)"
    assert list(ucgap.compare(THREE, entries).table.index) == [label, f"{label} (2)"]


def mean_price(case):
    return {"balance": sum(own.cost.linear for own in case.units) / len(case.units)}


def test_a_function_gives_each_case_its_start_multipliers():
    state = next(ucgap.iterate(THREE, "lr", start_multipliers=mean_price))
    assert state.multipliers.tolist() == [40, 40]
    with pytest.raises(ucgap.InputError, match="start_multipliers: the function must return"):
        ucgap.solve(THREE, "lr", start_multipliers=lambda case: 40)


def test_a_study_takes_both_starts_and_finds_its_runs_again(tmp_path, no_duals):
    options = {"start_multipliers": mean_price, "start_from": A_AND_C, **HASTY, "max_iterations": 1}
    plan = {"cases": [THREE], "methods": ["lr"], "options": options, "folder": tmp_path}
    (row,) = ucgap.study(plan).table.to_dict("records")
    # At a price of 40, the demand is paid 9,200 and the two cheap units earn 10,000.
    assert row["own_bound"] == pytest.approx(230 * 40 - 200 * 30 - 200 * 20, abs=0.01)
    assert row["cost"] <= 160 * 10 + 70 * 90
    assert (row["option.start_from"], row["option.start_multipliers"]) == (
        "a table",
        "function mean_price",
    )
    assert ucgap.study(plan).table["seconds"].tolist() == [row["seconds"]]
