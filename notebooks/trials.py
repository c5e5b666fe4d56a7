"""Tests for the exercises whose answer is code. Each holds it against ucgap, or a full search."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from fleet import Unit, case_of, units_of

import ucgap

_THREE = (
    Unit("X", 30, 90, a=300, b=12, startup=700, min_up=2),
    Unit("Y", 45, 80, a=350, b=15, startup=150, min_up=3),
    Unit("Z", 15, 70, a=60, b=31, startup=40, min_up=2),
)
_DEMANDS = ([20, 150, 60, 170, 50, 35], [160, 50, 95, 40, 220], [70, 140, 140, 25, 100, 200, 90])


class Mistake(Exception):
    """What a student's code did wrong."""


def _expect(found: Any, right: Any, what: str) -> None:
    is_same_shape = np.shape(found) == np.shape(right)
    if not (is_same_shape and np.allclose(found, right, rtol=1e-6, atol=1e-4)):
        shown = [np.array2string(np.asarray(own, float), threshold=12) for own in (found, right)]
        raise Mistake(f"On a test problem, {what} should be {shown[1]}, but is {shown[0]}.")


def _optimum(model: Any) -> float:
    if not list(model.component_data_objects(pyo.Objective, active=True)):
        raise Mistake("The model has no objective.")
    solved = pyo.SolverFactory("highs").solve(model, load_solutions=False)
    if not pyo.check_optimal_termination(solved):
        raise Mistake(f"On a test problem, the model is {solved.solver.termination_condition}.")
    model.solutions.load_from(solved)
    return float(pyo.value(next(model.component_data_objects(pyo.Objective, active=True))))


def several_hours(build: Any) -> None:
    units = [replace(unit, min_up=1) for unit in _THREE]
    for demand in _DEMANDS:
        right = ucgap.solve(case_of(units, demand), "milp", gap=0).cost
        _expect(_optimum(build(units, demand)), right, "the optimum")


def minimum_up_times(add: Any, several_hours: Any) -> None:
    for demand in ([90, 150, 60, 170, 80, 85], [160, 95, 95, 60, 220], [70, 180, 80, 80, 80]):
        model = several_hours(_THREE, demand)
        add(model, _THREE, demand)
        right = ucgap.solve(case_of(_THREE, demand), "milp", gap=0).cost
        _expect(_optimum(model), right, "the optimum")


def _cost_of(unit: Unit, net_cost: Any, on: Any) -> float:
    """Infinite for a commitment that breaks a minimum time."""
    cost = float(np.dot(net_cost, on))
    before = [int(unit.initial > 0)] * abs(unit.initial)
    *spells, _ = [(state, len(list(hours))) for state, hours in itertools.groupby([*before, *on])]
    for is_on, hours in spells:
        if hours < (unit.min_up if is_on else unit.min_down):
            return np.inf
        cost += 0 if is_on else unit.start_cost(hours)
    return cost


def _best_by_search(unit: Unit, net_cost: Any) -> tuple[float, tuple[int, ...]]:
    every = itertools.product((0, 1), repeat=len(net_cost))
    return min((_cost_of(unit, net_cost, on), on) for on in every)


def _random_subproblems(count: int) -> Iterator[tuple[Unit, Any]]:
    rng = np.random.default_rng(3)
    for _ in range(count):
        min_up, min_down = rng.integers(1, 5, 2).tolist()
        unit = Unit("G", 20, 100, 300, 20, 0.02, rng.uniform(10, 150), min_up, min_down)
        yield unit, rng.uniform(-400, 350, 8)


def subproblem(build: Any) -> None:
    for unit, net_cost in _random_subproblems(15):
        _expect(_optimum(build(unit, net_cost)), _best_by_search(unit, net_cost)[0], "the optimum")


def best_commitment(solve: Any) -> None:
    initial = itertools.cycle((-1, 2, -6, 1, -2, 5, -3))
    for unit, net_cost in _random_subproblems(42):
        unit = replace(unit, initial=next(initial), cooling=tuple(range(0, 300, 25)))
        value, on = solve(unit, net_cost)
        right_value, right_on = _best_by_search(unit, net_cost)
        _expect(value, right_value, "the least cost")
        _expect(on, right_on, "the commitment")


class _Subgradient(ucgap.Rule):
    def __init__(self, step_length: Any) -> None:
        self.step_length = step_length

    def step(self, state: Any) -> Any:
        return state.multipliers + self.step_length(state.number) * state.violation


def step_length(length: Any) -> None:
    early = length(1000)
    late = length(10**9)
    if not 0 <= late < early / 3:
        raise Mistake("These steps do not shrink toward 0.")
    # For steps such as 1/k, the first million add up to about as much as the next 999 million.
    if late * 10**9 < 0.2 * early * 1000:
        raise Mistake("These steps shrink so fast that their sum is finite.")
    case = ucgap.load("wood-wollenberg")
    options: Any = {"start_multipliers": {"balance": 0}, "max_iterations": 2000, "tolerance": 0}
    best = 0.0
    for state in ucgap.iterate(case, _Subgradient(length), **options):
        if (best := state.best_bound) > 20_040:
            return
    raise Mistake(f"The steps have both properties, but the best bound is only {best:,.0f}.")


def _shrinking(k: int) -> float:
    return 0.02 / (1 + k / 3)


def _states(case: ucgap.Case, method: Any, price: Any, **options: Any) -> list[Any]:
    start = {"balance": price}
    return list(ucgap.iterate(case, method, start_multipliers=start, tolerance=0, **options))


def relax_balance(relax: Any) -> None:
    case = ucgap.load("kazarlis-10").with_reserve_share(0)
    price = np.linspace(18, 27, 24)
    states = _states(case, _Subgradient(_shrinking), price, max_iterations=8)
    bounds = relax(units_of(case), np.array(case.demand_mw), price.copy(), _shrinking, 8)
    _expect(bounds, [state.dual_value for state in states], "the bounds")


def _expect_the_same_iterations(records: Any, states: list[Any]) -> None:
    _expect(len(records), len(states), "the number of records")
    for record, state in zip(records, states, strict=True):
        where = f"in iteration {state.number}"
        _expect(record.price, state.multipliers[:24], f"the prices {where}")
        _expect(record.reserve_price, state.multipliers[24:], f"the reserve prices {where}")
        _expect(record.on, state.commitment.T, f"the commitment {where}")
        _expect(record.output, state.output_mw.T, f"the outputs {where}")


def relax(relax: Any) -> None:
    case = ucgap.load("kazarlis-10")
    price = np.linspace(18, 27, 24)
    states = _states(case, _Subgradient(_shrinking), price, max_iterations=8)
    series = np.array(case.demand_mw), np.array(case.reserve_mw)
    records = relax(units_of(case), *series, price.copy(), _shrinking, 8)
    _expect_the_same_iterations(records, states)
    _expect([own.bound for own in records], [own.dual_value for own in states], "the bounds")


def answer(answer: Any) -> None:
    rng = np.random.default_rng(5)
    c = 0.05
    epsilon = 4.0
    for unit, _ in _random_subproblems(12):
        price, reserve_price, last_shortfall = rng.uniform((10, 0, -150), (36, 4, 150), (8, 3)).T
        last_output = rng.uniform(20, 100, 8) * (rng.random(8) < 0.5)
        # Eq. 12 on a fine grid of outputs, with a row for each. The first row is off.
        grid = np.append(0, np.linspace(unit.p_min, unit.p_max, 8001))[:, None]
        paid = (unit.cost(grid) - reserve_price * unit.p_max) * (grid > 0)
        paid += (grid - last_output) ** 2 / (2 * epsilon) - (price + c * last_shortfall) * grid
        _, right_on = _best_by_search(unit, paid[1:].min(axis=0) - paid[0])
        right_output = grid[1:, 0][paid[1:].argmin(axis=0)] * right_on

        on, output = answer(unit, price, reserve_price, last_output, last_shortfall, c, epsilon)
        _expect(on, right_on, "the commitment")
        is_near = np.abs(output - right_output) < 0.01
        _expect(np.where(is_near, right_output, output), right_output, "the output")


def papers_method(method: Any) -> None:
    case = ucgap.load("kazarlis-10")
    price = np.linspace(18, 27, 24)
    states = _states(case, "published", price, penalty=0.012, epsilon=9.0, max_iterations=12)
    series = np.array(case.demand_mw), np.array(case.reserve_mw)
    _expect_the_same_iterations(
        method(units_of(case), *series, price.copy(), 0.012, 9.0, 12), states
    )


def dispatch_lp(build: Any) -> None:
    running = [replace(unit, d=0.1) for unit in _THREE]
    for demand, count in ((100, 2), (170, 3), (225, 5)):
        # The same by hand: fill the segments in the order of their slopes.
        segments: list[tuple[float, float]] = []
        for unit in running:
            points = np.linspace(unit.p_min, unit.p_max, count + 1)
            slopes = np.diff(unit.cost(points)) / np.diff(points)
            segments += zip(slopes, np.diff(points), strict=True)
        right = np.sum([unit.cost(unit.p_min) for unit in running])
        rest: float = demand - sum(unit.p_min for unit in running)
        for slope, width in sorted(segments):
            right += slope * min(width, rest)
            rest -= min(width, rest)
        _expect(_optimum(build(running, demand, count)), right, "the optimum")


def beats_the_lp(split: Any) -> None:
    if not isinstance(split, ucgap.Split) or not split.name.startswith("depots"):
        raise Mistake("Give what ucgap.decompose returns for the model depots.")
    bounds = ucgap.compare(split, ["bundle"], dual_tolerance=1e-6).bounds["at_least"]
    lp = bounds["LP relaxation"]
    dual = bounds["dual optimum"]
    if len(split.blocks) < 2 or dual < lp + 1:
        raise Mistake(f"Its best bound is {dual:.1f}, and that of the LP relaxation is {lp:.1f}.")


def lifts_the_bound(pair: Any) -> None:
    price, kappa = pair
    bound = 140 * price + 2 * kappa
    for low, high, a, b in ((40, 100, 400, 10), (40, 100, 600, 14), (10, 60, 120, 25)):
        bound += min(0, *(a + (b - price) * output - kappa for output in (low, high)))
    if kappa < 0 or bound <= 2300:
        raise Mistake(f"That gives {bound:,.0f}.")


def wins_the_race(rule: Any) -> None:
    if not isinstance(rule, ucgap.Rule):
        raise Mistake("Give an instance of a subclass of ucgap.Rule.")
    bound = ucgap.solve("kazarlis-10", rule, polish=False, max_sweeps=100).own_bound or 0
    if bound <= 559_000:
        raise Mistake(f"Its own bound is {bound:,.0f}.")


def saving_of_the_polish(saved: Any) -> None:
    result = ucgap.solve("kazarlis-10", "priority")
    if not abs((result.own_cost or 0) - (result.cost or 0) - saved) < 1:
        raise Mistake("")
