import numpy as np
import pytest

import ucgap
from support.cases import small
from support.generate import random_case
from support.planted import planted_schedule
from support.seeds import seeds, some
from ucgap.decomposition.dispatch.base import DispatchSettings
from ucgap.decomposition.dispatch.choice import choose_dispatch
from ucgap.decomposition.relaxation.lagrangian import Relaxation
from ucgap.models.checker import check_schedule
from ucgap.models.problem.problem import Problem
from ucgap.models.runs.run import Run


def dispatched(case, form, *commitments):
    """The last commitment's checked cost and prices, from an LP that has held the others."""
    run = Run(case)
    dispatch = choose_dispatch(Relaxation(Problem.of(case)), run, DispatchSettings(form))
    for on in commitments:
        dispatch.estimate(on)
    schedule = dispatch.finish(commitments[-1])
    return run.offer(schedule), schedule and schedule.prices


@pytest.mark.parametrize("seed", some((0, 1), (0, 1, 2, 3, 5, 6)))
def test_arrays_pyomo_and_the_outer_loop_give_the_same_dispatch(seed):
    case = random_case(seed, extended=True, units=8, periods=12)
    result = ucgap.solve(case, "alr", gap=0.05)
    if not result.has_schedule:
        case = random_case(seed, units=8, periods=12)
        result = ucgap.solve(case, "alr", gap=0.05)
    on = result.commitment.to_numpy().T > 0
    for form in ("arrays", "pyomo", "outer-loop"):
        assert dispatched(case, form, np.ones_like(on), on)[0] == pytest.approx(
            result.cost, rel=1e-6
        )


def test_a_binding_cap_gives_the_same_cost_as_a_row_and_by_the_outer_loop():
    case = ucgap.load("paper-co2")
    result = ucgap.solve(case, "alr", gap=0.01)
    assert ucgap.check(case, result).cap_totals["system"] == pytest.approx(33_700)
    on = result.commitment.to_numpy().T > 0
    (as_row, row_prices), (by_loop, loop_prices) = (
        dispatched(case, f, on) for f in ("pyomo", "outer-loop")
    )
    assert (as_row, by_loop) == pytest.approx((result.cost, result.cost), rel=1e-7)
    assert loop_prices == pytest.approx(row_prices, abs=0.1)
    assert row_prices == pytest.approx(result.prices.to_numpy().T, abs=0.1)


@pytest.mark.parametrize("form", ["arrays", "pyomo", "outer-loop"])
def test_costs_and_prices_known_by_hand(form):
    cost, prices = dispatched(small("loop-prices"), form, np.ones((2, 1), bool))
    assert (cost, *prices[:, 0]) == pytest.approx((2400, 10, 50, 90))
    assert dispatched(small("two-caps"), form, np.ones((3, 3), bool))[0] == pytest.approx(5200)
    assert dispatched(small("phase-shifter"), form, np.ones((2, 1), bool))[0] == pytest.approx(
        2203.74, abs=0.01
    )


def disagreement(seed):
    """The planted schedule is one dispatch of its commitment, so none may be dearer."""
    case, planted = planted_schedule(seed, richness=(0, 0.4, 0.6)[seed % 3])
    everything_on = np.ones_like(planted.on)
    costs = [
        dispatched(case, form, everything_on, planted.on)[0]
        for form in ("arrays", "pyomo", "outer-loop")
    ]
    most = min(c for c in (check_schedule(case, planted).cost, *costs) if c is not None)
    agree = None not in costs and max(costs) <= most + 2e-6 * max(abs(most), 100)
    return None if agree else (seed, costs, most)


def test_a_line_limit_may_join_while_the_outer_loop_prices_a_cap():
    assert disagreement(1922) is None


@pytest.mark.parametrize("batch", seeds((5,), 150))
def test_the_three_dispatches_agree_with_the_features_drawn_together(batch):
    assert not list(filter(None, map(disagreement, range(20 * batch, 20 * (batch + 1)))))
