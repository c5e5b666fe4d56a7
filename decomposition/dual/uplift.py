"""What each unit and resource does in a schedule, and what it would rather do at given prices."""

from typing import NamedTuple, Self

import numpy as np

from ...models.case.schedule import Schedule
from ...models.common.arrays import Activity, Amounts, Array
from ...models.problem.problem import Problem
from ..relaxation.lagrangian import Relaxation
from ..relaxation.responses import Responses, Signal
from ..subproblem.subproblems import Subproblems


class Conduct(NamedTuple):
    responses: Responses
    continuous: Amounts

    @classmethod
    def of(cls, relaxation: Relaxation, schedule: Schedule) -> Self:
        problem = relaxation.problem
        units = len(schedule.on)
        above = problem.above(schedule)
        held = schedule.held_mw[:units]
        responses = Responses.of(problem, schedule.on, above, held, range(units))
        return cls(responses, _continuous(relaxation, responses, schedule))

    @classmethod
    def best_at(cls, relaxation: Relaxation, subproblems: Subproblems, prices: Activity) -> Self:
        _, responses = subproblems.solve(relaxation.signal_at(prices))
        return cls(responses, relaxation.best_for(relaxation.profit_at(prices)))


def unit_profits(problem: Problem, responses: Responses, signal: Signal) -> Array:
    """Minus the objective of eq. 12, by unit and period of the horizon.

    It counts every price, so a unit is also charged for its share of a cap.
    """
    fleet = problem.fleet
    on = responses.on
    is_on = problem.spread(on)
    unit, period = np.nonzero(is_on)
    amounts = np.zeros((fleet.base.shape[1], *is_on.shape))
    amounts[:, unit, period] = fleet.amounts(unit, responses.above[unit, period])
    running = amounts[0] * fleet.by_period["cost_factor"]
    running += fleet.by_period["energy_cost"] * responses.output * is_on

    profit = signal.energy * responses.output + signal.reserve * responses.reserve
    profit += (signal.product * responses.held).sum(axis=1)
    profit -= problem.probability * running
    profit -= np.einsum("kt,knt->nt", signal.weight[1:], amounts[1 : len(signal.weight)])
    profit -= (signal.rate * responses.rate).sum(axis=1)

    starts, stops = fleet.switches(on)
    switching = signal.on * on + signal.start * starts + signal.stop * stops
    switching -= fleet.switching_cost_by_period(np.arange(len(on)), on)
    return np.asarray(problem.split(profit).sum(axis=1) + switching)


def _continuous(relaxation: Relaxation, responses: Responses, schedule: Schedule) -> Amounts:
    """The schedule's supply, and each priced shortfall at the least that its rows need."""
    supplied = relaxation.problem.supply.values_of(schedule)
    by_position = relaxation.continuous.activity
    short = _product_shortfalls(relaxation.problem, schedule)
    continuous: Amounts = short.ravel() @ by_position[relaxation.layout.product_shortfall.ravel()]
    continuous[: len(supplied)] = supplied
    activity = relaxation.activity(responses, continuous)
    while relaxation.add_violated_rows(activity):
        pass
    mends = relaxation.matrix.entries(by_position[:, len(supplied) :]).tocoo()
    further = np.zeros(len(continuous))
    needed = relaxation.violation(activity)[mends.row] / mends.data
    np.maximum.at(further, mends.col + len(supplied), needed)
    return continuous + further


def _product_shortfalls(problem: Problem, schedule: Schedule) -> Array:
    """Better products come first, since their shortfall may count toward a lesser one."""
    products = problem.products
    short = np.zeros(products.requirement.shape)
    counted = products.counts @ schedule.held_mw.sum(axis=0)
    for k in np.argsort(products.credits.sum(axis=1), kind="stable").tolist():
        short[k] = (products.requirement[k] - counted[k] - products.credits[k] @ short).clip(min=0)
    return short
