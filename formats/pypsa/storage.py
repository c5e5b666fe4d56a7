"""PyPSA's StorageUnit and Store. Both may charge and discharge at once."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...models.common.arrays import ByPeriod
from ..foreign_curves import collapsed
from .components import Component, Network
from .generators import limits_of

_SET_POWERS = {
    "p_set": {"discharge": 1.0, "charge": -1.0},
    "p_dispatch_set": {"discharge": 1.0},
    "p_store_set": {"charge": 1.0},
}


def _common(
    store: Component, least: ByPeriod, most: ByPeriod, keys: tuple[str, str, str]
) -> dict[str, Any]:
    """`keys` name the start, whether it is cyclic, and the levels that are set."""
    store.refuse_unless(0, "marginal_cost_quadratic")
    store.refuse_unless(1, "sign")
    loss, fixed, is_cyclic = (
        store.array("standing_loss", 0),
        store.array(keys[2], math.nan),
        store.flag(keys[1]),
    )
    # The initial level escapes the first snapshot's loss.
    initial = (
        0 if is_cyclic else store.number(keys[0], 0) / max(1 - loss[0], 1e-9) ** store.network.hours
    )
    return {
        "name": store.name,
        "bus": store.text("bus"),
        "min_energy_mwh": collapsed(np.fmax(least, fixed)),
        "energy_mwh": collapsed(np.fmin(most, fixed)),
        "loss_per_h": collapsed(loss),
        "holding_cost_per_mwh_h": store.series("marginal_cost_storage", 0),
        "initial_mwh": initial,
        "cyclic": is_cyclic,
        "simultaneous": True,
    }


def given_schedules(store: Component, name: str) -> Iterator[dict[str, Any]]:
    """A constraint for each power that is set. In a snapshot where it is not, that reads 0 = 0."""
    for key, signs in _SET_POWERS.items():
        mw = store.array(key, math.nan)
        is_set = ~np.isnan(mw)
        if is_set.any():
            terms = {term: {name: collapsed(sign * is_set)} for term, sign in signs.items()}
            sides = dict.fromkeys(("min", "max"), collapsed(np.nan_to_num(mw)))
            yield {"name": f"{key} of {name}"} | terms | sides


def storage_unit(store: Component) -> dict[str, Any]:
    nominal, inflow = store.number("p_nom", 0), store.array("inflow", 0)
    if inflow.any():
        store.refuse_unless(0, "spill_cost")
    most = np.full(len(inflow), nominal * store.number("max_hours", 1))
    row = _common(
        store,
        0 * most,
        most,
        ("state_of_charge_initial", "cyclic_state_of_charge", "state_of_charge_set"),
    )
    for way, key, sign, efficiency in (
        ("charge", "p_min_pu", -1, "store"),
        ("discharge", "p_max_pu", 1, "dispatch"),
    ):
        power = sign * nominal * store.array(key, sign)
        store.refuse_if(
            power.min() < 0, key, "its sign leaves the store no power to choose; set it to 0"
        )
        row[f"{way}_mw"] = collapsed(power)
        row[f"{way}_efficiency"] = store.series(f"efficiency_{efficiency}", 1) if power.any() else 1
    return row | {
        "inflow_mw": collapsed(inflow),
        "discharge_cost_per_mwh": store.series("marginal_cost", 0),
    }


def most_energy_of(network: Network) -> float:
    """More than any store could be given: all that is held at first, made or fed in, and gained."""
    made = [np.abs(limits_of(plant)).max(axis=0) for plant in network.of("generators")]
    made += [np.abs(load.array("p_set", 0)) for load in network.of("loads")]
    made += [store.array("inflow", 0) for store in network.of("storage_units")]
    made += [
        np.abs(limits_of(link)[1]) * (link.array("efficiency", 1) - 1).clip(min=0)
        for link in network.of("links")
    ]
    held = [store.number("e_initial", 0) for store in network.of("stores")]
    held += [store.number("state_of_charge_initial", 0) for store in network.of("storage_units")]
    return float(np.ceil(2 * (network.hours * np.sum(made) + sum(held))))


def energy_store(store: Component, most_energy: float) -> dict[str, Any]:
    """Its power and perhaps its size have no limit, so they get ones that it cannot reach."""
    nominal, price = store.number("e_nom", 0), store.array("marginal_cost", 0)
    shares = store.array("e_min_pu", 0), store.array("e_max_pu", 1)
    if math.isinf(nominal):
        store.refuse_if(
            shares[0].any(), "e_min_pu", "with an e_nom of inf it must be 0; give a finite e_nom"
        )
        nominal, shares = most_energy, (0 * shares[0], np.sign(shares[1]))
    least, most = (nominal * share for share in shares)
    store.refuse_if(
        least.min() < 0, "e_min_pu", "a level below 0 is not modelled; shift the levels up"
    )
    row = _common(store, least.clip(min=0), most, ("e_initial", "e_cyclic", "e_set"))
    power = max(most.max(), row["initial_mwh"]) / store.network.hours
    costs = {"charge_cost_per_mwh": collapsed(-price), "discharge_cost_per_mwh": collapsed(price)}
    return row | {"charge_mw": power, "discharge_mw": power} | costs
