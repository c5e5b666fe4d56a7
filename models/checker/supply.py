"""The supply that needs no commitment, and the balance (eq. 2)."""

import numpy as np

from ..case.case import Case
from ..case.resources.resource import Resource
from ..case.schedule import Schedule
from ..common.arrays import BusMw, ByPeriod
from ..common.discovery import import_all
from .flows import islands_of
from .report import Findings, trimmed
from .resources.resource import check_resource


def check_supply(
    case: Case, schedule: Schedule, findings: Findings
) -> tuple[BusMw, dict[type[Resource], ByPeriod]]:
    """Returns all supply by bus, and what each kind of resource gives in all."""
    import_all(f"{__package__}.resources")
    index = {bus.name: position for position, bus in enumerate(case.buses)}
    supply = check_shortage(case, schedule.shortage_mw, findings)
    np.add.at(supply, [index.get(unit.bus or "", 0) for unit in case.units], schedule.output_mw)
    by_kind = {kind: np.zeros(case.periods) for kind in case.resource_kinds() if case.rows(kind)}
    for kind, total in by_kind.items():
        tables = schedule.resources[kind.table]
        for position, resource in enumerate(case.rows(kind)):
            values = {quantity: table[position] for quantity, table in tables.items()}
            for bus, mw in check_resource(resource, values, findings):
                supply[index.get(bus or "", 0)] += mw
                total += mw
    return supply, by_kind


def check_shortage(case: Case, shortage_mw: BusMw, findings: Findings) -> BusMw:
    """Charge for the demand that is not served. Returns it, as the supply that it stands for."""
    price = case.shortage_cost_per_mwh
    most = 0.0 if price is None else np.maximum(case.bus_demand(), 0)
    shortage = trimmed(shortage_mw, 0.0, most)
    buses = [f"bus {name}" for name in case.bus_names]
    findings.at_most("unserved demand", buses, shortage, most)
    findings.at_most("negative shortage", buses, 0.0, shortage)
    if price is not None:
        findings.pay("energy", case.bus_names, shortage, np.array(price))
    return shortage.astype(float)


def check_balance(case: Case, supply: BusMw, findings: Findings) -> BusMw:
    """Check that each island balances. Returns the net injection."""
    demand, island = case.bus_demand(), islands_of(case)
    for label in range(island.max() + 1):
        members = island == label
        place = [f"island of bus {case.bus_names[members.argmax()]}" if island.any() else "system"]
        made, needed = supply[members].sum(axis=0), demand[members].sum(axis=0)
        findings.at_most("balance (too little supply)", place, needed, made)
        findings.at_most("balance (too much supply)", place, made, needed)
    return np.asarray(supply - demand)
