"""The whole of an Egret file as a case."""

from collections import defaultdict
from collections.abc import Container
from typing import Any

import numpy as np

from ...models.case.case import Case
from ...models.case.fields import number
from ...models.common.errors import shown
from ..foreign import REQUIRED, Section, rename_stores_apart
from ..foreign_curves import collapsed
from . import network
from .elements import Elements
from .fuel import fuel_limits
from .generators import store, thermal, warming_for_later
from .reserves import BASIC, Reserves
from .shared_ramps import SharedRamps, power_while_off

_DEFAULT_MISMATCH_COST = 1e6


def is_egret(data: dict[str, Any]) -> bool:
    return "elements" in data and "system" in data


def read_egret(data: dict[str, Any], source: str, name: str) -> Case:
    file = Elements(data, source)
    system = file.system
    mismatch = file.steady(system, "load_mismatch_cost", _DEFAULT_MISMATCH_COST)
    fields: dict[str, Any] = {
        "name": name,
        "period_minutes": 60 * file.hours,
        "base_mva": system.number("baseMVA", 100.0),
        "reserve_rule": "ramp",
        "reserve_mw": file.series(system, "reserve_requirement", 0.0),
        "shortage_cost_per_mwh": mismatch,
        "reserve_shortfall_cost_per_mwh": file.steady(
            system, "reserve_shortfall_cost", mismatch / 10
        ),
        "storage": [store(file, *element) for element in file.of("storage")],
        "lines": list(network.lines(file)),
    }
    _add_generators(file, fields)
    most = _add_loads(file, fields, mismatch)
    if np.any(fields["reserve_mw"]) and any(
        load.raw("p_price") is not None for _, load in file.of("load")
    ):
        file.remarks.add(
            "reserve_requirement",
            "Egret counts a served load with a p_price as reserve, and may cost less",
        )
    fields["links"] = list(network.links(file, most))
    fields["constraints"] = [
        *network.constraints(file, fields),
        *fuel_limits(file, fields["units"]),
    ]
    _add_reserves(file, fields, mismatch)
    rename_stores_apart(fields, file.remarks)
    outage_penalty = file.steady(system, "contingency_flow_violation_cost", mismatch / 2)
    file.root.raise_faults()
    case = network.with_contingencies(file, Case.from_dict(fields, source), outage_penalty)
    file.remarks.tell()
    file.root.ledger.tell_the_rest()
    return case


def _add_generators(file: Elements, fields: dict[str, Any]) -> None:
    fields["units"], fields["renewables"] = [], []
    for name, unit in file.of("generator"):
        if (kind := unit.raw("generator_type")) == "thermal":
            fields["units"].append(row := thermal(file, name, unit))
            fields["renewables"] += warming_for_later(file, unit, row)
        elif kind in ("renewable", "virtual"):
            series = {
                field: file.series(unit, key, 0.0)
                for field, key in (
                    ("min_mw", "p_min"),
                    ("max_mw", "p_max"),
                    ("cost_per_mwh", "p_cost"),
                )
            }
            fields["renewables"].append({"name": name, "bus": unit.raw("bus")} | series)
        else:
            unit.refuse("generator_type", f"expected thermal or renewable, found {shown(kind)}")


def _add_reserves(file: Elements, fields: dict[str, Any], mismatch: float) -> None:
    """The basic reserve becomes a product too, unless the ramp rule alone says all of it."""
    reserves, has_basic = (
        Reserves(file, fields["units"], mismatch),
        bool(np.any(fields["reserve_mw"])),
    )
    warming = power_while_off(file, fields) if has_basic else {}
    if not (reserves.products or warming):
        return
    asked, price = fields.pop("reserve_mw"), fields.pop("reserve_shortfall_cost_per_mwh")
    basic = {"name": BASIC, "requirement_mw": asked, "shortfall_cost_per_mwh": price}
    if warming:
        # In Egret that power serves demand, yet the reserve must cover its loss.
        held = {BASIC: {row["name"]: 1 for row in fields["units"]}}
        fields["constraints"].append(
            {"name": BASIC, "reserve": held, "min": asked, "violation_cost": price} | warming
        )
        basic["requirement_mw"] = 0
    fields |= {"reserve_rule": "capacity", "reserves": reserves.products + [basic] * has_basic}
    fields["constraints"] += reserves.limits()
    is_shared, units = (
        file.system.flag("reserve_ramping_constraints", False),
        dict(file.of("generator")),
    )
    for row in fields["units"]:
        sharing = reserves.held_by(row["name"]) if is_shared else {}
        fields["constraints"] += SharedRamps(file, units[row["name"]], row, has_basic).constraints(
            sharing
        )


def _shares(load: Section, buses: Container[str]) -> dict[str, float]:
    """A load stands at one bus, or is spread over several by factors."""

    def read(given: Any) -> dict[str, float]:
        factors = given.get("values") if isinstance(given, dict) else {str(given): 1}
        if not isinstance(factors, dict):
            raise ValueError(f"expected a bus or a load_distribution_factor, found {shown(given)}")
        for bus in [bus for bus in factors if bus not in buses]:
            raise ValueError(f"there is no bus {shown(bus)}")
        return {bus: number(factor) for bus, factor in factors.items()}

    return dict(load.get("bus", read, REQUIRED, {}))


def _add_loads(file: Elements, fields: dict[str, Any], mismatch: float) -> float:
    """Each bus may also dump power, at the price of shedding. Returns more MW than can be made."""
    demand = {name: np.zeros(file.periods) for name, _ in file.of("bus")}
    flexible = fields["flexible_loads"] = []
    for name, load in file.of("load"):
        shares = _shares(load, demand)
        if load.raw("p_price") is None:
            for bus, share in shares.items():
                demand[bus] += share * file.array(load, "p_load")
        elif list(shares.values()) == [1]:
            bid = {
                "max_mw": file.series(load, "p_load"),
                "value_per_mwh": file.series(load, "p_price"),
            }
            flexible.append({"name": name, "bus": next(iter(shares))} | bid)
        elif shares:
            load.refuse("bus", "a load with a p_price must stand at one bus; split it")
    for _, shunt in file.of("shunt"):
        if shunt.raw("shunt_type") == "fixed" and str(shunt.raw("bus")) in demand:
            demand[str(shunt.raw("bus"))] += shunt.number("gs", 0.0)
            # Egret counts all supply beyond the loads as reserve, and so what a shunt draws too.
            fields["reserve_mw"] = (
                collapsed(np.subtract(fields["reserve_mw"], shunt.number("gs", 0.0)).clip(min=0))
                if np.any(fields["reserve_mw"])
                else 0.0
            )
    made: defaultdict[str, Any] = defaultdict(
        float, {bus: (-mw).clip(min=0) for bus, mw in demand.items()}
    )
    for table, field in (
        ("units", "p_max_mw"),
        ("renewables", "max_mw"),
        ("storage", "discharge_mw"),
    ):
        for row in fields[table]:
            made[str(row["bus"])] += np.maximum(row[field], 0)
    for plant in [plant for plant in fields["renewables"] if np.min(plant["min_mw"]) < 0]:
        # What a negative generator draws may be shed, like any load.
        shed = {
            "max_mw": collapsed(np.maximum(np.negative(plant["min_mw"]), 0)),
            "cost_per_mwh": mismatch,
        }
        fields["renewables"].append(
            {"name": f"shed at {plant['name']}", "bus": plant["bus"]} | shed
        )
    for bus in [bus for bus in demand if made[bus].any()]:
        flexible.append(
            {
                "name": f"surplus at {bus}",
                "bus": bus,
                "max_mw": collapsed(made[bus]),
                "value_per_mwh": -mismatch,
            }
        )
    fields["buses"] = [{"name": bus, "demand_mw": mw} for bus, mw in demand.items()]
    return float(sum(np.max(mw) for mw in made.values()))
