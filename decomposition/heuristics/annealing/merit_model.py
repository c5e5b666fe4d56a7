"""The economic dispatch as a merit order for each period, which is what a chain anneals on.

It is exact for a single node, but that a ramp counts only after a start and before a stop.
"""

from typing import NamedTuple, Self

import numpy as np

from ....models.common.arrays import Array, ByPeriod, Indices
from ....models.problem.problem import Problem
from ...dispatch.segments import chord_slopes, even_edges
from ...relaxation.merit_order import elastic_penalty

# What a chain knows of a period. `marginal` is a place in the merit order; `mw_below` and
# `cost_below` sum the offers before it. `spare` is capacity beyond demand and reserve.
PERIOD = np.dtype(
    [
        *((name, "f8") for name in ("demand", "spare", "mw_below", "cost_below", "cost")),
        *((name, "f8") for name in ("shortage_price", "shortfall_price", "surplus_price")),
        ("marginal", "i8"),
    ]
)


class MeritModel(NamedTuple):
    """As it is with every unit off. An offer is a segment of a unit's curve, or a resource."""

    period: Array  # a record of PERIOD for each
    price: Array  # by period and place in its merit order
    width: Array  # likewise: the MW on offer
    place: Indices  # by unit, period and segment
    edge: Array  # by unit: where its segments meet, in MW above its minimum
    no_load: Array  # by unit and period: the cost of being on at the minimum

    @classmethod
    def of(cls, problem: Problem, accuracy: float) -> Self:
        fleet = problem.fleet
        edge = even_edges(fleet, accuracy)
        no_load, slope = _curves(problem, edge)
        fixed_mw, other_price, other_width = _other_offers(problem)
        by_units = slope.transpose(1, 0, 2).reshape(problem.periods, -1)
        price = np.hstack([by_units, other_price])
        width = np.hstack([0 * by_units, other_width])
        order = np.argsort(price, axis=1, kind="stable")
        place = np.argsort(order, axis=1)[:, : by_units.shape[1]].astype(np.int32)
        return cls(
            _periods(problem, fixed_mw, other_width.sum(axis=1)),
            np.take_along_axis(price, order, axis=1),
            np.take_along_axis(width, order, axis=1),
            np.ascontiguousarray(place.reshape(problem.periods, len(fleet), -1).transpose(1, 0, 2)),
            edge,
            no_load,
        )


def _curves(problem: Problem, edge: Array) -> tuple[Array, Array]:
    """By unit and period: the cost at the minimum, and the slope of each segment."""
    fleet = problem.fleet
    weight = fleet.by_period["cost_factor"] * problem.probability
    per_mw = fleet.by_period["energy_cost"] * problem.probability
    unit = np.repeat(np.arange(len(fleet)), edge.shape[1] - 1)
    slope = chord_slopes(fleet, unit, edge[:, :-1].ravel(), edge[:, 1:].ravel())[:, 0]
    return (
        weight * fleet.base[:, :1] + per_mw * fleet.limits["p_min"][:, None],
        weight[:, :, None] * slope.reshape(len(fleet), 1, -1) + per_mw[:, :, None],
    )


def _other_offers(problem: Problem) -> tuple[ByPeriod, Array, Array]:
    """The MW that the resources give anyway, and the price and width of each offer by period."""
    supply = problem.supply
    resources = np.flatnonzero(~problem.supply.is_last_resort)
    own = resources[np.argsort(supply.period[resources], kind="stable")]
    own = own.reshape(problem.periods, -1)
    sign = supply.injection.sum(axis=0)[own]  # a load offers the MW that it goes without
    least = np.minimum(sign * supply.lower[own], sign * supply.upper[own])
    return least.sum(axis=1), sign * supply.cost[own], (supply.upper - supply.lower)[own]


def _periods(problem: Problem, fixed_mw: ByPeriod, offered_mw: ByPeriod) -> Array:
    period = np.zeros(problem.periods, PERIOD)
    penalty = elastic_penalty(problem)
    period["demand"] = problem.demand.sum(axis=0) - fixed_mw
    period["spare"] = offered_mw - period["demand"] - problem.reserve
    shortage = problem.supply.cost[problem.supply.shortage].min(axis=0, initial=penalty)
    shortfall = problem.reserve_shortfall_cost
    period["shortage_price"] = shortage
    period["surplus_price"] = penalty
    period["shortfall_price"] = shortage if shortfall is None else np.minimum(shortage, shortfall)
    return period
