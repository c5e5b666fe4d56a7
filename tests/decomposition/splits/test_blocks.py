"""How the blocks of a split are solved."""

import numpy as np
import pyomo.environ as pyo
import pytest

import ucgap
from support.models import assignment, assignment_enumerated, optimum_of
from ucgap.decomposition.splits import relaxation
from ucgap.decomposition.splits.blocks import program
from ucgap.decomposition.splits.blocks.program import BlockProgram
from ucgap.decomposition.splits.parts import Parts
from ucgap.models.solvers.highs import Program


def machines(count):
    """Identical machines, each of which makes nothing or from 6 to 10."""
    model = pyo.ConcreteModel("machines")
    each = range(count)
    model.made = pyo.Var(each, bounds=(0, 10))
    model.on = pyo.Var(each, domain=pyo.Binary)
    model.most = pyo.Constraint(each, rule=lambda m, i: m.made[i] <= 10 * m.on[i])
    model.least = pyo.Constraint(each, rule=lambda m, i: m.made[i] >= 6 * m.on[i])
    model.need = pyo.Constraint(expr=sum(model.made.values()) == 43)
    model.total = pyo.Objective(expr=sum(20 * model.on[i] + model.made[i] for i in each))
    return model


def test_identical_blocks_are_solved_once_and_stay_in_highs(monkeypatch):
    asked = []
    solve = BlockProgram.solve
    monkeypatch.setattr(BlockProgram, "solve", lambda own, *a: asked.append(own) or solve(own, *a))
    model = machines(10)
    result = ucgap.solve(ucgap.decompose(model, [model.need]), "bundle")
    assert len(asked) == result.stages["sweeps"].sum() and len(set(map(id, asked))) == 1
    assert (result.lower_bound, result.cost) == pytest.approx((4.3 * 20 + 43, 5 * 20 + 43))
    # Four machines are settled on and five off, so one is left to the MILP.
    assert result.details["milp_integers"] == 1


def test_parts_that_differ_by_a_factor_are_kept_once():
    model = machines(2)
    model.line = pyo.Constraint(expr=0.3 * model.made[0] - 0.7 * model.made[1] <= 5)
    model.mixed = pyo.Constraint(expr=0.1 * model.made[0] + 0.3 * model.on[0] <= 5)
    model.again = pyo.Constraint(expr=model.made[0] + 3 * model.on[0] >= 0)
    parts = Parts(ucgap.decompose(model, ["need", "line", "mixed", "again"]))
    assert parts.block.tolist() == [0, 0, 1]
    rows = parts.milp.matrix[parts.relaxed].toarray()
    assert (parts.factors @ parts.weights).toarray() == pytest.approx(rows)


def test_a_block_gives_its_bound_and_not_its_objective(monkeypatch):
    solve = Program.solve_small_mip

    def ending_early(own, gap):
        search = solve(own, gap)
        search.objective += 50  # as if its best solution were a poor one
        search.bound -= 1
        return search

    monkeypatch.setattr(Program, "solve_small_mip", ending_early)
    monkeypatch.setattr(program, "_WHOLE", -1)  # so that no LP's answer is taken
    model = assignment(seed=3)
    result = ucgap.solve(ucgap.decompose(model, [model.assign]), "bundle")
    assert result.lower_bound == pytest.approx(
        assignment_enumerated(seed=3).best(False) - 4, abs=0.5
    )
    assert result.bound_solver == "highs" and result.proof is None


def test_rows_that_are_held_back_join_when_they_are_broken(monkeypatch):
    model = assignment(seed=3)
    model.few = pyo.Constraint(range(4), rule=lambda m, i: sum(m.x[i, :]) <= 3)
    model.apart = pyo.Constraint(
        range(4), range(2), rule=lambda m, i, j: m.x[i, j] + m.x[i, j + 1] <= 1
    )
    split = ucgap.decompose(model, [model.assign, model.few, model.apart])
    listed = ucgap.solve(split, "bundle")
    monkeypatch.setattr(relaxation, "_ALWAYS_LISTED", 0)
    held_back = ucgap.solve(split, "bundle")
    assert len(next(ucgap.iterate(split, "lr")).multipliers) < len(split.relaxed)
    assert held_back.details["dual_value"] == pytest.approx(listed.details["dual_value"], rel=2e-6)
    assert held_back.lower_bound <= optimum_of(model) + 1e-6
    assert np.isfinite(ucgap.solve(split, "alr", max_iterations=10).cost)
