import json
import math

import highspy
import pyomo.environ as pyo
import pytest

import ucgap
from support.cases import SMALL, run, small, small_path, wider
from ucgap.reference.other_solvers import bound_in_log, solvers_at_hand


def at_hand(family):
    if not any(name.startswith(family) for name in solvers_at_hand()):
        pytest.skip(f"{family} is not installed")


@pytest.mark.parametrize("solver", ["scip", "cbc", "gurobi", "xpress"])
@pytest.mark.parametrize("method", ["milp", "hybrid"])
def test_another_solver_is_the_reference(solver, method):
    at_hand(solver)
    for name in ("fixed-output", "line-outage", "falling-offer"):
        result = ucgap.solve(small(name), method, solver=solver, time_limit=60)
        optimum = float(SMALL[name]["optimum_at_most"])
        assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, abs=0.01))
        assert result.lower_bound <= optimum + 0.01


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["scip_direct", "cbc"])
def test_the_optimum_of_kazarlis(solver):
    at_hand(solver)
    result = ucgap.solve("kazarlis-10", "milp", solver=solver, gap=1e-6)
    assert (result.status, result.cost) == ("optimal", pytest.approx(563_937.69, abs=0.01))


def test_an_interface_that_cannot_solve_the_model_has_a_stand_in():
    at_hand("cbc")
    result = ucgap.solve("wood-wollenberg", "milp", solver="appsi_cbc", gap=1e-6)
    assert result.cost == pytest.approx(20162.75) and "cbc stood in" in " ".join(result.notes)


@pytest.mark.slow
def test_what_a_solver_prints_stays_out_of_the_json():
    at_hand("gurobi")
    ended = run("solve", "wood-wollenberg", "--method=milp", "--solver=appsi_gurobi", "--json")
    assert json.loads(ended.stdout)["cost"] == pytest.approx(20162.75)


def test_a_missing_solver_lists_those_at_hand():
    with pytest.raises(ucgap.InputError, match="'glop': not found; those at hand are highs"):
        ucgap.solve(small("islands"), "milp", solver="glop")


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.slow
def test_the_written_model_has_the_optimum_and_readable_names(suffix, tmp_path):
    path = tmp_path / f"x.{suffix}"
    assert run("convert", small_path("line-outage"), path).returncode == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(
        float(SMALL["line-outage"]["optimum_at_most"])
    )
    assert "unit(cheap)_on(1)" in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "cost"), [("store-shifts", 2085), ("reserve-zone", 1550), ("scenario-wind", 2495)]
)
def test_a_solved_model_comes_back_as_a_result(name, cost):
    model = ucgap.build_model(case := wider(name))
    with pytest.raises(ucgap.InputError, match="no solution yet"):
        ucgap.result_from_model(model)
    pyo.SolverFactory("highs").solve(model)
    result = ucgap.result_from_model(model.clone())
    assert ucgap.check(case, result).cost == result.cost == pytest.approx(cost)


def test_a_model_that_was_loosened_fails_the_check():
    model = ucgap.build_model(small("line-outage"))
    model.line_limit.deactivate()
    pyo.SolverFactory("highs").solve(model)
    result = ucgap.result_from_model(model)
    assert (result.cost, result.output_mw.loc[1, "cheap"]) == (None, 120)
    assert result.diagnosis[0]["constraint"] == "line limit"


@pytest.mark.parametrize(
    ("log", "bound"),
    [
        ("Result - Stopped on time limit\nLower bound:      739906.036\nGap: 0.01", 739_906.035),
        ("Objective value:  743430.565947\nLower bound:   7.39925e+05\n", 739_924),
        ("+  6237: mip =   7.468467944e+05 >=   7.399432255e+05   0.9% (74; 12)", 739_943.2254),
        ("+  5510: mip =     not found yet >=              -inf        (1; 0)", -math.inf),
    ],
)
def test_a_bound_in_a_log_is_read_and_never_rounded_up(log, bound):
    assert bound_in_log(log) == pytest.approx(bound, abs=1e-6)


@pytest.mark.parametrize("solver", ["glpk", "cbc", "appsi_highs", "appsi_gurobi"])
def test_a_stop_on_the_gap_keeps_its_bound(solver):
    at_hand(solver.removeprefix("appsi_"))
    case = ucgap.load("kazarlis-10")
    case = case.with_fields(demand_mw=case.demand_mw[:10], reserve_mw=case.reserve_mw[:10])
    result = ucgap.solve(case, "milp", solver=solver, gap=0.02, time_limit=60)
    assert (result.status, result.bound_solver) == ("optimal", solver)
    assert result.lower_bound <= ucgap.solve(case, "milp", gap=1e-6).cost
