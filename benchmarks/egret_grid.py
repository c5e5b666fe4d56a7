"""One of UnitCommitment.jl's grids as Egret's model data, with the same limits and penalties."""

import gzip
import json
from typing import Any

# Egret prices every shortfall. UnitCommitment.jl's reserve is hard, so this price is prohibitive.
_RESERVE_SHORTFALL_COST = 10_000


def _series(values: Any, hours: int) -> dict[str, Any]:
    by_hour = values if isinstance(values, list) else [values] * hours
    return {"data_type": "time_series", "values": by_hour}


def _generator(unit: dict[str, Any]) -> dict[str, Any]:
    mw = unit["Production cost curve (MW)"]
    curve = list(zip(mw, unit["Production cost curve ($)"], strict=True))
    # Egret wants each start-up cost once, at the first delay that has it.
    costs = unit["Startup costs ($)"]
    starts = [
        (unit["Startup delays (h)"][costs.index(cost)], cost) for cost in dict.fromkeys(costs)
    ]
    # Egret refuses a shutdown limit below the minimum. Such a unit, which is on, can never stop.
    can_stop = unit["Shutdown limit (MW)"] >= mw[0]
    return {
        "generator_type": "thermal",
        "in_service": True,
        "fuel": "G",
        "bus": unit["Bus"],
        "p_min": mw[0],
        "p_max": mw[-1],
        "p_cost": {"data_type": "cost_curve", "cost_curve_type": "piecewise", "values": curve},
        "startup_cost": starts,
        "ramp_up_60min": unit["Ramp up limit (MW)"],
        "ramp_down_60min": unit["Ramp down limit (MW)"],
        "startup_capacity": unit["Startup limit (MW)"],
        "shutdown_capacity": max(unit["Shutdown limit (MW)"], mw[0]),
        "fixed_commitment": None if can_stop else 1,
        "min_up_time": unit["Minimum uptime (h)"],
        "min_down_time": unit["Minimum downtime (h)"],
        "initial_status": unit["Initial status (h)"],
        "initial_p_output": unit["Initial power (MW)"],
    }


def _branch(line: dict[str, Any]) -> dict[str, Any]:
    return {
        "branch_type": "line",
        "in_service": True,
        "from_bus": line["Source bus"],
        "to_bus": line["Target bus"],
        "resistance": 0.0,
        "charging_susceptance": 0.0,
        "reactance": 1 / line["Susceptance (S)"],
        "rating_long_term": line.get("Normal flow limit (MW)"),
        "rating_emergency": line.get("Emergency flow limit (MW)"),
        "violation_penalty": line.get("Flow limit penalty ($/MW)"),
    }


def model_data(path: str) -> dict[str, Any]:
    with gzip.open(path) as file:
        grid = json.load(file)
    hours = grid["Parameters"]["Time (h)"]
    buses = grid["Buses"]
    lines = grid["Transmission lines"]
    penalties = [line.get("Flow limit penalty ($/MW)", 0) for line in lines.values()]
    system = {
        "time_keys": list(range(1, hours + 1)),
        "time_period_length_minutes": 60,
        "baseMVA": 100.0,
        "reference_bus": next(iter(buses)),
        "reference_bus_angle": 0.0,
        "load_mismatch_cost": grid["Parameters"]["Power balance penalty ($/MW)"],
        "reserve_requirement": _series(grid["Reserves"]["Spinning (MW)"], hours),
        "reserve_shortfall_cost": _RESERVE_SHORTFALL_COST,
        "contingency_flow_violation_cost": max(penalties),
    }
    elements = {
        "bus": {name: {} for name in buses},
        "load": {
            name: {"bus": name, "in_service": True, "p_load": _series(bus["Load (MW)"], hours)}
            for name, bus in buses.items()
        },
        "generator": {name: _generator(unit) for name, unit in grid["Generators"].items()},
        "branch": {name: _branch(line) for name, line in lines.items()},
        "contingency": {
            name: {"branch_contingency": outage["Affected lines"][0]}
            for name, outage in grid.get("Contingencies", {}).items()
        },
    }
    return {"system": system, "elements": elements}
