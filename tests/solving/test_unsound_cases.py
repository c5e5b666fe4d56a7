"""Small cases on which it is easy to say something false. expected.csv has the right values."""

import csv

import pytest

import ucgap
from support.cases import DATA, wider
from support.planted import planted_schedule
from support.seeds import seeds, some
from ucgap.decomposition.master import exact_dual
from ucgap.models.runs.options import Options
from ucgap.solving.multipliers import dual_optimum

with open(DATA / "unsound" / "expected.csv", encoding="utf-8") as file:
    EXPECTED = {row["case"]: row for row in csv.DictReader(file)}
OPTIMA = {name: float(row["optimum"]) for name, row in EXPECTED.items() if row["optimum"]}
DUALS = {name: float(row["dual_optimum"]) for name, row in EXPECTED.items() if row["dual_optimum"]}


def unsound(name):
    return ucgap.load(DATA / "unsound" / f"{name}.json")


@pytest.mark.parametrize("name", OPTIMA)
def test_each_method_finds_the_optimum_and_no_bound_passes_it(name):
    case = unsound(name)
    for method in ("hybrid", "milp", "branch", "cuts"):
        result = ucgap.solve(case, method, gap=1e-5)
        verdict = ucgap.check(case, result)
        assert verdict.ok and result.cost == pytest.approx(OPTIMA[name], abs=0.01), method
        assert result.lower_bound <= OPTIMA[name] + 1e-6
        assert method == "milp" or verdict.verified_bound <= OPTIMA[name]


def test_a_name_with_two_meanings_is_refused():
    assert EXPECTED.keys() - OPTIMA.keys() == {"same-name"}
    with pytest.raises(ucgap.InputError, match=r"could mean unit .* or store"):
        unsound("same-name")


@pytest.mark.parametrize(
    ("name", "multipliers"),
    [
        ("stiff-network", {"balance": {"system": 10}, "line": {"ab (forward)": 1e15}}),
        ("cancelling-rate", {"cap": {"c (max)": 1e15}}),
    ],
)
def test_a_huge_multiplier_forges_no_bound(name, multipliers):
    case = unsound(name)
    forged = ucgap.solve(case, "priority").to_dict() | {"proof": {"multipliers": multipliers}}
    assert ucgap.check(case, forged).verified_bound <= OPTIMA[name]
    assert ucgap.check(case, forged | {"lower_bound": OPTIMA[name]}).bound == "false"


def test_a_derived_bound_above_the_cost_is_false(monkeypatch):
    case = unsound("cancelling-rate")
    result = ucgap.solve(case, "bundle")
    monkeypatch.setattr("ucgap.models.verifier.tree.Region.bound", lambda *_: 1024.0)
    verdict = ucgap.check(case, result)
    assert (verdict.bound, verdict.violations[0].constraint) == ("false", "derived lower bound")


@pytest.mark.parametrize("dispatch", ["arrays", "pyomo"])
def test_the_optimal_commitment_is_dispatched_at_the_optimum(dispatch):
    data = unsound("dispatch-misses").to_dict()
    best = ucgap.solve(ucgap.Case.from_dict(data), "milp", gap=1e-6).commitment
    for unit in data["units"]:
        unit["status"] = best[unit["name"]].tolist()
    result = ucgap.solve(ucgap.Case.from_dict(data), "priority", dispatch=dispatch)
    assert result.cost == pytest.approx(OPTIMA["dispatch-misses"])


@pytest.mark.parametrize("methods", ["milp,bundle", "milp,lr(max_iterations=3)"])
@pytest.mark.parametrize("name", [*DUALS, "store-one-way"])
def test_the_duality_gap_is_that_of_the_exact_subproblems(name, methods):
    case = unsound(name) if name in DUALS else wider(name)
    gap = 1 - DUALS[name] / OPTIMA[name] if name in DUALS else 0
    assert ucgap.compare(case, methods, gap=1e-6).duality_gap == pytest.approx([gap] * 2, abs=1e-5)


@pytest.mark.parametrize("options", some([{}], [{}, {"subproblem": "pyomo"}]))
@pytest.mark.parametrize("name", DUALS)
def test_the_uplift_at_convex_hull_prices_is_the_duality_gap(name, options):
    result = ucgap.solve(case := unsound(name), "bundle", **options)
    total = ucgap.uplift(case, result)["convex_hull"].sum()
    assert total == pytest.approx(OPTIMA[name] - DUALS[name], abs=0.01)


def test_a_relaxed_dual_does_not_claim_that_no_bound_is_higher():
    result = ucgap.solve(unsound("regulation-range"), "bundle")
    notes = " ".join(result.notes)
    assert "No Lagrangian bound" not in notes and "the range for regulation" in notes
    assert result.details["dual_at_most"] == pytest.approx(DUALS["regulation-range"], abs=0.01)


def test_where_exact_subproblems_are_too_slow_the_range_is_wide_and_says_why(monkeypatch):
    monkeypatch.setattr(exact_dual, "_MOST_IN_BLOCKS", 0)
    case = unsound("regulation-range")
    comparison = ucgap.compare(case, "milp,bundle")
    assert comparison.duality_gap == pytest.approx([0, 1 - 3900 / 5500], abs=1e-5)
    assert "The range is wide because" in comparison.verdict
    assert "may not be the exact ones" in " ".join(comparison["bundle"].notes)
    with pytest.warns(ucgap.CaseWarning, match="may be too high"):
        ucgap.uplift(case, comparison["bundle"])


@pytest.mark.parametrize("seed", seeds((2,), 200))
def test_the_exact_dual_is_pinned_down_and_leaves_no_negative_uplift(seed):
    """A real schedule gives each unit no more than its best, so no entry is below 0."""
    case, _ = planted_schedule(seed, richness=0.5)
    result = ucgap.solve(case, "milp", gap=1e-7)
    low, high = dual_optimum(case, Options())
    scale = max(abs(result.cost), 100)
    assert high - 1e-5 * scale <= low <= result.cost + 1e-6 * scale
    uplift = ucgap.uplift(case, result)["convex_hull"]
    assert uplift.min() >= -1e-6 * scale
    assert uplift.sum() == pytest.approx(result.cost - low, abs=1e-5 * scale)
