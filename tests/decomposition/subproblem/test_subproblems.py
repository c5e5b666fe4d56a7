from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest

import ucgap
from support import cases, widen
from support.brute_force import best_for_unit
from support.generate import random_unit, straightened
from support.seeds import seeds
from ucgap.decomposition.relaxation.responses import OwnTerms, Responses, Signal
from ucgap.decomposition.relaxation.tied_resources import TiedResources
from ucgap.decomposition.subproblem.compiled import dp as dp_module
from ucgap.decomposition.subproblem.compiled.dp import DynamicProgram
from ucgap.decomposition.subproblem.plain import PlainProgram
from ucgap.decomposition.subproblem.provision import best_provision
from ucgap.decomposition.subproblem.pyomo_unit import PyomoUnit
from ucgap.decomposition.subproblem.reduced_costs import reduced_costs
from ucgap.models.blocks.resources import add_resources
from ucgap.models.checker import check_schedule
from ucgap.models.problem.problem import Problem
from ucgap.models.runs.run import Run
from ucgap.models.solvers.pyomo_program import PyomoProgram


def priced_fleet(seed, count, periods, straight=False, additions=()):
    rng = np.random.default_rng(seed)
    units = [random_unit(rng, f"g{i}", periods, extended=i % 5 > 0) for i in range(count)]
    for unit in units:
        unit["min_up_h"], unit["min_down_h"] = rng.choice([0, 0.5, 1, 2, 3], 2)
        unit["rates"] = {"co2": {"linear": rng.random(), "quadratic": 1e-3 * rng.random()}}
    data = {
        "units": [straightened(unit) for unit in units] if straight else units,
        "demand_mw": [1.0] * periods,
        "reserve_mw": 1,
        "reserve_rule": ["capacity", "ramp"][seed % 2],
        "period_minutes": [60, 30, 15][seed % 3],
        "caps": [{"name": "air", "quantity": "co2", "max": 1}],
        "constraints": [{"name": "prices switches", "on": {"g0": 1}, "max": 1}],
    }
    for add in additions:
        add(rng, data, 1, periods)
    problem = Problem.of(case := ucgap.Case.from_dict(data))
    horizon, periods = periods, problem.periods
    paid = (not straight) * rng.uniform(-300, 300, (3, count, horizon))
    hours, bent = case.period_minutes / 60, not straight
    by_period = np.linspace(1, 2, periods)
    signal = Signal(
        energy=hours * rng.uniform(-10, 70, (count, periods)),
        reserve=hours * rng.uniform(-10, 25, periods).clip(min=0),
        weight=np.vstack([problem.probability, bent * rng.uniform(0, 5, periods)]),
        proximal_weight=bent * hours * rng.uniform(-0.1, 0.1, (count, 1)).clip(min=0) * by_period,
        product=hours * rng.choice([0, 0, 5, 12, 30], (count, len(case.reserves), periods)),
        excess=np.zeros((count, periods)),
        rate=np.zeros((count, 0, periods)),
        at_reference=np.zeros((1, periods)),
        **dict(zip(("on", "start", "stop"), paid, strict=True)),
    )
    return problem, DynamicProgram(problem, Run(case)), signal


def in_pyomo(problem, unit, signal):
    """The signal's square of the output is a rule's own term."""
    nothing = np.zeros(signal.energy.shape)
    terms = OwnTerms(linear=nothing, quadratic=signal.proximal_weight / 2)
    model = PyomoUnit(problem, unit, Run(problem.case))
    plain = signal._replace(proximal_weight=0 * signal.proximal_weight)
    return model.solve(plain, terms if signal.proximal_weight[unit].any() else None)[0]


@pytest.mark.parametrize("seed", seeds(range(2), 18))
def test_the_dp_equals_the_pyomo_subproblem_on_a_thousand_units(seed):
    problem, dp, signal = priced_fleet(seed, count=60, periods=8)
    value, _, _ = dp.solve(signal, np.arange(60))
    by_pyomo = [in_pyomo(problem, i, signal) for i in range(60)]
    assert value == pytest.approx(by_pyomo, rel=1e-6, abs=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_both_equal_brute_force(seed):
    additions = [widen.add_trajectories] * (seed % 2)
    problem, dp, signal = priced_fleet(seed, 16, 5, straight=True, additions=additions)
    value, _, _ = dp.solve(signal, np.arange(16))
    for i in np.flatnonzero(problem.fleet.conflict < 0):
        best = best_for_unit(problem.case, problem.case.units[i], signal.energy[i], signal.reserve)
        assert value[i] == pytest.approx(best, abs=1e-5)
        assert PyomoUnit(problem, i, Run(problem.case)).solve(signal)[0] == pytest.approx(
            best, abs=1e-3
        )


@pytest.mark.parametrize("seed", range(6))
def test_the_plan_keeps_the_units_limits_and_attains_the_value(seed):
    problem, dp, signal = priced_fleet(seed, count=100, periods=30)
    value, on, above = dp.solve(signal, np.arange(100))
    responses, valid = (
        Responses.of(problem, on, above, best_provision(problem, signal, on, above)),
        np.isfinite(value) & (problem.fleet.conflict < 0),
    )
    emitted = [
        u.rates["co2"].at(p) * s
        for u, p, s in zip(problem.case.units, responses.output, on, strict=True)
    ]
    by_hand = (
        responses.cost
        + problem.hours * np.dot(emitted, signal.weight[1])
        - responses.reserve @ signal.reserve
    )
    by_hand += (
        signal.proximal_weight / 2 * responses.output**2 - signal.energy * responses.output
    ).sum(axis=1)
    for paid, made in zip(
        (signal.on, signal.start, signal.stop), (on, *problem.fleet.switches(on)), strict=True
    ):
        by_hand -= (paid * made).sum(axis=1)
    assert by_hand[valid] == pytest.approx(value[valid], abs=1e-5)
    verdict = check_schedule(problem.case, problem.schedule(on, above, problem.supply.lower))
    assert not {v.where for v in verdict.violations} & {f"unit g{i}" for i in np.flatnonzero(valid)}


@pytest.mark.parametrize("seed", [0, 2])
def test_the_dp_equals_the_pyomo_subproblem_with_trajectories_and_nested_products(seed):
    additions = widen.add_trajectories, widen.add_nested_reserves
    problem, dp, signal = priced_fleet(seed, 25, 6, straight=True, additions=additions)
    value, on, above = dp.solve(signal, np.arange(25))
    by_pyomo = [PyomoUnit(problem, i, Run(problem.case)).solve(signal)[0] for i in range(25)]
    assert value == pytest.approx(by_pyomo, rel=1e-6, abs=0.02)
    made = Responses.of(problem, on, above, best_provision(problem, signal, on, above))
    earned = (signal.energy * made.output + signal.reserve * made.reserve).sum(axis=1)
    earned += (signal.product * made.held).sum(axis=(1, 2))
    assert (made.cost - earned)[value < np.inf] == pytest.approx(value[value < np.inf], abs=1e-5)


def test_reduced_costs_are_the_cost_of_the_best_commitment_with_each_decision():
    _, dp, signal = priced_fleet(1, count=12, periods=6)
    every = (np.arange(64)[:, None] >> np.arange(6)) % 2 > 0
    value = dp.price(signal, np.repeat(np.arange(12), 64), np.tile(every, (12, 1))).reshape(
        12, 64, 1
    )
    reduced_cost = reduced_costs(SimpleNamespace(dp=dp), signal, np.zeros(12))
    starts = every & ~np.roll(every, 1, axis=1)
    assert reduced_cost.on == pytest.approx(np.where(every, value, np.inf).min(axis=1))
    assert reduced_cost.off == pytest.approx(np.where(~every, value, np.inf).min(axis=1))
    assert reduced_cost.start[:, 1:] == pytest.approx(
        np.where(starts, value, np.inf).min(axis=1)[:, 1:]
    )


WIDE = (widen.add_series, widen.add_reserves, widen.add_scenarios)


@pytest.mark.parametrize("seed", seeds(range(4), 12))
def test_with_series_products_and_scenarios_the_dp_equals_the_pyomo_block(seed):
    problem, dp, signal = priced_fleet(seed, 30, 6, additions=WIDE[: 1 + seed // 4])
    value = dp.solve(signal, np.arange(30))[0]
    exact = np.array([in_pyomo(problem, i, signal) for i in range(30)])
    if problem.case.reserves and problem.case.reserve_rule == "ramp":
        assert (value <= exact + 0.02).all()  # a relaxation, which is exact where no ramp binds
        limits = problem.fleet.limits
        is_free = ~(limits["ramps_bind"] | limits["varies"])
        is_free &= np.minimum(limits["startup_top"], limits["shutdown_top"]) == limits["span"]
        assert value[is_free] == pytest.approx(exact[is_free], rel=1e-6, abs=0.02)
    else:
        assert value == pytest.approx(exact, rel=1e-6, abs=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_one_pass_through_a_long_horizon_equals_the_table_of_runs(seed, monkeypatch):
    _, dp, signal = priced_fleet(seed, 60, 120, additions=WIDE[: seed // 2])
    value, on, _ = dp.solve(signal, np.arange(60))
    is_valid = np.isfinite(value)
    assert dp.price(signal, np.arange(60), on)[is_valid] == pytest.approx(value[is_valid], abs=1e-3)
    monkeypatch.setattr(dp_module, "LONGEST_TABLE", 1000)
    assert value == pytest.approx(dp.solve(signal, np.arange(60))[0], abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_a_stores_answer_to_prices_is_that_of_its_pyomo_block(seed):
    problem = Problem.of(widen.wide_case(4 * seed, [widen.add_storage], units=3, periods=8))
    supply, tied = problem.supply, TiedResources(problem)
    profit = np.random.default_rng(seed).uniform(-20, 60, 8) @ supply.injection - supply.cost
    earned = profit[tied.variables] @ tied.best(profit[tied.variables])
    model = pyo.ConcreteModel()
    model.periods = pyo.RangeSet(8)
    variables = add_resources(model, problem)
    model.loss = pyo.Objective(expr=-sum(float(profit[k]) * variables[k] for k in tied.variables))
    program = PyomoProgram(model, Run(problem.case))
    assert earned == pytest.approx(-program.solve_lp().objective)
    assert earned >= -program.solve_with_integers(program.integers).objective - 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_a_renewable_shares_its_room_among_products_as_its_pyomo_block_does(seed):
    rng, names = np.random.default_rng(seed), ["wind", "sun"]
    plants = [
        {"name": n, "min_mw": rng.uniform(0, 5, 6), "max_mw": rng.uniform(5, 30, 6)} for n in names
    ]
    products = [
        {"name": name, "requirement_mw": 1, "direction": way, "units": ["a", *names[: 1 + k % 2]]}
        for k, (name, way) in enumerate([("fast", "up"), ("slow", "up"), ("less", "down")])
    ]
    problem = Problem.of(
        cases.case_of([cases.unit("a", 10)], [40] * 6, renewables=plants, reserves=products)
    )
    tied, profit = TiedResources(problem), rng.uniform(-20, 30, len(problem.supply))
    model = pyo.ConcreteModel()
    model.periods = pyo.RangeSet(6)
    variables = add_resources(model, problem)
    model.loss = pyo.Objective(expr=-sum(float(profit[k]) * variables[k] for k in tied.variables))
    most = -PyomoProgram(model, Run(problem.case)).solve_lp().objective
    assert profit[tied.variables] @ tied.best(profit[tied.variables]) == pytest.approx(most)


@pytest.mark.parametrize("seed", range(6))
def test_the_plain_program_equals_the_compiled_one_without_ramps(seed):
    def without_ramps(rng, data, *_):
        for unit in data["units"]:
            unit["ramp_up_mw_per_h"] = unit["ramp_down_mw_per_h"] = None

    additions = (without_ramps, widen.add_trajectories, widen.add_series, widen.add_scenarios)
    problem, dp, signal = priced_fleet(seed, 40, 7, additions=additions[: 2 + seed // 2])
    plain, units = PlainProgram(problem), np.arange(40)
    (value, on, above), (same, *response) = dp.solve(signal, units), plain.solve(signal, units)
    assert same == pytest.approx(value) and (response[0] == on).all()
    assert response[1] == pytest.approx(above, abs=1e-6)
    which, rows = np.repeat(units, 30), np.random.default_rng(seed).random((1200, 7)) < 0.7
    assert plain.price(signal, which, rows) == pytest.approx(dp.price(signal, which, rows))
