"""The duals of a system's LP, as prices. The LP has Kirchhoff's laws."""

from collections.abc import Iterator

import numpy as np

from ..blocks.network import limit_key
from ..blocks.requirements import cap_key
from ..case.schedule import LimitPrice
from ..common.arrays import BusPrices, ByPeriod
from ..common.tolerances import LP_DOLLARS
from .highs import LpSolution
from .system_program import SystemProgram

# A limit's kind and name, a period of it from 0, whether it is a total, and what easing it saves.
_Saving = tuple[str, str, int, bool, float]


def reserve_duals(program: SystemProgram, solution: LpSolution) -> ByPeriod:
    model = program.system.model
    return np.array([program.dual(solution, model.reserve, t) for t in model.periods]).clip(min=0)


def bus_duals(program: SystemProgram, solution: LpSolution) -> BusPrices:
    """The demand stands in a bus's own row and in that of the reserve, so both add to its price."""
    model = program.system.model
    buses = range(len(program.problem.demand))
    own = [[program.dual(solution, model.kcl, (bus, t)) for t in model.periods] for bus in buses]
    return np.asarray(own + reserve_duals(program, solution))


def limit_prices(program: SystemProgram, solution: LpSolution) -> tuple[LimitPrice, ...]:
    problem = program.problem
    limits = []
    for kind, name, period, is_total, saving in _savings(program, solution):
        scenario, t = divmod(period, problem.horizon)
        price = float(saving / problem.probability[period] / (1 if is_total else problem.hours))
        if saving > LP_DOLLARS:
            limits.append(LimitPrice(kind, name, scenario, None if is_total else t + 1, price))
    return tuple(limits)


def _savings(program: SystemProgram, solution: LpSolution) -> Iterator[_Saving]:
    """A row that is written with ≤ has a negative dual."""
    model = program.system.model
    problem = program.problem
    for period, dual in enumerate(reserve_duals(program, solution)):
        yield "reserve", "system", period, False, dual
    for name, t in model.product:
        yield "product", name, t - 1, False, -program.dual(solution, model.product, (name, t))
    for k, scenario in np.ndindex(len(problem.case.caps), problem.scenarios):
        for side, rows, sign in (("max", model.cap_max, -1), ("min", model.cap_min, 1)):
            dual = program.dual(solution, rows, cap_key(problem, k, scenario))
            name = f"{problem.case.caps[k].name} ({side})"
            yield "cap", name, scenario * problem.horizon, True, sign * dual
    for own in problem.tallies.sides:
        dual = program.dual(solution, model.constraint, (own.constraint.name, own.name, own.key))
        yield "constraint", own.title, own.periods[0], own.constraint.total, -dual
    for limit in sorted(program.system.limits):
        dual = program.dual(solution, model.line_limit, limit_key(problem, limit))
        yield "line", problem.network.describe(limit), limit.period, False, -dual
