"""Column generation and cuts on two units, worked by hand.

`a` costs 300 $ to be on and 10 $/MWh, and `b` 20 $/MWh. Each makes up to 100 MW, and 60 are asked.
The optimum is 900. The master runs 60% of `a` at full output, for 780, at a price of 13.
"""

import numpy as np
import pytest

import ucgap
from support.cases import LITERATURE, case_of, unit
from support.states import at_the_dual_optimum, state_of, texts
from ucgap.decomposition.master.case_master import CaseMaster
from ucgap.decomposition.master.column_generation import BoxStep, Goal
from ucgap.decomposition.master.pricing import Box
from ucgap.decomposition.master.separation import CutRounds, Separation
from ucgap.models.runs.budget import Budget

A = unit("a", 10, p_min_mw=40, cost={"linear": 10, "constant": 300})


def solved(*others):
    return at_the_dual_optimum(case_of([A, *others], [60])).plain


def test_the_master_finds_the_convex_hulls_optimum():
    generation = solved(unit("b", 20))
    assert generation.is_solved and generation.dual.best.value == pytest.approx(780)
    assert generation.dual.best.multipliers.on(generation.dual.relaxation) == pytest.approx([13])
    assert generation.activity()[0] == pytest.approx(60)


def test_a_cut_that_one_unit_must_be_on_closes_the_gap():
    plain = solved(unit("b", 20, cost={"linear": 20, "constant": 400}))
    separation = Separation(plain)
    separation.tighten(CutRounds())
    assert plain.dual.best.value == pytest.approx(780)  # its prices are the convex-hull ones
    assert separation.generation.dual.best.value == pytest.approx(900, abs=0.01)
    assert separation.binding()[0].on[0] == pytest.approx(separation.binding()[0].bound, abs=1e-3)


def test_no_cut_is_found_where_the_master_is_whole():
    separation = Separation(solved(unit("b", 5, must_run=True)))
    separation.tighten(CutRounds())
    assert separation.cuts == [] and separation.generation.dual.best.value == pytest.approx(300)


def master_with_answers_to(*prices):
    """Its base is the answer to a price of 0, which is to make nothing."""
    dual = state_of(case_of([A, unit("b", 20)], [60])).dual

    def answer(price):
        return dual(dual.relaxation.by_row(np.array([float(price)]))).responses

    master = CaseMaster(dual.relaxation, np.arange(2), answer(0), dual.run)
    for price in prices:
        master.add_columns_of(answer(price), None)
    return master, answer


def within(master, least, most):
    return master.solved_in_box(*Box(np.array([least], float), np.array([most], float)))


def test_a_master_without_columns_buys_the_demand_at_the_edge_of_its_box():
    master, _ = master_with_answers_to()
    solution = within(master, 5, 50)
    assert solution.objective == pytest.approx(60 * 50)
    assert master.at_edge(solution).tolist() == [True]


def test_the_master_mixes_a_unit_at_full_output_with_the_same_unit_off():
    master, _ = master_with_answers_to(15)
    solution = within(master, 5, 50)
    assert solution.objective == pytest.approx(0.6 * 1300)
    assert not master.at_edge(solution).any()
    weights = {texts(on)[0]: weight[0] for weight, on in master.combination(solution)}
    assert weights == pytest.approx({"1": 0.6, "0": 0.4})


def test_a_column_joins_only_if_it_would_save():
    master, answer = master_with_answers_to()
    assert master.add_columns_of(answer(25), within(master, 5, 15)) == 1  # a, but not b at 20
    assert master.add_columns_of(answer(25), within(master, 5, 15)) == 0


def test_a_unit_that_is_kept_on_runs_whole():
    master, _ = master_with_answers_to(15)
    master.keep_to(np.array([[True], [False]]), np.array([True, False]))
    # Its only column makes 100 MW, and the 40 too many are sold at the bottom of the box.
    assert within(master, 5, 50).objective == pytest.approx(1300 - 40 * 5)


def test_a_dual_that_its_budget_ends_goes_on_from_there():
    plain = state_of(ucgap.load("kazarlis-10")).plain
    plain.maximise(Goal(1e-9, Budget(steps=2)))
    assert plain.steps == 2 and not plain.is_solved
    plain.maximise(Goal(1e-9))
    expected = float(LITERATURE["kazarlis-10"]["dual_optimum"])
    assert plain.dual.best.value == pytest.approx(expected, abs=0.01)
    assert plain.ceiling == pytest.approx(expected, abs=0.01)


@pytest.mark.long
def test_the_price_of_a_line_that_must_overflow_gets_to_its_cost():
    """On a meshed grid. The control's box grows only after a step that was good as a whole."""
    case = ucgap.load("paper-lines").to_dict()
    for line in case["lines"]:
        line |= {"limit_mw": 0.4 * line["limit_mw"], "overflow_cost_per_mwh": 5000}
    case = ucgap.Case.from_dict(case)
    cost = ucgap.solve(case, "milp", gap=2e-4).cost
    gaps = []
    for box_step in (BoxStep(), BoxStep(steps_at_an_edge=np.inf)):
        state = state_of(case, gap=0, box_step=box_step)
        state.plain.maximise(Goal(tolerance=1e-5))
        gaps.append(1 - state.dual.best.value / cost)
    assert 0 < gaps[0] < 2e-3 < gaps[1]
