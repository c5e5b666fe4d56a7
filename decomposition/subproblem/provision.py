"""The reserve products that a unit holds at given prices: its room goes to the dearest first.

Under the ramp rule the room is taken to reach the maximum output. What that overstates is taken
from the unit's share of eq. 3, so this is a relaxation, and the bound stays valid. So is leaving
out regulation's own range, and heeding only the tightest of nested limits that overlap.
"""

import numpy as np

from ...models.common.arrays import ByUnit, Commitment, Flags, Provision, UnitMw
from ...models.problem.problem import Problem
from ..relaxation.responses import Signal


def relaxed_rules(problem: Problem) -> dict[str, Flags]:
    """The rules that the DP leaves out on this problem, each with the units that have it."""
    products = problem.products
    limits = problem.fleet.limits
    lowest_top = np.minimum.reduce([limits[f"{at}_top"] for at in ("startup", "shutdown", "first")])
    may_fall_short = (limits["ramp_up"] < limits["span"]) | (lowest_top < limits["span"])
    is_ramped = limits["reserve_is_ramped"] & (may_fall_short | limits["varies"])
    rules = {
        "the ramp that limits upward products": is_ramped & products.holds_upward,
        "the range for regulation": products.has_range,
        "response times that overlap": np.isfinite(products.most_nested).sum(axis=1) > 1,
    }
    return {rule: units for rule, units in rules.items() if units.any()}


def best_provision(problem: Problem, signal: Signal, on: Commitment, above: UnitMw) -> Provision:
    products = problem.products
    by_period = problem.fleet.by_period
    held = np.zeros(signal.product.shape)
    if not held.size:
        return held
    # Most units are off most of the time, so only the unit-periods that can hold any are listed.
    unit, period = np.nonzero(problem.spread(on) | (products.room_off > 0))
    is_on = problem.spread(on)[unit, period]
    output = above[unit, period]
    prices = signal.product[unit, :, period]
    own_limits = np.where(is_on[:, None], products.most_on[unit], products.most_off[unit])
    room_up = np.where(
        is_on, by_period["top"][unit, period] - output, products.room_off[unit, period]
    )
    room_down = (output - by_period["floor"][unit, period]) * is_on
    # By direction, up and then down: the room, the sum of the limits so far, and what is taken.
    room = np.array([room_up, room_down]).clip(min=0)
    most = np.zeros(room.shape)
    taken = np.zeros(room.shape)
    nests = np.flatnonzero(np.isfinite(products.most_nested).any(axis=0))
    with_nest = np.tile(np.where(is_on, products.most_nested[unit].T[nests], np.inf), (2, 1, 1))
    forgone = signal.reserve[period] * (is_on & problem.fleet.limits["holds_reserve"][unit])
    cell = np.arange(len(unit))
    for product in np.argsort(-prices, axis=1, kind="stable").T:
        is_down = products.is_down[product]
        pays = prices[cell, product] >= forgone * ~is_down
        own = own_limits[cell, product] * pays * [~is_down, is_down]
        most += own
        with_nest += own[:, None] * ~products.counts[nests][:, product]
        now = np.minimum(np.minimum(most, with_nest.min(axis=1, initial=np.inf)), room)
        held[unit, product, period] = (now - taken).sum(axis=0)
        taken = now
    return held


def with_time_off(problem: Problem, signal: Signal) -> tuple[Signal, ByUnit]:
    """What a unit earns while it is off, as prices on its switches and as a constant cost."""
    products = problem.products
    constant = np.zeros(len(signal.on))
    if products.most_off.any():
        price = ((products.most_off[:, :, None] > 0) * signal.product).max(axis=1, initial=0)
        earned = problem.split(price * products.room_off).sum(axis=1)
        signal = signal._replace(on=signal.on - earned)
        constant = -earned.sum(axis=1)
    if trajectories := problem.fleet.trajectories:
        start, stop, tail = trajectories.earnings(problem.split(signal.energy).sum(axis=1))
        signal = signal._replace(start=signal.start + start, stop=signal.stop + stop)
        constant -= tail
    return signal, constant
