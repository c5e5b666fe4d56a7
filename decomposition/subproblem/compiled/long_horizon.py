"""A unit's best schedule in one pass, in time and memory that grow as the horizon does.

Each run that is under way carries its value function. One that is nowhere cheaper than a run which
is free to stop can never win, and is dropped, so that only a few are open at once.
"""

import numpy as np

from ....models.common.arrays import Array, ByUnit, Commitment, Indices, UnitMw
from ....models.common.tolerances import LP_DOLLARS
from ...relaxation.responses import Signal
from .kernels import Row, helper, kernel, widened
from .period_costs import earliest_stop, price_stages, start_cost
from .piecewise import is_never_below, minimum, set_piece
from .runs import extend_run, trace_output
from .workspace import Functions, OpenRuns, Units


@helper
def _may_stop(unit: Row, start: int, stop: int, horizon: int) -> bool:
    return stop >= earliest_stop(unit, start, horizon)


@helper
def _rested(units: Units, i: int, signal: Signal, runs: OpenRuns, stop: int) -> float:
    """The least cost up to a stop, the shut-down included."""
    cost: float = runs.to_stop[stop] + units.limits[i]["shutdown_cost"] - signal.stop[i, stop]
    return cost if stop or units.limits[i]["initially_on"] else np.inf


@helper
def _reach_start(
    units: Units, i: int, signal: Signal, runs: OpenRuns, t: int, earliest: int, cold: int, old: int
) -> None:
    """The best rest that ends at t. Of the stops before `cold`, only the best, `old`, can win."""
    unit = units.limits[i]
    horizon = units.status.shape[1]
    is_end = t == horizon
    best = runs.to_stop[t] if is_end or (t == 0 and unit["initially_on"]) else np.inf
    before = t
    if earliest == 0 and not unit["initially_on"]:
        cost = 0.0 if is_end else start_cost(units, i, signal, t, widened(-1))
        best, before = (cost, 0) if cost < best else (best, before)
    for place in range(max(earliest, cold) - 1, t if is_end else t + 1 - unit["min_down"]):  # eq. 6
        stop = place if place >= max(earliest, cold) else old
        if stop >= earliest:
            cost = _rested(units, i, signal, runs, stop)
            cost += 0.0 if is_end else start_cost(units, i, signal, t, stop)
            best, before = (cost, stop) if cost < best else (best, before)
    runs.to_start[t] = best
    runs.stop_before[t] = before


@helper
def _drop(runs: OpenRuns, place: int, count: int) -> int:
    slot = runs.order[place]
    for later in range(place, count - 1):
        runs.order[later] = runs.order[later + 1]
    runs.order[count - 1] = slot
    return count - 1


@helper
def _merge_oldest(unit: Row, runs: OpenRuns, t: int, count: int) -> int:
    """Make room: the two oldest runs become one without a ramp, which is never too dear."""
    place = int(runs.run[runs.order[1]]["least"] < runs.run[runs.order[0]]["least"])
    slot = runs.order[place]
    kept = runs.run[slot]
    kept["before"] = kept["least"]
    kept["pieces"] = 1
    set_piece(runs.value[slot, (t - 1) % 2, 0], 0.0, unit["span"], 0.0, 0.0, 0.0)
    return _drop(runs, 1 - place, count)


@helper
def _advance_runs(unit: Row, work: Functions, runs: OpenRuns, t: int, count: int) -> int:
    horizon = len(work.stage)
    best = -1
    for slot in runs.order[:count]:
        run = runs.run[slot]
        value = runs.value[slot]
        start = run["start"]
        run["pieces"], ended = extend_run(
            unit, work, widened(0), start, t, horizon, value, run["pieces"]
        )
        run["least"] = run["before"] + minimum(value[t % 2], run["pieces"], 0.0, np.inf)[1]
        if _may_stop(unit, start, t + 1, horizon):
            if run["before"] + ended < runs.to_stop[t + 1]:
                runs.to_stop[t + 1] = run["before"] + ended
                runs.start_before[t + 1] = start
            best = slot if best < 0 or run["least"] < runs.run[best]["least"] else best
    for place in range(count - 1, -1, -1):
        slot = runs.order[place]
        if runs.run[slot]["least"] == np.inf or (
            best >= 0 and slot != best and _is_beaten(unit, runs, slot, best, t % 2)
        ):
            count = _drop(runs, place, count)
    return count


@helper
def _is_beaten(unit: Row, runs: OpenRuns, slot: int, best: int, turn: int) -> bool:
    run = runs.run[slot]
    rival = runs.run[best]
    if run["least"] < rival["least"] or not unit["ramps_bind"]:
        return bool(run["least"] >= rival["least"])
    margin = run["before"] - rival["before"] + LP_DOLLARS
    own = runs.value[slot, turn]
    other = runs.value[best, turn]
    return is_never_below(own, run["pieces"], other, rival["pieces"], margin)


@helper
def _periods_to_cool(unit: Row, restart_cost: Array) -> int:
    """After so many periods off, every start is allowed and costs the same."""
    periods = len(restart_cost) - 1
    while periods > unit["min_down"] and restart_cost[periods - 1] == restart_cost[-1]:
        periods -= 1
    return int(max(periods, unit["min_down"]))


@helper
def _pass_through(units: Units, i: int, signal: Signal, work: Functions, runs: OpenRuns) -> None:
    unit = units.limits[i]
    status = units.status[i]
    cooling = _periods_to_cool(unit, units.restart_cost[i])
    earliest = widened(0)
    old = widened(-1)
    count = widened(0)
    runs.to_stop[0] = 0.0
    for t in range(len(status) + 1):
        cold = t - cooling
        if cold > earliest and (
            old < earliest
            or _rested(units, i, signal, runs, cold - 1) < _rested(units, i, signal, runs, old)
        ):
            old = cold - 1
        _reach_start(units, i, signal, runs, t, earliest, cold, old)
        if t == len(status):
            return
        runs.to_stop[t + 1] = np.inf
        earliest = t + 1 if status[t] == 1 else earliest
        if status[t] == 0:
            count = 0
        elif runs.to_start[t] < np.inf:
            count = _merge_oldest(unit, runs, t, count) if count == len(runs.order) else count
            new = runs.run[runs.order[count]]
            new["start"] = t
            new["before"] = runs.to_start[t]
            new["pieces"] = 0
            count += 1
        count = _advance_runs(unit, work, runs, t, count)


@kernel
def best_long_schedules(
    units: Units,
    signal: Signal,
    work: Functions,
    runs: OpenRuns,
    which: Indices,
    value: ByUnit,
    on: Commitment,
    above: UnitMw,
) -> None:
    """Solve eq. 12 for the units in `which`, into rows of `on` and `above` that hold zeros."""
    for i in which:
        price_stages(units, i, signal, work)
        _pass_through(units, i, signal, work, runs)
        value[i] = runs.to_start[-1]
        stop = runs.stop_before[-1] if value[i] < np.inf else 0
        while stop > 0:
            start = runs.start_before[stop]
            trace_output(units.limits[i], work, start, stop, on[i], above[i])
            stop = runs.stop_before[start]
