import math

import pytest

import ucgap
from support.brute_force import best_for_system
from support.cases import SMALL, bound_of, small
from support.generate import random_case, tiny_case
from support.seeds import seeds, some
from ucgap.models.runs.options import METHODS

EXACT = ("milp", "hybrid", "branch")
MAIN = (*EXACT, "published", "alr", "cuts")
OTHERS = tuple(method for method in METHODS if method not in MAIN)


@pytest.mark.parametrize(
    "name", [name for name, row in SMALL.items() if row["status"] == "feasible"]
)
@pytest.mark.parametrize("methods", some([MAIN], [MAIN, OTHERS]), ids=["main", "others"])
def test_small_cases(name, methods):
    case, optimum = small(name), float(SMALL[name]["optimum_at_most"])
    for method in EXACT[:2] if name == "falling-offer" else methods:
        result = ucgap.solve(case, method, max_iterations=60)
        assert ucgap.check(case, result).ok
        assert bound_of(result) - 0.01 <= optimum <= result.cost + 0.01
        if method in EXACT:
            assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, abs=0.01))


@pytest.mark.parametrize("method", METHODS)
def test_the_prices_of_a_congested_loop(method):
    result = ucgap.solve(small("loop-prices"), method)
    assert result.prices.loc[1].tolist() == pytest.approx([10, 50, 90])
    assert result.flow_mw.loc[1, "a-c"] == pytest.approx(70)


def test_prices_are_per_mwh_in_short_periods():
    assert ucgap.solve(small("quarter-hours")).prices.loc[6, "system"] == pytest.approx(10)


@pytest.mark.parametrize("seed", seeds((0,), 16))
def test_bound_optimum_and_cost_are_in_order_against_brute_force(seed):
    case = tiny_case(seed)
    optimum = best_for_system(case)
    for method in METHODS:
        result = ucgap.solve(case, method, gap=1e-7, max_iterations=40)
        if optimum == math.inf:
            assert result.status == "infeasible"
            continue
        assert bound_of(result) - 1e-4 <= optimum <= result.cost + 1e-4
        if method in EXACT:
            assert result.cost == pytest.approx(optimum)


@pytest.mark.parametrize("seed", seeds((0,), 8))
def test_no_methods_bound_passes_anothers_cost(seed):
    case = random_case(seed, extended=True, units=6, periods=8)
    table = ucgap.compare(case, METHODS, gap=1e-4, max_iterations=60).table
    if table.loc["milp", "status"] == "infeasible":
        assert set(table["status"]) == {"infeasible"}
    else:
        assert table["cost"].notna().all()
        assert table["lower_bound"].drop("priority").notna().all()
        assert table["lower_bound"].max() <= table["cost"].min() * (1 + 1e-7)


def test_a_comparison_splits_the_gap_in_three():
    comparison = ucgap.compare(small("fixed-output"), ["milp", "alr"])
    assert comparison.table["cost"].tolist() == [2900, 2900]
    assert comparison.gap_parts.loc["alr"].tolist() == pytest.approx(
        [0, 0, 1260 / 2900, 1260 / 2900, 0, 0], abs=1e-3
    )


def test_a_refusal_is_one_row_of_a_comparison():
    comparison = ucgap.compare(small("falling-offer"))
    assert comparison.table["status"].tolist() == ["optimal", "no_schedule", "no_schedule"]
    assert "unit 'odd'" in comparison.notes[-1]


def test_options_are_checked_and_unused_ones_are_said():
    with pytest.raises(ucgap.InputError, match="did you mean 'time_limit'"):
        ucgap.solve(small("islands"), timelimit=3)
    assert "ignored them: penalty" in ucgap.solve(small("islands"), "milp", penalty=1).notes[0]
