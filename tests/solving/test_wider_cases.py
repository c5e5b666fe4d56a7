"""Constraints, storage, reserve products, links, varying limits and scenarios, by every method."""

import pytest

import ucgap
from support import widen
from support.cases import WIDER, bound_of, case_of, unit, wider
from support.seeds import seeds
from ucgap.decomposition.dispatch.base import DispatchSettings
from ucgap.decomposition.dispatch.choice import choose_dispatch
from ucgap.decomposition.relaxation.lagrangian import Relaxation
from ucgap.models.problem.problem import Problem
from ucgap.models.runs.base_run import Stopped
from ucgap.models.runs.options import METHODS
from ucgap.models.runs.run import Run
from ucgap.models.runs.schedule_reading import schedule_of
from ucgap.solving import choices

FEASIBLE = [name for name, row in WIDER.items() if row["status"] == "feasible"]


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=pytest.mark.long if place % 2 else pytest.mark.slow)
        for place, name in enumerate(FEASIBLE)
    ],
)
def test_right_by_the_exact_methods_and_sound_by_the_others(name):
    case, optimum = wider(name), float(WIDER[name]["optimum_at_most"])
    for method in METHODS:
        result = ucgap.solve(case, method, max_iterations=60)
        assert ucgap.check(case, result).ok, method
        assert bound_of(result) - 0.01 <= optimum <= result.cost + 0.01, method
        if method in ("milp", "hybrid"):
            assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, abs=0.01))
    for form in ("pyomo", "outer-loop"):
        result = ucgap.solve(case, "hybrid", dispatch=form, subproblem="pyomo")
        assert result.cost == pytest.approx(optimum, abs=0.01)


@pytest.mark.parametrize("method", ["milp", "alr", "bundle"])
def test_a_store_that_is_too_small_is_named(method):
    result = ucgap.solve(wider("store-too-small"), method)
    assert result.status == "infeasible"
    assert "Period 2: the system is 10 MW short" in result.notes[1]
    assert "store battery" in result.notes[1]


@pytest.mark.parametrize("seed", seeds((0,), 8))
def test_with_everything_at_once_no_bound_passes_a_cost(seed, tmp_path):
    case = widen.wide_case(
        seed, (*widen.EVERYTHING[: 5 + seed // 4], widen.add_shortfalls), units=6, periods=6
    )
    results = [ucgap.solve(case, m, gap=1e-4, max_iterations=30) for m in ("milp", "alr", "cuts")]
    if results[0].status == "infeasible":
        assert {result.status for result in results} == {"infeasible"}
        return
    assert max(r.lower_bound for r in results) <= min(r.cost for r in results) * (1 + 1e-7)
    assert results[0].cost == pytest.approx(ucgap.solve(case, "hybrid", gap=1e-4).cost, rel=2e-4)
    for name in ("r.json", "r.xlsx", "r"):
        ucgap.save(results[2], tmp_path / name)
        assert ucgap.check(case, tmp_path / name).cost == pytest.approx(results[2].cost)
        ucgap.save(case, tmp_path / f"case-{name}")
        assert ucgap.load(tmp_path / f"case-{name}") == case
    relaxed = ucgap.solve(case, "bundle", gap=0.05, dual_tolerance=1e-7)
    dual_optimum = relaxed.details.get("dual_at_least", relaxed.lower_bound)
    lost = ucgap.uplift(case, relaxed)["convex_hull"].sum()
    assert lost == pytest.approx(relaxed.cost - dual_optimum, abs=2e-6 * relaxed.cost)


def test_constraints_that_wait_until_broken_give_the_same_optimum():
    """Each of 300 caps on the cheap unit is looser than the last, so only the first binds."""
    units = [unit("cheap", 10), unit("dear", 50)]
    rows = [{"name": f"c{k}", "output": {"cheap": 1}, "max": 60 + k / 10} for k in range(300)]
    result = ucgap.solve(case := case_of(units, [80] * 8, constraints=rows), "bundle")
    assert result.cost == pytest.approx(8 * (60 * 10 + 20 * 50)) and result.gap < 1e-6
    assert (
        len(result.multipliers["constraint"]) < 300
        and ucgap.check(case, result).bound == "verified"
    )


@pytest.mark.parametrize("seed", [1, 2])
def test_an_lp_for_each_scenario_equals_one_for_all(seed):
    case = widen.wide_case(seed, (*widen.EVERYTHING[1:], widen.add_shortfalls), units=6, periods=6)
    relaxation, on = (
        Relaxation(Problem.of(case)),
        schedule_of(case, ucgap.solve(case, "milp", gap=0.02)).on,
    )
    whole, apart = (
        choose_dispatch(relaxation, Run(case, threads=2), DispatchSettings(splits_scenarios=splits))
        for splits in (False, True)
    )
    assert apart.estimate(on).value == pytest.approx(whole.estimate(on).value)
    assert Run(case).offer(apart.finish(on)) == pytest.approx(Run(case).offer(whole.finish(on)))


@pytest.mark.long
def test_a_large_fleets_two_searches_give_one_result_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(choices, "SMALL_FLEET", 0)
    one, two = (ucgap.solve("generated:12:1", "cuts", gap=1e-6, threads=n) for n in (1, 2))
    assert "tight rounding" in set(one.stages["stage"])
    assert (one.cost, one.lower_bound) == (two.cost, two.lower_bound)


def test_the_time_limit_holds_while_the_constraints_are_set_up():
    rows = [{"name": f"c{k}", "output": {"U1": 1}, "max": 1e3} for k in range(3)]
    case = ucgap.load("paper").with_fields(constraints=rows)
    with pytest.raises(Stopped):
        Problem.of(case, check_clock=Run(case, time_limit=0).check_clock)
    assert ucgap.solve(case, time_limit=1e-9).stopped_by == "time_limit"


@pytest.mark.parametrize("method", ["milp", "alr", "branch"])
def test_a_store_pays_for_what_it_holds(method):
    store = {"name": "s", "energy_mwh": 30, "charge_mw": 30, "discharge_mw": 30}
    units = [unit("a", 10), unit("b", 50)]
    case = case_of(units, [20, 20, 130], storage=[store | {"holding_cost_per_mwh_h": 3}])
    result = ucgap.solve(case, method, gap=1e-6)
    # It charges as late as it can, and so holds its 30 MWh for one hour.
    assert result.cost == pytest.approx(170 * 10 + 30 * 3)
    verdict = ucgap.check(case, result)
    assert verdict.ok and (method == "milp" or verdict.bound == "verified")
