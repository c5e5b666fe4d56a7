"""The least cost less earnings of each kind of resource. The rules are the checker's."""

from collections.abc import Mapping
from functools import singledispatch
from typing import Any, NamedTuple

import numpy as np

from ..case.case import Case
from ..case.resources.flexible_loads import FlexibleLoad
from ..case.resources.links import Link
from ..case.resources.renewables import Renewable
from ..case.resources.resource import Resource
from ..case.resources.storage import Store
from ..common.arrays import ByPeriod
from ..common.tolerances import Allowance, ample_allowance
from .proof import Unverifiable


class Power(NamedTuple):
    """A decision in MW, of which each of `buses` gets a factor. Any value may be a series."""

    low: Any
    high: Any
    cost_per_mwh: Any
    buses: list[tuple[str | None, Any]]

    def eased(self, allowed: Allowance) -> "Power":
        low = np.subtract(self.low, allowed(self.low))
        high = np.add(self.high, allowed(self.high))
        return self._replace(low=low, high=high)


class Priced(NamedTuple):
    """A decision between two limits, whose cost for one is `net`, give or take `error`."""

    low: Any
    high: Any
    net: ByPeriod
    error: ByPeriod

    @property
    def least(self) -> ByPeriod:
        low, high = (self.net * end - self.error * np.abs(end) for end in (self.low, self.high))
        return np.asarray(np.minimum(low, high))

    @property
    def size(self) -> Any:
        return np.maximum(np.abs(self.low), np.abs(self.high))


@singledispatch
def powers_of(resource: Resource) -> Mapping[str, Power]:
    """By the quantity that a result calls each."""
    raise Unverifiable(f"the verifier has no rule for {resource.title}")


def knows_every_resource(case: Case) -> bool:
    """A kind from outside the package has no rule here, unless it registers one."""
    unknown = powers_of.dispatch(Resource)
    return all(
        powers_of.dispatch(kind) is not unknown for kind in case.resource_kinds() if case.rows(kind)
    )


@singledispatch
def least_cost(
    resource: Resource,
    powers: Mapping[str, Priced],
    worth: Priced,
    hours: float,
    allowed: Allowance,
) -> float:
    """With nothing to tie them, each decision goes to its better limit."""
    return sum(float(power.least.sum()) for power in powers.values())


@powers_of.register
def _(plant: Renewable) -> Mapping[str, Power]:
    return {"output_mw": Power(plant.min_mw, plant.max_mw, plant.cost_per_mwh, [(plant.bus, 1)])}


@powers_of.register
def _(load: FlexibleLoad) -> Mapping[str, Power]:
    return {"served_mw": Power(0, load.max_mw, np.negative(load.value_per_mwh), [(load.bus, -1)])}


@powers_of.register
def _(link: Link) -> Mapping[str, Power]:
    ends: list[tuple[str | None, Any]] = [(link.from_bus, -1), (link.to_bus, link.efficiency)]
    return {"link_mw": Power(link.least_mw, link.max_mw, link.cost_per_mwh, ends)}


@powers_of.register
def _(store: Store) -> Mapping[str, Power]:
    def power(way: str, sign: int) -> Power:
        most, least = getattr(store, f"{way}_mw"), getattr(store, f"min_{way}_mw")
        cost = getattr(store, f"{way}_cost_per_mwh")
        is_idle = np.subtract(least, most) > 2 * ample_allowance(least)
        return Power(0, np.where(is_idle, 0, most), cost, [(store.bus, sign)])

    level = Power(store.min_energy_mwh, store.energy_mwh, store.holding_cost_per_mwh_h, [])
    return {
        "charge_mw": power("charge", -1),
        "discharge_mw": power("discharge", 1),
        "stored_mwh": level,
    }


@least_cost.register
def _(
    store: Store, powers: Mapping[str, Priced], worth: Priced, hours: float, allowed: Allowance
) -> float:
    """The rule that carries the level on is relaxed too, at the proof's `worth` of a stored MWh.

    Any worth gives a bound, and the duals of the store's LP give the best. Each period then
    stands alone.
    """
    used = []
    idle = []
    for power, stored in (
        (powers["charge_mw"], hours * np.array(store.charge_efficiency)),
        (powers["discharge_mw"], -hours / np.array(store.discharge_efficiency)),
    ):
        net = power.net - stored * worth.net
        error = power.error + np.abs(stored) * worth.error
        used.append(Priced(power.low, power.high, net, error).least)
        idle.append(Priced(-allowed(0.0), allowed(0.0), net, error).least)
    one_way = np.minimum(used[0] + idle[1], used[1] + idle[0])
    moved = np.where(store.simultaneous, used[0] + used[1], one_way)
    unexplained = allowed(store.energy_mwh)
    most_inflow = hours * np.array(store.inflow_mw) + unexplained
    inflow = Priced(-unexplained, most_inflow, -worth.net, worth.error)

    kept = (1 - np.array(store.loss_per_h)) ** hours * worth.net
    opening = kept[0] * store.initial_mwh * (not store.cyclic)
    handed_on = np.roll(kept, -1)
    handed_on[-1] *= store.cyclic
    held = powers["stored_mwh"]
    low = np.full(len(kept), held.low)
    high = np.full(len(kept), held.high)
    if store.final_min_mwh is not None:
        low[-1] = max(low[-1], store.final_min_mwh - allowed(store.final_min_mwh))
    if store.final_max_mwh is not None:
        high[-1] = min(high[-1], store.final_max_mwh + allowed(store.final_max_mwh))
    error = held.error + worth.error + np.roll(worth.error, -1)
    level = Priced(low, high, held.net + worth.net - handed_on, error)
    return float((moved + inflow.least + level.least).sum() - opening)
