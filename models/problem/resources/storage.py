import numpy as np

from ...case.resources.storage import Store
from .resource import Algebra, formulate


@formulate.register
def _(store: Store, algebra: Algebra) -> None:
    hours, series = algebra.hours, algebra.series
    charge = algebra.variable(
        "charge_mw", 0, store.charge_mw, store.charge_cost_per_mwh, store.min_charge_mw
    )
    discharge = algebra.variable(
        "discharge_mw", 0, store.discharge_mw, store.discharge_cost_per_mwh, store.min_discharge_mw
    )
    least, most = series(store.min_energy_mwh), series(store.energy_mwh)
    least[-1] = max(least[-1], store.final_min_mwh or 0)
    most[-1] = most[-1] if store.final_max_mwh is None else min(most[-1], store.final_max_mwh)
    stored = algebra.variable("stored_mwh", least, most, store.holding_cost_per_mwh_h)
    algebra.inject(store.bus, charge, -1)
    algebra.inject(store.bus, discharge)

    # The level rises by what is charged, less what is discharged, plus any part of the inflow.
    kept, carried = (1 - series(store.loss_per_h)) ** hours, series(0)
    if not store.cyclic:
        carried[0], kept[0] = kept[0] * store.initial_mwh, 0
    algebra.constrain(
        carried,
        carried + hours * series(store.inflow_mw),
        (1, stored),
        (-kept, np.roll(stored, 1)),
        (-hours * series(store.charge_efficiency), charge),
        (hours / series(store.discharge_efficiency), discharge),
    )
    if (one_way := series(store.simultaneous) == 0).any():
        algebra.exclude(charge, discharge, (store.charge_mw, store.discharge_mw), one_way)

    # It can turn its power round, and has the energy to keep that up for a period.
    algebra.hold_reserve(series(store.charge_mw) + store.discharge_mw, reach=store.discharge_mw)
    algebra.limit_reserve("room up", 1, store.discharge_mw, (1, discharge), (-1, charge))
    algebra.limit_reserve("room down", 1, store.charge_mw, (1, charge), (-1, discharge))
    drawn, gained = (
        hours / series(store.discharge_efficiency),
        hours * series(store.charge_efficiency),
    )
    algebra.limit_reserve("energy up", drawn, -series(store.min_energy_mwh), (-1, stored))
    algebra.limit_reserve("energy down", gained, store.energy_mwh, (1, stored))
