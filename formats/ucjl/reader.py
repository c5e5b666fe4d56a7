"""One file as a case, and several as the scenarios of one."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...models.case.case import Case
from ...models.case.fields import flag, number
from ...models.common.errors import InputError, shown
from ..foreign import REQUIRED, Remarks, Section, rename_stores_apart
from ..foreign_curves import collapsed
from ..ledger import Ledger
from ..no_effect import UCJL
from .steps import NOT_MODELLED, Steps, constant
from .thermal import Thermal

_DEFAULT_BALANCE_PENALTY = 1000.0
_DEFAULT_FLOW_PENALTY = 5000.0


def is_ucjl(data: dict[str, Any]) -> bool:
    return "Parameters" in data and "Generators" in data


def read_ucjl(data: dict[str, Any], source: str, name: str) -> Case:
    root, remarks = Section(data, source, Ledger(source, UCJL)), Remarks(source)
    fields = _Reader(root, remarks).fields() | {"name": name}
    root.refuse_the_rest()
    root.raise_faults()
    rename_stores_apart(fields, remarks)
    remarks.tell()
    return Case.from_dict(fields, source)


def read_ucjl_scenarios(files: Sequence[tuple[dict[str, Any], str, str]]) -> Case:
    """Each file is its data, source and name. They may differ in loads and in profiled maximums."""
    cases, scenarios = [read_ucjl(*file) for file in files], []

    def shared(case: Case) -> dict[str, Any]:
        data: dict[str, Any] = case.to_dict() | {
            "name": "",
            "description": "",
            "buses": case.bus_names,
        }
        return data | {"renewables": [row | {"max_mw": 0} for row in data.get("renewables", ())]}

    first = shared(cases[0])
    for case, (data, source, name) in zip(cases, files, strict=True):
        own = shared(case)
        for table in [
            table for table in first.keys() | own.keys() if first.get(table) != own.get(table)
        ]:
            raise InputError(
                f"{source}: its {table} differ from those of {files[0][1]}; scenarios may differ "
                "only in the buses' loads and the profiled units' maximum power"
            )
        parameters = data["Parameters"]
        scenarios.append(
            {
                "name": parameters.get("Scenario name") or name,
                "weight": parameters.get("Scenario weight"),
                "bus_demand_mw": {
                    b.name: b.demand_mw
                    for b, a in zip(case.buses, cases[0].buses, strict=True)
                    if a != b
                },
                "renewable_max_mw": {
                    b.name: b.max_mw
                    for b, a in zip(case.renewables, cases[0].renewables, strict=True)
                    if a != b
                },
            }
        )
    return cases[0].with_fields(scenarios=scenarios)


class _Reader:
    def __init__(self, root: Section, remarks: Remarks) -> None:
        self.root, self.parameters, self._remarks = root, root.section("Parameters"), remarks
        self.steps = Steps(self.parameters)
        self.has_named_reserves = self._version() >= (0, 3)

    def _version(self) -> tuple[int, ...]:
        """Files from before 0.3 have no version, unless their reserves show otherwise."""
        reserves = self.root.section("Reserves", {}).data.values()
        guess = "0.3" if any(isinstance(reserve, dict) for reserve in reserves) else "0.2"
        text = str(self.parameters.raw("Version", guess))
        version = tuple(int(part) for part in re.findall(r"\d{1,4}", text)[:2])
        if not (0, 1) <= version <= (0, 4):
            self.parameters.refuse("Version", f"{shown(text)} is not read; versions 0.2 to 0.4 are")
        return version

    def fields(self) -> dict[str, Any]:
        root, parameters, steps = self.root, self.parameters, self.steps
        products = self._products()
        generators = [self._generator(*member, products) for member in root.members("Generators")]
        buses = [
            {"name": name, "demand_mw": steps.series(bus, "Load (MW)")}
            for name, bus in root.members("Buses")
        ]
        if buses and not isinstance(buses[0]["demand_mw"], list):
            buses[0]["demand_mw"] = [buses[0]["demand_mw"]] * steps.count
        fields = {
            "description": " ".join(str(root.raw("SOURCE", "")).split()),
            "period_minutes": steps.minutes,
            "reserve_rule": "ramp",
            "shortage_cost_per_mwh": steps.price(
                parameters, "Power balance penalty ($/MW)", _DEFAULT_BALANCE_PENALTY
            ),
            "units": [row for row in generators if "cost" in row],
            "renewables": [row for row in generators if "cost" not in row],
            "flexible_loads": [
                self._load(*member) for member in root.members("Price-sensitive loads", {})
            ],
            "storage": [self._store(*member) for member in root.members("Storage units", {})],
            "buses": buses,
            "lines": self._lines(),
        }
        parameters.refuse_the_rest()
        if len(products) == 1:
            (only,) = products.values()
            shortfall = only["shortfall_cost_per_mwh"]
            return fields | {
                "reserve_mw": only["requirement_mw"],
                "reserve_shortfall_cost_per_mwh": shortfall,
            }
        # A product that lists no unit falls to those that are eligible, which here are none.
        return fields | {
            "reserves": [
                product | {"units": product["units"] or None} for product in products.values()
            ]
        }

    def _products(self) -> dict[str, dict[str, Any]]:
        def product(name: str, amount: Any, section: Section, key: str) -> dict[str, Any]:
            # A negative penalty means that the reserve must be met.
            penalty = section.get(key, constant(number), -1.0, -1.0)
            cost = penalty * self.steps.per_hour if penalty >= 0 else None
            return {
                "name": name,
                "requirement_mw": amount,
                "shortfall_cost_per_mwh": cost,
                "units": [],
            }

        if not self.has_named_reserves:
            reserves = self.root.section("Reserves", {})
            for key in [key for key in reserves.data if "flexiramp" in key.lower()]:
                reserves.refuse(key, f"flexible ramping {NOT_MODELLED}")
            amount = self.steps.series(reserves, "Spinning (MW)", 0.0)
            reserves.refuse_the_rest()
            return {"": product("", amount, self.parameters, "Reserve shortfall penalty ($/MW)")}
        products = {}
        for name, reserve in self.root.members("Reserves", {}):
            if (kind := str(reserve.raw("Type", REQUIRED)).lower()) != "spinning":
                what = (
                    "flexible ramping (flexiramp)"
                    if "flexiramp" in kind
                    else f"reserve of type {shown(kind)}"
                )
                reserve.refuse("Type", f"{what} {NOT_MODELLED}")
            products[name] = product(
                name, self.steps.series(reserve, "Amount (MW)"), reserve, "Shortfall penalty ($/MW)"
            )
        return products

    def _generator(
        self, name: str, unit: Section, products: dict[str, dict[str, Any]]
    ) -> dict[str, Any]:
        row = {"name": name, "bus": unit.raw("Bus", REQUIRED)}
        kind = str(unit.raw("Type", "thermal")).lower()
        if kind == "profiled":
            return row | {
                "min_mw": self.steps.series(unit, "Minimum power (MW)", 0.0),
                "max_mw": self.steps.series(unit, "Maximum power (MW)"),
                "cost_per_mwh": self.steps.price(unit, "Cost ($/MW)"),
            }
        if kind != "thermal":
            unit.refuse("Type", f"a generator of type {shown(kind)} {NOT_MODELLED}")
        if self.has_named_reserves:
            held = [str(product) for product in unit.items("Reserve eligibility", [])]
        else:
            held = [""] if unit.get("Provides spinning reserves?", constant(flag), True) else []
        for product in held:
            if product in products:
                products[product]["units"].append(name)
            else:
                unit.refuse("Reserve eligibility", f"there is no reserve {shown(product)}")
        holds = any(np.any(products[p]["requirement_mw"]) for p in held if p in products)
        row |= Thermal(name, unit, self.steps, self._remarks).fields(holds)
        return row | {"reserve_eligible": not products or (len(products) == 1 and bool(held))}

    def _store(self, name: str, store: Section) -> dict[str, Any]:
        steps, both = self.steps, "Allow simultaneous charging and discharging"
        kept = (1 - np.array(steps.series(store, "Loss factor", 0.0))).clip(min=0) ** steps.per_hour
        both_ways = store.get(both, lambda value: steps.each(value, flag), [True], [True])
        return {
            "name": name,
            "bus": store.raw("Bus", REQUIRED),
            "energy_mwh": steps.series(store, "Maximum level (MWh)"),
            "min_energy_mwh": steps.series(store, "Minimum level (MWh)", 0.0),
            "loss_per_h": collapsed((1 - kept).round(15)),
            "initial_mwh": store.number("Initial level (MWh)", 0.0),
            "final_min_mwh": store.number("Last period minimum level (MWh)", None),
            "final_max_mwh": store.number("Last period maximum level (MWh)", None),
            "simultaneous": both_ways[0] if len(set(both_ways)) == 1 else both_ways,
        } | {
            field: value
            for way in ("charge", "discharge")
            for field, value in (
                (f"{way}_mw", steps.series(store, f"Maximum {way} rate (MW)")),
                (f"min_{way}_mw", steps.series(store, f"Minimum {way} rate (MW)", 0.0)),
                (f"{way}_efficiency", steps.series(store, f"{way.title()} efficiency", 1.0)),
                (f"{way}_cost_per_mwh", steps.price(store, f"{way.title()} cost ($/MW)")),
            )
        }

    def _load(self, name: str, load: Section) -> dict[str, Any]:
        return {
            "name": name,
            "bus": load.raw("Bus", REQUIRED),
            "max_mw": self.steps.series(load, "Demand (MW)"),
            "value_per_mwh": self.steps.price(load, "Revenue ($/MW)"),
        }

    def _lines(self) -> list[dict[str, Any]]:
        lines = {
            name: self._line(name, line)
            for name, line in self.root.members("Transmission lines", {})
        }
        for _, outage in self.root.members("Contingencies", {}):
            for key in ("Affected generators", "Affected units"):
                if outage.items(key, []):
                    outage.refuse(key, f"a generator outage {NOT_MODELLED}")
            affected = [str(name) for name in outage.items("Affected lines", [])]
            if len(affected) > 1:
                outage.refuse("Affected lines", f"an outage of several lines {NOT_MODELLED}")
            for name in affected:
                if name in lines:
                    lines[name]["contingency"] = True
                else:
                    outage.refuse("Affected lines", f"there is no line {shown(name)}")
        return list(lines.values())

    def _line(self, name: str, line: Section) -> dict[str, Any]:
        # UnitCommitment.jl computes its flows from the susceptance alone, and only ratios matter.
        susceptance = line.number("Susceptance (S)")
        limits = (
            self.steps.series(line, f"{state} flow limit (MW)", None)
            for state in ("Normal", "Emergency")
        )
        normal, emergency = (None if limit is None else collapsed(limit) for limit in limits)
        penalty = line.get(
            "Flow limit penalty ($/MW)", constant(number), _DEFAULT_FLOW_PENALTY, 0.0
        )
        if not susceptance:
            line.refuse("Susceptance (S)", "must not be 0")
        is_limited = normal is not None or emergency is not None
        return {
            "name": name,
            "from_bus": line.raw("Source bus", REQUIRED),
            "to_bus": line.raw("Target bus", REQUIRED),
            "reactance_pu": 1 / (susceptance or 1),
            "limit_mw": normal,
            "emergency_limit_mw": emergency,
            "limited_in_outages": emergency is not None or normal is None,
            "overflow_cost_per_mwh": penalty * self.steps.per_hour if is_limited else None,
        }
