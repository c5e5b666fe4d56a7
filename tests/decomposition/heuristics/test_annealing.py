from dataclasses import replace

import numpy as np
import pytest

import ucgap
from support import widen
from support.cases import case_of, unit
from support.generate import random_case, straightened
from support.seeds import seeds
from support.states import state_of
from ucgap.decomposition.dispatch.array_dispatch import ArrayDispatch
from ucgap.decomposition.heuristics.annealing.cooling import Annealer
from ucgap.decomposition.heuristics.annealing.settings import Cooling, share_not_modelled
from ucgap.models.problem.problem import Problem
from ucgap.models.runs.base_run import Stopped
from ucgap.models.runs.run import Run


def without_ramps(case):
    """On one node, and with priced shortages, so that most commitments can be dispatched."""
    units = [
        {
            k: v
            for k, v in straightened(own).items()
            if k not in ("ramp_up_mw_per_h", "ramp_down_mw_per_h")
        }
        for own in case.without_network().to_dict()["units"]
    ]
    prices = {"shortage_cost_per_mwh": 900, "reserve_shortfall_cost_per_mwh": 200}
    return case.without_network().with_fields(units=units, caps=[], **prices)


def annealed(case, seed=0, **cooling):
    dual = state_of(case).dual
    annealer = Annealer(dual, replace(Cooling(), **cooling))
    return dual, annealer.anneal(dual.run, 0.1, dual.best.responses.on, seed)


@pytest.mark.parametrize("seed", seeds((1, 2), 12))
def test_after_thousands_of_moves_the_chains_cost_is_still_the_checkers(seed):
    additions = [widen.add_scenarios] * (seed % 4 == 3)
    given = widen.wide_case(seed, additions, units=6, periods=12)
    case = without_ramps(given)
    dual, chain = annealed(case, seed)
    assert share_not_modelled(dual.problem) == 0
    assert (chain.on != dual.best.responses.on).any()
    schedule = ArrayDispatch(dual.relaxation, dual.run).finish(chain.on)
    assert chain.value == pytest.approx(dual.run.offer(schedule), rel=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_the_optimum_of_the_milp(seed):
    case = without_ramps(random_case(seed, units=5, periods=8))
    _, chain = annealed(case, moves_per_cell=400)
    assert chain.value == pytest.approx(ucgap.solve(case, "milp", gap=1e-7).cost, rel=1e-6)


@pytest.mark.parametrize(
    "addition",
    [widen.add_storage, widen.add_reserves, widen.add_constraints, widen.add_trajectories],
)
def test_what_a_merit_order_cannot_hold_rules_annealing_out(addition):
    case = without_ramps(widen.wide_case(4, [addition], units=6, periods=12))
    assert share_not_modelled(Problem.of(case)) == 1


def test_a_chain_heeds_the_clock():
    case = case_of([unit("a", 10), unit("b", 20)], [50, 120, 60])
    dual = state_of(case).dual
    with pytest.raises(Stopped):
        Annealer(dual, Cooling()).anneal(Run(case, time_limit=0), 0.1, dual.best.responses.on, 0)


@pytest.mark.slow
def test_a_week_is_annealed_alike_on_any_number_of_threads():
    day = ucgap.load("kazarlis-40")
    factor = np.repeat([1, 0.95, 0.9, 0.97, 0.8], 24)
    series = {name: np.tile(getattr(day, name), 5) * factor for name in ("demand_mw", "reserve_mw")}
    week = day.with_fields(**series)
    one, two = (ucgap.solve(week, "bundle", gap=8e-3, threads=n) for n in (1, 2))
    assert one.stages["stage"].tolist()[:2] == ["dual", "annealing"]
    assert one.gap <= 8e-3 and ucgap.check(week, one).bound == "verified"
    assert one.commitment.equals(two.commitment)
