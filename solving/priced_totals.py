"""Replace the limits on totals over the horizon by their prices, as in the paper's eqs. 19-21."""

from collections.abc import Iterable

import numpy as np

from ..models.case.case import Case
from ..models.case.components import Unit
from ..models.case.constraints import Constraint
from ..models.case.curves import Curve
from ..models.case.fields import Rows
from ..models.case.schedule import LimitPrice
from ..models.common.arrays import Array, ByPeriod

_OUTPUT = Curve(linear=1.0)  # a unit's output, written as a rate


def with_caps_priced(case: Case, prices: Array) -> Case:
    """The case without its caps. Each unit pays `prices`, by cap and period, on its rate."""
    units = {unit.name: unit for unit in case.units}
    for cap, price in zip(case.caps, prices, strict=True):
        for unit in filter(cap.covers, case.units):
            units[unit.name] = _charged(units[unit.name], unit.rates[cap.quantity], price)
    return case.model_copy(update={"units": Rows(units.values()), "caps": Rows(())})


def totals_to_price(case: Case) -> list[Constraint]:
    """The totals on units' outputs and rates alone. A later dispatch can still meet those."""
    units = {unit.name for unit in case.units}
    return [
        row
        for row in case.constraints
        if row.total
        and all(own.term in ("output", "rate") and own.name in units for own in row.entries())
    ]


def with_totals_priced(case: Case, prices: Iterable[LimitPrice]) -> Case:
    """The case without its `totals_to_price`. Units pay a max's price, and earn a min's."""
    price_of = {limit.name: limit.price for limit in prices if limit.kind == "constraint"}
    units = {unit.name: unit for unit in case.units}
    totals = totals_to_price(case)
    for row in totals:
        price = np.zeros(case.periods)
        price[row.window] += price_of.get(f"{row.name} (max)", 0.0)
        price[row.window] -= price_of.get(f"{row.name} (min)", 0.0)
        for entry in row.entries():
            unit = units[entry.name]
            rate = unit.rates[entry.of] if entry.term == "rate" else _OUTPUT
            units[entry.name] = _charged(unit, rate, price * np.asarray(entry.factor))
    others = (row for row in case.constraints if row not in totals)
    return case.model_copy(update={"units": Rows(units.values()), "constraints": Rows(others)})


def _charged(unit: Unit, rate: Curve, price: ByPeriod) -> Unit:
    """It pays on the chord of the rate, which keeps its cost curve convex."""
    low, high = rate.at(np.array([unit.least_mw, unit.most_mw])).tolist()
    span = unit.most_mw - unit.least_mw
    slope = (high - low) / span if span else 0.0
    intercept = low - slope * unit.least_mw
    changes = {
        "energy_cost_per_mwh": tuple((unit.energy_cost_per_mwh + slope * price).tolist()),
        "cost": _raised(unit.cost, intercept * float(price.mean())),
    }
    return unit.model_copy(update=changes)


def _raised(curve: Curve, amount: float) -> Curve:
    if curve.value is None:
        return curve.model_copy(update={"constant": curve.constant + amount})
    return curve.model_copy(update={"value": tuple(value + amount for value in curve.value)})
