"""The verifier against hand calculations and brute force, with honest proofs and bent ones."""

import copy
import functools
import math

import numpy as np
import pytest

import ucgap
from support import widen
from support.brute_force import best_for_system
from support.cases import WIDER, case_of, unit, wider
from support.generate import tiny_case
from support.planted import planted_case
from support.seeds import some
from ucgap.models.verifier import verify

# `a` runs at 40 MW or more. The optimum is 60 × 10 + 300 = 900, from `a` alone.
TWO_UNITS = case_of(
    [unit("a", 10, p_min_mw=40, cost={"linear": 10, "constant": 300}), unit("b", 20)], [60]
)


def at_price(price, **more):
    return {"multipliers": {"balance": {"system": [price]}, **more}}


@pytest.mark.parametrize(("price", "bound"), [(0, 0), (13, 780), (15, 700), (25, -200)])
def test_the_dual_function_by_hand(price, bound):
    assert verify(TWO_UNITS, at_price(price)).bound == pytest.approx(bound, abs=2e-3)
    assert verify(TWO_UNITS, at_price(price), stated=bound).supports_stated
    assert not verify(TWO_UNITS, at_price(price), stated=bound + 2e-3).supports_stated


def test_a_negative_price_of_an_inequality_counts_as_zero():
    assert verify(TWO_UNITS, at_price(13, reserve={"system": [-5]})).bound == pytest.approx(780)


def test_a_cut_is_derived_by_hand():
    """100 a + 100 b ≥ 60 rounds to 60 a + 60 b ≥ 60. At a price of 1, `b` is paid 60 to idle."""
    cut = {"row": "balance", "balance": 1, "period": 1, "divisor": 100}
    proof = at_price(10, cut={"c": 1}) | {"cuts": {"c": cut}}
    assert verify(TWO_UNITS, proof).bound == pytest.approx(600 + 60 - 60, abs=1e-3)
    proof["cuts"]["c"]["bound"] = 1000
    assert "proof.cuts.c.bound" in verify(TWO_UNITS, proof).notes[0]


def test_a_tree_by_hand():
    """With `a` off, 20 $/MWh proves 1,200. With it on, 10 $/MWh proves the optimum."""
    branch = {"group": "a", "period": 1, "at_most": 0}
    tree = [branch, at_price(20) | {"branches": [700]}, at_price(10) | {"branches": [300]}]
    proof = {"groups": {"a": ["a"]}, "tree": tree}
    assert verify(TWO_UNITS, proof).bound == pytest.approx(900)
    assert "lacks a leaf" in verify(TWO_UNITS, proof | {"tree": tree[:2]}).notes[0]
    assert "left over" in verify(TWO_UNITS, proof | {"tree": [*tree, tree[1]]}).notes[0]
    fixing = at_price(20) | {"fixed": {"a": "1"}}
    assert verify(TWO_UNITS, {"tree": [fixing, at_price(10)]}).bound == pytest.approx(900)
    fixing = at_price(10) | {"fixed": {"a": "1"}}
    assert verify(TWO_UNITS, {"tree": [fixing, at_price(10)]}).bound == pytest.approx(600)


def test_a_curve_that_is_not_convex_is_taken_at_its_hull():
    case = case_of([unit("a", 0, cost={"mw": [0, 50, 100], "value": [0, 900, 1000]})], [50])
    assert verify(case, at_price(10)).bound == pytest.approx(500)


@pytest.mark.parametrize(
    "proof", [[], "proof", {"multipliers": 3}, at_price(math.nan), at_price(1e300), {"tree": []}]
)
def test_nonsense_is_refused_with_its_place(proof):
    bound, notes, _ = verify(TWO_UNITS, proof)
    assert bound is None
    assert notes[0].startswith("The proof gives no bound: proof")


def test_a_multiplier_of_no_row_is_named():
    bound, notes, _ = verify(TWO_UNITS, at_price(13, line={"x (forward)": [9]}))
    assert bound == pytest.approx(780)
    assert "line 'x (forward)'" in notes[0]


def bent(item, rng):
    if isinstance(item, dict):
        return {key: bent(value, rng) for key, value in item.items()}
    if isinstance(item, list):
        return [bent(value, rng) for value in item]
    if isinstance(item, str) and item.isdigit():
        return "".join(map(str, rng.integers(0, 4, len(item)))) if rng.random() < 0.3 else item
    if isinstance(item, str) or rng.random() < 0.6:
        return item
    if isinstance(item, int):
        return max(item + int(rng.integers(-1, 2)), 1)
    return item * rng.choice([0, 0.9, 1.01, 1.2, 3, 1e12]) + rng.choice([0, 1e-3, 2])


@functools.cache
def solved(name):
    return ucgap.solve(wider(name), "cuts", gap=1e-6)


FEASIBLE = [name for name, row in WIDER.items() if row["status"] == "feasible"]


@pytest.mark.parametrize("name", FEASIBLE)
def test_an_honest_proof_holds_and_no_bent_or_foreign_one_passes_the_optimum(name):
    case, rng, optimum = wider(name), np.random.default_rng(0), WIDER[name]["optimum_at_most"]
    assert ucgap.check(case, solved(name)).bound == "verified"
    proofs = [bent(solved(name).proof, rng) for _ in range(20)] + [solved(FEASIBLE[0]).proof]
    bounds = [verify(case, proof).bound for proof in proofs]
    assert sum(bound is not None for bound in bounds) > 5
    assert max(bound for bound in bounds if bound is not None) <= float(optimum) + 0.01


@pytest.mark.parametrize("seed", range(10))
def test_its_own_subproblem_agrees_with_the_compiled_one(seed):
    case, rng = tiny_case(seed), np.random.default_rng(seed)
    optimum = best_for_system(case)
    prices = {"balance": rng.uniform(0, 60, 3), "reserve": rng.uniform(0, 9, 3)}
    proof = {"multipliers": {kind: {"system": p.tolist()} for kind, p in prices.items()}}
    prices = {kind: p for kind, p in prices.items() if kind == "balance" or any(case.reserve_mw)}
    proof["multipliers"] = {kind: proof["multipliers"][kind] for kind in prices}
    value = ucgap.dual_value(case, prices)
    assert verify(case, proof, stated=value).supports_stated
    assert value - 0.05 <= verify(case, proof).bound <= value
    assert verify(case, proof).bound <= optimum


def made_up(case, rng):
    """A multiplier for every row, and cuts from every kind of row."""
    periods = case.periods * max(len(case.scenarios), 1)

    def named(names, most):
        return {name: (most * rng.random(periods) ** 4).tolist() for name in names}

    lines = [f"{line.name} ({way})" for line in case.lines for way in ("forward", "reverse")]
    lines += [name.replace(")", ", with l0 out)") for name in lines]
    rules = [f"{row.name} ({side})" for row in case.constraints for side in ("min", "max")]
    rows = [("capacity", ""), ("headroom", ""), ("balance", "")] * 2
    rows += [("line", name) for name in lines[:4]] + [("constraint", name) for name in rules]

    def now_and_then():
        extras = {
            "plus": {name: rng.uniform(0, 2) for name in lines[4:] if rng.random() < 0.2},
            "slack_at": [bus.name for bus in case.buses if rng.random() < 0.5],
            "shares_room": True,
            "keeps_shortfalls": True,
        }
        return {field: value for field, value in extras.items() if rng.random() < 0.5}

    return {
        str(k): {"row": row, "name": name, "period": int(rng.integers(periods)) + 1}
        | now_and_then()
        | {"balance": rng.choice([-1, 0.3, 1]), "divisor": rng.uniform(1, 100)}
        | {"reference": "".join(map(str, rng.integers(0, 4, len(case.units))))}
        for k, (row, name) in enumerate(rows)
    }, {"line": named(lines, 9), "constraint": named(rules, 9), "reserve": named(["system"], 9)}


@pytest.mark.parametrize("first", some((40,), range(0, 120, 40)))
def test_no_made_up_cut_or_multiplier_passes_a_planted_schedule(first):
    """A cut that the schedule broke would, at a high enough price, lift the bound above it."""
    for seed in range(first, first + 40):
        (case, cost), rng = planted_case(seed), np.random.default_rng(seed)
        cuts, multipliers = made_up(case, rng)
        prices = [{"cut": {name: 1e6}} for name in cuts] + [multipliers]
        for own in prices:
            assert verify(case, {"multipliers": own, "cuts": cuts}).bound <= cost + 1e-6, seed


def test_scenarios_and_every_other_feature_at_once():
    case = widen.wide_case(7, (*widen.EVERYTHING, widen.add_shortfalls), units=5, periods=5)
    result = ucgap.solve(case, "cuts", gap=1e-3)
    before = copy.deepcopy(result.proof)
    assert verify(case, result.proof).bound >= result.lower_bound * (1 - 1e-6)
    assert result.proof == before
