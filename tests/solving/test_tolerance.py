"""One tolerance: what the checker passes is never called infeasible, and is above every bound."""

import numpy as np
import pytest

import ucgap
from support.cases import case_of, unit
from support.hairs import KINDS, met_by_a_hair
from support.seeds import seeds
from ucgap.models.checker import check_schedule
from ucgap.models.problem.problem import Problem
from ucgap.models.runs.options import METHODS
from ucgap.models.verifier import verify

EXACT = ("milp", "hybrid", "branch")
IN_TURN = [method for method in METHODS if method not in EXACT]
CHOICES = [*([kind] for kind in KINDS), list(KINDS)]


def faults_of(seed):
    case, planted = met_by_a_hair(seed, CHOICES[seed // 2 % len(CHOICES)])
    for method in (*EXACT, IN_TURN[seed % len(IN_TURN)]):
        gap = 1e-4 if method in EXACT else 0.02
        result = ucgap.solve(case, method, gap=gap, max_iterations=20, threads=1, time_limit=20)
        said = f"{seed}, {method}"
        if result.status in ("infeasible", "failed") or result.stopped_by == "solver_error":
            yield f"{said}: {result.notes}"
        elif method == "milp" and not result.has_schedule:
            yield f"{said}: no schedule"
        elif method != "priority" and result.lower_bound > planted + 1e-5 * max(abs(planted), 100):
            yield f"{said}: the bound {result.lower_bound} is above {planted}"
        if result.proof:
            found = verify(case, result.proof, stated=result.lower_bound)
            if found.bound > planted + 1e-9 * abs(planted):
                yield f"{said}: the verifier's {found.bound} is above {planted}"
            if not (found.supports_stated or result.bound_solver):
                yield f"{said}: {result.lower_bound} is false, at {found.bound}"


@pytest.mark.parametrize("seed", seeds((0, 2, 4, 8, 22, 28), 400))
def test_limits_that_are_met_only_within_the_tolerance(seed):
    assert list(faults_of(seed)) == []


@pytest.mark.parametrize("hair", [2e-6, 1.5e-5, 5e-5])
@pytest.mark.parametrize("method", EXACT)
def test_a_hair_of_demand_starts_no_dear_unit(hair, method):
    """Three units and the balance each have an allowance of 2e-5 MW or more."""
    dear = unit("dear", 50, p_min_mw=20, initial_h=-5, startup_cost=5000)
    case = case_of([unit("a", 10), unit("b", 10), unit("c", 10), dear], [300 + hair])
    result = ucgap.solve(case, method, gap=1e-5)
    assert result.cost == pytest.approx(3000, abs=0.01)
    assert "by less than the checker's tolerance" in " ".join(result.notes)
    assert ucgap.check(case, result).ok


def test_more_than_a_hair_is_infeasible():
    assert ucgap.solve(case_of([unit("a", 10)], [100.001])).status == "infeasible"


def test_a_hair_at_each_bus_is_not_added_up():
    buses = [{"name": f"b{k}", "demand_mw": [1]} for k in range(50)]
    lines = [
        {"name": f"l{k}", "from_bus": "b0", "to_bus": f"b{k}", "reactance_pu": 0.1}
        for k in range(1, 50)
    ]
    data = {"buses": buses, "lines": lines, "units": [unit("a", 10, bus="b0")]}
    result = ucgap.solve(case := ucgap.Case.from_dict(data), "priority").to_dict()
    result["output_mw"]["a"] = [50 - 50 * 9e-6]
    short = {"kind": "energy", "period": 1, "mw": 9e-6, "cost": 0}
    result["shortfalls"] = [short | {"where": bus["name"]} for bus in buses]
    assert ucgap.check(case, result).violations[0].constraint == "balance (too little supply)"


def stiff_network(seed):
    """One cheap unit serves all, with every line at its limit, with and without an outage."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(4, 12))
    ends = [(k, (k + 1) % count) for k in range(count)]
    ends += [rng.choice(count, 2, replace=False) for _ in range(rng.integers(5))]
    ends.append((count, 0))  # the radial line of the units' bus
    lines = [
        {"name": f"l{k}", "from_bus": f"b{a}", "to_bus": f"b{b}", "reactance_pu": x}
        for k, ((a, b), x) in enumerate(zip(ends, 10 ** rng.uniform(-6, 0, len(ends)), strict=True))
    ]
    demand = np.append(rng.uniform(0, 100 / count, count), 0)
    buses = [{"name": f"b{k}", "demand_mw": [demand[k]]} for k in rng.permutation(count + 1)]
    units = [unit("a", 10, bus=f"b{count}"), unit("b", 400, bus=f"b{count}")]
    case = ucgap.Case.from_dict({"buses": buses, "lines": lines, "units": units})
    output = np.array([[demand.sum()], [0]])
    schedule = Problem.of(case).schedule(output > 0, output, np.zeros(0))
    for field, kept in (("limit_mw", lines), ("emergency_limit_mw", lines[1:])):
        flows = check_schedule(case.with_fields(lines=kept), schedule).flow_mw
        for line, flow in zip(kept, flows[:, 0].tolist(), strict=True):
            line[field] = abs(flow)
    lines[0]["contingency"] = True
    return case.with_fields(lines=lines), 10 * demand.sum()


@pytest.mark.parametrize("seed", seeds((0, 1, 2, 3), 200))
def test_no_multiplier_verifies_above_the_optimum_on_a_stiff_network(seed):
    case, optimum = stiff_network(seed)
    states = [f"({way}{out})" for way in ("forward", "reverse") for out in ("", ", with l0 out")]
    for name in (f"{line.name} {state}" for line in case.lines for state in states):
        for size in (1e3, 1e9, 1e15):
            prices = {"balance": {"system": 10}, "line": {name: size}}
            found = verify(case, {"multipliers": prices}, stated=optimum + 0.01)
            assert found.bound <= optimum and not found.supports_stated


def test_a_deep_tree_is_verified_or_refused_by_its_depth(monkeypatch):
    case = case_of([unit("a", 10)], [50])
    branch = {"group": "a", "period": 1, "at_most": 0}
    leaf = {"multipliers": {"balance": {"system": 10}}}
    proof = {"groups": {"a": ["a"]}, "tree": [branch] * 300 + [leaf] * 301}
    assert verify(case, proof).bound == pytest.approx(500)
    monkeypatch.setattr("ucgap.models.common.size_limits.TREE_DEPTH", 299)
    assert "is over 299 branches deep" in verify(case, proof).notes[0]
