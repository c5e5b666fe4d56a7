"""The least priced cost of being on from a start to a stop, and the output that gives it.

With ramps this is a forward recursion on a convex value function of output. There is no grid of
output levels, so the cost is exact and the dual value a true bound.
"""

import numpy as np

from ....models.common.arrays import Array
from .kernels import Row, helper, widened
from .piecewise import add, minimum, ramp, set_piece
from .workspace import Functions

# Below, period t of a scenario is at `first` + t among the periods of all of them.


@helper
def _range(unit: Row, here: Row, t: int, is_first: bool, ceiling: float) -> tuple[float, float]:
    if t == 0:
        return unit["first_floor"], min(unit["first_top"], ceiling)
    return (
        (here["startup_floor"], min(here["startup_top"], ceiling)) if is_first else (0.0, ceiling)
    )


@helper
def range_in(here: Row, t: int, stop: int, horizon: int) -> tuple[float, float]:
    """The least and most output in period t of a run that ends at `stop`."""
    if t + 1 == stop < horizon:
        return here["shutdown_floor"], here["shutdown_top"]
    return 0.0, here["top"]


@helper
def best_alone(
    unit: Row, work: Functions, first: int, t: int, is_first: bool, stop: int, horizon: int
) -> tuple[float, float]:
    """The best output in one period and its cost, with no ramp to heed."""
    here = work.period[first + t]
    floor, ceiling = range_in(here, t, stop, horizon)
    low, high = _range(unit, here, t, is_first, ceiling)
    output, cost = minimum(work.stage[first + t], here["pieces"], max(low, floor), high)
    return output, cost - here["reserve_price"] * high


@helper
def _advance(
    unit: Row,
    work: Functions,
    first: int,
    start: int,
    t: int,
    before: Array,
    count: int,
    ceiling: float,
    into: Array,
) -> int:
    """Write period t's value function `into`, from the `count` pieces of that `before` it."""
    here = work.period[first + t]
    stage = work.stage[first + t]
    price = here["reserve_price"]
    up = unit["ramp_up"]
    if t == start:
        low, high = _range(unit, here, t, t == start, ceiling)
        set_piece(work.reached[0], low, high, 0.0, 0.0, -price * high)
        return add(stage, here["pieces"], work.reached, widened(1), ceiling, into)
    if price > 0:
        # Reserve reaches min(ceiling, previous output + ramp): convex in the previous output.
        set_piece(work.reward[0], -np.inf, ceiling - up, 0.0, -price, -price * up)
        set_piece(work.reward[1], ceiling - up, np.inf, 0.0, 0.0, -price * ceiling)
        count = add(before, count, work.reward, widened(2), np.inf, work.rewarded)
        before = work.rewarded
    count, work.best_before[t] = ramp(before, count, unit["ramp_down"], up, work.reached)
    return add(work.reached, count, stage, here["pieces"], ceiling, into)


@helper
def extend_run(
    unit: Row,
    work: Functions,
    first: int,
    start: int,
    t: int,
    horizon: int,
    value: Array,
    count: int,
) -> tuple[int, float]:
    """Carry a run's `value` functions through period t. Returns its pieces and cost to end."""
    here = work.period[first + t]
    before = value[(t - 1) % 2]
    ending = value[t % 2]
    floor, ceiling = range_in(here, t, t + 1, horizon)
    continued = ended = _advance(unit, work, first, start, t, before, count, here["top"], ending)
    if here["reserve_price"] > 0 and ceiling < here["top"]:
        ending = work.ending
        ended = _advance(unit, work, first, start, t, before, count, ceiling, ending)
    return continued, minimum(ending, ended, floor, ceiling)[1]


@helper
def price_ramped_runs(unit: Row, work: Functions, start: int, cost: Array) -> None:
    """Replace each finite `cost[stop]` of the runs from `start` by its exact value."""
    horizon = last = len(cost) - 1
    while last > start and cost[last] == np.inf:
        last -= 1
    for first in range(0, len(work.stage), horizon):
        count = widened(0)
        for t in range(start, last):
            count, ended = extend_run(unit, work, first, start, t, horizon, work.value, count)
            if cost[t + 1] < np.inf:
                cost[t + 1] = ended + (cost[t + 1] if first else 0.0)


@helper
def trace_output(
    unit: Row, work: Functions, start: int, stop: int, on: Array, above: Array
) -> None:
    """Write one run into `on`, and its best output in each scenario into `above`."""
    for first in range(0, len(above), len(on)):
        count = widened(0)
        value = work.value
        floor = 0.0
        for t in range(start, stop):
            on[t] = True
            floor, ceiling = range_in(work.period[first + t], t, stop, len(on))
            if unit["ramps_bind"]:
                before = value[(t - 1) % 2]
                into = value[t % 2]
                count = _advance(unit, work, first, start, t, before, count, ceiling, into)
            else:
                above[first + t] = best_alone(unit, work, first, t, t == start, stop, len(on))[0]
        if unit["ramps_bind"]:
            above[first + stop - 1] = minimum(value[(stop - 1) % 2], count, floor, np.inf)[0]
            for t in range(stop - 1, start, -1):
                lowest = above[first + t] - unit["ramp_up"]
                highest = above[first + t] + unit["ramp_down"]
                above[first + t - 1] = min(max(work.best_before[t], lowest), highest)
