"""What each of the small heuristics proposes, on cases that can be worked by hand."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import ucgap
from support.brute_force import switching_cost
from support.cases import LITERATURE, case_of, unit
from support.generate import random_case
from support.states import at_the_dual_optimum, rows, state_of, texts
from ucgap.decomposition.heuristics.at_hand import Given, Incumbent, NearMisses, PlainAnswer
from ucgap.decomposition.heuristics.crossover import Crossover
from ucgap.decomposition.heuristics.perturbation import Perturbation
from ucgap.decomposition.heuristics.priority_lists import PriorityLists
from ucgap.decomposition.heuristics.restarts import Restarts
from ucgap.decomposition.heuristics.rising_penalty import RisingPenalty
from ucgap.decomposition.heuristics.rounding import RandomRounding, Rounding
from ucgap.decomposition.heuristics.spare_units import SpareUnits


def block(name, mw, price, **fields):
    return unit(name, price, p_min_mw=mw, p_max_mw=mw, initial_h=-1, **fields)


def proposed(heuristic, clues):
    return [texts(on) for on in heuristic.propose(clues)]


def test_what_is_at_hand_is_proposed_only_if_it_is_there():
    case = case_of([block("a", 100, 10), block("b", 100, 20)], [100])
    clues = state_of(case, start_multipliers={"balance": 15}).clues()
    assert proposed(PlainAnswer(), clues) == [["1", "0"]]
    for heuristic in (Incumbent(), NearMisses(), Rounding(), RandomRounding(), Crossover()):
        assert proposed(heuristic, clues) == []
    clues = replace(clues, best=rows("0", "1"), near_misses=[rows("1", "1")])
    assert proposed(Incumbent(), clues) == [["0", "1"]]
    assert proposed(NearMisses(), clues) == [["1", "1"]]


def test_a_given_commitment_changes_only_where_it_breaks_a_units_own_rule():
    units = [unit("a", 10, min_down_h=2), unit("b", 90, initial_h=-1)]
    clues = state_of(case_of(units, [50] * 6)).clues()
    ((a, b),) = proposed(Given(rows("110111", "010101")), clues)
    assert a in ("111111", "100111", "110011")  # each is one hour from what was given
    assert b == "010101"


def test_rounding_shares_a_fraction_out_among_identical_units():
    case = case_of([block(f"g{k}", 10, 20) for k in range(10)], [30])
    (on,) = Rounding().propose(at_the_dual_optimum(case).clues())
    assert on.sum() == 3


def test_random_rounding_turns_a_unit_on_as_often_as_the_master_does():
    clues = at_the_dual_optimum(case_of([block("a", 100, 10), unit("b", 50)], [30])).clues()
    draws = [RandomRounding().propose(clues)[0][0, 0] for _ in range(1000)]
    assert np.mean(draws) == pytest.approx(0.3, abs=0.05)
    assert not Rounding().propose(clues)[0][0, 0]


def test_the_priority_list_takes_the_cheapest_units_that_cover_demand_and_reserve():
    units = [unit("dear", 30), unit("cheap", 10), unit("middle", 20)]
    clues = state_of(case_of(units, [90, 95, 195], reserve_mw=[0, 10, 0])).clues()
    plain, generous = proposed(PriorityLists(margins=(0.0, 0.2)), clues)
    assert plain == ["000", "111", "011"]
    assert generous == ["001", "111", "111"]


def test_the_crossover_takes_the_cheaper_stretch_of_each_parent():
    units = [block("cheap", 50, 10), block("dear", 50, 30)]
    clues = state_of(case_of(units, [50, 100, 50])).clues()
    parents = [rows("110", "011"), rows("011", "110")]
    assert proposed(Crossover(), replace(clues, optima=parents)) == [["111", "010"]]


@pytest.mark.parametrize("seed", range(3))
def test_a_perturbation_moves_a_few_units_and_keeps_their_own_rules(seed):
    case = random_case(4 * seed, extended=True, units=8, periods=12)
    clues = state_of(case).clues()
    start = clues.dual.best.responses.on
    changed_units = []
    for on in islice(Perturbation(units=2).propose(clues), 10):
        changed_units.append((on != start).any(axis=1).sum())
        for own, row in zip(case.units, on, strict=True):
            assert switching_cost(own, row, case.period_minutes / 60) is not None
    assert max(changed_units) == 2


def test_a_search_with_a_fair_schedule_is_not_perturbed():
    state = at_the_dual_optimum(case_of([unit("a", 10)], [50]))
    state.improver.exact_cost(rows("1"))
    assert proposed(Perturbation(), state.clues()) == []


def test_a_rising_penalty_mends_a_miss_with_small_cheap_units():
    smalls = [block(f"small {k}", 10, 10 + k / 10) for k in range(3)]
    state = at_the_dual_optimum(case_of([block("large", 30, 12), *smalls], [30]))
    nothing_on = Given(rows("0", "0", "0", "0"))
    assert proposed(RisingPenalty(nothing_on), state.clues()) == [["0", "1", "1", "1"]]


def test_spare_units_are_paid_to_be_on_until_the_demand_is_met():
    units = [unit("a", 10, p_min_mw=10), unit("b", 14, p_min_mw=10), unit("c", 900, p_min_mw=10)]
    clues = state_of(case_of(units, [150]), start_multipliers={"balance": 11}).clues()
    assert proposed(PlainAnswer(), clues) == [["1", "0", "0"]]
    assert proposed(SpareUnits(), clues) == [["1", "1", "0"]]


def test_a_restart_can_be_dispatched_where_the_plain_answer_cannot():
    state = at_the_dual_optimum(ucgap.load("kazarlis-10"))
    assert state.improver.exact_cost(state.dual.best.responses.on) is None
    costs = [state.improver.exact_cost(on) for on in Restarts().propose(state.clues())]
    optimum = float(LITERATURE["kazarlis-10"]["optimum_at_least"])
    assert optimum <= min(cost for cost in costs if cost) <= 1.02 * optimum
