"""Small random inputs over every field that a peer documents, and the peer's own optimum."""

import copy
import logging
import math
import re
import tempfile
import warnings
from pathlib import Path

import numpy as np

import ucgap
from ucgap.formats import no_effect
from ucgap.formats.ledger import Ledger

PERIODS = 4
# The list has these for where they do not count. Where they do, the other random inputs draw them.
_USED_WHERE_THEY_COUNT = re.compile(
    "type|bus|investment_period|._nom_(mod|set)|.*_initial|area|zone|reference_bus|p_cost|"
    "startup_fuel|fixed_regulation|fuel_cost|reserve_ramping_constraints|initial_.*charge_rate"
)
# Names that Egret knows, for each of our patterns.
_EGRET_EXAMPLES = {
    "*_violation": "pf_violation",
    "*_shortfall": "reserve_shortfall",
    "*_supplied": "spinning_supplied",
    "q_*": "q_min q_max q_load",
    "angle_diff_*": "angle_diff_min angle_diff_max",
    "bs_*": "bs_min bs_max",
    "gs_*": "gs_min gs_max",
    "agc_*": "agc_capable",
    "p_m??_agc": "p_min_agc",
    "non_spinning_*": "non_spinning_capacity",
    "supplemental_*": "supplemental_spinning_capacity",
    "spinning_*": "spinning_capacity",
    "*_penalty_price": "regulation_penalty_price",
    "aux_fuel_*": "aux_fuel_cost",
}


def outcome(source, peers_optimum):
    """Either agrees, or the first words of why it is refused or warned of; else it differs."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            case = ucgap.load(source)
        except ucgap.InputError as error:
            return "refused: " + error.faults[0].split(": ")[0].rpartition(", ")[2]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            optimum = peers_optimum()
        except Exception:  # whatever it raises on input that it documents
            return "the peer fails"
    cost = ucgap.solve(case, "milp", gap=1e-7, threads=1).cost
    if cost == optimum or (
        None not in (cost, optimum) and math.isclose(cost, optimum, rel_tol=1e-5, abs_tol=0.01)
    ):
        return "agrees"
    said = [str(w.message).partition(": ")[2] for w in caught if w.category is ucgap.CaseWarning]
    if causes := [
        text
        for text in said
        if "does not know" in text or "may cost" in text or "taken to be" in text
    ]:
        return f"warned: {causes[0][-60:]}"
    return f"differs: {cost} against {optimum}"


def _pypsa_value(rng, name, row):
    """A value that suits the attribute's type and name."""
    if row["type"] == "boolean":
        return not row["default"]
    if row["type"] == "string":
        return str(rng.choice(["gas", "DC", "other"]))
    if row["type"] == "int" or "_time" in name:
        return int(rng.integers(1, 4))
    if name == "sign":
        return float(rng.choice([-1, 2]))
    is_share = any(word in name for word in ("_pu", "efficiency", "ramp", "loss", "rate", "ratio"))
    size = PERIODS if "series" in row["type"] and rng.random() < 0.4 else None
    return rng.uniform(0.1, 0.9, size) if is_share else rng.uniform(1, 40, size)


def random_pypsa(seed):
    import pandas as pd
    import pypsa

    for name in ("pypsa", "linopy"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    rng, n = np.random.default_rng(seed), pypsa.Network()
    n.set_snapshots(range(PERIODS))
    n.snapshot_weightings *= float(rng.choice([1, 1, 0.5, 2]))
    carrier = rng.choice(["AC", "AC", "DC", "heat"])
    ends = [
        {"bus0": f"b{k}", "bus1": f"b{(k + 1) % 3}", "x": 0.1 + k / 9, "r": 0.2, "s_nom": 45}
        for k in range(3)
    ]
    unit = {"committable": True, "p_nom": 90, "p_min_pu": 0.2, "start_up_cost": 200}
    parts = [
        ("Carrier", "gas", {"co2_emissions": 0.2}),
        *(("Bus", f"b{k}", {"carrier": carrier}) for k in range(3)),
        ("Bus", "fuel", {"carrier": "gas"}),
        *(
            ("Load", f"d{k}", {"bus": f"b{k}", "p_set": rng.uniform(20, 80, PERIODS)})
            for k in range(3)
        ),
        *(
            ("Generator", f"peak{k}", {"bus": f"b{k}", "p_nom": 200, "marginal_cost": 300})
            for k in range(3)
        ),
        ("Generator", "coal", {"bus": "b0", "marginal_cost": 20} | unit),
        ("Generator", "gas", {"bus": "b1", "marginal_cost": 40, "carrier": "gas"} | unit),
        ("Generator", "wind", {"bus": "b2", "p_nom": 60, "p_max_pu": rng.random(PERIODS)}),
        ("Line", "l0", ends[0]),
        ("Line", "l1", ends[1]),
        ("Transformer" if carrier == "AC" and seed % 2 else "Line", "l2", ends[2]),
        (
            "Link",
            "turbine",
            {"bus0": "fuel", "bus1": "b2", "p_nom": 40, "efficiency": rng.choice([0.5, 2])},
        ),
        ("Store", "tank", {"bus": "fuel", "e_nom": rng.choice([100, np.inf]), "e_initial": 60}),
        ("StorageUnit", "battery", {"bus": "b1", "p_nom": 20}),
        ("ShuntImpedance", "shunt", {"bus": "b0", "g": 0.01}),
    ]
    limit = {"sense": "<=", "constant": rng.uniform(10, 60)}
    if (draw := rng.random()) < 0.6:
        operational = {"type": "operational_limit", "carrier_attribute": "gas"}
        parts.append(("GlobalConstraint", "limit", limit | (operational if draw < 0.2 else {})))
    if rng.random() < 0.25:
        curve = {"p_pu": [0, 0.5, 1], "marginal_cost": [0, *np.sort(rng.uniform(10, 60, 2))]}
        parts[rng.choice([11, 13])][2]["marginal_cost"] = pd.DataFrame(curve)
    for _ in range(3):
        kind, _, fields = parts[rng.integers(4, len(parts))]
        documented = n.components[kind].defaults
        inputs = documented[documented["status"].str.startswith("Input")]
        names = [name for name in inputs.index if name != "name" and not name.startswith("bus")]
        name = str(rng.choice(names))
        fields[name] = _pypsa_value(rng, name, inputs.loc[name])
    for kind, name, fields in parts:
        n.add(kind, name, **fields)
    return n


def with_what_has_no_effect(network, seed):
    """Give a value to half of the attributes that we pass over, on a network where much binds."""
    rng = np.random.default_rng(seed)
    ledger = Ledger("", no_effect.PYPSA)
    network.lines["v_ang_max"] = rng.uniform(60, 400)  # x is in ohms, at 1 kV
    network.add("Link", "both ways", bus0="b0", bus1="b2", p_nom=30, p_min_pu=-1)
    price = rng.uniform(10, 400, PERIODS)
    network.add("Generator", "trader", bus="b1", p_nom=30, p_min_pu=-1, marginal_cost=price)
    for kind in network.components:
        for name, row in kind.defaults.iterrows():
            is_passed_over = ledger.has_no_effect(kind.list_name, name)
            # Where the reader uses it, or PyPSA looks it up, it has an effect and is drawn above.
            is_used = _USED_WHERE_THEY_COUNT.fullmatch(name)
            is_there = name in kind.static and not kind.list_name.endswith("_types")
            if is_passed_over and is_there and not is_used and rng.random() < 0.5:
                kind.static[name] = np.ravel(_pypsa_value(rng, name, row))[0]
        if "discount_rate" in kind.static:  # which PyPSA asks for beside an overnight cost
            kind.static["discount_rate"] = rng.uniform(0.01, 0.1)
    return network


def egret_with_what_has_no_effect(seed):
    """Each name that we pass over is given to every element that lacks it."""
    rng = np.random.default_rng(seed)
    data = random_egret(seed)
    places = [("system", data["system"])]
    for kind, elements in data["elements"].items():
        places += [(kind, element) for element in elements.values()]
    for tables in no_effect.EGRET.values():
        for kind, element in places:
            listed = ", ".join(tables.get(key, "") for key in (kind, "*"))
            for pattern in filter(None, map(str.strip, listed.split(","))):
                for name in _EGRET_EXAMPLES.get(pattern, pattern).split():
                    if not _USED_WHERE_THEY_COUNT.fullmatch(name) and rng.random() < 0.5:
                        element.setdefault(name, round(float(rng.uniform(1, 9)), 1))
    return data


def pypsa_optimum(network):
    model = network.optimize.create_model()
    _, ending = model.solve("highs", io_api="direct", mip_rel_gap=0, output_flag=False)
    # HiGHS has no solver for a quadratic cost with binaries, which is no verdict of infeasible.
    assert ending == "optimal" or "infeasible" in ending
    return model.objective.value if ending == "optimal" else None


def random_egret(seed):
    rng = np.random.default_rng(seed)

    def series(low, high):
        return {"data_type": "time_series", "values": rng.uniform(low, high, PERIODS).tolist()}

    def either(low, high):
        return series(low, high) if rng.random() < 0.4 else rng.uniform(low, high)

    def curve(kind, price):
        if rng.random() < 0.3:
            return {
                "data_type": f"{kind}_curve",
                f"{kind}_curve_type": "polynomial",
                "values": {"0": 50, "1": price, "2": 0.02},
            }
        points = [[20, 30 * price], [60, 70 * price], [100, 120 * price]]
        return {"data_type": f"{kind}_curve", f"{kind}_curve_type": "piecewise", "values": points}

    def thermal(bus, price):
        hours, down = rng.choice([-4, -2.4, -1, 1, 2.5, 6]), int(rng.integers(1, 3))
        return {
            "generator_type": "thermal",
            "bus": bus,
            "in_service": True,
            "fuel": "G",
            "area": bus,
            "zone": "z",
            "p_min": 20,
            "p_max": 100,
            "p_cost": curve("cost", price),
            "ramp_up_60min": rng.uniform(40, 120),
            "ramp_down_60min": rng.uniform(40, 120),
            "min_up_time": int(rng.integers(1, 3)),
            "min_down_time": down,
            "initial_status": hours,
            "initial_p_output": 40 * (hours > 0).item(),
            "startup_cost": [[down, 100], [down + rng.choice([1, 1.4, 2]), 600]],
            "agc_capable": True,
            "ramp_agc": rng.uniform(0.5, 3),
            "p_min_agc": 30,
            "p_max_agc": 68,
            "fast_start": bool(rng.random() < 0.6),
            "non_spinning_capacity": rng.uniform(0, 20),
            "supplemental_start": bool(rng.random() < 0.6),
            "supplemental_non_spinning_capacity": rng.uniform(0, 20),
        }

    units = {f"g{k}": thermal("ab"[k % 2], 15 + 10 * k) for k in range(3)}
    wind = {
        "generator_type": "renewable",
        "bus": "b",
        "in_service": True,
        "p_min": 0,
        "p_max": series(0, 50),
    }
    line = {
        "from_bus": "a",
        "to_bus": "b",
        "reactance": 0.1,
        "resistance": 0,
        "charging_susceptance": 0,
        "branch_type": "line",
        "in_service": True,
        "angle_diff_min": -90,
        "angle_diff_max": 90,
    }
    lines = {
        name: line | {"rating_long_term": 30, "rating_short_term": 30, "rating_emergency": 45}
        for name in "lm"
    }
    store = {
        "bus": "a",
        "in_service": True,
        "energy_capacity": 40,
        "max_charge_rate": 15,
        "max_discharge_rate": 15,
    }
    store |= {
        f"ramp_{way}_{side}_60min": 100 for way in ("up", "down") for side in ("input", "output")
    }
    loads = {bus: {"bus": bus, "in_service": True, "p_load": series(20, 110)} for bus in "ab"}
    system = {
        "baseMVA": 100,
        "time_keys": [str(t) for t in range(PERIODS)],
        "reference_bus": "a",
        "reference_bus_angle": 0,
    }
    system |= {
        "time_period_length_minutes": int(rng.choice([60, 60, 30])),
        "load_mismatch_cost": 1000,
    }
    areas = {"a": {}, "b": {}}
    elements = {
        "bus": {bus: {"base_kv": 100} for bus in "ab"},
        "generator": units | {"w": wind},
        "branch": lines,
        "load": loads,
        "storage": {"s": store},
        "area": areas,
    }
    unit, products = (
        units[f"g{rng.integers(3)}"],
        (
            "spinning_reserve",
            "non_spinning_reserve",
            "supplemental_reserve",
            "regulation_up",
            "regulation_down",
            "flexible_ramp_up",
            "flexible_ramp_down",
        ),
    )
    # Every field that Egret's unit commitment reads, with whatever it needs beside it.
    options = [
        *(
            (system, {key: value})
            for key, value in {
                "reserve_requirement": either(5, 40),
                "reserve_shortfall_cost": 30,
                "spinning_reserve_penalty_price": 20,
                "reserve_ramping_constraints": True,
            }.items()
        ),
        (system, {f"{rng.choice(products)}_requirement": either(5, 30)}),
        (system, {"spinning_reserve_requirement": either(5, 30)}),
        (system, {f"{name}_requirement": either(3, 15) for name in products if rng.random() < 0.7}),
        (
            system,
            {
                "reserve_ramping_constraints": True,
                "reserve_requirement": either(5, 20),
                "spinning_reserve_requirement": 9,
            },
        ),
        (
            areas["a"],
            {f"{name}_requirement": either(2, 10) for name in products if rng.random() < 0.5},
        ),
        (unit, {"p_fuel": curve("fuel", 8), "fuel_cost": 2, "fuel_supply": "gas"}),
        *(
            (unit, {key: value})
            for key, value in {
                "startup_capacity": either(30, 100),
                "shutdown_capacity": either(45, 100),
                "shutdown_cost": 150,
                "non_fuel_no_load_cost": either(50, 300),
                "non_fuel_startup_cost": 200,
                "fixed_commitment": {"data_type": "time_series", "values": [None, None, None, 1]},
                "p_max": series(70, 100),
                "p_min": series(20, 30),
                "in_service": False,
                "fast_start": True,
                "must_run": True,
                "spinning_capacity": rng.choice([0, 5]).item(),
                "spinning_cost": 3,
                "non_spinning_capacity": 10,
                "supplemental_cost": 2,
                "supplemental_spinning_capacity": 4,
                "startup_curve": [15, 5],
                "shutdown_curve": [12, 4],
                "future_status": 1,
                "initial_p_min": 20,
                "initial_shutdown_capacity": 60,
                "min_up_time": 1.5,
                "agc_capable": False,
            }.items()
        ),
        (unit, {"p_fuel": curve("fuel", 8), "fuel_cost": either(1, 4)}),
        (
            unit,
            {"startup_cost": None, "startup_fuel": [[unit["min_down_time"], 50]], "fuel_cost": 3},
        ),
        (wind, {"p_cost": either(-5, 20)}),
        (wind, {"p_min": -30, "p_max": rng.choice([-10, 20]).item()}),
        (loads["a"], {"p_price": either(10, 60)}),
        (
            loads["b"],
            {"bus": {"data_type": "load_distribution_factor", "values": {"a": 0.3, "b": 0.7}}},
        ),
        (loads["b"], {"in_service": False}),
        (lines["l"], {"violation_penalty": 8}),
        (
            lines["l"],
            {"planned_outage": {"data_type": "time_series", "values": [False, True, False, False]}},
        ),
        (lines["l"], {"rating_long_term": None}),
        (
            lines["m"],
            {
                "branch_type": "transformer",
                "transformer_tap_ratio": 1.1,
                "transformer_phase_shift": 0.5,
            },
        ),
        *(
            (store, {key: value})
            for key, value in {
                "charge_efficiency": 0.8,
                "discharge_efficienty": 0.8,
                "retention_rate_60min": 0.9,
                "charge_cost": 2,
                "discharge_cost": 2,
                "min_charge_rate": 8,
                "min_discharge_rate": 8,
                "minimum_state_of_charge": 0.3,
                "initial_state_of_charge": 0.8,
                "end_state_of_charge": 0.2,
                "ramp_up_output_60min": 5,
                "initial_charge_rate": 0,
                "initial_discharge_rate": 0,
            }.items()
        ),
        (elements, {"dc_branch": {"dc": {"from_bus": "a", "to_bus": "b", "rating_long_term": 10}}}),
        (
            elements,
            {
                "interface": {
                    "i": {
                        "lines": ["l", "m"],
                        "line_orientation": [1, 1],
                        "maximum_limit": 20,
                        "minimum_limit": -20,
                    }
                }
            },
        ),
        (elements, {"contingency": {"c": {"branch_contingency": "l"}}}),
        (elements, {"shunt": {"h": {"bus": "a", "shunt_type": "fixed", "gs": 4, "bs": 0}}}),
        (
            elements,
            {
                "security_constraint": {
                    "k": {
                        "security_constraint_type": "pg",
                        "coefs": {
                            "data_type": "coefs",
                            "values": {"generator": {"g0": 1, "w": 0.5}, "storage": {"s": 1}},
                        },
                        "upper_bound": 70,
                    }
                }
            },
        ),
    ]
    for k in rng.choice(len(options), 4, replace=False):
        place, fields = options[k]
        place |= fields
        for key in [
            key for key, value in fields.items() if value is None and key == "startup_cost"
        ]:
            del place[key]
    if "fuel_supply" in unit:
        steps = [
            [off, cost / 3] for off, cost in unit.pop("startup_cost", [[unit["min_down_time"], 90]])
        ]
        unit["startup_fuel"] = steps
        elements["fuel_supply"] = {
            "gas": {"fuel_supply_type": "instantaneous", "fuel_available": series(250, 700)}
        }
    return {"system": system, "elements": elements}


def egret_optimum(data):
    import highspy
    from egret.data.model_data import ModelData
    from egret.models.unit_commitment import create_tight_unit_commitment_model

    for name in ("egret", "pyomo"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    model = create_tight_unit_commitment_model(
        ModelData(copy.deepcopy(data)),
        network_constraints="ptdf_power_flow",
        ptdf_options={"lazy": False},
    )
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    with tempfile.TemporaryDirectory() as folder:
        model.write(file := str(Path(folder) / "model.lp"))
        highs.readModel(file)
    highs.run()
    highs.resetGlobalScheduler(True)
    is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value if is_solved else None
