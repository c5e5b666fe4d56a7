"""The benchmarks' own cases, each made from a published one by a seeded rule."""

from collections.abc import Callable
from typing import Any

import numpy as np

import ucgap


def copied(case: ucgap.Case, copies: int) -> ucgap.Case:
    """The fleet and the demand times `copies`, with each copy's running cost varied by up to 5%."""
    data, chance = case.to_dict(), np.random.default_rng(0)
    units = [
        unit
        | {"name": f"{unit['name']}-{copy}"}
        | {
            "cost": unit["cost"]
            | {"value": np.multiply(unit["cost"]["value"], chance.uniform(0.95, 1.05))}
        }
        for copy in range(copies)
        for unit in data["units"]
    ]
    scaled = _with_series(case, lambda series: np.multiply(series, copies))
    return scaled.with_fields(name=f"{case.name} x{copies}", units=units)


def extended(case: ucgap.Case, periods: int) -> ucgap.Case:
    """The series run forward and backward in turn, which leaves no jump where they meet."""
    longer = _with_series(
        case, lambda series: np.pad(series, (0, periods - len(series)), "symmetric")
    )
    return longer.with_fields(name=f"{case.name} {periods} h")


def _with_series(case: ucgap.Case, change: Callable[[Any], Any]) -> ucgap.Case:
    plants = [
        plant | {field: change(plant[field]) for field in ("min_mw", "max_mw")}
        for plant in case.to_dict().get("renewables", [])
    ]
    return case.with_fields(
        demand_mw=change(case.demand_mw), reserve_mw=change(case.reserve_mw), renewables=plants
    )


def flexible(case: ucgap.Case) -> ucgap.Case:
    """With 50 stores of a tenth of the peak in all, and three reserve products."""
    chance, demand = np.random.default_rng(0), np.array(case.demand_mw)
    stores = [
        {"name": f"store {k}", "charge_mw": mw, "discharge_mw": mw, "cyclic": True}
        | {"energy_mwh": mw * chance.uniform(2, 8), "charge_efficiency": chance.uniform(0.75, 0.92)}
        for k, mw in enumerate(demand.max() / 500 * chance.uniform(0.5, 1.5, 50))
    ]
    products = [
        {"name": "regulation up", "requirement_mw": 0.01 * demand, "response_minutes": 5},
        {"name": "spinning", "requirement_mw": 0.02 * demand, "response_minutes": 10},
        {"name": "regulation down", "requirement_mw": 0.01 * demand, "response_minutes": 5}
        | {"direction": "down"},
    ]
    name = f"{case.name}, 50 stores, 3 products"
    return case.with_fields(name=name, storage=stores, reserves=products)


def uncertain(case: ucgap.Case, count: int) -> ucgap.Case:
    """With priced shortfalls, and demand off by 2% as a whole and by 0.5% in each period."""
    chance = np.random.default_rng(0)
    errors = chance.normal(0, 0.02, (count, 1)) + chance.normal(0, 0.005, (count, case.periods))
    scenarios = [
        {"name": f"s{k}", "demand_mw": demand}
        for k, demand in enumerate(case.demand_mw * (1 + errors))
    ]
    return case.with_fields(
        name=f"{case.name}, {count} scenario{'s' * (count > 1)}",
        scenarios=scenarios if count > 1 else [],
        shortage_cost_per_mwh=2000,
        reserve_shortfall_cost_per_mwh=500,
    )
