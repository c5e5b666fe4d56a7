"""Lost-opportunity uplift: what a schedule denies each unit at a set of prices."""

import numpy as np

from ...models.case.schedule import Schedule
from ...models.common.arrays import Amounts, Array
from ...models.problem.problem import Problem
from ..relaxation.by_row import Multipliers
from ..relaxation.lagrangian import Relaxation
from ..relaxation.responses import Responses
from .case_dual import CaseDual


def lost_opportunity(
    dual: CaseDual, schedule: Schedule, multipliers: Multipliers
) -> list[tuple[str, float]]:
    """By unit, by resource with a state, for all other supply, and for slack on priced constraints.

    The entries add up to the schedule's cost less the dual function at `multipliers`.
    """
    problem = dual.problem
    relaxation = dual.relaxation
    point = dual(multipliers)
    units = len(schedule.on)
    above = problem.above(schedule)
    responses = Responses.of(problem, schedule.on, above, schedule.held_mw[:units], range(units))
    continuous = _continuous(relaxation, responses, schedule)
    prices = relaxation.activity_prices(multipliers)
    earned = sum(
        (prices[positions] * values).reshape(len(values), -1).sum(axis=1)
        for positions, values in relaxation.layout.unit_parts(responses)
    )
    names = (unit.name for unit in problem.case.units)
    by_unit = zip(names, (responses.cost - earned - point.unit_values).tolist(), strict=True)
    lost = relaxation.continuous_profit(multipliers) * (
        relaxation.best_continuous(multipliers) - continuous
    )
    supply = problem.supply
    by_owner = np.bincount(supply.owner + 1, lost[: len(supply)], len(supply.members) + 1)[1:]
    tied = dict.fromkeys(supply.tied_titles(), 0.0)
    for member, amount in zip(supply.members, by_owner.tolist(), strict=True):
        if member.algebra.rows:
            tied[member.resource.title] += amount
    violation = relaxation.violation(relaxation.activity(responses, continuous))
    return [
        *by_unit,
        *tied.items(),
        ("(other supply)", float(lost.sum()) - sum(tied.values())),
        ("(slack on priced constraints)", float(-multipliers.on(relaxation) @ violation)),
    ]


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
