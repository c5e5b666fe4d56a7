"""Every method on a split, against enumeration and against Pyomo's own solve of the model."""

import signal
from random import Random

import numpy as np
import pyomo.environ as pyo
import pytest

import ucgap
from support import models
from support.models import assignment, assignment_enumerated, lot_sizing, optimum_of
from ucgap.models.runs.options import ITERATIVE


class Proximal(ucgap.Rule):
    def subproblem_terms(self, state):
        return -0.2 * state.output_mw, 0.1

    def step(self, state):
        return state.multipliers + 0.004 * state.violation


SMALL = {
    "assignment": (lambda: assignment(seed=3), "assign", lambda: assignment_enumerated(seed=3)),
    "maximised": (
        lambda: assignment(seed=7, maximises=True),
        "assign",
        lambda: assignment_enumerated(seed=7, maximises=True),
    ),
    "lot sizing": (lot_sizing, "capacity", models.lot_sizing_enumerated),
    "combined cycle": (models.combined_cycle, "balance", models.combined_cycle_enumerated),
}


@pytest.mark.parametrize("name", SMALL)
def test_bundle_reaches_the_dual_optimum_and_the_duality_gap_is_bracketed(name):
    build, rows, enumerated = SMALL[name]
    model = build()
    dual = enumerated().best(whole=False)
    optimum = optimum_of(model)
    assert dual < optimum - 0.01
    both = ucgap.compare(ucgap.decompose(model, [rows]), ["milp", "bundle"])
    assert both["bundle"].lower_bound == pytest.approx(dual, rel=1e-6)
    assert both.table["bound_is"].tolist() == ["solver's"] * 2
    least, most = both.duality_gap
    assert least - 1e-7 <= (optimum - dual) / abs(optimum) <= most + 1e-7
    assert most - least <= 1e-3

    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    assert both.bounds.loc["LP relaxation", "at_least"] == pytest.approx(optimum_of(model))


@pytest.mark.parametrize(
    "seed", [*range(2), *(pytest.param(s, marks=pytest.mark.long) for s in range(2, 100))]
)
def test_bundle_is_within_3_percent_on_assignment(seed):
    model = assignment(seed=seed, maximises=seed % 2)
    optimum = assignment_enumerated(seed=seed, maximises=seed % 2).best(whole=True)
    result = ucgap.solve(ucgap.decompose(model, [model.assign]), "bundle")
    assert optimum - 1e-6 <= result.cost <= optimum + 0.03 * abs(optimum)
    assert "fallback" not in result.stages["stage"].tolist()


@pytest.mark.parametrize("method", [*ITERATIVE, Proximal()])
def test_each_rule_runs_within_its_sweeps_and_its_bound_holds(method):
    model = lot_sizing(items=2, periods=4)
    dual = models.lot_sizing_enumerated(items=2, periods=4).best(whole=False)
    split = ucgap.decompose(model, [model.capacity])
    result = ucgap.solve(split, method, max_sweeps=16, threads=1)
    assert result.details["lp_bound"] - 1e-6 <= result.own_bound <= dual + 1e-6
    assert result.lower_bound == pytest.approx(dual, rel=4e-4)
    assert result.stages["sweeps"][0] <= 16
    assert ucgap.check(split, result).ok


@pytest.mark.parametrize("method", ["lr", "alr"])
def test_the_units_of_a_row_or_of_the_objective_change_no_step(method):
    def bounds(on_rows, on_cost):
        model = models.combined_cycle()
        for t, row in model.balance.items():
            row.set_value(on_rows**t * row.body == on_rows**t * row.upper)
        model.total.set_value(on_cost * model.total.expr)
        steps = ucgap.iterate(ucgap.decompose(model, [model.balance]), method, max_iterations=5)
        return [state.dual_value / on_cost for state in steps]

    assert bounds(on_rows=64, on_cost=2**-20) == pytest.approx(bounds(1, 1), rel=1e-6)


def _one_row(lower, upper):
    """Two blocks, each of which makes 0, or from 2 to 5 at a set-up cost."""
    model = pyo.ConcreteModel("two makers")
    model.mw = pyo.Var([1, 2], bounds=(0, 5))
    model.on = pyo.Var([1, 2], domain=pyo.Binary)
    model.most = pyo.Constraint([1, 2], rule=lambda m, i: m.mw[i] <= 5 * m.on[i])
    model.least = pyo.Constraint([1, 2], rule=lambda m, i: m.mw[i] >= 2 * m.on[i])
    model.need = pyo.Constraint(expr=(lower, model.mw[1] + model.mw[2] + 1, upper))
    model.total = pyo.Objective(expr=10 * sum(model.on.values()) + model.mw[1] + 3 * model.mw[2])
    return model


def test_a_range_has_a_multiplier_of_either_sign():
    # Maker 1 is full at 3 a unit, and maker 2 has the last 2 units at 5 each.
    model = _one_row(8, 10)
    result = ucgap.solve(ucgap.decompose(model, [model.need]), "bundle")
    assert (result.lower_bound, result.cost) == pytest.approx((25, 31))
    assert result.multipliers == {"need": {"need": pytest.approx(5)}}
    model.total.set_value(model.total.expr - 7 * sum(model.mw.values()))
    result = ucgap.solve(ucgap.decompose(model, [model.need]), "bundle")
    assert result.multipliers["need"]["need"] == pytest.approx(-2)


def test_the_proximal_term_acts_on_each_blocks_part_of_a_row():
    class TowardThree(ucgap.Rule):
        def subproblem_terms(self, state):
            return -2 * 100 * 3.0, 100  # 100 (part - 3)^2

        def step(self, state):
            return 0 * state.multipliers

    model = _one_row(8, 10)
    *_, last = ucgap.iterate(ucgap.decompose(model, [model.need]), TowardThree(), max_iterations=6)
    assert last.output_mw.loc["need"].tolist() == pytest.approx(
        [3 - 1 / 200, 3 - 3 / 200], abs=0.02
    )
    assert last.commitment["value"].to_dict() == {"on[1]": 1, "on[2]": 1}


def _random_model(seed):
    """Any kind of row and of bound, some unbounded blocks, and loose variables of every kind."""
    chance = Random(seed)
    model = pyo.ConcreteModel("random")
    model.x = pyo.VarList()
    model.own = pyo.ConstraintList()
    model.tie = pyo.ConstraintList()
    cost = chance.randint(-50, 50)
    shared = []
    for _ in range(3):
        count, spare, free = (model.x.add() for _ in range(3))
        count.domain = pyo.Integers
        count.bounds = (0, chance.choice([1, 3, None]))
        spare.bounds = (0, chance.choice([4, None]))
        model.own.add(spare <= chance.uniform(1.2, 2.8) * count + 0.5)
        model.own.add(free >= spare - chance.uniform(0, 2))
        cost += chance.uniform(1, 9) * count + chance.uniform(0, 2) * (spare + free)
        shared += [count, spare, free]
    for bounds, price in (((0, None), 12), ((None, 2), -7), ((None, None), 0), ((0, 2), 1)):
        loose = model.x.add()
        loose.bounds = bounds
        loose.domain = pyo.Integers if bounds == (0, 2) else pyo.Reals
        cost += price * loose
        shared.append(loose)
    point = {id(variable): 1 for variable in shared}
    for below, above in ((0, 0), (0, None), (None, 1), (0.3, 0.4)):
        factors = [(chance.choice([-1, 0.7, 1, 2]), v) for v in chance.sample(shared, 7)]
        level = sum(factor * point[id(variable)] for factor, variable in factors)
        limits = (
            None if below is None else level - below,
            None if above is None else level + above,
        )
        model.tie.add(
            (limits[0], sum(factor * variable for factor, variable in factors), limits[1])
        )
    sign = chance.choice([1, -1])
    model.total = pyo.Objective(expr=sign * cost, sense=sign)
    return model


@pytest.mark.parametrize(
    "seed", [*range(4), 40, *(pytest.param(s, marks=pytest.mark.long) for s in range(41, 190))]
)
def test_random_models_with_unbounded_blocks(seed):
    model = _random_model(seed)
    optimum = optimum_of(model)
    split = ucgap.decompose(model, [model.tie])
    rule = ITERATIVE[seed % len(ITERATIVE)]
    both = ucgap.compare(
        split, ["hybrid", "bundle", (rule, {"max_iterations": 8})], gap=1e-7, threads=1
    )
    assert both["hybrid"].cost == pytest.approx(optimum, abs=1e-4)
    for result in both.results:
        assert result.lower_bound - 1e-5 <= optimum <= result.cost + 1e-4
    # The master's last LP is a mix of real solutions, so no dual value is above it.
    details = both["bundle"].details
    assert details["lp_bound"] - 1e-6 <= details["dual_value"]
    assert details["dual_value"] == pytest.approx(details["dual_at_most"], abs=1e-4)


def test_prices_at_which_a_block_is_unbounded_prove_nothing():
    model = _one_row(8, 8)
    model.bought = pyo.Var([1, 2], domain=pyo.NonNegativeReals)
    model.lost = pyo.Constraint(expr=model.bought[1] >= 2 * model.bought[2])
    model.need.set_value(model.need.body + model.bought[2] == 8)
    model.total.set_value(model.total.expr + 2 * model.bought[1])  # 4 a unit, without end
    split = ucgap.decompose(model, [model.need])
    first = next(ucgap.iterate(split, "lr", start_multipliers={"need": 9}))
    assert first.dual_value == -np.inf
    result = ucgap.solve(split, "bundle", start_multipliers={"need": 9})
    assert (result.lower_bound, result.cost) == pytest.approx((15 + 2 * 4, 15 + 2 * 4))


@pytest.mark.parametrize("method", ["milp", "bundle", "hybrid", "lr"])
@pytest.mark.parametrize("limits", [(20, 20), (2, 2.5)], ids=["in the LP", "in whole numbers"])
def test_an_infeasible_model_is_said_to_be(method, limits):
    model = _one_row(*limits)
    result = ucgap.solve(ucgap.decompose(model, [model.need]), method, max_iterations=5)
    assert (result.status, result.lower_bound, result.values) == ("infeasible", None, {})


def test_a_model_whose_dual_rises_without_end_is_infeasible():
    model = _one_row(8, 10)
    model.never = pyo.Constraint(expr=2 * model.on[2] <= 1)
    assert ucgap.solve(ucgap.decompose(model, [model.need]), "bundle").status == "infeasible"


def test_an_unbounded_model_is_refused():
    model = _one_row(8, 10)
    model.gain = pyo.Var()
    model.total.set_value(model.total.expr + model.gain)
    with pytest.raises(ucgap.InputError, match="unbounded"):
        ucgap.solve(ucgap.decompose(model, [model.need]))


def test_with_every_row_relaxed_the_dual_is_the_lp():
    model = assignment(agents=2, jobs=6)
    split = ucgap.decompose(model, [model.assign, model.capacity])
    result = ucgap.solve(split, "bundle")
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    assert not split.blocks
    assert result.details["dual_value"] == pytest.approx(optimum_of(model))
    lp = ucgap.solve(
        ucgap.decompose(model, [model.assign, model.capacity]), "alr", max_iterations=3
    )
    assert lp.cost == pytest.approx(optimum_of(model))


@pytest.mark.parametrize("method", ["priority", "cuts", "branch"])
def test_a_method_that_needs_a_case_is_refused_by_name(method):
    model = assignment(agents=2, jobs=4)
    with pytest.raises(ucgap.InputError, match=f"{method} needs a case"):
        ucgap.solve(ucgap.decompose(model, [model.assign]), method)


def test_an_option_that_needs_a_case_is_refused_by_name():
    model = assignment(agents=2, jobs=4)
    with pytest.raises(ucgap.InputError, match="window_h is for a case"):
        ucgap.solve(ucgap.decompose(model, [model.assign]), window_h=24)


@pytest.mark.parametrize("limits", [{"max_iterations": 1, "polish": False}, {"time_limit": 1e-9}])
def test_a_start_is_never_lost_and_saved_multipliers_give_their_bound(limits):
    model = lot_sizing()
    split = ucgap.decompose(model, [model.capacity])
    best = ucgap.solve(split, gap=0)
    assert ucgap.solve(split, "lr", start_from=best, **limits).cost == pytest.approx(best.cost)
    first = next(ucgap.iterate(split, "lr", start_multipliers=best.multipliers))
    assert first.dual_value == pytest.approx(best.details["dual_value"])


def test_ctrl_c_keeps_the_bound_and_gets_a_solution():
    def interrupt(record):
        if record["iteration"] == 3:
            signal.raise_signal(signal.SIGINT)

    model = lot_sizing()
    split = ucgap.decompose(model, [model.capacity])
    result = ucgap.solve(split, "bundle", progress=interrupt)
    assert result.stopped_by == "interrupt"
    assert result.lower_bound <= optimum_of(model) <= result.cost + 1e-6
    assert ucgap.check(split, result).ok


def test_no_answer_depends_on_the_threads():
    model = assignment(seed=3)
    split = ucgap.decompose(model, [model.assign])
    one, two = (
        [
            state.dual_value
            for state in ucgap.iterate(split, "published", threads=threads, max_iterations=6)
        ]
        for threads in (1, 2)
    )
    assert one == two


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        pytest.param("kazarlis-10", ["balance", "reserve"], marks=pytest.mark.slow),
        pytest.param(
            "paper-co2", ["balance", "reserve", "line_limit", "cap_max"], marks=pytest.mark.long
        ),
    ],
)
def test_a_cases_model_gives_the_dual_bound_of_the_case(name, rows):
    model = ucgap.build_model(name)
    result = ucgap.solve(ucgap.decompose(model, rows), "bundle", gap=0.01)
    native = ucgap.solve(name, "bundle", gap=0.01, dual_tolerance=1e-6)
    assert result.lower_bound == pytest.approx(native.details["dual_value"], rel=5e-4)
    result.load_into(model)
    assert ucgap.result_from_model(model).cost <= 1.01 * ucgap.known(name)[1]
