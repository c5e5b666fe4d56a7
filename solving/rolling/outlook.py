"""What a window should leave in each store for the periods after it, and what that is worth.

Both come from one coarse LP over the whole horizon. It has the stores as they are, but one bus, no
commitment and no reserve, and all other supply as a merit order of a few steps.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...decomposition.relaxation.merit_order import elastic_penalty, full_load_cost, typical_price
from ...models.case.case import Case
from ...models.case.fields import Rows
from ...models.common.arrays import Array, ByPeriod
from ...models.problem.problem import Problem
from ...models.problem.supply import Member, Supply
from ...models.runs.run import Run
from ...models.solvers.highs import Program

_STEPS = 12  # of the merit order
# The price rises within each step. At one flat price a store would be emptied at an arbitrary time.
_RISE = (0.91, 0.97, 1.03, 1.09)
# As a share of the typical price. What this LP has no use for may yet serve a line or the reserve.
_LEAST_WORTH = 0.02


class Course(NamedTuple):
    """The plan for one level, such as a store's energy, at the end of each period."""

    level: ByPeriod
    worth: ByPeriod  # in $ for one more
    most: ByPeriod
    turnover: ByPeriod  # the most energy that its resource can move in the period


# By a resource's title, and the quantity that is its level.
Outlook = dict[tuple[str, str], Course]


def outlook_of(problem: Problem, run: Run) -> Outlook:
    """It is empty if nothing has a level, or if a store cannot keep its own limits."""
    case = _with_only_stores(problem.case)
    stores = Supply(case, problem.demand, problem.probability)
    if not stores.members:
        return {}
    periods = problem.periods
    lp = Program(run)
    lp.add_columns(stores.cost, stores.lower, stores.upper)
    lp.add_rows(stores.row_lower, stores.row_upper, stores.rows)
    room, cost, needed = _merit_order(problem)
    balance = lp.add_rows(needed, np.inf, _on_one_bus(stores, periods))
    rows = np.tile(balance, len(room))
    entries = np.ones(len(rows)), rows, np.arange(len(rows) + 1)
    lp.add_columns(cost, 0, room, sparse.csc_array(entries, (lp.rows, len(rows))))
    solution = lp.solve_lp()
    if solution is None:
        return {}

    outlook = {}
    first_row = 0
    for member in stores.members:
        # A resource's first row carries its level on, so one more there is one more in store.
        worth = -solution.duals[first_row : first_row + periods]
        first_row += len(member.algebra.rows) * periods
        for quantity in member.resource.levels:
            variables = member.algebra.variables[quantity]
            outlook[member.resource.title, quantity] = Course(
                level=solution.values[variables].clip(min=0),
                worth=np.append(worth[1:], 0).clip(min=_LEAST_WORTH * typical_price(problem)),
                most=stores.upper[variables],
                turnover=problem.hours * _most_power(member, stores),
            )
    return outlook


def _with_only_stores(case: Case) -> Case:
    """A cyclic store starts and ends at the level that the windows give it."""
    fields: dict[str, Any] = {"reserves": Rows(()), "shortage_cost_per_mwh": None}
    for kind in case.resource_kinds():
        fields[kind.table] = Rows(
            row.model_copy(update=row.in_window(None, case.periods, case.periods))
            for row in case.rows(kind)
            if kind.levels
        )
    return case.model_copy(update=fields)


def _on_one_bus(supply: Supply, periods: int) -> Any:
    """What each variable injects in all, by period and variable."""
    factor = supply.injection.sum(axis=0)
    places = supply.period, np.arange(len(supply))
    return sparse.csr_array((factor, places), (periods, len(supply)))


def _most_power(member: Member, supply: Supply) -> ByPeriod:
    powers = [supply.upper[variables] for _, variables, _ in member.algebra.injections]
    return np.asarray(np.sum(powers, axis=0))


def _merit_order(problem: Problem) -> tuple[Array, Array, ByPeriod]:
    """The MW and the mean cost of each step, by step and period; and the demand on the steps."""
    fleet = problem.fleet
    supply = problem.supply
    periods = problem.periods
    forced = fleet.limits["p_min"][:, None] * (fleet.status == 1)
    free = fleet.most_output * (fleet.status != 0) - forced

    # A flexible load takes part as supply: first it is served in full, and then it can give way.
    factor = supply.injection.sum(axis=0) * ~supply.has_state * ~supply.is_last_resort
    others = np.flatnonzero(factor)
    least = np.minimum(factor * supply.lower, factor * supply.upper)
    needed = problem.demand.sum(axis=0) - forced.sum(axis=0)
    needed -= np.bincount(supply.period, least, periods)

    mw = np.append(free, np.abs(factor * (supply.upper - supply.lower))[others])
    price = np.append(full_load_cost(problem).repeat(periods), supply.cost[others] / factor[others])
    period = np.append(np.tile(np.arange(periods), len(fleet)), supply.period[others])
    edges = np.quantile(np.unique(price), np.arange(1, _STEPS) / _STEPS)
    cell = np.searchsorted(edges, price) * periods + period
    room = np.bincount(cell, mw, _STEPS * periods).reshape(_STEPS, periods)
    total_cost = np.bincount(cell, mw * price, _STEPS * periods).reshape(_STEPS, periods)
    cost = total_cost / room.clip(min=1e-9)

    room = np.concatenate([room / len(_RISE)] * len(_RISE))
    cost = np.concatenate([rise * cost for rise in _RISE])
    # A last step stands for a shortage.
    shortage_cost = np.full(periods, elastic_penalty(problem))
    if supply.shortage.size:
        shortage_cost = supply.cost[supply.shortage[0]]
    room = np.vstack([room, np.full(periods, np.inf)])
    cost = np.vstack([cost, shortage_cost])
    return room, cost, needed
