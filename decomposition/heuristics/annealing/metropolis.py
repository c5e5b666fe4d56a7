"""Moves at falling temperatures, each kept by the rule of Metropolis and others (1953).

A move flips a stretch of one to three units around the same period, so that they can trade places.
"""

import numpy as np

from ....models.common.arrays import Array, Indices
from ...relaxation.responses import Signal
from ...subproblem.compiled.kernels import helper, kernel, widened
from ...subproblem.compiled.workspace import Units
from .merit_model import MeritModel
from .revision import Chain, dispatch_cost, ramp_periods, revise, switching_cost

MOST_FLIPS = 3


@helper
def _uniform(chain: Chain) -> float:
    """Knuth's linear congruential generator, which needs no memory but its state."""
    chain.chance[0] = chain.chance[0] * np.uint64(6364136223846793005) + np.uint64(
        1442695040888963407
    )
    return float(chain.chance[0] >> np.uint64(11)) / 2.0**53


@helper
def _stretch(units: Units, chain: Chain, i: int, t: int) -> tuple[int, int]:
    """From t to an end of its run or rest, all of that, or a new one of the least length."""
    on = chain.on[i]
    begin = t
    end = t + 1
    while begin > 0 and on[begin - 1] == on[t]:
        begin -= 1
    while end < len(on) and on[end] == on[t]:
        end += 1
    kind = _uniform(chain)
    if kind < 0.5:
        return (begin, t + 1) if _uniform(chain) * (end - begin) > t - begin + 0.5 else (t, end)
    if kind < 0.7:
        return begin, end
    length = units.limits[i]["min_down"] if on[t] else units.limits[i]["min_up"]
    length += int(-2 * np.log(1 - _uniform(chain)))
    first = t - int(_uniform(chain) * length)
    return max(first, begin), min(first + length, end)


@helper
def _propose(
    units: Units, signal: Signal, chain: Chain, cells: Indices, starts: Indices
) -> tuple[int, float]:
    """Flip `chain.on`. Returns the number of flips, and their change in switching cost."""
    cell = int(_uniform(chain) * len(cells))
    t = cells[cell, 0]
    count = 0
    change = 0.0
    wanted = 1 + int(_uniform(chain) * MOST_FLIPS)
    first = after = widened(0)
    to = not chain.on[cells[cell, 1], t]
    for _ in range(4 * MOST_FLIPS):
        i = cells[cell, 1]
        on = chain.on[i]
        is_new = True
        for k in range(count):
            is_new &= chain.flips[k, 0] != i
        if is_new and on[t] != to:
            if count == 0 or _uniform(chain) < 0.5:
                first, after = _stretch(units, chain, i, t)
            cost = -switching_cost(units, signal, on, i, first, after)
            for period in range(first, after):
                chain.before[count, period] = on[period]
                on[period] = to
                cost += np.inf if units.status[i, period] == (not to) else 0.0
            cost += switching_cost(units, signal, on, i, first, after)
            if cost < np.inf:
                chain.flips[count, 0] = i
                chain.flips[count, 1] = first
                chain.flips[count, 2] = after
                count += 1
                change += cost
                to = not to if count == 1 else _uniform(chain) < 0.5
            else:
                for period in range(first, after):
                    on[period] = chain.before[count, period]
        if count in (0, wanted):
            break
        cell = starts[t] + int(_uniform(chain) * (starts[t + 1] - starts[t]))
    return count, change


@helper
def _try_a_move(
    units: Units,
    model: MeritModel,
    chain: Chain,
    count: int,
    change: float,
    allowance: float,
    penalty: float,
) -> None:
    """Keep the `count` flips if they cost no more than `allowance`, and else undo them."""
    horizon = chain.on.shape[1]
    periods = len(model.period)
    first = horizon
    after = 0
    for k in range(count):
        i = chain.flips[k, 0]
        begin = chain.flips[k, 1]
        end = chain.flips[k, 2]
        change += revise(units, model, chain, i, begin, end)
        near = ramp_periods(units.limits[i])
        first = min(first, max(begin - near, 0))
        after = max(after, min(end + near, horizon))
    for scenario in range(0, periods, horizon):
        for t in range(scenario + first, scenario + after):
            chain.trial_cost[t] = dispatch_cost(model, t, penalty)
            change += chain.trial_cost[t] - model.period[t]["cost"]
    if change <= allowance:
        for scenario in range(0, periods, horizon):
            for t in range(scenario + first, scenario + after):
                model.period[t]["cost"] = chain.trial_cost[t]
        return
    for k in range(count):
        i = chain.flips[k, 0]
        begin = chain.flips[k, 1]
        end = chain.flips[k, 2]
        for t in range(begin, end):
            chain.on[i, t] = chain.before[k, t]
        revise(units, model, chain, i, begin, end)


@kernel
def walk(
    units: Units,
    signal: Signal,
    model: MeritModel,
    chain: Chain,
    cells: Indices,
    starts: Indices,
    moves: int,
    temperatures: Array,
    penalties: Array,
) -> None:
    """`cells` lists the periods and units to move at, period t's from `starts[t]` on."""
    for i in range(len(chain.on)):
        revise(units, model, chain, i, widened(0), chain.on.shape[1])
    for step in range(len(temperatures)):
        for t in range(len(model.period)):
            model.period[t]["cost"] = dispatch_cost(model, t, penalties[step])
        for _ in range(moves):
            count, change = _propose(units, signal, chain, cells, starts)
            allowance = -temperatures[step] * np.log(1 - _uniform(chain))
            _try_a_move(units, model, chain, count, change, allowance, penalties[step])
