import numpy as np

from ...case.resources.storage import Store
from ..report import Findings
from .resource import Injections, Values, check_resource


@check_resource.register
def _(store: Store, values: Values, findings: Findings) -> Injections:
    charge, discharge, stored = (values[quantity] for quantity in store.quantities)
    place, hours = [store.title], findings.hours
    for way, mw in (("charge", charge), ("discharge", discharge)):
        findings.at_most(f"negative {way}", place, 0.0, mw)
        findings.at_most(f"most {way}", place, mw, np.array(getattr(store, f"{way}_mw")))
        least = np.array(getattr(store, f"min_{way}_mw"))
        findings.at_most(f"least {way}", place, np.minimum(mw, least - mw), 0.0)
        findings.charge(mw, getattr(store, f"{way}_cost_per_mwh"))
    findings.charge(stored, store.holding_cost_per_mwh_h)
    both = np.where(store.simultaneous, 0.0, np.minimum(charge, discharge))
    findings.at_most("charging while discharging", place, both, 0.0)

    before = np.append(stored[-1] if store.cyclic else store.initial_mwh, stored[:-1])
    moved = charge * store.charge_efficiency - discharge / store.discharge_efficiency
    dry = before * (1 - np.array(store.loss_per_h)) ** hours + hours * moved
    wet = dry + hours * np.array(store.inflow_mw)
    findings.at_most("energy from nowhere", place, stored, wet, "MWh")
    findings.at_most("energy that vanishes", place, dry, stored, "MWh")
    findings.at_most("least energy", place, np.array(store.min_energy_mwh), stored, "MWh")
    findings.at_most("most energy", place, stored, np.array(store.energy_mwh), "MWh")
    is_last = np.arange(len(stored)) == len(stored) - 1
    if store.final_min_mwh is not None:
        least = np.where(is_last, store.final_min_mwh, -np.inf)
        findings.at_most("least final energy", place, least, stored, "MWh")
    if store.final_max_mwh is not None:
        most = np.where(is_last, store.final_max_mwh, np.inf)
        findings.at_most("most final energy", place, stored, most, "MWh")
    return [(store.bus, discharge - charge)]
