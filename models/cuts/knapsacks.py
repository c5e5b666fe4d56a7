"""Rows in one period's commitments alone, which every schedule keeps.

Each takes a coupling constraint, and lets every unit and all other supply give it the most they
can. A unit's most depends on its state, since it may be held low as it starts or before it stops.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..case.requirements import disjoint_upward_products
from ..common.arrays import Array, ByPeriod
from ..problem.fleet import FREE
from ..problem.network import Limit
from ..problem.output_range import highest_output
from ..problem.problem import Problem
from ..problem.restriction import Shortfalls

OFF, STEADY, STARTING, STOPPING = range(4)
_LINES_AT_ONCE = 200
Priced = Collection[tuple[str, int | None]]  # constraints, by the name and period of a multiplier


class Knapsack(NamedTuple):
    """The sum over the units of `size[state, unit]`, plus the `shortfalls`, ≥ `bound`."""

    period: int
    size: Array
    bound: float
    shortfalls: Shortfalls
    origin: Mapping[str, Any]  # the row, as a proof names it
    leeway: float  # by which a schedule that passes the checker can miss it


class _Pocket(NamedTuple):
    """The supply at the buses, times `weight`, plus the line's room, must come to `needed`."""

    weight: Array
    needed: ByPeriod  # of the units and the shortages
    origin: Mapping[str, Any]


class Knapsacks:
    def __init__(self, problem: Problem) -> None:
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
        self._pockets: dict[Limit, list[_Pocket]] = {}
        self._fixed = [*self._reserve_rows(), *self._balance_rows()]

    def rows(self, limits: Sequence[Limit], constraints: Priced = ()) -> Iterator[Knapsack]:
        """Those of the system, of the case's `constraints`, and of the pockets behind `limits`."""
        yield from self._fixed
        for index in sorted(self._hard[key] for key in constraints if key in self._hard):
            yield self._of_constraint(index)
        for limit in limits[:_LINES_AT_ONCE]:
            yield from self._of_pockets(limit)

    def _of_pockets(self, limit: Limit) -> Iterator[Knapsack]:
        problem = self._problem
        network = problem.network
        state = limit._replace(period=0)
        if state not in self._pockets:
            self._pockets[state] = list(self._pockets_behind(state))
        line = limit.line if np.isfinite(network.overflow_cost[limit.line]) else None
        room = network.room(limit)
        for weight, needed, origin in self._pockets[state]:
            leeway = problem.leeway.of_line(limit)
            leeway += abs(origin["balance"]) * problem.leeway.of_period[limit.period]
            unserved = max(float(weight.max()), 0.0) if self._has_shortage else 0.0
            shortfalls = Shortfalls(unserved, line=line)
            yield self._weighted(limit.period, weight, needed - room, origin, leeway, shortfalls)

    def _pockets_behind(self, limit: Limit) -> Iterator[_Pocket]:
        """The balance may be added to a limit in any multiple. These leave the most units out."""
        problem = self._problem
        network = problem.network
        supply = problem.supply
        factors, _ = network.inequality(limit)
        label = network.island[network.topology.ends[limit.line][0]]
        island = network.island == label
        seen = factors[problem.unit_bus[island[problem.unit_bus]]]
        if not len(seen):
            return
        for shift in np.unique(np.quantile(seen, [0, 0.5, 1], method="nearest")):
            weight = (shift - factors) * island
            by_others = supply.extremes(weight, among=~supply.is_last_resort)[1]
            origin = self._origin("line", label, shift) | {"name": network.describe(limit)}
            if self._has_shortage:
                origin["keeps_shortfalls"] = True
            yield _Pocket(weight, weight @ problem.demand - by_others, origin)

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

    def _origin(self, row: str, island: int, balance: float) -> dict[str, Any]:
        return {"row": row, "island": self._problem.island_name(island), "balance": float(balance)}

    def _weighted(
        self,
        period: int,
        weight: Array,
        bound: ByPeriod,
        origin: Mapping[str, Any],
        leeway: float,
        shortfalls: Shortfalls = Shortfalls(),
    ) -> Knapsack:
        t, by_unit = period % self._problem.horizon, weight[self._problem.unit_bus]
        size = by_unit * np.where(by_unit > 0, self._most[:, :, t], self._least[:, :, t])
        return Knapsack(period, size, float(bound[period]), shortfalls, origin, leeway)

    def _reserve_rows(self) -> Iterator[Knapsack]:
        """With the products that must be met, and again with those that may fall short too."""
        problem = self._problem
        products = problem.products
        is_priced = problem.reserve_shortfall_cost is not None
        priced_reserve = problem.reserve * is_priced
        shortfalls = Shortfalls(unreserved=float(priced_reserve.any()))
        yield from self._rows_for(problem.firm_reserve + priced_reserve, shortfalls, {})

        chosen = disjoint_upward_products(problem.case.reserves, with_priced=True)
        may_fall_short = np.isfinite(products.shortfall_cost).any(axis=1)
        factors = products.credits[chosen].sum(axis=0) * may_fall_short
        if factors.any():
            counted = tuple((k, float(factors[k])) for k in np.flatnonzero(factors).tolist())
            reserve = problem.reserve + problem.spinning_for(chosen)
            shortfalls = shortfalls._replace(products=counted)
            yield from self._rows_for(reserve, shortfalls, {"keeps_shortfalls": True})

    def _rows_for(
        self, reserve: ByPeriod, shortfalls: Shortfalls, origin: Mapping[str, Any]
    ) -> Iterator[Knapsack]:
        problem = self._problem
        supply = problem.supply
        needed = problem.demand.sum(axis=0) - supply.extremes(among=~supply.is_last_resort)[1]
        for period in np.flatnonzero(reserve).tolist():
            t = period % problem.horizon
            leeway = float(problem.leeway.of_period[period])
            yield Knapsack(
                period=period,
                size=self._reach[:, :, t],
                bound=needed[period] + reserve[period],
                shortfalls=shortfalls._replace(unserved=float(self._has_shortage)),
                origin={"row": "capacity", **origin},
                leeway=leeway,
            )
            yield Knapsack(
                period=period,
                size=self._headroom[:, :, t],
                bound=reserve[period],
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
            enough = self._origin("balance", island, 1)
            not_too_much = self._origin("balance", island, -1)
            for t in range(problem.periods):
                yield self._weighted(t, weight, demand - most, enough, leeway[t], shortfalls)
                yield self._weighted(t, -weight, least - demand, not_too_much, leeway[t])
