import pytest

import ucgap
from support.cases import case_of, small, unit

METHODS = pytest.mark.parametrize("method", ["milp", "alr", "bundle"])


def solved(case, method):
    result = ucgap.solve(case, method)
    assert ucgap.check(case, result).cost == pytest.approx(result.cost)
    assert result.lower_bound <= result.cost
    return result.cost, [
        (s.kind, s.where, s.period, round(s.mw, 6)) for s in result.shortfalls.itertuples()
    ]


@METHODS
def test_unserved_energy_is_paid_for_and_listed(method):
    cost, paid = solved(small("load-pocket").with_fields(shortage_cost_per_mwh=1000), method)
    assert cost == pytest.approx(100 * 10 + 150 * 50 + 15 * 1000)
    assert paid == [("energy", "b", 2, 15)]


@METHODS
def test_only_eligible_units_hold_reserve(method):
    units = [unit("a", 10), unit("b", 50, reserve_eligible=False)]
    cost, paid = solved(
        case_of(units, [90], reserve_mw=30, reserve_shortfall_cost_per_mwh=25), method
    )
    assert (cost, paid) == (pytest.approx(900 + 20 * 25), [("reserve", "system", 1, 20)])


@METHODS
def test_an_overflow_is_bought_where_it_is_cheaper_than_redispatch(method):
    case = (
        small("line-outage")
        .with_line("one", overflow_cost_per_mwh=7)
        .with_line("two", overflow_cost_per_mwh=8)
    )
    assert solved(case, method) == (
        pytest.approx(1200 + 45 * 15),
        [("line", "one", 1, 45), ("line", "two", 1, 45)],
    )


@METHODS
def test_a_flexible_load_is_served_while_it_is_worth_it(method):
    load = {"name": "pump", "max_mw": 80, "value_per_mwh": 30}
    result = ucgap.solve(
        case_of([unit("a", 10), unit("b", 50)], [40], flexible_loads=[load]), method
    )
    assert (result.cost, result.served_mw.loc[1, "pump"]) == pytest.approx((1000 - 60 * 30, 60))
    assert result.prices.loc[1, "system"] == pytest.approx(30)
