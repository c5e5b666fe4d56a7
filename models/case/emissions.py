"""What the units emit or burn by their `rates`, and a tax on it."""

from typing import Any

import numpy as np

from ..common.arrays import Array
from ..common.errors import InputError, suggestion
from .components import Unit
from .curves import Curve
from .fields import number
from .schedule import Schedule

_SAME_POINT_MW = 1e-6


def quantities_of(case: Any) -> list[str]:
    return list(dict.fromkeys(quantity for unit in case.units for quantity in unit.rates))


def require_quantity(case: Any, quantity: str) -> None:
    if quantity not in (known := quantities_of(case)):
        hint = suggestion(quantity, known) or "; give the units rates, as docs/formats.md says"
        raise InputError(f"{case.name}: no unit has a rate of '{quantity}'{hint}")


def emitted(case: Any, schedule: Schedule, quantity: str) -> Array:
    """By unit and period, in one scenario. As for a cap, only a unit that is on counts."""
    per_hour = np.zeros(schedule.on.shape)
    for index, unit in enumerate(case.units):
        if quantity in unit.rates:
            per_hour[index] = unit.rates[quantity].at(schedule.output_mw[index])
    return np.asarray(np.where(schedule.on, per_hour, 0.0) * case.period_minutes / 60)


def taxed_fields(case: Any, quantity: str, price: Any) -> dict[str, Any]:
    """The tax joins each unit's cost curve. Where no curve can hold both, a constraint charges it.

    That constraint asks for none of the quantity, and has the tax as the price of missing it.
    """
    require_quantity(case, quantity)
    price = _price(case, quantity, price)
    data = case.to_dict()
    charged = {}
    for unit, row in zip(case.units, data["units"], strict=True):
        if quantity not in unit.rates or not price:
            continue
        if cost := _taxed_cost(unit, unit.rates[quantity], price):
            row["cost"] = cost
        else:
            _refuse_a_credit(case, unit, quantity)
            charged[unit.name] = 1
    constraints = data.get("constraints", [])
    if charged:
        name = f"tax on {quantity}"
        while any(row["name"] == name for row in constraints):
            name = f"further {name}"
        terms = {"rate": {quantity: charged}, "total": True, "max": 0, "violation_cost": price}
        constraints.append({"name": name} | terms)
    return {"units": data["units"], "constraints": constraints}


def _price(case: Any, quantity: str, given: Any) -> float:
    place = f"{case.name}, tax on {quantity}"
    try:
        price = number(given)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    if price < 0:
        raise InputError(f"{place}: must not be negative, found {price:g}")
    return price


def _taxed_cost(unit: Unit, rate: Curve, price: float) -> dict[str, Any] | None:
    """None for a quadratic beside points, or where `cost_factor` would vary the tax too."""
    factors = set(np.ravel(unit.cost_factor).tolist())
    if len(factors) > 1 or 0 in factors:
        return None
    share = price / factors.pop()
    cost = unit.cost
    if cost.mw is None and rate.mw is None:
        terms = ("quadratic", "linear", "constant")
        return {term: getattr(cost, term) + share * getattr(rate, term) for term in terms}
    if cost.quadratic or rate.quadratic:
        return None
    corners = np.unique([*(cost.mw or ()), *(rate.mw or ()), unit.least_mw, unit.most_mw])
    corners = corners[(corners >= unit.least_mw) & (corners <= unit.most_mw)]
    mw = corners[np.diff(corners, prepend=-np.inf) > _SAME_POINT_MW]
    return {"mw": mw.tolist(), "value": (cost.at(mw) + share * rate.at(mw)).tolist()}


def _refuse_a_credit(case: Any, unit: Unit, quantity: str) -> None:
    if unit.rates[quantity].at(np.linspace(unit.least_mw, unit.most_mw)).min() < 0:
        raise InputError(
            f"{case.name}, unit '{unit.name}': a tax on its negative rate of '{quantity}' needs "
            "one cost_factor for all periods, and a cost and a rate of the same form"
        )
