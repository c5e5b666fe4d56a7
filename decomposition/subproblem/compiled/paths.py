"""A unit's best schedule, as a shortest path through alternating runs and rests."""

import numpy as np

from ....models.common.arrays import Array, Commitment, Indices, UnitMw
from ...relaxation.responses import Signal
from .kernels import Row, helper, kernel, widened
from .period_costs import earliest_stop, price_stages, start_cost
from .runs import best_alone, price_ramped_runs, trace_output
from .workspace import Functions, Graph, Units


@helper
def _alone(unit: Row, work: Functions, graph: Graph, t: int, is_first: int, is_last: int) -> float:
    """A period's cost in all scenarios, with no ramp to heed. It is worked out once, if at all."""
    cost = graph.alone[t, is_first, is_last]
    horizon = len(graph.alone)
    if np.isnan(cost):
        cost = 0.0
        for first in range(0, len(work.stage), horizon):
            cost += best_alone(unit, work, first, t, is_first > 0, t + is_last, horizon)[1]
        graph.alone[t, is_first, is_last] = cost
    return float(cost)


@helper
def _fill_runs(unit: Row, status: Array, graph: Graph, start: int) -> None:
    """Cost the runs from `start` without ramps: exact for most units, and never too high."""
    horizon = len(status)
    so_far = 0.0
    first_stop = earliest_stop(unit, start, horizon)
    for t in range(start, horizon):
        if status[t] == 0:
            so_far = np.inf
        is_first = int(t == start)
        ended = so_far + graph.alone[t, is_first, 1]
        graph.run[start, t + 1] = ended if t + 1 >= first_stop else np.inf
        so_far += graph.alone[t, is_first, 0]


@helper
def _rest_cost(units: Units, i: int, signal: Signal, stop: int, start: int) -> float:
    """Of being off from `stop` until `start`, whatever the unit's fixed status."""
    unit = units.limits[i]
    horizon = units.status.shape[1]
    is_carried = stop == 0 and not unit["initially_on"]
    if stop == start and not is_carried:
        return 0.0  # on since before the horizon, or until its end
    cost = 0.0 if is_carried else unit["shutdown_cost"] - signal.stop[i, stop]
    if start == horizon:
        return float(cost)
    if not is_carried and start - stop < unit["min_down"]:  # eq. 6
        return np.inf
    return float(cost + start_cost(units, i, signal, start, -1 if is_carried else stop))


@helper
def _fill_rests(units: Units, i: int, signal: Signal, rest: Array) -> None:
    horizon = units.status.shape[1]
    for stop in range(horizon):
        may_rest = True
        for start in range(stop + 1, horizon + 1):
            may_rest &= units.status[i, start - 1] != 1
            rest[stop, start] = _rest_cost(units, i, signal, stop, start) if may_rest else np.inf
    rest[0, 0] = _rest_cost(units, i, signal, widened(0), widened(0))
    rest[horizon, horizon] = 0.0


@helper
def _begin(units: Units, i: int, signal: Signal, work: Functions, graph: Graph) -> None:
    price_stages(units, i, signal, work)
    for t in range(len(graph.alone)):
        graph.is_exact[t] = not units.limits[i]["ramps_bind"]
        for ends in range(4):
            graph.alone[t, ends // 2, ends % 2] = np.nan


@helper
def _build(units: Units, i: int, signal: Signal, work: Functions, graph: Graph) -> None:
    unit = units.limits[i]
    horizon = len(graph.alone)
    _begin(units, i, signal, work, graph)
    for t in range(horizon):
        for ends in range(4):
            _alone(unit, work, graph, t, ends // 2, ends % 2)
    for start in range(horizon):
        _fill_runs(unit, units.status[i], graph, start)
    _fill_rests(units, i, signal, graph.rest)


@helper
def _make_exact(unit: Row, start: int, work: Functions, graph: Graph) -> bool:
    """Price the runs from `start` with ramps. False if that was done already."""
    if graph.is_exact[start]:
        return False
    price_ramped_runs(unit, work, start, graph.run[start])
    graph.is_exact[start] = True
    return True


@helper
def _extend(node: int, so_far: float, arcs: Array, distance: Array, before: Array) -> None:
    if so_far < np.inf:
        for following in range(node, len(arcs)):
            if so_far + arcs[following] < distance[following]:
                distance[following] = so_far + arcs[following]
                before[following] = node


@helper
def _shortest_path(graph: Graph) -> float:
    nodes = len(graph.to_start)
    for t in range(nodes):
        graph.to_start[t] = graph.to_stop[t] = np.inf
    graph.to_stop[0] = 0.0
    for t in range(nodes):
        _extend(t, graph.to_stop[t], graph.rest[t], graph.to_start, graph.stop_before)
        _extend(t, graph.to_start[t], graph.run[t], graph.to_stop, graph.start_before)
    length: float = graph.to_start[nodes - 1]
    return length


@helper
def _exact_shortest_path(unit: Row, work: Functions, graph: Graph) -> float:
    """Price ramps only for the runs on the shortest path, until that path is exact throughout.

    The other runs keep costs that are too low and still lose, so they cannot win.
    """
    while True:
        length = _shortest_path(graph)
        changed = False
        stop = graph.stop_before[len(graph.alone)] if length < np.inf else 0
        while stop > 0:
            start = graph.start_before[stop]
            changed |= _make_exact(unit, start, work, graph)
            stop = graph.stop_before[start]
        if not changed:
            return length


@kernel
def best_schedules(
    units: Units,
    signal: Signal,
    work: Functions,
    graph: Graph,
    which: Indices,
    value: Array,
    on: Commitment,
    above: UnitMw,
) -> None:
    """Solve eq. 12 for the units in `which`, into rows of `on` and `above` that hold zeros."""
    for i in which:
        _build(units, i, signal, work, graph)
        value[i] = _exact_shortest_path(units.limits[i], work, graph)
        stop = graph.stop_before[len(graph.alone)] if value[i] < np.inf else 0
        while stop > 0:
            start = graph.start_before[stop]
            trace_output(units.limits[i], work, start, stop, on[i], above[i])
            stop = graph.stop_before[start]


@helper
def _run_cost(unit: Row, work: Functions, graph: Graph, start: int, stop: int) -> float:
    horizon = len(graph.alone)
    cost = 0.0
    if stop < earliest_stop(unit, start, horizon):
        return np.inf
    if not unit["ramps_bind"]:
        for t in range(start, stop):
            cost += _alone(unit, work, graph, t, int(t == start), int(t + 1 == stop))
        return cost
    if not graph.is_exact[start]:
        for end in range(start + 1, horizon + 1):
            graph.run[start, end] = 0.0
        _make_exact(unit, start, work, graph)
    return float(graph.run[start, stop])


@helper
def _path_length(
    units: Units, i: int, signal: Signal, on: Commitment, work: Functions, graph: Graph
) -> float:
    """It builds no table of runs, and so takes time in proportion to the horizon."""
    horizon = len(on)
    length = 0.0
    stop = widened(0)
    for t in range(horizon):
        if units.status[i, t] == (not on[t]):
            return np.inf
    while True:
        start = stop
        while start < horizon and not on[start]:
            start += 1
        length += _rest_cost(units, i, signal, stop, start)
        if start == horizon or length == np.inf:
            return float(length)
        stop = start
        while stop < horizon and on[stop]:
            stop += 1
        length += _run_cost(units.limits[i], work, graph, start, stop)


@kernel
def price_commitments(
    units: Units,
    signal: Signal,
    work: Functions,
    graph: Graph,
    which: Indices,
    on: Commitment,
    value: Array,
) -> None:
    """The least priced cost of unit `which[n]` under `on[n]`; infinite if that is forbidden."""
    for n in range(len(which)):
        if n == 0 or which[n] != which[n - 1]:
            _begin(units, which[n], signal, work, graph)
        value[n] = _path_length(units, which[n], signal, on[n], work, graph)


@kernel
def exact_graphs(
    units: Units,
    signal: Signal,
    work: Functions,
    graph: Graph,
    which: Indices,
    run: Array,
    rest: Array,
) -> None:
    """Write the exact cost of every run and rest of unit `which[n]` into `run[n]` and `rest[n]`."""
    nodes = len(graph.to_start)
    for n in range(len(which)):
        _build(units, which[n], signal, work, graph)
        for first in range(nodes):
            if first < nodes - 1:
                _make_exact(units.limits[which[n]], first, work, graph)
            for second in range(nodes):
                run[n, first, second] = graph.run[first, second]
                rest[n, first, second] = graph.rest[first, second]
