"""The optional tables: DC lines, interfaces, switches, storage, reserves and mpc.A."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from ..ledger import TABLES, Ledger
from ..no_effect import MATPOWER
from ..text import warn
from .generators import Entry, curve_of, price_of
from .matrices import Matrices
from .syntax import COLUMNS

# Small enough that a loop through a switch divides its flow as one with no impedance does.
_SWITCH_REACTANCE = 1e-7
_READ = (*COLUMNS, "A", "l", "u", "time_elapsed")
_USERS_COSTS = ("N", "Cw", "H", "fparm", "z0", "zl", "zu")


def network_tables(
    file: Matrices, isolated: Collection[float], lines: Mapping[int, str]
) -> Iterator[Entry]:
    """`lines` names the branches that are in service, by their row."""
    costs = file.records("dclinecost")
    for k, (row, dc) in enumerate(file.records("dcline")):
        if dc["BR_STATUS"] <= 0 or {dc["F_BUS"], dc["T_BUS"]} & set(isolated):
            continue
        price = (
            price_of(curve_of(file, *costs[k], dc["PMIN"], dc["PMAX"])) if k < len(costs) else 0.0
        )
        if price is None or (dc["LOSS1"] and dc["PMIN"] < 0):
            file.refuse(row, "a DC line needs one price, and with a LOSS1 a PMIN of at least 0")
            continue
        ends = {"name": f"DC{k + 1}", "from_bus": dc["F_BUS"], "to_bus": dc["T_BUS"]}
        yield (
            "links",
            ends
            | {
                "min_mw": dc["PMIN"],
                "max_mw": dc["PMAX"],
                "efficiency": 1 - dc["LOSS1"],
                "cost_per_mwh": price,
            },
        )
        yield from _standing_loss(f"DC{k + 1}", dc["T_BUS"], dc["LOSS0"])
    for k, (row, switch) in enumerate(file.records("switch"), start=1):
        if switch["state"] and switch["status"]:
            warn(
                f"{file.source}, {row.place}: a closed switch is read as a line of "
                f"{_SWITCH_REACTANCE:g} pu"
            )
            limit = None if switch["thermal_rating"] in (0, math.inf) else switch["thermal_rating"]
            ends = {"name": f"switch {k}", "from_bus": switch["f_bus"], "to_bus": switch["t_bus"]}
            yield "lines", ends | {"reactance_pu": _SWITCH_REACTANCE, "limit_mw": limit}
    members = [member for _, member in file.records("if.map")]
    for _, limits in file.records("if.lims"):
        own = [m["branch"] for m in members if m["interface"] == limits["interface"]]
        flow = {
            lines[abs(int(branch))]: np.sign(branch) for branch in own if abs(int(branch)) in lines
        }
        sides = {
            side: limits[key]
            for side, key in (("min", "least"), ("max", "most"))
            if math.isfinite(limits[key])
        }
        if flow and sides:
            yield (
                "constraints",
                {"name": f"interface {limits['interface']:g}", "flow": flow} | sides,
            )
    if members:
        warn(f"{file.source}: the limits of mpc.if hold here, as in MATPOWER after toggle_iflims")


def _standing_loss(name: str, bus: float, mw: float) -> Iterator[Entry]:
    if mw:
        yield "renewables", {"name": f"{name} loss", "bus": bus, "min_mw": -mw, "max_mw": -mw}


def generator_tables(file: Matrices, fields: Mapping[str, Any]) -> Iterator[Entry]:
    """Those that refer to the file's own generators, which `fields` holds."""
    for k, (_, store) in enumerate(file.records("storage"), start=1):
        if store["status"]:
            most = store["thermal_rating"] or math.inf
            row = {
                "name": f"S{k}",
                "bus": store["bus"],
                "energy_mwh": store["energy_rating"],
                "initial_mwh": store["energy"],
            }
            for way in ("charge", "discharge"):
                row |= {
                    f"{way}_mw": min(store[f"{way}_rating"], most),
                    f"{way}_efficiency": store[f"{way}_efficiency"],
                }
            yield "storage", row
            yield from _standing_loss(f"S{k}", store["bus"], store["p_loss"])
    units = {row["name"] for row in fields["units"] if "p_min_mw" in row}
    yield from _reserves(file, units)
    yield from _users_constraints(file, units)


def _reserves(file: Matrices, units: Collection[str]) -> Iterator[Entry]:
    zones, required = (
        [row.values for row in file.rows.get("reserves.zones", ())],
        file.flat("reserves.req"),
    )
    if not zones:
        return
    overlap = len({len(zone) for zone in zones}) > 1 or (np.count_nonzero(zones, axis=0) > 1).any()
    if (
        any(file.flat("reserves.cost"))
        or file.flat("reserves.qty")
        or overlap
        or len(zones) != len(required)
    ):
        warn(
            f"{file.source}: mpc.reserves is left out, as in MATPOWER without toggle_reserves; a "
            "reserve with costs, limits by unit or zones that overlap is not modelled"
        )
        return
    warn(f"{file.source}: mpc.reserves holds here, as in MATPOWER after toggle_reserves")
    for number, (zone, mw) in enumerate(zip(zones, required, strict=True), start=1):
        names = [f"G{k}" for k, is_in in enumerate(zone, start=1) if is_in and f"G{k}" in units]
        yield "reserves", {"name": f"zone {number}", "requirement_mw": mw, "units": names}


def _users_constraints(file: Matrices, units: Collection[str]) -> Iterator[Entry]:
    """l ≤ A x ≤ u, where x is the angles and outputs of a DC model, or those of an AC one."""
    buses, count, base = (
        len(file.rows.get("bus", ())),
        len(file.rows.get("gen", ())),
        file.flat("baseMVA"),
    )
    rows = file.rows.get("A", [])
    lower, upper = (
        file.flat(side) or [end] * len(rows) for side, end in (("l", -math.inf), ("u", math.inf))
    )
    for k, row in enumerate(rows):
        first = {buses + count: buses, 2 * (buses + count): 2 * buses}.get(
            len(row.values), math.inf
        )
        terms = {f"G{at - first + 1}": factor for at, factor in enumerate(row.values) if factor}
        if not (terms.keys() <= set(units) and len(lower) == len(upper) == len(rows) and base):
            file.refuse(
                row,
                "a row of mpc.A is read only if it bounds generators' real power alone, with a "
                "value of mpc.l and mpc.u",
            )
        elif terms and (
            sides := {
                s: v * base[0]
                for s, v in (("min", lower[k]), ("max", upper[k]))
                if math.isfinite(v)
            }
        ):
            yield "constraints", {"name": f"A{k + 1}", "output": terms} | sides


def account_for_the_rest(file: Matrices, has_generators: bool) -> None:
    ledger = Ledger(file.source, MATPOWER)
    ledger.given(TABLES, (f"mpc.{name}" for name, rows in file.rows.items() if rows))
    for name, rows in file.rows.items():
        if name in _USERS_COSTS and rows and has_generators:
            file.refuse(rows[0], f"mpc.{name} adds variables or costs, which are not modelled")
        elif name in ("A", "storage", "reserves.zones") and rows and not has_generators:
            warn(f"{file.source}: mpc.{name} is left out, like the file's generators")
        if name in (*_READ, *_USERS_COSTS) or name.startswith("reserves."):
            ledger.use(TABLES, f"mpc.{name}")
    ledger.tell_the_rest()
