"""The whole of a folder as a case."""

import datetime
import re
from pathlib import Path
from typing import Any

import numpy as np

from ...models.case.case import Case
from ...models.common.errors import InputError, shown
from ..foreign_curves import collapsed
from ..text import warn
from .folder import Folder, Record
from .thermal import place, thermal

_SHORTAGE_COST, _RESERVE_SHORTFALL_COST = 10_000, 1_000
_ASSUMED = {
    "start": "each thermal unit has been on for its minimum up time, at an unknown output",
    "switch": "it starts and stops at its minimum output",
    "CSP": "CSP is a store fed by its inflow, with no least output",
    "STORAGE": "the battery loses on charging and ends no lower than it began",
    "price": (
        f"shortages cost {_SHORTAGE_COST:,} $/MWh for energy and {_RESERVE_SHORTFALL_COST:,} for "
        "reserve"
    ),
}
_STORES, _RENEWABLES = ("CSP", "STORAGE"), ("WIND", "PV", "RTPV", "HYDRO", "ROR", "SYNC_COND")
# Prescient knows a product by its name, which may end in an area.
_PRODUCT, _SECONDS = (
    re.compile(r"(Spin|Reg|Flex)_(Up|Down)(?:_R(.+))?"),
    {"Spin": 600, "Reg": 300, "Flex": 1200},
)
Row = dict[str, Any]


def read_rts(path: Path, start: str | datetime.date | None, days: int | None) -> Case:
    folder = Folder(path, start, days)
    generators, buses = folder.records("gen"), folder.records("bus")
    kinds: dict[str, list[Record]] = {"thermal": [], "store": [], "renewable": []}
    for generator in generators:
        kinds[_kind(folder, generator)].append(generator)
    area = {bus.text("Bus ID"): bus.text("Area") for bus in buses}
    renewables = [row for plant in kinds["renewable"] if (row := _renewable(folder, plant))]
    can_move = {row["name"] for row in renewables if row["min_mw"] != row["max_mw"]}
    others = [g for g in kinds["renewable"] if g.text("GEN UID") in can_move] + kinds["store"]
    fields: dict[str, Any] = {
        "name": f"rts-gmlc {folder.first}",
        "shortage_cost_per_mwh": _SHORTAGE_COST,
        "units": [thermal(folder, unit) for unit in kinds["thermal"]],
        "renewables": renewables,
        "storage": [_store(folder, plant) for plant in kinds["store"]],
        "buses": _demand(folder, buses),
        "lines": [_line(branch) for branch in folder.records("branch")],
        "links": [
            _ends(dc) | {"max_mw": dc.number("MW Load")} for dc in folder.records("dc_branch")
        ],
        "reserves": [
            _product(folder, row, kinds["thermal"], others, area)
            for row in folder.records("reserves")
            if _is_for_the_day_ahead(folder, row)
        ],
    }
    has_start = _add_initial_status(folder, fields["units"])
    applies = {"start": not has_start}
    applies |= {
        kind: any(g.text("Unit Type").upper() == kind for g in generators) for kind in _STORES
    }
    *some, last = (
        said.replace("it starts", "each unit starts") if has_start else said
        for key, said in _ASSUMED.items()
        if applies.get(key, True)
    )
    assumed = (
        f"The data leave these open, so it is assumed that {'; that '.join(some)}; and that {last}."
    )
    folder.raise_faults()
    fields["description"] = f"RTS-GMLC (NREL), from its day-ahead series. {assumed}"
    case = Case.from_dict(fields, str(path))
    warn(f"{path}: {assumed}")
    folder.remarks.tell()
    folder.ledger.tell_the_rest()
    return case


def _kind(folder: Folder, generator: Record) -> str:
    """As in Egret and Prescient, any type but the known others is thermal."""
    if (kind := generator.text("Unit Type").upper()) in _STORES:
        return "store"
    if kind not in _RENEWABLES and not generator.number("HR_avg_0", 0):
        folder.remarks.add(
            generator.text("GEN UID"),
            f"its Unit Type, {shown(kind)}, has no heat rate, so it is read as a renewable",
        )
        return "renewable"
    return "renewable" if kind in _RENEWABLES else "thermal"


def _add_initial_status(folder: Folder, units: list[Row]) -> bool:
    """A column for each unit: its signed hours, and then perhaps its MW."""
    if not (folder.path / "initial_status.csv").exists():
        return False
    rows = folder.records("initial_status")
    if not 1 <= len(rows) <= 3:
        raise InputError(
            f"{folder.path / 'initial_status.csv'}: expected a row of hours, and perhaps one of MW"
        )
    for unit in units:
        if unit["name"] not in rows[0].cells:
            folder.remarks.add(
                unit["name"],
                "initial_status.csv has no column for it, so it has been on for its minimum up "
                "time",
            )
            continue
        unit["initial_h"] = rows[0].number(unit["name"])
        if unit["initial_h"] > 0 and len(rows) > 1:
            unit["initial_mw"] = rows[1].number(unit["name"])
        elif unit["initial_h"] > 0:
            unit["initial_mw"] = float(np.ravel(unit["p_min_mw"])[0])
            folder.remarks.add(
                unit["name"], "initial_status.csv gives no MW, so it starts at its minimum output"
            )
    if not folder.is_first_day:
        folder.remarks.add("initial_status.csv", f"it is taken for the state before {folder.first}")
    return True


def _demand(folder: Folder, buses: list[Record]) -> list[Row]:
    """An area's series is shared by MW Load."""
    totals: dict[str, float] = {}
    for bus in buses:
        totals[bus.text("Area")] = totals.get(bus.text("Area"), 0) + bus.number("MW Load")
    series = {area: folder.series("Area", area, "MW Load", mw) for area, mw in totals.items()}
    rows = []
    for bus in buses:
        area, share = bus.text("Area"), bus.number("MW Load")
        if not totals[area] and series[area].any():
            bus.refuse(
                "MW Load",
                f"the area {shown(area)} has a load series, so its buses need shares of it",
            )
        mw = (share * (series[area] / (totals[area] or 1))).round(8) if share else 0
        rows.append({"name": bus.text("Bus ID"), "demand_mw": mw + bus.number("MW Shunt G", 0)})
    return rows


def _ends(branch: Record) -> Row:
    return {
        "name": branch.text("UID"),
        "from_bus": branch.text("From Bus"),
        "to_bus": branch.text("To Bus"),
    }


def _line(branch: Record) -> Row:
    return _ends(branch) | {
        "reactance_pu": branch.number("X") * (branch.number("Tr Ratio", 0) or 1),
        "limit_mw": branch.number("Cont Rating", 0) or None,
        "emergency_limit_mw": branch.number("STE Rating", 0) or None,
    }


def _renewable(folder: Folder, plant: Record) -> Row | None:
    low, high = (
        folder.series("Generator", plant.text("GEN UID"), key, plant.number(key, 0))
        for key in ("PMin MW", "PMax MW")
    )
    if not (plant.number("PMax MW") > 0 or high.any()):
        return None
    return place(plant) | {
        "min_mw": collapsed(low),
        "max_mw": collapsed(high),
        "cost_per_mwh": plant.number("VOM", 0),
    }


def _store(folder: Folder, plant: Record) -> Row:
    """The head and the tail of the battery are one plant."""
    name = plant.text("GEN UID")
    heads = {
        s.text("GEN UID"): s for s in folder.records("storage") if s.text("position") == "head"
    }
    if (head := heads.get(name)) is None:
        plant.refuse(
            "GEN UID",
            f"{shown(name)} stores energy, so it needs a row in storage.csv at the position head",
        )
        return {}
    initial = 1000 * head.number("Initial Volume GWh")
    inflow = folder.series("Generator", head.text("Storage"), "Natural_Inflow", 0, column=name)
    return place(plant) | {
        "energy_mwh": 1000 * head.number("Max Volume GWh"),
        "initial_mwh": initial,
        "final_min_mwh": initial or None,
        "charge_mw": plant.number("Pump Load MW"),
        "discharge_mw": plant.number("PMax MW"),
        "charge_efficiency": plant.number("Storage Roundtrip Efficiency") / 100 or 1,
        "inflow_mw": collapsed(inflow),
        "discharge_cost_per_mwh": plant.number("VOM", 0),
    }


def _is_for_the_day_ahead(folder: Folder, product: Record) -> bool:
    """As in Egret, a constant requirement holds only in the simulations that list its product."""
    name = product.text("Reserve Product")
    lists = [
        row.text("DAY_AHEAD", "")
        for row in folder.records("simulation_objects")
        if row.text("Simulation_Parameters") == "Reserve_Products"
    ]
    listed = {item.strip() for own in lists for item in own.strip("()").split(",")}
    is_listed = bool({name, name.partition("_R")[0]} & listed)
    if is_listed or not lists or folder.has_series("Reserve", name, "Requirement"):
        return True
    for column in product.cells:
        folder.ledger.use("reserves.csv", column)
    folder.remarks.add(name, "Reserve_Products does not list it for DAY_AHEAD, so it is left out")
    return False


def _product(
    folder: Folder, product: Record, units: list[Record], others: list[Record], area: dict[str, str]
) -> Row:
    """Of the `others`, renewables and stores, only those whose category it lists may hold it."""
    listed = others * bool(product.text("Eligible Device SubCategories", ""))
    name = product.text("Reserve Product")
    known = _PRODUCT.fullmatch(name)
    if not known and "Direction" not in product.cells:
        product.refuse(
            "Reserve Product",
            "expected a name such as Spin_Up_R1 or Reg_Down, or the columns Direction and "
            "Timeframe (sec)",
        )
    kind, direction, own_area = known.groups() if known else ("Spin", "Up", None)

    def allows(column: str, value: str, default: str | None = None) -> bool:
        listed = product.text(column, default or value)
        return value in [item.strip() for item in listed.strip("()").split(",")]

    required = folder.series("Reserve", name, "Requirement", product.number("Requirement (MW)"))
    return {
        "name": name,
        "requirement_mw": collapsed(required),
        "direction": product.text("Direction", direction),
        "response_minutes": product.number("Timeframe (sec)", _SECONDS[kind]) / 60,
        "units": [
            unit.text("GEN UID")
            for unit in (*units, *listed)
            if allows("Eligible Regions", area.get(unit.text("Bus ID"), ""), own_area)
            and allows("Eligible Device SubCategories", unit.text("Category", ""))
        ],
        "shortfall_cost_per_mwh": _RESERVE_SHORTFALL_COST,
    }
