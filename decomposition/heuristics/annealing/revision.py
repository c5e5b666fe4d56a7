"""Revise the merit-order dispatch after a unit has changed its commitment in a few periods."""

from typing import NamedTuple

import numpy as np

from ....models.common.arrays import Array, Commitment, Indices
from ...relaxation.responses import Signal
from ...subproblem.compiled.kernels import Row, helper, widened
from ...subproblem.compiled.period_costs import earliest_stop, start_cost
from ...subproblem.compiled.workspace import Units
from .merit_model import MeritModel

OFF = -1.0


class Chain(NamedTuple):
    """One chain's commitment, and what its own copy of the model holds of that."""

    on: Commitment
    top: Array  # by unit and period: the most output above the minimum, or OFF
    reach: Array  # likewise, with reserve
    trial_cost: Array  # by period, under the move that is being tried
    flips: Indices  # of that move: unit, first period and the one after the last
    before: Commitment  # the rows that it changed
    chance: Array  # the state of its random numbers


@helper
def switching_cost(
    units: Units, signal: Signal, on: Array, i: int, first: int, after: int
) -> float:
    """Of the runs and rests that a change from `first` to `after` can touch; infinite if barred."""
    unit = units.limits[i]
    horizon = len(on)
    cost = 0.0
    begin = max(first - 1, 0)
    while begin > 0 and on[begin - 1] == on[begin]:
        begin -= 1
    if begin == 0 and on[0] and not unit["initially_on"]:
        cost += start_cost(units, i, signal, widened(0), widened(-1))
    while begin <= after and begin < horizon:
        end = begin + 1
        while end < horizon and on[end] == on[begin]:
            end += 1
        is_carried = begin == 0 and on[0] == unit["initially_on"]
        if on[begin] and end < earliest_stop(unit, begin, horizon):
            return np.inf
        if not (on[begin] or is_carried) and end < min(begin + unit["min_down"], horizon):  # eq. 6
            return np.inf
        if not (on[begin] or is_carried):
            cost += unit["shutdown_cost"] - signal.stop[i, begin]
        if not on[begin] and end < horizon:
            cost += start_cost(units, i, signal, end, -1 if is_carried else begin)
        begin = end
    return cost


@helper
def ramp_periods(unit: Row) -> int:
    """How far from a start or a stop its output can still be held back by that."""
    slowest = min(unit["ramp_up"], unit["ramp_down"])
    return 2 + int(unit["span"] / slowest) if unit["ramps_bind"] and slowest > 0 else 1


@helper
def _range(unit: Row, own: Row, on: Array, t: int, near: int) -> tuple[float, float]:
    """The top and the reach of `output_range`, in one period in which the unit is on."""
    age = left = 0
    while age < near and age < t and on[t - age - 1]:
        age += 1
    while left < near and t + left + 1 < len(on) and on[t + left + 1]:
        left += 1
    rising = top = own["top"]
    if age < near:
        opening = unit["first_top"] if age == t else own["startup_top"]
        rising = top = min(top, opening + age * unit["ramp_up"])
    if left < near and t + left + 1 < len(on):
        top = min(top, own["shutdown_top"] + left * unit["ramp_down"])
        rising = rising if left else top
    reach = rising if unit["reserve_is_ramped"] else own["top"]
    return top, reach if unit["holds_reserve"] else top


@helper
def _offer(model: MeritModel, i: int, t: int, top: float) -> None:
    period = model.period[t]
    edge = model.edge[i]
    for segment in range(len(edge) - 1):
        place = model.place[i, t, segment]
        width = max(min(top, edge[segment + 1]) - edge[segment], 0.0)
        if place < period["marginal"]:
            period["mw_below"] += width - model.width[t, place]
            period["cost_below"] += (width - model.width[t, place]) * model.price[t, place]
        model.width[t, place] = width


@helper
def revise(units: Units, model: MeritModel, chain: Chain, i: int, first: int, after: int) -> float:
    """Bring the offers in line with unit i's commitment. Returns the change in no-load cost."""
    unit = units.limits[i]
    on = chain.on[i]
    change = 0.0
    near = ramp_periods(unit)
    for t in range(max(first - near, 0), min(after + near, len(on))):
        top, reach = _range(unit, units.by_period[i, t], on, t, near) if on[t] else (OFF, 0.0)
        if top != chain.top[i, t] or reach != chain.reach[i, t]:
            joins = int(top != OFF) - int(chain.top[i, t] != OFF)
            for period in range(t, len(model.period), len(on)):
                change += joins * model.no_load[i, period]
                model.period[period]["demand"] -= joins * unit["p_min"]
                model.period[period]["spare"] += joins * unit["p_min"] + reach - chain.reach[i, t]
                _offer(model, i, period, top)
            chain.top[i, t] = top
            chain.reach[i, t] = reach
    return change


@helper
def dispatch_cost(model: MeritModel, t: int, penalty: float) -> float:
    """Move to the marginal offer. A missed MW costs `penalty`, or its own price if that is less."""
    period = model.period[t]
    price = model.price[t]
    width = model.width[t]
    k = period["marginal"]
    mw = period["mw_below"]
    cost = period["cost_below"]
    demand = period["demand"]
    while k > 0 and mw > demand:
        k -= 1
        mw -= width[k]
        cost -= width[k] * price[k]
    while k < len(price) and mw + width[k] < demand:
        mw += width[k]
        cost += width[k] * price[k]
        k += 1
    period["marginal"] = k
    period["mw_below"] = mw
    period["cost_below"] = cost
    rest = demand - mw
    short = max(-period["spare"], 0.0)
    if rest < 0:
        cost -= rest * min(penalty, period["surplus_price"])
    elif k < len(price):
        cost += rest * price[k]
    else:
        cost += rest * period["shortage_price"]
        short = max(short - rest, 0.0)
    return float(cost + short * min(penalty, period["shortfall_price"]))
