"""Column generation and cuts on two units, worked by hand.

`a` costs 300 $ to be on and 10 $/MWh, and `b` 20 $/MWh. Each makes up to 100 MW, and 60 are asked.
The optimum is 900. The master runs 60% of `a` at full output, for 780, at a price of 13.
"""

import pytest

from support.cases import case_of, unit
from ucgap.decomposition.master.column_generation import BoxStep, ColumnGeneration, Goal
from ucgap.decomposition.master.separation import CutRounds, Separation
from ucgap.decomposition.stages.parts import dual_function
from ucgap.decomposition.stages.settings import Settings
from ucgap.models.problem.problem import Problem
from ucgap.models.runs.run import Run


def solved(*others):
    case = case_of(
        [unit("a", 10, p_min_mw=40, cost={"linear": 10, "constant": 300}), *others], [60]
    )
    generation = ColumnGeneration(dual_function(Problem.of(case), Settings(), Run(case)), BoxStep())
    generation.maximise(Goal(1e-9, 1e9))
    return generation


def test_the_master_finds_the_convex_hulls_optimum():
    generation = solved(unit("b", 20))
    assert generation.is_solved and generation.dual.best.value == pytest.approx(780)
    assert generation.dual.best.multipliers.on(generation.dual.relaxation) == pytest.approx([13])
    assert generation.activity()[0] == pytest.approx(60)


def test_a_cut_that_one_unit_must_be_on_closes_the_gap():
    separation = Separation(
        solved(unit("b", 20, cost={"linear": 20, "constant": 400})), CutRounds()
    )
    separation.tighten()
    assert separation.generation.dual.best.value == pytest.approx(900, abs=0.01)
    assert separation.binding()[0].on[0] == pytest.approx(separation.binding()[0].bound, abs=1e-3)


def test_no_cut_is_found_where_the_master_is_whole():
    separation = Separation(solved(unit("b", 5, must_run=True)), CutRounds())
    separation.tighten()
    assert separation.cuts == [] and separation.generation.dual.best.value == pytest.approx(300)
