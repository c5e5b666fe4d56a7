import pyomo.environ as pyo
import pytest

import ucgap
from support.cases import LITERATURE, ROOT, case_of, small, unit
from ucgap.models.runs.run import Run
from ucgap.models.solvers.pyomo_program import PyomoProgram


@pytest.mark.parametrize("name", [n for n, row in LITERATURE.items() if row["dual_optimum"]])
@pytest.mark.long
def test_the_lp_relaxation_is_as_tight_as_the_lagrangian_dual(name):
    case = ucgap.load(name)
    relaxed = PyomoProgram(ucgap.build_model(case, gap=1e-5), Run(case)).solve_lp()
    assert relaxed.objective == pytest.approx(float(LITERATURE[name]["dual_optimum"]), rel=1e-4)


def test_the_model_can_be_extended_solved_by_pyomo_and_written(tmp_path):
    model = ucgap.build_model(small("loop-prices"))
    model.mine = pyo.Constraint(expr=model.unit["cheap"].output[1] <= 80)
    pyo.SolverFactory("highs").solve(model)
    assert pyo.value(model.total_cost) == pytest.approx(80 * 10 + 40 * 50)
    model.write(str(tmp_path / "model.lp"), io_options={"symbolic_solver_labels": True})
    assert "line_limit" in (tmp_path / "model.lp").read_text(encoding="utf-8")


def test_the_manual_names_every_constraint():
    manual = (ROOT / "docs" / "formulation.md").read_text(encoding="utf-8")
    for case in (ucgap.load("paper-co2"), small("falling-offer"), small("ramp-reserve")):
        for constraint in ucgap.build_model(case).component_objects(pyo.Constraint):
            assert f"`{constraint.local_name}" in manual


def test_tangents_are_refined_to_the_equal_incremental_cost_optimum():
    units = [
        unit(name, 0, cost={"quadratic": a, "linear": 10}) for name, a in (("a", 0.1), ("b", 0.3))
    ]
    result = ucgap.solve(case_of(units, [83]), "milp", gap=1e-5)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(830 + 0.075 * 83**2, rel=1e-6)
    assert result.prices.loc[1, "system"] == pytest.approx(10 + 0.15 * 83, abs=0.05)


def test_a_quadratic_that_bends_down_is_solved_exactly():
    units = [unit("bent", 0, cost={"quadratic": -0.2, "linear": 40}), unit("flat", 30)]
    result = ucgap.solve(case_of(units, [43, 77]), "milp", gap=1e-6)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(43 * 30 + 40 * 77 - 0.2 * 77**2)


@pytest.mark.parametrize("method", ["milp", "bundle"])
def test_a_start_up_cost_that_falls_with_time_is_charged_for_the_true_time_off(method):
    falling = {"off_h": [1, 2], "value": [500, 10]}
    case = case_of([unit("a", 1, p_min_mw=5, startup_cost=falling, initial_h=-9)], [10, 0, 10])
    result = ucgap.solve(case, method)
    assert result.cost == pytest.approx(20 + 10 + 500)
    assert result.lower_bound <= result.cost


def test_the_gap_and_the_time_limit_take_effect():
    loose = ucgap.solve("kazarlis-20", "milp", gap=0.05)
    assert loose.status == "optimal"
    assert 1e-4 < loose.gap <= 0.05
    stopped = ucgap.solve(ucgap.load("synthetic-week").with_fields(caps=[]), "milp", time_limit=0.2)
    assert (stopped.status, stopped.stopped_by) == ("no_schedule", "time_limit")


@pytest.mark.long
def test_a_week_under_caps_has_a_schedule_before_its_lp_is_solved():
    result = ucgap.solve("synthetic-week", "milp", time_limit=20)
    assert result.stages["stage"][0] == "early schedule"
    assert result.cost <= 1.03 * 10_260_481  # a proven bound
