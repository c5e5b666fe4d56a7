"""Rows in one period's commitments alone, which every schedule keeps.

Each takes a coupling constraint, and lets every unit and all other supply give it the most they
can. A unit's most depends on its state, since it may be held low as it starts or before it stops.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Array, ByPeriod
from ..problem.fleet import FREE
from ..problem.network import Limit
from ..problem.output_range import highest_output
from ..problem.problem import Problem

OFF, STEADY, STARTING, STOPPING = range(4)
_LINES_AT_ONCE = 200
Priced = Collection[tuple[str, int | None]]  # constraints, by the name and period of a multiplier


class Knapsack(NamedTuple):
    """The sum over the units of `size[state, unit]`, plus the counted shortfalls, ≥ `bound`."""

    period: int
    size: Array
    bound: float
    counts_energy: bool
    counts_reserve: bool
    origin: Mapping[str, Any]  # the row, as a proof names it
    leeway: float  # by which a schedule that passes the checker can miss it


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
        self._fixed = list(self._system_rows())

    def rows(self, limits: Sequence[Limit], constraints: Priced = ()) -> Iterator[Knapsack]:
        """Those of the system, of the case's `constraints`, and of the pockets behind `limits`."""
        yield from self._fixed
        problem, network = self._problem, self._problem.network
        for index in sorted(self._hard[key] for key in constraints if key in self._hard):
            yield self._of_constraint(index)
        for limit in limits[:_LINES_AT_ONCE]:
            if np.isinf(network.overflow_cost[limit.line]):
                factors, room = network.inequality(limit)
                label = network.island[network.topology.ends[limit.line][0]]
                island = network.island == label
                seen = factors[problem.unit_bus[island[problem.unit_bus]]]
                # The balance may be added in any multiple. These leave the most units out.
                for shift in (
                    np.unique(np.quantile(seen, [0, 0.5, 1], method="nearest")) if len(seen) else ()
                ):
                    weight = (shift - factors) * island
                    bound = weight @ problem.demand - room - problem.supply.extremes(weight)[1]
                    origin = self._origin("line", label, shift) | {"name": network.describe(limit)}
                    leeway = problem.leeway.of_line(limit)
                    leeway += abs(shift) * problem.leeway.of_period[limit.period]
                    yield self._weighted(limit.period, weight, bound, origin, leeway)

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
        return Knapsack(period, size, float(bound), False, False, origin, leeway)

    def _origin(self, row: str, island: int, balance: float) -> dict[str, Any]:
        return {"row": row, "island": self._problem.island_name(island), "balance": float(balance)}

    def _weighted(
        self,
        period: int,
        weight: Array,
        bound: ByPeriod,
        origin: Mapping[str, Any],
        leeway: float,
        counts_energy: bool = False,
    ) -> Knapsack:
        t, by_unit = period % self._problem.horizon, weight[self._problem.unit_bus]
        size = by_unit * np.where(by_unit > 0, self._most[:, :, t], self._least[:, :, t])
        return Knapsack(period, size, float(bound[period]), counts_energy, False, origin, leeway)

    def _system_rows(self) -> Iterator[Knapsack]:
        problem, supply, network = self._problem, self._problem.supply, self._problem.network
        has_shortage, is_priced = (
            supply.shortage.size > 0,
            problem.reserve_shortfall_cost is not None,
        )
        leeway = problem.leeway.of_period.tolist()
        reserve = problem.firm_reserve + problem.reserve * is_priced
        needed = problem.demand.sum(axis=0) - supply.extremes(among=~supply.is_last_resort)[1]
        for period in np.flatnonzero(reserve).tolist():
            t, counts_reserve = period % problem.horizon, is_priced and bool(problem.reserve.any())
            total = needed[period] + reserve[period]
            yield Knapsack(
                period,
                self._reach[:, :, t],
                total,
                has_shortage,
                counts_reserve,
                {"row": "capacity"},
                leeway[period],
            )
            yield Knapsack(
                period,
                self._headroom[:, :, t],
                reserve[period],
                False,
                counts_reserve,
                {"row": "headroom"},
                leeway[period],
            )
        for island in range(network.islands):
            weight = 1.0 * (network.island == island)
            demand, least = weight @ problem.demand, supply.extremes(weight)[0]
            most = supply.extremes(weight, among=~supply.is_last_resort)[1]
            enough, not_too_much = (self._origin("balance", island, sign) for sign in (1, -1))
            for period in range(problem.periods):
                yield self._weighted(
                    period, weight, demand - most, enough, leeway[period], has_shortage
                )
                yield self._weighted(period, -weight, least - demand, not_too_much, leeway[period])
