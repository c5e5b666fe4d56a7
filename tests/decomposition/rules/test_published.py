"""The method `published`: its choices, its results on the paper's system, and its Pyomo form."""

import numpy as np
import pyomo.environ as pyo
import pytest

import ucgap
from support import widen
from support.cases import LITERATURE, case_of, small, unit
from support.command import run_here
from support.seeds import some
from ucgap.decomposition.subproblem.pyomo_unit import PyomoUnit
from ucgap.models.builtin.generated import perturbed
from ucgap.models.runs.run import Run

ONE_UNIT = case_of([unit("a", 0, cost={"quadratic": 0.1, "linear": 10}, must_run=True)], [80])


def first_step(case, **options):
    return ucgap.solve(case, "published", polish=False, max_iterations=1, **options).details


@pytest.mark.parametrize("name", ["paper-single-node", "paper-lines", "paper-co2"])
def test_by_itself_it_comes_near_the_optimum_with_the_authors_c(name):
    result = ucgap.solve(name, "published", polish=False)
    assert list(result.stages["stage"]) == ["iteration"]
    assert 1 <= result.own_cost / float(LITERATURE[name]["optimum_at_least"]) <= 1.012
    assert result.details["first_penalty"] == result.details["last_penalty"] == 0.009
    assert result.details["epsilon"] == pytest.approx(1 / (2 * 0.009 * 26))


@pytest.mark.long
@pytest.mark.parametrize("name", ["paper-single-node", "paper-lines"])
def test_it_has_a_schedule_on_most_perturbed_copies(name):
    copies = [perturbed(ucgap.load(name), seed) for seed in range(1, 11)]
    costs = [ucgap.solve(copy, "published", polish=False).own_cost for copy in copies]
    assert sum(cost is not None for cost in costs) >= 8


def test_c_goes_with_the_price_and_against_the_demand():
    def c(price, size, **fields):
        case = case_of([unit("a", price, p_max_mw=2 * size)], [size], **fields)
        return first_step(case)["first_penalty"]

    assert c(20, 100) == c(20, 100, period_minutes=15) == pytest.approx(1.19 * 20 / 100)
    assert (c(200, 100), c(20, 1000)) == pytest.approx((2.38, 0.0238))


def test_alr_with_a_penalty_is_the_same_method():
    ours, theirs = (
        list(ucgap.iterate("kazarlis-10", method, penalty=0.02, max_iterations=15))
        for method in ("alr", "published")
    )
    for state, twin in zip(ours, theirs, strict=True):
        assert state.output_mw.equals(twin.output_mw)


@pytest.mark.parametrize(("stiffness", "settles"), [(0.7, False), (0.8, True)])
def test_linear_costs_are_stable_only_above_three_quarters_of_cn(stiffness, settles):
    case = case_of([unit(f"g{k}", 10, must_run=True) for k in range(10)], [500])
    options = {"penalty": 0.01, "epsilon": 1 / (stiffness * 0.01 * 10), "max_iterations": 120}
    *_, last = ucgap.iterate(case, "published", tolerance=0, **options)
    assert (last.worst_violation < 1e-3) == settles


def test_it_passes_200_steps_only_without_a_schedule_and_without_a_limit(monkeypatch):
    def steps(case, **options):
        states = ucgap.iterate(
            case, "published", multiplier_rule=lambda s: s.multipliers, **options
        )
        return list(states)[-1].number

    monkeypatch.setattr("ucgap.solving.rules.MOST_STEPS", 205)
    never_starts = case_of([unit("a", 10, p_min_mw=50, startup_cost=1e6, initial_h=-1)], [80])
    assert steps(never_starts) == 205
    assert steps(never_starts, max_iterations=200) == 200
    assert steps(ONE_UNIT, start_multipliers={"balance": 0}) == 200


def test_eq_12_is_a_pyomo_objective_with_the_papers_terms():
    options = {"penalty": 0.05, "epsilon": 5, "start_multipliers": {"balance": 20}}
    model = next(ucgap.iterate(ONE_UNIT, "published", **options)).subproblem("a")
    assert str(model.penalty[1].expr) == "c*surplus[1]*P[1]"
    assert str(model.proximal[1].expr) == "one_over_epsilon/2*(P[1] - P_last[1])**2"
    # At λ = 20 the unit made 50 MW, which is 30 short. Here it makes 60.
    model.P[1].value = 60
    terms = [model.energy[1], model.lines[1], model.penalty[1], model.proximal[1]]
    assert list(map(pyo.value, terms)) == pytest.approx([-20 * 60, 0, -0.05 * 60 * 30, 100 / 10])


def test_the_models_parameters_are_the_multipliers_of_that_pass():
    *_, state = ucgap.iterate("paper-congested", "published", max_iterations=12)
    rows = state.constraints.query("period == 18")
    by_kind = rows.groupby("kind")["multiplier"].sum()
    model = state.subproblem("U10")
    assert model.lambda_[18].value == pytest.approx(by_kind["balance"])
    assert model.mu[18].value == pytest.approx(by_kind["reserve"], abs=1e-12)
    assert by_kind["line"] > 0 and state.subproblem("U25").gamma_k[18].value != 0
    with pytest.raises(ucgap.InputError, match="no unit 'U99'"):
        state.subproblem("U99")


EVERY_TERM = (*widen.EVERYTHING, widen.add_trajectories)


@pytest.mark.parametrize("seed", some([3], [3, 7]))
def test_the_objective_and_its_short_cut_give_the_same_costs(seed):
    case = widen.wide_case(seed, EVERY_TERM, units=5, periods=4)
    state = next(ucgap.iterate(case, "published"))
    relaxation = state._relaxation
    relaxation.add_limits()
    multipliers = np.random.default_rng(seed).uniform(0, 9, len(relaxation.rows))
    signal = relaxation.signal(relaxation.by_row(multipliers))
    for index in range(len(case.units)):
        model = PyomoUnit(relaxation.problem, index, Run(case))
        by_objective = model.costs_of_objective(signal, None)
        # The objective prices P, and the short cut the two columns that make it up.
        program = model._program
        by_short_cut, _ = model.costs_at_prices(signal)
        optima = []
        for costs in (by_objective, by_short_cut):
            program.set_costs(np.arange(len(costs)), costs)
            optima.append(program.solve_with_integers(program.integers).objective)
        assert optima[0] == pytest.approx(optima[1], rel=1e-7, abs=1e-5)


def test_the_pyomo_form_makes_the_iterates_of_the_dynamic_program():
    case = widen.wide_case(3, (widen.add_trajectories,), units=5, periods=4)
    # At the priority list's own prices, a unit can be as well off on as off.
    options = {"start_multipliers": {"balance": 24}, "max_iterations": 4}
    by_dp = ucgap.iterate(case, "published", subproblem="dp", **options)
    in_pyomo = ucgap.iterate(case, "published", subproblem="pyomo", **options)
    for state, twin in zip(by_dp, in_pyomo, strict=True):
        assert twin.commitment.equals(state.commitment)
        assert twin.output_mw.to_numpy() == pytest.approx(state.output_mw.to_numpy(), abs=0.5)


@pytest.mark.long
@pytest.mark.parametrize("name", ["paper-lines", "paper-congested"])
def test_both_forms_have_the_same_dual_value_after_40_steps(name):
    *_, by_dp = ucgap.iterate(name, "published", max_iterations=40)
    *_, in_pyomo = ucgap.iterate(name, "published", max_iterations=40, subproblem="pyomo")
    assert in_pyomo.best_bound == pytest.approx(by_dp.best_bound, rel=1e-3)
    assert in_pyomo.dual_value == pytest.approx(by_dp.dual_value, rel=1e-3)


def test_the_command_line_runs_it_in_pyomo_and_says_so(tmp_path):
    ucgap.save(small("maintenance"), path := tmp_path / "case.json")
    flags = ["--subproblem", "pyomo", "--dispatch", "pyomo", "--max-iterations", 5]
    said = " ".join(run_here("solve", path, "--method", "published", *flags).stdout.split())
    assert "7,400.00" in said
    assert "solved as a Pyomo model, and the dispatch by the paper's LP" in said
