"""The network in two equal forms: shift factors (eqs. 2 and 7), or KCL and KVL (eqs. 14-17)."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..common.arrays import Array
from ..problem.network import NO_OUTAGE, Limit
from ..problem.problem import Problem

# The supply at each bus that has any, by period.
Injections = dict[int, dict[int, Any]]


def relation(left: Any, right: float, equal: bool) -> Any:
    """`left` = or ≤ `right`, even where no variable takes part."""
    if isinstance(left, int | float):
        holds = abs(left - right) <= 1e-9 if equal else left <= right + 1e-9
        return pyo.Constraint.Skip if holds else pyo.Constraint.Infeasible
    return left == right if equal else left <= right


def add_island_balance(model: Any, problem: Problem, supply: Injections) -> None:
    island = problem.network.island

    def balance(_: Any, label: int, t: int) -> Any:
        made = sum(at_bus[t] for bus, at_bus in supply.items() if island[bus] == label)
        return relation(made, float(problem.demand[island == label, t - 1].sum()), equal=True)

    model.balance = pyo.Constraint(range(problem.network.islands), model.periods, rule=balance)


def add_kirchhoff_laws(model: Any, problem: Problem, supply: Injections) -> None:
    network = problem.network
    ends, loops = network.topology.ends, network.topology.basic_loops()
    flow = model.flow = pyo.Var(range(len(ends)), model.periods)
    arriving: list[list[tuple[int, int]]] = [[] for _ in network.island]
    for line, (start, end) in enumerate(ends):
        arriving[start].append((line, -1))
        arriving[end].append((line, 1))

    def current_law(_: Any, bus: int, t: int) -> Any:
        made = supply[bus][t] if bus in supply else 0
        made = made + sum(sign * flow[line, t] for line, sign in arriving[bus])
        return relation(made, float(problem.demand[bus, t - 1]), equal=True)

    def voltage_law(_: Any, index: int, t: int) -> Any:
        lines, signs = np.array(loops[index]).T
        reactance = signs / network.susceptance[lines]
        scale = 1 / np.abs(reactance).max()
        drop = sum(
            float(x * scale) * flow[k, t] for k, x in zip(lines.tolist(), reactance, strict=True)
        )
        return drop == -float(signs @ network.shift_rad[lines] * scale)

    model.kcl = pyo.Constraint(range(len(arriving)), model.periods, rule=current_law)
    model.kvl = pyo.Constraint(range(len(loops)), model.periods, rule=voltage_law)


def _weighted(supply: Injections, factors: Array, t: int) -> Any:
    return sum(float(factors[bus]) * at_bus[t] for bus, at_bus in supply.items() if factors[bus])


def limit_key(problem: Problem, limit: Limit) -> tuple[str, str, int, int]:
    lines = problem.case.lines
    outage = "" if limit.outage == NO_OUTAGE else lines[limit.outage].name
    return lines[limit.line].name, outage, limit.period + 1, limit.direction


def add_line_limit(
    model: Any, problem: Problem, supply: Injections, limit: Limit, extra: Any
) -> Any:
    """Add one limit, widened by `extra`, as `line_limit[line, line out, period, direction]`."""
    network = problem.network
    t = limit.period + 1
    if hasattr(model, "flow"):
        flow = model.flow[limit.line, t]
        if limit.outage != NO_OUTAGE:
            flow = flow + network.outage_factor(limit) * model.flow[limit.outage, t]
        left, room = limit.direction * flow, network.rating(limit)
    else:
        factors, room = network.inequality(limit)
        room += float(factors @ problem.demand[:, limit.period])
        left = _weighted(supply, factors, t)
    key = limit_key(problem, limit)
    row = relation(left - extra, room, equal=False)
    if row is pyo.Constraint.Skip:
        return None
    model.line_limit[key] = row
    return model.line_limit[key]
