"""Seeded additions to a generated case: stores, products, links, series, constraints, scenarios."""

import numpy as np

from support.generate import random_case
from ucgap import Case


def add_storage(rng, data, peak, periods):
    data["storage"] = []
    for k in range(rng.integers(1, 3)):
        power = peak * rng.uniform(0.03, 0.12)
        store = {"name": f"s{k}", "charge_mw": power, "discharge_mw": power * rng.uniform(0.7, 1.2)}
        store |= {"energy_mwh": power * rng.uniform(1, 5), "charge_efficiency": rng.uniform(0.8, 1)}
        maybe = {
            "discharge_efficiency": rng.uniform(0.85, 1),
            "loss_per_h": rng.uniform(0, 0.02),
            "inflow_mw": (power * rng.uniform(0, 0.2, periods)).tolist(),
            "min_charge_mw": power * rng.uniform(0.2, 0.9),
            "min_discharge_mw": power * rng.uniform(0.1, 0.4),
            "discharge_cost_per_mwh": rng.uniform(0, 3),
            "simultaneous": True,
        }
        store |= {field: value for field, value in maybe.items() if rng.random() < 0.3}
        ends = [{"cyclic": True}, {"initial_mwh": 0.5 * power, "final_min_mwh": 0.4 * power}, {}]
        store |= ends[rng.integers(3)]
        data["storage"].append(store | ({"bus": f"b{k}"} if "buses" in data else {}))


def add_reserves(rng, data, peak, periods):
    names = [unit["name"] for unit in data["units"]]
    for unit in data["units"]:
        unit["offline_reserve_mw"] = 0.5 * np.max(unit["p_max_mw"]) * (rng.random() < 0.25)
        unit["reserve_eligible"] = bool(rng.random() < 0.9)
    products = [
        {"name": "fast", "response_minutes": 20},
        {"name": "down", "direction": "down", "response_minutes": 30},
        {"name": "zone", "units": names[::2], "shortfall_cost_per_mwh": rng.uniform(5, 80)},
        {"name": "standing", "offline": True},
    ]
    data["reserves"] = [
        product | {"requirement_mw": (peak * rng.uniform(0.01, 0.04, periods)).tolist()}
        for product in products
        if rng.random() < 0.7
    ]


def add_links(rng, data, peak, periods):
    if "buses" in data:
        lossy = {"min_mw": 0, "efficiency": 0.95, "cost_per_mwh": 1}
        data["links"] = [
            {"name": "dc", "from_bus": "b0", "to_bus": "b1", "max_mw": 0.08 * peak},
            {"name": "tie", "from_bus": "b2", "to_bus": "b0", "max_mw": 0.05 * peak} | lossy,
        ]


def add_series(rng, data, peak, periods):
    for unit in [unit for unit in data["units"] if rng.random() < 0.5]:
        low, span = unit["p_min_mw"], unit["p_max_mw"] - unit["p_min_mw"]
        maybe = {
            "p_min_mw": low + span * rng.uniform(0, 0.15, periods),
            "p_max_mw": low + span * rng.uniform(0.75, 1, periods),
            "startup_mw": low + span * rng.uniform(0.1, 1, periods),
            "shutdown_mw": low + span * rng.uniform(0.1, 1, periods),
            "cost_factor": rng.uniform(0.7, 1.4, periods),
        }
        maybe |= {"energy_cost_per_mwh": rng.uniform(-2, 4, periods)}
        maybe |= {
            f"{way}_min_mw": np.array(low + span * rng.uniform(0, 0.2))
            for way in ("startup", "shutdown")
        }
        unit |= {field: value.tolist() for field, value in maybe.items() if rng.random() < 0.6}
    for unit in [u for u in data["units"] if isinstance(u.get("startup_mw"), float)][::2]:
        unit["startup_mw"] = [float(np.max(unit["p_max_mw"]))] + [unit["startup_mw"]] * (
            periods - 1
        )
    for line in data.get("lines", ())[::2]:
        line["limit_mw"] = (line["limit_mw"] * rng.uniform(0.85, 1.2, periods)).tolist()


def add_constraints(rng, data, peak, periods):
    units = sorted(data["units"], key=lambda unit: -np.max(unit["p_max_mw"]))
    names, sizes = [u["name"] for u in units], [float(np.max(u["p_max_mw"])) for u in units]
    hours = periods * data.get("period_minutes", 60) / 60
    rows = [
        {"start": dict.fromkeys(names[1:], 1), "max": 2, "first_period": 2},
        {
            "on": dict(zip(names, 4 * np.array(sizes), strict=True)),
            "min": 4 * 1.05 * peak * rng.uniform(0.6, 0.9),
        },
        {"output": {names[0]: 1}, "total": True, "max": sizes[0] * hours * rng.uniform(0.6, 0.9)},
        {"start": {names[-1]: 1, names[-2]: 1}, "stop": {names[1]: 1}, "total": True, "max": 1},
        {
            "output": {names[1]: 1, names[2]: 0.5},
            "max": 0.9 * sizes[1],
            "violation_cost": rng.uniform(2, 30),
        },
    ]
    if "renewables" in data:
        rows.append(
            {"output": {"wind": 1, names[0]: -0.2}, "max": 0.05 * peak, "violation_cost": 15}
        )
    if "buses" in data:
        flow = {"l0": 1, "l2": -1} | ({"dc": 1} if "links" in data else {})
        rows.append({"flow": flow, "max": 0.2 * peak, "min": -0.2 * peak})
    chosen = [row for row in rows if rng.random() < 0.5] or rows[:1]
    data["constraints"] = [row | {"name": f"rule{k}"} for k, row in enumerate(chosen)]


def add_trajectories(rng, data, peak, periods):
    for unit in [unit for unit in data["units"] if rng.random() < 0.7]:
        up, down = (np.min(unit["p_min_mw"]) * rng.random(rng.integers(3)) for _ in "ud")
        unit |= {"startup_profile_mw": up, "shutdown_profile_mw": down}
        unit["startup_cost_factor"] = rng.uniform(0, 2, periods)


def add_nested_reserves(rng, data, peak, periods):
    """After `add_storage`, its stores hold them too."""
    others = [row["name"] for table in ("storage", "renewables") for row in data.get(table, ())]
    holders = [unit["name"] for unit in data["units"]] + others
    products = [
        {"name": "best", "response_minutes": 10},
        {"name": "fair", "response_minutes": 15, "includes": ["best"], "units": holders},
        {"name": "least", "response_minutes": 20, "includes": ["fair"], "offline": True},
        {"name": "down", "direction": "down", "units": holders},
    ]
    data["reserves"] = [
        product | {"requirement_mw": k * peak * rng.uniform(0.005, 0.012, periods)}
        for k, product in enumerate(products, start=1)
    ]


def add_shortfalls(rng, data, peak, periods):
    data["shortage_cost_per_mwh"] = rng.uniform(60, 600)
    data["reserve_shortfall_cost_per_mwh"] = rng.uniform(5, 100)


def add_pockets(rng, data, peak, periods):
    """Two units and any wind move behind small radial lines. Most lines may overflow at a price."""
    largest = sorted(data["units"], key=lambda unit: -np.max(unit["p_max_mw"]))[:2]
    for k, unit in enumerate(largest):
        line = {"name": f"spur{k}", "from_bus": f"end{k}", "to_bus": unit["bus"]}
        rating = np.max(unit["p_max_mw"]) * rng.uniform(0.3, 0.9)
        data["lines"].append(line | {"reactance_pu": 0.1, "limit_mw": rating})
        data["buses"].append({"name": f"end{k}", "load_share": rng.choice([0, 0.1])})
        unit["bus"] = "end0" if rng.random() < 0.3 else f"end{k}"
    for plant in data.get("renewables", ()):
        plant["bus"] = "end0"
    for line in data["lines"]:
        if rng.random() < 0.8:
            line["overflow_cost_per_mwh"] = rng.uniform(2, 80)


def add_priced_products(rng, data, peak, periods):
    """After `add_nested_reserves`. The shortfall of the best counts toward the next."""
    for product, price in zip(data["reserves"], (90, 60, 30, 20), strict=True):
        product["shortfall_cost_per_mwh"] = price
        product["requirement_mw"] = 5 * product["requirement_mw"]
    data["reserves"][0]["shortfall_counts_toward"] = "fair"


def add_scenarios(rng, data, peak, periods):
    data["scenarios"] = []
    for k in range(rng.integers(2, 4)):
        demand = data["demand_mw"] * (rng.uniform(0.93, 1.05) + rng.normal(0, 0.01, periods))
        scenario = {"name": f"future{k}", "weight": rng.uniform(0.5, 3), "demand_mw": demand}
        if "renewables" in data:
            scenario["renewable_max_mw"] = {
                "wind": data["renewables"][0]["max_mw"] * rng.uniform(0.3, 1.5, periods)
            }
        data["scenarios"].append(scenario)


MIXED = (add_storage, add_reserves, add_links, add_series)
EVERYTHING = (*MIXED, add_constraints, add_scenarios)


def wide_case(seed, additions=MIXED, **size):
    """A generated case with ramps, and with lines and caps by its seed, and then `additions`."""
    data, rng = random_case(seed, extended=True, **size).to_dict(), np.random.default_rng(seed)
    for add in additions:
        add(rng, data, max(data["demand_mw"]), len(data["demand_mw"]))
    return Case.from_dict(data)
