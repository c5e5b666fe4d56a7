"""Emissions, their margins, the tax and the frontier."""

import numpy as np
import pytest

import ucgap
from support.answers import dispatched, moved, solved
from support.cases import case_of, unit
from support.seeds import seeds


def coal_and_gas(demand=(150, 60), **fields):
    coal = unit("coal", 10, rates={"co2": {"linear": 1}})
    gas = unit("gas", 22, rates={"co2": {"linear": 0.4}})
    return case_of([coal, gas], list(demand), **fields)


def test_emissions_by_hand():
    case = coal_and_gas(period_minutes=30)
    result = ucgap.solve(case, "milp")
    table = ucgap.emissions(case, result, "co2")
    assert table.to_dict("list") == {"coal": pytest.approx([50, 30]), "gas": pytest.approx([10, 0])}
    assert result.emissions.co2.tolist() == pytest.approx([60, 30])
    with pytest.raises(ucgap.InputError, match="did you mean 'co2'"):
        ucgap.emissions(case, result, "CO2")


@pytest.mark.parametrize("seed", [8])
def test_emissions_add_up_to_what_the_checker_counts(seed):
    case, result = solved(seed)
    total = ucgap.check(case, result).cap_totals["air"]
    assert ucgap.emissions(case, result, "co2").to_numpy().sum() == pytest.approx(total)
    assert result.emissions.co2.sum() == pytest.approx(total)


def test_marginal_emissions_are_those_of_the_next_mwh():
    case = coal_and_gas([150, 60, 100, 200], period_minutes=30)
    all_on = ucgap.evaluate(case, {"coal": [1] * 4, "gas": [1] * 4})
    rates = ucgap.marginal_emissions(case, all_on, "co2").system
    np.testing.assert_allclose(rates, [0.4, 1, 0.4, np.nan])


def test_units_on_quadratics_share_the_next_mwh_by_their_curvatures():
    units = [
        unit(name, 0, cost={"linear": 10, "quadratic": bend}, rates={"co2": {"linear": rate}})
        for name, bend, rate in (("a", 0.01, 1.0), ("b", 0.03, 0.2))
    ]
    case = case_of(units, [80, 100])
    rates = ucgap.marginal_emissions(case, ucgap.solve(case), "co2").system
    np.testing.assert_allclose(rates, 0.75 * 1.0 + 0.25 * 0.2, rtol=1e-6)


@pytest.mark.parametrize("seed", seeds([6], 40))
def test_marginal_emissions_agree_with_finite_differences(seed):
    case, result = solved(seed + (seed % 5 == 3))
    data = case.to_dict()
    data["demand_mw"] = None
    data["buses"] = [
        {"name": name, "demand_mw": mw.tolist()}
        for name, mw in zip(case.bus_names, case.bus_demand(), strict=True)
    ]
    if seed % 2:
        data["caps"] = data["caps"][1:]  # under its own cap, no more CO2 can be emitted
    base = dispatched(data, result)
    rates = ucgap.marginal_emissions(ucgap.Case.from_dict(data), base, "co2")
    rng = np.random.default_rng(seed)
    for bus, t in zip(rng.choice(data["buses"], 4), rng.integers(1, 7, 4).tolist(), strict=True):
        own = bus["demand_mw"]
        slopes = []
        # The dispatch follows a quadratic in steps of about 0.1 MW, so a difference needs more.
        for mw in (0.01, 1.0, 3.0, -1.0):
            bus["demand_mw"] = moved(own, t, mw, case.periods)
            if (other := dispatched(data, result)).cost is not None:
                added = other.emissions.co2.sum() - base.emissions.co2.sum()
                slopes.append(added / mw / (case.period_minutes / 60))
        bus["demand_mw"] = own
        assert np.abs(np.subtract(slopes, rates.loc[t, bus["name"]])).min() < 0.03


def test_scenarios_are_refused_by_name():
    case, result = solved(8)
    with pytest.raises(ucgap.InputError, match="marginal emissions and scenarios"):
        ucgap.marginal_emissions(case, result, "co2")
    with pytest.raises(ucgap.InputError, match="a frontier and scenarios"):
        ucgap.frontier(case, "co2")
    one = case.scenario("future0"), result.scenarios["future0"]
    assert ucgap.marginal_emissions(*one, "co2").shape == (6, len(case.buses))


@pytest.mark.parametrize("seed", seeds([8], 20))
def test_a_tax_adds_its_price_times_the_emissions_to_any_schedule(seed):
    case, result = solved(seed)
    taxed = case.with_tax("co2", 25)
    unpriced = result.to_dict() | {"cost": None, "lower_bound": None, "proof": None}
    paid = 25 * result.emissions.co2.sum()
    assert ucgap.check(taxed, unpriced).cost == pytest.approx(result.cost + paid, rel=1e-9)


@pytest.mark.parametrize("fields", [{}, {"cost_factor": 2}, {"cost_factor": [1, 1.1]}])
@pytest.mark.parametrize("method", ["milp", "bundle"])
def test_a_tax_turns_the_merit_order(method, fields):
    """At 40 $/t, gas costs 38 $/MWh, and coal 50 or more."""
    case = coal_and_gas().with_unit("coal", **fields).with_tax("co2", 40)
    result = ucgap.solve(case, method)
    factor = np.ravel(fields.get("cost_factor", 1))[0]
    assert result.cost == pytest.approx(160 * 38 + 50 * (10 * factor + 40))
    assert ucgap.check(case, result).ok


@pytest.mark.parametrize(("quantity", "price"), [("so2", 1), ("co2", -1), ("co2", "much")])
def test_a_bad_tax_is_refused(quantity, price):
    with pytest.raises(ucgap.InputError, match=quantity):
        coal_and_gas().with_tax(quantity, price)


def test_a_study_varies_the_tax(tmp_path, no_duals):
    plan = {"cases": [coal_and_gas()], "methods": ["bundle"], "folder": tmp_path, "workers": 1}
    table = ucgap.study(plan | {"variations": {"tax": {"co2": [0, 40]}}}).table
    costs = dict(zip(table["tax.co2"], table.cost, strict=True))
    assert costs == pytest.approx({0: 160 * 10 + 50 * 22, 40: 160 * 38 + 50 * 50})


def test_the_frontier_by_hand():
    """Each MWh that moves from coal to gas saves 0.6 t for $12, and 110 MWh can move."""
    case = coal_and_gas(shortage_cost_per_mwh=100)
    table = ucgap.frontier(case, "co2", points=3)
    assert table.emissions.tolist() == pytest.approx([114, 147, 180])
    assert table.cost.tolist() == pytest.approx([4020, 3360, 2700])
    assert table.lower_bound.tolist() == pytest.approx([4020, 3360, 2700], rel=1e-3)
    assert table.cap_price[1] == pytest.approx(20)
    assert all(map(ucgap.check, table.cases, table.results))
    line = ucgap.plot.frontier(case, table, "co2").get_lines()[0]
    assert line.get_xdata().tolist() == pytest.approx([114, 147, 180])


def test_a_case_with_no_choice_has_one_point():
    assert ucgap.frontier(coal_and_gas([200]), "co2").emissions.tolist() == pytest.approx([140])
