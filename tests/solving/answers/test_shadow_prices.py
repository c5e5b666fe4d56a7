"""Shadow prices against finite differences, by hand, and through every format."""

import re

import pandas as pd
import pytest

import ucgap
from support.answers import dispatched, moved, solved
from support.cases import case_of, unit
from support.seeds import seeds
from ucgap.models.runs.options import METHODS

STEP = 0.05


def eased(case, kind, name, period, amount):
    """The case's data, with one limit eased."""
    data = case.to_dict()
    if kind == "reserve":
        return data | {"reserve_mw": moved(case.reserve_mw, period, -amount, case.periods)}
    base, side = re.fullmatch(r"(.*?)(?: \((.*)\))?", name).groups()
    table = {"product": "reserves"}.get(kind, f"{kind}s")
    row = next(own for own in data[table] if own["name"] == base)
    if kind == "line":
        field = "emergency_limit_mw" if "out" in side else "limit_mw"
        row.setdefault("emergency_limit_mw", row["limit_mw"])
    else:
        field = side or "requirement_mw"
    sign = -1 if field in ("min", "requirement_mw") else 1
    row[field] = moved(row[field], period, sign * amount, case.periods)
    return data


def sloping(seed):
    """Without scenarios, in which one field is the limit of several rows."""
    return solved(seed + (seed % 5 == 3))


@pytest.mark.parametrize("seed", seeds([6, 22], 40))
def test_a_price_lies_between_the_finite_differences_on_its_two_sides(seed):
    case, result = sloping(seed)
    cost = dispatched(case.to_dict(), result).cost
    for kind, name, period, price, is_unique in result.shadow_prices.itertuples(index=False):
        period = None if pd.isna(period) else period
        step = STEP * (1 if period is None else case.period_minutes / 60)
        ends = [eased(case, kind, name, period, amount) for amount in (STEP, -STEP)]
        if min(pd.Series(ends[0].get("reserve_mw", 0))) < 0:
            continue
        easier, harder = (dispatched(data, result).cost for data in ends)
        saving = (cost - easier) / step
        charge = float("inf") if harder is None else (harder - cost) / step
        error = 0.03 + 0.003 * price
        assert saving - error <= price <= charge + error, (kind, name, period)
        if charge - saving < error:
            assert price == pytest.approx(saving, abs=2 * error)
        assert is_unique is not pd.NA


def test_those_cases_price_every_kind_of_limit():
    kinds = {kind for seed in (6, 22) for kind in sloping(seed)[1].shadow_prices.kind}
    assert kinds >= {"product", "line", "cap", "constraint"}


@pytest.mark.parametrize("seed", seeds([6], 10))
def test_a_limit_that_is_not_listed_saves_nothing(seed):
    case, result = sloping(seed)
    cost = dispatched(case.to_dict(), result).cost
    listed = {name.split(" (")[0] for name in result.shadow_prices["name"]}
    data = case.to_dict()
    for row in [row for row in data["lines"] + data["caps"] if row["name"] not in listed]:
        for field in {"limit_mw", "emergency_limit_mw", "max", "min"} & row.keys():
            row[field] = (pd.Series(row[field]) + (-1 if field == "min" else 1)).squeeze().tolist()
    assert dispatched(data, result).cost == pytest.approx(cost, abs=0.05)


def two_buses(lines=1, **fields):
    """A clean unit at 30 $/MWh beside the load, and a dirty one at 10 $/MWh behind 60 MW."""
    line = {"from_bus": "far", "to_bus": "town", "reactance_pu": 0.1, "limit_mw": 60 / lines}
    return case_of(
        [unit("dirty", 10, bus="far", rates={"co2": {"linear": 2}}), unit("clean", 30, bus="town")],
        [90, 40],
        buses=[{"name": "town", "load_share": 1}, {"name": "far"}],
        lines=[line | {"name": f"l{k}"} for k in range(lines)],
        **fields,
    )


@pytest.mark.parametrize("method", METHODS)
def test_every_method_prices_a_line_and_a_cap(method):
    capped = two_buses(caps=[{"name": "air", "quantity": "co2", "max": 150}])
    for case, row in (
        (two_buses(), ["line", "l0 (forward)", 1, pytest.approx(20), True]),
        (capped, ["cap", "air (max)", None, pytest.approx(10), True]),
    ):
        table = ucgap.solve(case, method).shadow_prices.query("price > 0").astype(object)
        assert table.where(table.notna(), None).to_numpy().tolist() == [row]


@pytest.mark.parametrize("form", ["pyomo", "outer-loop"])
@pytest.mark.parametrize("seed", seeds([6], 15))
def test_the_pyomo_dispatch_gives_the_same_prices(seed, form, monkeypatch):
    case, result = solved(seed)
    monkeypatch.setattr("ucgap.solving.solve._test_the_prices", lambda *_: None)
    other = ucgap.repair(case, result.commitment)
    again = ucgap.solve(case, "priority", dispatch=form, polish=False, start_from=other.commitment)
    if not again.commitment.equals(result.commitment):
        pytest.skip("the priority list found another commitment")
    keys = [key for key in ("scenario", "kind", "name", "period") if key in result.shadow_prices]
    both = result.shadow_prices.merge(again.shadow_prices, "outer", keys)
    both = both[both.is_unique_x.fillna(True)].fillna({"price_x": 0, "price_y": 0})
    assert both.price_y.tolist() == pytest.approx(both.price_x.tolist(), rel=0.01, abs=0.05)


def test_two_like_lines_have_no_unique_price():
    table = ucgap.solve(two_buses(lines=2)).shadow_prices
    assert table["name"].tolist() == ["l0 (forward)", "l1 (forward)"]
    assert not table.is_unique.any()
    # Each line carries half of a transfer, so the two prices together are twice the difference.
    assert table.price.sum() == pytest.approx(40)


def test_a_reserve_that_is_met_exactly_saves_nothing_when_eased():
    table = ucgap.solve(case_of([unit("a", 10)], [80], reserve_mw=20), "milp").shadow_prices
    assert table.to_numpy().tolist() == [["reserve", "system", 1, 0.0, False]]


def test_each_scenario_has_its_own_prices(tmp_path):
    scenarios = [{"name": "high", "weight": 3}, {"name": "low", "demand_mw": [50, 40]}]
    result = ucgap.solve(two_buses(scenarios=scenarios, period_minutes=30))
    row = ["high", "line", "l0 (forward)", 1, pytest.approx(20), True]
    assert result.shadow_prices.to_numpy().tolist() == [row]
    assert result.scenarios["low"].shadow_prices.empty
    assert result.emissions.co2.tolist() == pytest.approx([0.75 * 60 + 0.25 * 50, 40])
    for name in ("r.json", "r.xlsx", "r"):
        ucgap.save(result, tmp_path / name)
        loaded = ucgap.load_result(tmp_path / name)
        assert loaded.shadow_prices.to_numpy().tolist() == [row]
        assert loaded.emissions.co2.tolist() == pytest.approx(result.emissions.co2.tolist())


def test_a_rolling_run_has_the_prices_of_its_windows():
    case = two_buses(caps=[{"name": "air", "quantity": "co2", "max": 1e4}])
    case = case.with_fields(demand_mw=[40, 90, 40, 40, 90, 40])
    result = ucgap.solve(case, window_h=3, step_h=2)
    assert result.shadow_prices.period.tolist() == [2, 5]
    assert any("leave out caps" in note for note in result.notes)
    assert ucgap.settle(case, result).totals.congestion_rent == pytest.approx(2 * 60 * 20)
