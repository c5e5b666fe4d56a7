"""The upper bound on the dual optimum: honest mixes verify, and changed ones never undercut."""

import copy
from functools import cache

import numpy as np
import pytest

import ucgap
from support.answers import solved
from support.cases import LITERATURE, case_of, unit
from support.seeds import seeds, some

WITH_A_DUAL = ["paper-single-node", "paper-congested", "paper-co2"]


@cache
def ten_units():
    return ucgap.solve("kazarlis-10", "bundle", dual_tolerance=1e-7)


def test_the_dual_optimum_of_ten_units_is_bracketed_to_a_dollar():
    check = ucgap.check("kazarlis-10", ten_units())
    assert 0 <= check.dual_at_most - check.dual_at_least <= 1
    known = float(LITERATURE["kazarlis-10"]["dual_optimum"])
    assert check.dual_at_most == pytest.approx(known, abs=1)


@pytest.mark.parametrize("name", some([], WITH_A_DUAL))
def test_the_bracket_holds_the_dual_optimum_of_an_independent_model(name):
    check = ucgap.check(name, ucgap.solve(name, "bundle", gap=0.01, dual_tolerance=1e-8))
    known = float(LITERATURE[name]["dual_optimum"])
    assert (check.dual_at_least, check.dual_at_most) == pytest.approx((known, known), 1e-4, 0.02)


@pytest.mark.parametrize("method", ["alr", "lr", "cuts", "branch", "hybrid"])
def test_every_method_with_a_dual_proves_it(method):
    """The hull of the block costs 10 $/MWh, so the dual optimum is 350 where the cost is 1,750."""
    case = case_of([unit("dear", 50), unit("block", 10, p_min_mw=50, p_max_mw=50)], [35])
    check = ucgap.check(case, ucgap.solve(case, method, dual_tolerance=1e-8))
    assert (check.dual_at_least, check.dual_at_most) == pytest.approx((350, 350), abs=0.01)
    assert ucgap.check(case, ucgap.solve(case, method)).dual_at_most is None


@pytest.mark.parametrize("seed", seeds([8, 22], 50))
def test_a_mix_with_every_feature_verifies(seed):
    case, result = solved(seed, is_convex=seed % 2 == 0)
    check = ucgap.check(case, result)
    assert check.dual_at_most == pytest.approx(result.details["dual_at_most"], rel=1e-6)
    assert check.dual_at_least <= check.dual_at_most <= result.cost * (1 + 1e-6)


def changed_at_random(dual, rng):
    owners = [columns for kind in ("units", "resources") for columns in dual[kind].values()]
    columns = owners[rng.choice(len(owners), p=np.divide(n := [*map(len, owners)], sum(n)))]
    column = columns[rng.integers(len(columns))]
    size = 10.0 ** rng.integers(-3, 1)
    match rng.integers(5):
        case 0:
            column["weight"] *= 1 - size
        case 1:  # the weights still add up to 1
            columns[0]["weight"] += size * column["weight"]
            column["weight"] *= 1 - size
        case 2:
            on = column.get("on", "")
            t = rng.integers(len(on) or 1)
            column["on"] = on[:t] + "0" + on[t + 1 :]
        case 3:
            name = rng.choice(list(column["tables"]))
            series = column["tables"][name]
            for key in range(len(series)) if isinstance(series, list) else series:
                series[key] *= 1 - size
        case 4:
            column["held_mw"] = {}
            del columns[1:]


@pytest.mark.parametrize("seed", seeds([6], 12))
def test_a_changed_mix_does_not_verify_below_the_dual_optimum(seed):
    case, result = solved(seed) if seed % 5 else (ucgap.load("kazarlis-10"), ten_units())
    honest = ucgap.check(case, result).dual_at_most
    rng = np.random.default_rng(seed)
    bare = result.to_dict() | {"lower_bound": None, "proof_bound": None}
    refused = 0
    for _ in range(25):
        dual = copy.deepcopy(result.proof["dual"]) | {"multipliers": {}}
        changed_at_random(dual, rng)
        check = ucgap.check(case, bare | {"proof": {"multipliers": {}, "dual": dual}})
        refused += check.dual_at_most is None
        assert check.dual_at_most is None or check.dual_at_most >= honest - 2e-7 * abs(honest)
    assert refused >= 10


@pytest.mark.parametrize(
    ("units", "said"),
    [
        ({"a": [{"weight": 0.5, "on": "1", "tables": {"output_mw": 70}}]}, "do not add up"),
        ({"a": [{"weight": 1, "on": "1", "tables": {"output_mw": 35}}]}, "minimum output"),
        ({"a": [{"weight": 1, "on": "0"}]}, "too little supply"),
        ({"a": [{"weight": 1, "on": "00"}]}, "has 2 decisions"),
        ({"a": [{"weight": -1}]}, "proof.dual.units.a.0.weight"),
    ],
)
def test_a_false_mix_is_named_and_leaves_the_lower_bound_standing(units, said):
    case = case_of([unit("a", 10, p_min_mw=50), unit("b", 50)], [35])
    result = ucgap.solve(case, "bundle").to_dict()
    result["proof"]["dual"] = {"units": units | {"b": [{"weight": 1, "on": "0"}]}}
    check = ucgap.check(case, result)
    assert (check.bound, check.dual_at_most) == ("verified", None)
    assert said in check.bound_notes[-1]
