"""Settlement: published examples, sums by hand, and money that adds up on seeded cases."""

import json

import numpy as np
import pandas as pd
import pytest

import ucgap
from support.answers import solved
from support.cases import DATA, case_of, expected, shared, unit
from support.seeds import seeds

PRICING = expected("pricing/expected.csv")
PAID_OUT = ["energy_revenue", "reserve_revenue", "congestion_rent", "reserve_rent"]


@pytest.mark.parametrize("method", ["hybrid", "milp"])
@pytest.mark.parametrize("name", PRICING)
def test_published_prices_and_uplifts(name, method):
    case = ucgap.load(DATA / "pricing" / f"{name}.json")
    result = ucgap.solve(case, method, gap=1e-9)
    prices = [float(price) for price in PRICING[name]["convex_hull_prices"].split()]
    if method == "hybrid":
        assert result.convex_hull_prices.system.tolist() == pytest.approx(prices, abs=1e-4)
    totals = ucgap.settle(case, result, "convex_hull").totals
    assert totals.load_payment == pytest.approx(np.dot(prices, case.demand_mw), rel=1e-5)
    for column, kind in (("uplift_at_those", "convex_hull"), ("uplift_at_lmp", "lmp")):
        if uplift := PRICING[name][column]:
            lost = ucgap.settle(case, result, kind).lost_opportunity.sum()
            assert lost == pytest.approx(float(uplift), abs=2e-3)


def test_a_settlement_by_hand():
    """u1 makes 35 MW at 50 $/MWh after a start of $100. u2 could make 50 MW for $600."""
    case = ucgap.load(DATA / "pricing" / "hua-baldick-1.json")
    result = ucgap.solve(case)
    at_50 = [[1750, 0, 1850, -100, 100, 100], [0, 0, 0, 0, 0, 1900]]
    at_12 = [[420, 0, 1850, -1430, 1430, 1430], [0, 0, 0, 0, 0, 0]]
    own = [50, [50], result.prices, {"system": [50]}, {"energy": 50}, {"balance": 50}]
    for prices, rows in [("lmp", at_50), ("relaxed", at_12), *((given, at_50) for given in own)]:
        table = ucgap.settle(case, result, prices)
        np.testing.assert_allclose(table.to_numpy(), rows, atol=1e-4)
    assert list(table) == [
        "energy_revenue",
        "reserve_revenue",
        "cost",
        "profit",
        "make_whole",
        "lost_opportunity",
    ]


def test_reserve_is_paid_for_all_headroom_and_the_load_buys_what_is_asked():
    case = case_of([unit("a", 10)], [70], reserve_mw=20, period_minutes=30)
    totals = ucgap.settle(case, ucgap.solve(case), {"energy": 14, "reserve": 4}).totals
    assert totals[["energy_revenue", "reserve_revenue"]].tolist() == pytest.approx([490, 60])
    assert totals[["load_reserve_payment", "reserve_rent"]].tolist() == pytest.approx([40, -20])


@pytest.mark.parametrize("seed", seeds([8, 22], 50))
def test_the_money_adds_up(seed):
    case, result = solved(seed, is_convex=seed % 2 == 0)
    at_random = pd.DataFrame(
        np.random.default_rng(seed).normal(30, 20, (case.periods, len(case.buses))),
        columns=case.bus_names,
    )
    for prices in ("lmp", "relaxed", at_random, "convex_hull"):
        table = ucgap.settle(case, result, prices)
        totals = table.totals
        assert totals.load_payment == pytest.approx(totals[PAID_OUT].sum(), rel=1e-6, abs=0.01)
        assert table.cost.sum() + totals.shortfall_cost == pytest.approx(result.cost, rel=1e-7)
    # The verifier's bound on the dual optimum is independent of all this.
    gap = result.cost - ucgap.check(case, result).dual_at_most
    error = 1e-5 * abs(result.cost)
    assert totals.lost_opportunity + totals.value_of_slack == pytest.approx(gap, abs=error)
    sources = ucgap.gap_sources(case, result)
    assert sources.to_numpy().sum() == pytest.approx(gap, abs=error)
    assert (sources > -error).all(axis=None)


@pytest.mark.parametrize("seed", [5])
def test_revenue_at_lmps_is_the_results_own_price_times_output(seed):
    case, result = solved(seed)
    revenue = ucgap.settle(case, result).energy_revenue
    for own in case.units:
        paid = result.prices[own.bus] @ result.output_mw[own.name] * case.period_minutes / 60
        assert revenue[own.name] == pytest.approx(paid)


def test_a_file_without_shadow_prices_is_priced_again():
    """Only the cheap unit holds reserve, so each of its 20 MW costs the difference of 20 $/MWh."""
    case = case_of([unit("a", 10), unit("b", 30, reserve_eligible=False)], [90], reserve_mw=20)
    result = ucgap.solve(case).to_dict()
    assert result.pop("shadow_prices")[0]["price"] == pytest.approx(20)
    assert ucgap.settle(case, result).reserve_revenue.tolist() == pytest.approx([400, 0])


def test_the_gap_is_put_down_to_the_unit_and_the_hour_that_cause_it():
    """In period 2, 35 MW are too few for the cheap block, and the dear unit must run."""
    block = unit("block", 10, p_min_mw=50, p_max_mw=50)
    case = case_of([unit("dear", 50, p_min_mw=10, p_max_mw=50), block], [50, 35, 50])
    sources = ucgap.gap_sources(case, ucgap.solve(case))
    assert sources.to_dict("list") == {"dear": pytest.approx([0, 35 * 40, 0])}
    assert ucgap.plot.gap_sources(sources).get_yticklabels()[0].get_text() == "100% dear"


@pytest.mark.long
def test_the_gap_of_a_french_grid_lies_with_large_units_behind_small_lines():
    case = ucgap.load(shared("grids/case1888rte-2017-02-01.json.gz"))
    parts = ucgap.gap_sources(case, ucgap.solve(case)).sum()
    assert parts.iloc[:5].sum() > 0.6 * parts.sum()
    for name in parts.index[:5]:
        own = case.units[name]
        limits = [line.limit_mw for line in case.lines if own.bus in (line.from_bus, line.to_bus)]
        assert min(filter(None, limits)) < own.most_mw


def test_a_curve_that_is_not_convex_is_settled_without_lost_opportunity():
    case = case_of([unit("a", 0, cost={"mw": [0, 50, 100], "value": [0, 900, 1200]})], [80])
    result = ucgap.solve(case)
    with pytest.warns(ucgap.CaseWarning, match="no lost opportunity"):
        assert ucgap.settle(case, result).loc["a", "profit"] == pytest.approx(80 * 6 - 1080)
    with pytest.raises(ucgap.InputError, match="not convex"):
        ucgap.settle(case, result, "convex_hull")


@pytest.mark.parametrize(
    ("prices", "said"),
    [
        ("hull", "unknown"),
        ([1, 2], "6 of them"),
        ({"energi": 1}, "did you mean 'energy'"),
        ({"cap": {"smoke": 1}}, "prices: no cap 'smoke'"),
        (pd.DataFrame({"b0": [1] * 6, "b1": 1}), "no column for bus"),
    ],
)
def test_bad_prices_are_named(prices, said):
    with pytest.raises(ucgap.InputError, match=said):
        ucgap.settle(*solved(5), prices)


def test_a_settlement_is_saved_with_its_totals(tmp_path):
    table = ucgap.settle(*solved(5))
    for suffix in ("csv", "xlsx", "json", "md", "tex"):
        ucgap.save(table, tmp_path / f"s.{suffix}")
    for read, name in ((pd.read_csv, "s.csv"), (pd.read_excel, "s.xlsx")):
        np.testing.assert_allclose(read(tmp_path / name, index_col="unit"), table)
    totals = json.loads((tmp_path / "s.json").read_text("utf-8"))["totals"]
    assert totals[0] == {"total": "load_payment", "amount": table.totals.load_payment}
    assert f"{table.totals.load_payment:,.2f}" in (tmp_path / "s.tex").read_text("utf-8")
