"""The tree's master on one hour, worked by hand. 60 MW are asked.

`a` costs 300 $ to be on and 10 $/MWh, and `b` 400 $ and 20 $/MWh. Each makes up to 100 MW. The root
runs 60% of `a`, for 780. With `a` on it costs 900. With `a` off, 60% of `b` costs 1,440.
"""

import pytest

from support.cases import case_of, unit
from support.states import at_the_dual_optimum
from ucgap.decomposition.branching.counts import Branch, Count
from ucgap.decomposition.branching.node import Node
from ucgap.decomposition.branching.node_solver import NodePricing, NodeSolver

A = unit("a", 10, cost={"linear": 10, "constant": 300}, initial_h=-1)
B = unit("b", 20, cost={"linear": 20, "constant": 400}, initial_h=-1)
NO_CUTOFF = 1e6


@pytest.fixture
def solver():
    dual = at_the_dual_optimum(case_of([A, B], [60])).dual
    return NodeSolver(dual, [], NodePricing(slack=0.0))


def on_a(solver, sign):
    """`a` is on at least once, or with the sign −1 at most no time."""
    group = solver.groups.units.index([0])
    return Branch(Count(term=0, group=group, period=0), sign, limit=int(sign > 0))


def solved(solver, *path):
    node = Node(bound=-float("inf"), multipliers="{}", path=path)
    return node, solver.solve(node, NO_CUTOFF)


def test_each_node_has_the_bound_of_its_own_branches_in_any_order(solver):
    for sign, bound in [(None, 780), (1, 900), (-1, 1440), (None, 780), (1, 900)]:
        node, found = solved(solver, *([on_a(solver, sign)] if sign else []))
        assert found.solution.objective == pytest.approx(bound)
        assert node.bound == pytest.approx(bound, abs=0.01)


def test_the_root_is_fractional_and_its_child_is_whole(solver):
    layout = solver.relaxation.layout
    assert solved(solver)[1].activity[layout.on].ravel() == pytest.approx([0.6, 0])
    assert solved(solver, on_a(solver, 1))[1].activity[layout.on].ravel() == pytest.approx([1, 0])


def test_trying_both_branches_gives_their_lps_and_leaves_the_node_as_it_was(solver):
    branches = [on_a(solver, -1), on_a(solver, 1)]
    for branch in branches:
        solved(solver, branch)  # so that the master has their columns
    root, _ = solved(solver)
    tried = solver.try_branches(root, branches, NO_CUTOFF)
    assert [lp for lp, _ in tried] == pytest.approx([1440, 900])
    assert solver.solve(root, NO_CUTOFF).solution.objective == pytest.approx(780)


def test_a_compacted_master_finds_its_columns_again(solver):
    _, at_the_root = solved(solver)
    solved(solver, on_a(solver, -1))
    solver.compact(at_the_root, worth_keeping=0.0)
    assert solved(solver, on_a(solver, -1))[0].bound == pytest.approx(1440, abs=0.01)


def test_a_unit_whose_start_alone_would_reach_the_cutoff_is_fixed_off(solver):
    solver.settle_root(solved(solver)[1])
    solver.fix(cutoff=900)
    assert solver.fixing["fixed"] == {"b": "0"}
    assert solver.fixed_bound == pytest.approx(780 + 400, abs=0.01)
