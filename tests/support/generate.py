"""Seeded random units and systems."""

import numpy as np

from ucgap import Case


def random_unit(rng, name, periods, extended, p_max=None):
    """A unit of the paper's kind or, if `extended`, with any of the other fields."""
    p_max = p_max or float(rng.choice([20, 50, 80, 120, 200, 350]) * rng.uniform(0.8, 1.2))
    p_min = p_max * rng.uniform(0.15, 0.5)
    price = rng.uniform(0.8, 1.25) * (10 + 200 / p_max**0.6)
    cost = {"quadratic": price * rng.uniform(0.02, 0.2) / p_max, "linear": price}
    cost["constant"] = price * p_max * rng.uniform(0.03, 0.2)
    if rng.random() < 0.5:
        mw = np.linspace(p_min, p_max, rng.integers(2, 5))
        value = cost["quadratic"] * mw**2 + cost["linear"] * mw + cost["constant"]
        cost = {"mw": mw.tolist(), "value": value.tolist()}
    start = price * p_max * rng.uniform(0.05, 0.8)
    longest = 1 + min(int(p_max / 40), periods // 2)
    unit = {
        "name": name,
        "p_min_mw": p_min,
        "p_max_mw": p_max,
        "cost": cost,
        "startup_cost": [
            start,
            {"alpha": start, "beta": start, "tau_h": rng.uniform(1, 8)},
            {"off_h": [1, 3, 6], "value": [start, 1.5 * start, 2 * start]},
        ][rng.integers(3)],
        "min_up_h": int(rng.integers(0, longest + 1)),
        "min_down_h": int(rng.integers(0, longest + 1)),
        "initial_h": int(rng.integers(1, 9)) * (1 if rng.random() < 0.3 + p_max / 400 else -1),
    }
    return unit | _extensions(rng, unit, periods) if extended else unit


def _extensions(rng, unit, periods):
    p_min, p_max = unit["p_min_mw"], unit["p_max_mw"]
    span = p_max - p_min
    maybe = {
        "ramp_up_mw_per_h": (0.6, span * rng.uniform(0.25, 1.1)),
        "ramp_down_mw_per_h": (0.6, span * rng.uniform(0.25, 1.1)),
        "startup_mw": (0.5, p_min + span * max(rng.uniform(-0.2, 1), 0)),
        "shutdown_mw": (0.5, p_min + span * max(rng.uniform(-0.2, 1), 0)),
        "initial_mw": (0.7 * (unit["initial_h"] > 0), p_min + span * rng.random()),
        "shutdown_cost": (0.3, p_max * rng.uniform(0, 3)),
        "must_run": (0.1 * (unit["initial_h"] > 0), True),
    }
    fields = {field: value for field, (chance, value) in maybe.items() if rng.random() < chance}
    if rng.random() < 0.2:
        first, state = rng.integers(periods // 3, periods), int(rng.random() < 0.3)
        fields["status"] = [state if first <= t < first + 3 else None for t in range(periods)]
    return fields


def random_case(seed, extended=False, units=None, periods=None):
    """A system of 5 to 15 units. The seed's last two bits decide on lines and on caps."""
    rng = np.random.default_rng([seed, extended])
    count, periods = units or int(rng.integers(5, 16)), periods or int(rng.choice([12, 24]))
    fleet = [random_unit(rng, f"g{i}", periods, extended) for i in range(count)]
    capacity = sum(unit["p_max_mw"] for unit in fleet)
    shape = 0.56 - 0.2 * np.cos(2 * np.pi * np.arange(periods) / max(periods, 12))
    demand = capacity * (shape + rng.normal(0, 0.015, periods)) * rng.uniform(0.8, 1.05)
    data = {
        "name": f"generated-{seed}",
        "units": fleet,
        "demand_mw": demand,
        "reserve_mw": demand * rng.choice([0, 0.05, 0.1]),
    }
    if extended:
        data["period_minutes"] = rng.choice([60, 60, 30])
        data["reserve_rule"] = str(rng.choice(["capacity", "ramp"]))
        wind = capacity * rng.uniform(0.02, 0.12, periods)
        data["renewables"] = [{"name": "wind", "max_mw": wind, "min_mw": 0.2 * wind}]
    if seed & 1:
        _add_network(rng, data, demand.max(), extended)
    if seed & 2:
        _add_caps(rng, data, demand.sum() * data.get("period_minutes", 60) / 60, extended)
    return Case.from_dict(data)


def _add_network(rng, data, peak, extended):
    count = int(rng.integers(3, 7))
    data["buses"] = [{"name": f"b{k}", "load_share": rng.uniform(0.3, 1)} for k in range(count)]
    for position, source in enumerate([*data["units"], *data.get("renewables", [])]):
        source["bus"] = f"b{position % count}"
    ends = [(k, (k + 1) % count) for k in range(count)] + [(0, 2)]
    data["lines"] = [
        {
            "name": f"l{k}",
            "from_bus": f"b{start}",
            "to_bus": f"b{end}",
            "reactance_pu": rng.uniform(0.05, 0.2),
            "limit_mw": peak * rng.uniform(0.12, 0.3),
        }
        for k, (start, end) in enumerate(ends)
    ]
    if extended:
        data["lines"][0]["shift_deg"] = rng.uniform(-2, 2)
        data["lines"][1]["contingency"] = True
        data["buses"][-1]["load_share"] = rng.choice([-0.1, 0.6])
        for line in data["lines"]:
            line["emergency_limit_mw"] = 1.4 * line["limit_mw"]


def _add_caps(rng, data, energy, extended):
    fleet = data["units"]
    for unit in fleet:
        rate = rng.uniform(0.7, 1.3) * (0.4 + unit["p_max_mw"] / 400)
        bend = rng.choice([0, 0.1 * rate / unit["p_max_mw"]])
        unit["rates"] = {"co2": {"linear": rate, "quadratic": bend}}
    mean_rate = np.average(
        [unit["rates"]["co2"]["linear"] for unit in fleet],
        weights=[unit["p_max_mw"] for unit in fleet],
    )
    share = rng.uniform(0.92, 1.02) if extended else rng.uniform(1.0, 1.1)
    data["caps"] = [{"name": "air", "quantity": "co2", "max": share * mean_rate * energy}]
    if extended:
        burners = fleet[:2]
        for unit in burners:
            unit["rates"]["gas"] = {"linear": 8, "constant": 5}
        least = 0.4 * sum(unit["p_max_mw"] for unit in burners) * len(data["demand_mw"])
        names = [unit["name"] for unit in burners]
        data["caps"].append(
            {"name": "contract", "quantity": "gas", "min": least, "units": names, "first_period": 2}
        )


def straightened(unit):
    """The unit without its quadratic term, as brute force needs it."""
    return unit | {"cost": {k: v for k, v in unit["cost"].items() if k != "quadratic"}}


def tiny_case(seed):
    """Three units over three periods, with linear or piecewise costs."""
    rng = np.random.default_rng(seed)
    units = [straightened(random_unit(rng, f"g{i}", 3, extended=seed % 2)) for i in range(3)]
    demand = sum(unit["p_max_mw"] for unit in units) * rng.uniform(0.35, 0.7, 3)
    return Case.from_dict(
        {
            "name": f"tiny-{seed}",
            "units": units,
            "demand_mw": demand,
            "reserve_mw": rng.choice([0, 0.1]) * demand,
            "reserve_rule": str(rng.choice(["capacity", "ramp"])),
        }
    )
