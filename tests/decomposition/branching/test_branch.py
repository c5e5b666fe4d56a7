"""Branch and price against the MILP and known optima, and its tree against tampering."""

import copy

import numpy as np
import pytest

import ucgap
from support import widen
from support.cases import case_of, unit
from support.generate import random_case
from support.seeds import seeds
from ucgap.decomposition.branching.counts import Groups
from ucgap.decomposition.branching.node import Node
from ucgap.decomposition.branching.node_solver import NodePricing, NodeSolver
from ucgap.decomposition.branching.tree import TreeSettings
from ucgap.decomposition.stages.branching import Branching, RootCuts
from ucgap.decomposition.stages.state import State
from ucgap.harness.plots.tree import branch_in_words
from ucgap.models.problem.identical import commitment_of, counted_together
from ucgap.models.problem.problem import Problem
from ucgap.models.runs.budget import Budget
from ucgap.models.runs.run import Run
from ucgap.models.verifier import verify
from ucgap.solving.choices import Choices

# From a model with one whole number for each kind of unit, written apart from this code.
KAZARLIS = {
    20: 1_123_297.43,
    40: 2_242_575.50,
    60: 3_359_955.01,
    80: 4_480_324.00,
    100: 5_597_770.34,
}


@pytest.fixture(scope="module")
def twenty():
    return ucgap.load("kazarlis-20"), ucgap.solve("kazarlis-20", "branch", gap=1e-5, threads=1)


def test_the_optimum_is_proven_by_a_tree_that_verifies(twenty):
    case, result = twenty
    assert result.cost == pytest.approx(KAZARLIS[20], rel=1e-5)
    assert result.lower_bound <= KAZARLIS[20] and result.details["leaves"] > 2
    assert ucgap.check(case, result).bound == "verified" and result.bound_solver is None


def test_threads_do_not_change_the_tree(twenty):
    case, result = twenty
    assert ucgap.solve(case, "branch", gap=1e-5, threads=2).proof == result.proof


def _tampered(proof, rng):
    proof = copy.deepcopy(proof)
    nodes = proof["tree"]
    split = nodes[rng.choice([k for k, node in enumerate(nodes) if "at_most" in node])]
    leaf = rng.choice(
        [k for k, node in enumerate(nodes) if "bound" in node and "at_most" not in node]
    )
    match rng.integers(5):
        case 0:
            del nodes[leaf]
        case 1:
            nodes.insert(rng.integers(len(nodes)), nodes.pop(nodes.index(split)))
        case 2:
            split["at_most"] += int(rng.choice([-1, 1]))
        case 3:
            split["period"] = int(rng.integers(1, 25))
        case 4:
            proof["groups"][split["group"]].pop()
    return proof


@pytest.mark.slow
def test_no_tampered_tree_proves_more_than_the_optimum(twenty):
    case, result = twenty
    bounds = [
        verify(case, _tampered(result.proof, np.random.default_rng(k))).bound for k in range(15)
    ]
    assert all(bound is None or bound <= KAZARLIS[20] for bound in bounds)
    assert sum(bound is None or bound < result.lower_bound - 1 for bound in bounds) >= 10


@pytest.mark.parametrize("seed", seeds((7,), 24))
def test_it_agrees_with_the_milp_under_ramps_lines_and_caps(seed):
    case = random_case(seed, extended=True, units=7, periods=12)
    tree, milp = (ucgap.solve(case, method, gap=1e-5) for method in ("branch", "milp"))
    assert tree.status == milp.status
    if milp.has_schedule:
        assert tree.cost == pytest.approx(milp.cost, rel=2e-5)
        assert ucgap.check(case, tree).bound == "verified"


@pytest.mark.parametrize("seed", seeds((2,), 16))
def test_with_every_feature_it_proves_the_gap_or_says_why_not(seed):
    case = widen.wide_case(seed, widen.EVERYTHING, units=5, periods=6)
    tree, milp = (ucgap.solve(case, method, gap=1e-4) for method in ("branch", "milp"))
    if not milp.has_schedule:
        assert tree.status == "infeasible"
        return
    assert tree.lower_bound <= milp.cost + 1e-6 * abs(milp.cost)
    assert ucgap.check(case, tree).bound == "verified"
    assert tree.status == "optimal" or "The search ended" in " ".join(tree.notes)


@pytest.mark.slow
def test_a_time_limit_leaves_a_schedule_and_a_proof():
    result = ucgap.solve("paper-congested", "branch", gap=0, time_limit=4)
    assert (
        result.stopped_by == "time_limit" and result.lower_bound <= 764_588.01 <= result.cost + 0.01
    )
    assert ucgap.check("paper-congested", result).bound == "verified"


def test_groups_form_where_costs_and_sizes_differ_a_little():
    units = [unit("a", 10), unit("b", 10.1, p_max_mw=98), unit("c", 10, p_max_mw=50)]
    problem = Problem.of(case_of(units, [100]))
    groups = Groups(problem, counted_together(problem), likeness=0.05)
    assert groups.names[0] == "the 98 to 100 MW units" and groups.units == [[0, 1], [2], [0], [1]]


def test_counts_are_shared_out_so_that_the_restart_is_hot():
    start = {"off_h": [1, 3], "value": [10, 500]}
    case = case_of([unit(name, 10, startup_cost=start) for name in "ab"], [100] * 5)
    on, starts = np.array([[1, 1, 1, 0, 1], [0] * 5]), np.array([[0, 0, 0, 0, 1], [0] * 5])
    shared = commitment_of(Problem.of(case).fleet, np.array([0, 0]), on, starts)
    assert sorted(shared.astype(int).tolist()) == [[0, 0, 0, 0, 0], [1, 1, 1, 0, 1]]


@pytest.mark.parametrize("seed", seeds((1,), 30))
def test_the_milp_that_counts_copies_agrees_with_one_that_tells_them_apart(seed):
    data = random_case(seed, units=3, periods=8).without_network().to_dict()
    units = [own | {"name": f"{own['name']}-{k}"} for own in data["units"] for k in range(3)]
    case = case_of(units, np.multiply(data["demand_mw"], 2.6), reserve_mw=20)
    apart = [own | {"shutdown_cost": 1e-7 * k} for k, own in enumerate(units)]
    counted, single = (
        ucgap.solve(c, "milp", gap=1e-6) for c in (case, case.with_fields(units=apart))
    )
    assert counted.status == single.status
    assert counted.cost == (single.cost and pytest.approx(single.cost, rel=3e-6))


def test_the_tree_is_drawn_with_its_branches_in_words(twenty):
    _, result = twenty
    ax = ucgap.plot.tree(result)
    assert [len(dots.get_offsets()) for dots in ax.collections] == [
        result.details["leaves"] - 1,
        result.details["leaves"],
    ]
    split = {"count": "on", "group": "the 197 MW units", "period": 9, "at_most": 2}
    assert branch_in_words(split) == "at most 2 of the 197 MW units on in period 9"


@pytest.mark.long
@pytest.mark.parametrize("units", [40, 60, 80, 100])
def test_the_kazarlis_optima(units):
    result = ucgap.solve(f"kazarlis-{units}", "branch", gap=1e-5)
    assert (
        result.status == "optimal" and result.lower_bound <= KAZARLIS[units] <= result.cost + 0.01
    )


def test_a_tree_that_has_stalled_gives_way_to_the_milp(monkeypatch):
    impatient = Budget(patience=2, least_share=10.0)
    stages = [RootCuts(TreeSettings(impatient)), Branching()]
    monkeypatch.setattr(Choices, "short_tree", stages)
    result = ucgap.solve("kazarlis-20", gap=1e-4)
    assert result.details["nodes"] == 3 and result.stages["stage"].iloc[-1] != "branching"
    assert result.cost == pytest.approx(KAZARLIS[20], rel=1e-4) and result.status == "optimal"


def test_the_rows_of_stores_and_wind_do_not_make_a_new_master_crowded():
    names = [f"wind {k}" for k in range(20)]
    case = ucgap.load("kazarlis-10").with_fields(
        renewables=[{"name": name, "max_mw": 2} for name in names],
        reserves=[{"name": "extra", "requirement_mw": 10, "units": names}],
    )
    dual = State(Problem.of(case), Run(case)).dual
    solver = NodeSolver(dual, [], NodePricing(budget=Budget(steps=1)))
    solver.solve(Node(bound=-np.inf, multipliers="{}"), cutoff=np.inf)
    assert solver.master.rows > 20 * 24 and not solver.is_crowded
