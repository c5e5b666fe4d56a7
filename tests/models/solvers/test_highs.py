"""The behaviour of HiGHS that ucgap relies on."""

import threading

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import sparse

import ucgap
from support.cases import small
from support.generate import random_case
from ucgap.models.runs.base_run import Stopped
from ucgap.models.runs.run import Run
from ucgap.models.solvers.highs import Program, SolverError
from ucgap.models.solvers.pyomo_program import PyomoProgram


def covering(run=None):
    """Minimise 3x + 4y with 2x + 3y ≥ 7: 28/3 as an LP, and 10 in whole numbers."""
    program = Program(run or Run(small("islands")))
    columns = program.add_columns(np.array([3.0, 4.0]), 0, 10)
    program.add_rows(7.0, np.inf, sparse.csr_array([[2.0, 3.0]]))
    return program, columns


def test_a_dual_is_the_rise_in_cost_for_a_rise_in_the_bound():
    solution = covering()[0].solve_lp()
    assert (solution.objective, solution.duals[0]) == pytest.approx((28 / 3, 4 / 3))


def test_the_thread_count_can_change_between_solves_and_lps_still_run():
    program, columns = covering()
    for threads in (1, 2, 1):
        program.set_integer(columns)
        search = program.solve_mip(0, threads=threads)
        assert (search.objective, search.bound) == pytest.approx((10, 10))
        program.set_integer(columns, False)
        assert program.solve_lp().objective == pytest.approx(28 / 3)


def test_a_wrong_option_is_an_error():
    with pytest.raises(SolverError, match="mip_gapp"):
        covering()[0].set_options(mip_gapp=0.1)


def test_an_infeasible_model_has_no_solution_and_an_infinite_bound():
    program, columns = covering()
    program.set_column_bounds(columns, 0, 1)
    assert program.solve_lp() is None
    program.set_integer(columns)
    assert program.solve_mip(0).bound == np.inf


def test_an_interrupted_run_starts_no_solve():
    run = Run(small("islands"))
    program, _ = covering(run)
    run.interrupted = True
    with pytest.raises(Stopped):
        program.solve_lp()


def test_an_lp_can_be_solved_while_a_stopped_search_is_still_at_work(monkeypatch):
    run = Run(small("islands"))
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2), domain=pyo.Integers, bounds=(0, 10))
    model.cover = pyo.Constraint(expr=2 * model.x[0] + 3 * model.x[1] >= 7)
    model.cost = pyo.Objective(expr=3 * model.x[0] + 4 * model.x[1])
    program = PyomoProgram(model, run)
    may_end = threading.Event()
    searching = []
    run_highs = highspy.Highs.run

    def stuck_if_a_search(highs):
        assert highs not in searching
        if threading.current_thread().name == "ucgap-highs":
            searching.append(highs)
            run.interrupted = True
            return may_end.wait()
        return run_highs(highs)

    monkeypatch.setattr(highspy.Highs, "run", stuck_if_a_search)
    try:
        with pytest.raises(Stopped):
            program.solve_with_integers(program.integers)
        with run.grace():
            assert program.solve_lp().objective == pytest.approx(28 / 3)
    finally:
        may_end.set()


@pytest.mark.slow
def test_a_leftover_lp_solution_does_not_lend_the_milp_a_false_bound():
    case = random_case(3)
    bounds = ucgap.solve(case, "milp", gap=5e-3).history["lower_bound"]
    assert bounds.max() <= ucgap.solve(case, "alr").cost
