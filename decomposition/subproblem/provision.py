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
    is_on = problem.spread(on)
    unit, period = np.indices(above.shape)
    # By direction, up and then down: the room, the sum of the limits so far, and what is taken.
    room = np.array(
        [
            np.where(is_on, by_period["top"] - above, products.room_off),
            (above - by_period["floor"]) * is_on,
        ]
    ).clip(min=0)
    most, taken = np.zeros((2, *room.shape))
    nests = np.flatnonzero(np.isfinite(products.most_nested).any(axis=0))
    with_nest = np.tile(
        np.where(is_on, products.most_nested.T[nests, :, None], np.inf), (2, 1, 1, 1)
    )
    forgone = signal.reserve * (is_on & problem.fleet.limits["holds_reserve"][:, None])
    for product in np.argsort(-signal.product, axis=1, kind="stable").transpose(1, 0, 2):
        is_down = products.is_down[product]
        own = np.where(is_on, products.most_on[unit, product], products.most_off[unit, product])
        own = (
            own
            * (signal.product[unit, product, period] >= forgone * ~is_down)
            * [~is_down, is_down]
        )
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
