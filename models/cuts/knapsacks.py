"""Rows in one period's commitments alone, which every schedule keeps.

Each takes a coupling constraint, and lets every unit and all other supply give it the most they
can. A unit's most depends on its state, since it may be held low as it starts or before it stops.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..case.requirements import disjoint_upward_products
from ..common.arrays import Array, BusMw
from ..problem.fleet import FREE
from ..problem.network import Limit
from ..problem.output_range import highest_output
from ..problem.problem import Problem
from ..problem.restriction import Shortfalls
from .pockets import Pocket, Pockets

OFF, STEADY, STARTING, STOPPING = range(4)
_LINES_AT_ONCE = 200
Priced = Collection[tuple[str, int | None]]  # constraints, by the name and period of a multiplier


class Slack(NamedTuple):
    """A continuous part of a knapsack row, which rounding leaves as it is.

    Most buses enter a row at the most that their units can make. A bus that makes nearly its least
    would loosen the row too much in that way, so its true supply stays in. The slack is how far
    that supply, times `weight`, is above its least. With the shortfalls, it is never negative.
    """

    weight: Array  # by bus
    size: Array  # by state and unit
    constant: float

    def at(self, share: Array, injection: Array) -> float:
        return float(self.weight @ injection + (self.size * share).sum() + self.constant)


class Knapsack(NamedTuple):
    """The sum over the units of `size[state, unit]`, plus `shortfalls` and `slack`, ≥ `bound`."""

    period: int
    size: Array
    bound: float
    shortfalls: Shortfalls
    origin: Mapping[str, Any]  # the row, as a proof names it
    leeway: float  # by which a schedule that passes the checker can miss it
    slack: Slack | None = None


class Knapsacks:
    def __init__(self, problem: Problem, check_clock: Callable[[], None] = lambda: None) -> None:
        self._check_clock = check_clock
        self._problem, fleet, horizon = problem, problem.fleet, problem.horizon
        limits, each = fleet.limits[:, None], fleet.by_period[:, :horizon]
        period, top = np.arange(horizon), highest_output(fleet, np.full_like(fleet.status, FREE))
        # A run of one period both starts and stops, so such a unit's stop is not told apart.
        self.tells_stop = (limits["min_up"] > 1) & (period < horizon - 1)
        stopping = np.where(self.tells_stop, np.minimum(each["shutdown_top"], top), top)
        is_on = np.array([0, 1, 1, 1])[:, None, None]
        tops = np.array([0 * top, top, np.minimum(each["startup_top"], top), stopping])
        reach = np.where(limits["reserve_is_ramped"], tops, each["top"])
        holds = limits["holds_reserve"] | problem.products.holds_upward[:, None]
        # By [state, unit, period]
        self._most = is_on * (limits["p_min"] + tops)
        self._least = is_on * (limits["p_min"] + each["floor"])
        self._reach = is_on * (limits["p_min"] + np.where(holds, reach, tops))
        self._headroom = (self._reach - self._least) * holds
        self._most[OFF] = self._reach[OFF] = fleet.trajectories.most[:, None]
        self._hard: dict[tuple[str, int | None], int] = {
            (side.title, side.key): k
            for k, side in enumerate(problem.tallies.sides)
            if side.cost == np.inf and side.constraint.is_a_knapsack
        }
        self._leeway_of_constraints = problem.leeway.of_constraints(problem.tallies)
        self._has_shortage = problem.supply.shortage.size > 0
        self._pockets = Pockets(problem)
        self._fixed = [*self._reserve_rows(), *self._balance_rows()]

    def rows(
        self, share: Array, injection: BusMw, limits: Sequence[Limit], constraints: Priced = ()
    ) -> Iterator[Knapsack]:
        """Those of the system, of the case's `constraints`, and of the pockets behind `limits`.

        `share[state, unit, period]` and `injection` are the solution that they are to cut off.
        """
        yield from self._fixed
        for index in sorted(self._hard[key] for key in constraints if key in self._hard):
            yield self._of_constraint(index)
        if not limits:
            return
        least, most = ((share * mw).sum(axis=0) for mw in (self._least, self._most))
        for pocket in self._pockets.behind(limits[:_LINES_AT_ONCE], least, most, injection):
            self._check_clock()
            yield self._of_pocket(pocket)

    def _of_pocket(self, pocket: Pocket) -> Knapsack:
        size = self._most_of(pocket.weight, pocket.period)
        slack = None
        if pocket.slack_weight is not None:
            slack_size = self._most_of(-pocket.slack_weight, pocket.period)
            slack = Slack(pocket.slack_weight, slack_size, pocket.slack_constant)
            size = size - slack_size
        return Knapsack(
            period=pocket.period,
            size=size,
            bound=pocket.needed + pocket.slack_constant,
            shortfalls=pocket.shortfalls,
            origin=pocket.origin,
            leeway=pocket.leeway,
            slack=slack,
        )

    def _of_constraint(self, index: int) -> Knapsack:
        problem, supply, tallies = self._problem, self._problem.supply, self._problem.tallies
        side = tallies.sides[index]
        period, t = side.periods[0], side.periods[0] % problem.horizon

        def row(matrix: Any) -> Array:
            return np.asarray(side.sign * matrix[[index]].toarray()[0])

        on, start, stop, output, weight = (
            row(matrix)[period :: problem.periods]
            for matrix in (
                *map(tallies.factors.get, ("on", "start", "stop", "output")),
                tallies.injection,
            )
        )
        by_unit = weight[problem.unit_bus] + output
        size = by_unit * np.where(by_unit > 0, self._most[:, :, t], self._least[:, :, t])
        size[STEADY:] += on
        size[STARTING] += start
        size[OFF] += stop.clip(min=0)
        bound = side.sign * (side.limit - tallies.constant[index])
        bound -= supply.extremes(weight, besides=row(tallies.factors["supplied"]))[1][period]
        origin = {"row": "constraint", "name": side.title}
        leeway = float(self._leeway_of_constraints[index])
        return Knapsack(period, size, float(bound), Shortfalls(), origin, leeway)

    def _most_of(self, weight: Array, period: int) -> Array:
        """By state and unit: the most that its output, times its bus's `weight`, can be."""
        t = period % self._problem.horizon
        by_unit = weight[self._problem.unit_bus]
        output = np.where(by_unit > 0, self._most[:, :, t], self._least[:, :, t])
        return np.asarray(by_unit * output)

    def _reserve_rows(self) -> Iterator[Knapsack]:
        """With the products that must be met, and again with those that may fall short too."""
        problem = self._problem
        products = problem.products
        is_priced = problem.reserve_shortfall_cost is not None
        shortfalls = Shortfalls(unreserved=float(is_priced and problem.reserve.any()))
        yield from self._rows_for(disjoint_upward_products(problem.case.reserves), shortfalls, {})

        chosen = disjoint_upward_products(problem.case.reserves, with_priced=True)
        may_fall_short = np.isfinite(products.shortfall_cost).any(axis=1)
        factors = products.credits[chosen].sum(axis=0) * may_fall_short
        if factors.any():
            counted = tuple((k, float(factors[k])) for k in np.flatnonzero(factors).tolist())
            shortfalls = shortfalls._replace(products=counted)
            yield from self._rows_for(chosen, shortfalls, {"keeps_shortfalls": True})

    def _rows_for(
        self, chosen: list[int], shortfalls: Shortfalls, origin: Mapping[str, Any]
    ) -> Iterator[Knapsack]:
        """For the spinning reserve and the `chosen` products."""
        problem = self._problem
        products = problem.products
        # A resource may hold a product in a unit's place, but only out of its own output. So its
        # reserve lowers the headroom that the units need, and not their capacity.
        headroom = problem.reserve + problem.spinning_for(chosen)
        online = (products.requirement - products.standing)[chosen].clip(min=0).sum(axis=0)
        reserve = problem.reserve + online
        capacity = problem.demand.sum(axis=0) + reserve - problem.supply.most_with_reserve()
        shared = {"shares_room": True} if (problem.supply.held >= 0).any() else {}
        for period in np.flatnonzero(reserve).tolist():
            t = period % problem.horizon
            leeway = float(problem.leeway.of_period[period])
            yield Knapsack(
                period=period,
                size=self._reach[:, :, t],
                bound=capacity[period],
                shortfalls=shortfalls._replace(unserved=float(self._has_shortage)),
                origin={"row": "capacity", **shared, **origin},
                leeway=leeway,
            )
            if headroom[period]:
                yield Knapsack(
                    period=period,
                    size=self._headroom[:, :, t],
                    bound=headroom[period],
                    shortfalls=shortfalls,
                    origin={"row": "headroom", **origin},
                    leeway=leeway,
                )

    def _balance_rows(self) -> Iterator[Knapsack]:
        problem = self._problem
        supply = problem.supply
        leeway = problem.leeway.of_period.tolist()
        shortfalls = Shortfalls(unserved=float(self._has_shortage))
        for island in range(problem.network.islands):
            weight = 1.0 * (problem.network.island == island)
            demand = weight @ problem.demand
            least = supply.extremes(weight)[0]
            most = supply.extremes(weight, among=~supply.is_last_resort)[1]
            enough = {"row": "balance", "island": problem.island_name(island), "balance": 1.0}
            not_too_much = enough | {"balance": -1.0}
            for t in range(problem.periods):
                size = self._most_of(weight, t)
                yield Knapsack(t, size, demand[t] - most[t], shortfalls, enough, leeway[t])
                size = self._most_of(-weight, t)
                yield Knapsack(t, size, least[t] - demand[t], Shortfalls(), not_too_much, leeway[t])
