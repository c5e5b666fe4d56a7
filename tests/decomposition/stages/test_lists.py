"""A method as a list: how stages are combined, and how a heuristic or a method is added."""

from dataclasses import dataclass

import pytest

import ucgap
from support.cases import case_of, unit
from support.states import rows, state_of
from ucgap.decomposition.local_search.descent import REPAIR_ONLY
from ucgap.decomposition.stages.base import Repeat, Stage, When
from ucgap.decomposition.stages.dual import Dual
from ucgap.decomposition.stages.search import Search
from ucgap.models.runs.budget import Budget
from ucgap.models.runs.options import Options
from ucgap.solving.method import Method
from ucgap.solving.solve import solve_by

CASE = case_of([unit("dear", 30, p_min_mw=60), unit("cheap", 10, p_min_mw=60)], [80])


@dataclass(frozen=True)
class Raise(Stage):
    name: str = ""
    by: float = 0.0

    def work(self, state):
        state.run.raise_bound(state.run.bound + self.by)


@pytest.fixture
def state():
    """With a cost of 800, and a bound of 0."""
    state = state_of(CASE, gap=0)
    state.improver.exact_cost(rows("0", "1"))
    state.run.bound = 0.0
    return state


def names(state):
    return [stage.stage for stage in state.run.stages]


def test_a_repeat_ends_once_the_gap_is_proven(state):
    Repeat([Raise("a", 200), Raise("b", 100)], Budget(steps=9)).perform(state)
    assert names(state) == ["a", "b", "a", "b", "a"]


def test_a_stage_that_closes_nothing_drops_out_of_a_repeat(state):
    Repeat([Raise("idle", 0), Raise("good", 100)], Budget(steps=4, patience=2)).perform(state)
    assert names(state) == ["idle", "good", "idle", "good", "good", "good"]


def test_a_condition_is_asked_once_for_all_its_steps(state):
    steps = When(lambda state: state.run.bound < 50, [Raise("a", 100), Raise("b", 100)])
    steps.perform(state)
    steps.perform(state)
    assert names(state) == ["a", "b"]


class OnlyTheDearUnit:
    def propose(self, clues):
        yield rows("1", "0")


@pytest.mark.parametrize(("settings", "cost"), [({"descent": REPAIR_ONLY}, 2400), ({}, 800)])
def test_a_new_heuristic_and_a_new_list_give_a_checked_result(settings, cost):
    def recipe(chosen):
        search = Search("mine", [OnlyTheDearUnit()], **settings)
        return Method(chosen.setup, [Dual("dual", chosen.fine_dual), search])

    result = solve_by(recipe, CASE, "new", "bundle", Options())
    assert result.stages["stage"].tolist() == ["dual", "mine"]
    assert result.cost == pytest.approx(cost)
    assert ucgap.check(CASE, result).verified_bound == pytest.approx(800, abs=0.01)


class OneUnitShort:
    def propose(self, clues):
        yield rows("1")


def test_a_proposal_of_the_wrong_shape_names_its_heuristic():
    with pytest.raises(TypeError, match=r"OneUnitShort must propose .* shape \(2, 1\)"):
        Search("mine", [OneUnitShort()]).perform(state_of(CASE))
