"""The part that repairs a commitment, improves it and offers it to the run."""

import pytest

from support.cases import case_of, unit
from support.states import rows, state_of, texts
from ucgap.decomposition.local_search.descent import REPAIR_ONLY, Descent

EITHER = case_of([unit("dear", 30, p_min_mw=60), unit("cheap", 10, p_min_mw=60)], [80])


def descend(state, start, settings=Descent()):
    return state.improver.descend(start, state.dual, settings)


def test_repair_adds_the_unit_that_is_missing():
    state = state_of(case_of([unit("a", 10), unit("b", 30, p_min_mw=10)], [80, 150]), gap=0)
    assert texts(descend(state, rows("11", "00"))) == ["11", "01"]
    assert state.improver.best.search.first_missed_mw == pytest.approx(50)
    assert state.improver.best.moves == 1
    assert state.run.cost == pytest.approx(180 * 10 + 50 * 30)


def test_a_pair_of_moves_swaps_units_where_no_single_move_can():
    state = state_of(EITHER, gap=0)
    assert texts(descend(state, rows("1", "0"))) == ["0", "1"]
    assert state.run.cost == pytest.approx(800)


def test_a_repair_alone_leaves_a_feasible_commitment_as_it_is():
    state = state_of(EITHER, gap=0)
    assert texts(descend(state, rows("1", "0"), REPAIR_ONLY)) == ["1", "0"]
    assert state.run.cost == pytest.approx(2400)


def test_a_dearer_optimum_does_not_take_the_place_of_the_best():
    state = state_of(EITHER, gap=0)
    descend(state, rows("0", "1"), REPAIR_ONLY)
    descend(state, rows("1", "0"), REPAIR_ONLY)
    assert state.run.cost == pytest.approx(800)
    assert [texts(on) for on in state.improver.cheapest_optima(2)] == [["0", "1"], ["1", "0"]]


def test_what_cannot_be_repaired_gives_no_schedule():
    state = state_of(EITHER.with_fields(demand_mw=[110]))  # too much for one, too little for both
    assert descend(state, rows("1", "0")) is None
    assert state.run.schedule is None


def test_a_failed_repair_leaves_the_dispatch_as_it_was():
    state = state_of(EITHER.with_fields(demand_mw=[110]))
    before = state.dispatch.estimate(rows("1", "0")).value
    descend(state, rows("1", "0"))
    assert state.dispatch.estimate(rows("1", "0")).value == pytest.approx(before)
