"""Let each unit in a pocket pay for the overflow that it alone causes.

The plain dual prices a line's limit. It can then run a third of a large unit at full output behind
a line of a third its size, and pay a third of its no-load cost. Here the unit's *excess*, which is
its output above its export limit, is a part of the line's overflow that the unit itself buys. That
changes the cost of no schedule, but it puts the limit into the subproblem, where a mix cannot
avoid it. Behind a hard limit no schedule has any excess, so any price on it is valid.
"""

import numpy as np

from ...models.common.arrays import Activity, ByUnit, Indices, UnitMw
from ...models.problem.problem import Problem
from .responses import Responses

KIND = "export"


class Excess:
    """Where it is not `is_charged`, it holds no unit, and the relaxation is the plain one."""

    def __init__(self, problem: Problem, overflow: Indices, is_charged: bool) -> None:
        """`overflow` has the positions in the activity, by line and period."""
        exports = problem.exports
        held = slice(None if is_charged else 0)
        self._problem = problem
        self.units = exports.units[held]
        self._limits = exports.limits[held]
        self._most_mw = exports.most_mw[held]
        lines = exports.lines[held]
        overflow_cost = problem.network.overflow_cost[lines]
        self._is_priced = np.isfinite(overflow_cost)
        self._price = overflow_cost
        if not self._is_priced.all():
            # Far above any energy price, yet low enough that a hair of excess is worth nothing.
            self._price = np.where(self._is_priced, overflow_cost, problem.leeway.price / 2)
        self._cost = self._price[:, None] * problem.probability
        self._positions = overflow[lines[self._is_priced]]

    def _mw(self, responses: Responses) -> UnitMw:
        is_on = self._problem.spread(responses.on[self.units])
        return np.asarray((responses.output[self.units] - self._most_mw).clip(min=0) * is_on)

    def cost_of(self, responses: Responses) -> ByUnit:
        """Each unit's own cost, and that of its excess."""
        cost = responses.cost.copy()
        cost[self.units] += (self._cost * self._mw(responses)).sum(axis=1)
        return cost

    def overflow_of(self, responses: Responses) -> list[tuple[Indices, UnitMw]]:
        """The units' part in the activity, if they have any."""
        if not len(self._positions):
            return []
        buying = self.units[self._is_priced]
        positions = np.zeros(responses.output.shape, int)
        positions[buying] = self._positions
        mw = np.zeros(responses.output.shape)
        mw[buying] = self._mw(responses)[self._is_priced]
        return [(positions, mw)]

    def net_price(self, prices: Activity) -> UnitMw:
        """By unit and period: the cost of a MW of excess, less what its line's rows pay for it."""
        cost = self._cost.copy()
        cost[self._is_priced] -= prices[self._positions]
        net = np.zeros((len(self._problem.fleet), self._problem.periods))
        net[self.units] = cost.clip(min=0)
        return net

    def in_a_proof(self) -> dict[str, float]:
        """In $/MWh. The verifier itself takes off what the line's rows pay."""
        problem = self._problem
        names = map(problem.network.describe, self._limits)
        return dict(zip(names, (self._price / problem.hours).tolist(), strict=True))
