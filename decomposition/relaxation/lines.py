"""Line limits, eq. 7, with all lines in and under each outage. Multipliers γ⁺(t) and γ⁻(t).

A limit becomes a row once a solution breaks it. Until then its multiplier is 0 anyway.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from ...models.common.arrays import Activity, Array, Indices
from ...models.common.tolerances import allowance
from ...models.problem.network import Limit
from ...models.problem.problem import Problem
from .activity import Continuous, Coupling, Label, Layout, Row

# A line that few units can move would otherwise get steps that swamp the price of energy.
_LEAST_LEVERAGE = 0.04


class _Factors(NamedTuple):
    """What the rows of one limit share, in all periods."""

    by_bus: Array
    supplied_buses: Indices
    on_remote_buses: Array | None
    leverage: float


class Lines(Coupling):
    kind = "line"

    def __init__(self, problem: Problem, layout: Layout) -> None:
        super().__init__(problem, layout)
        self.known: dict[Limit, Label] = {}
        self._factors: dict[Limit, _Factors] = {}

    def violated_rows(self, activity: Activity) -> Iterator[Row]:
        problem = self.problem
        layout = self.layout
        if not problem.network.has_limits:
            return
        paid = activity[layout.overflow] if len(layout.overflow) else 0.0
        injection = activity[layout.injection] - problem.demand
        for limit in problem.network.overloads(injection, self.known, paid, problem.exports.lines):
            yield self._row(limit)

    def listed_rows(self, names: Collection[str] | None) -> Iterator[Row]:
        """In every period, the limits that a result's multipliers call by `names`, or all."""
        network = self.problem.network
        for first in network.all_limits(periods=1, named_in=names):
            if names is None or network.describe(first) in names:
                limits = (first._replace(period=t) for t in range(self.problem.periods))
                yield from (self._row(limit) for limit in limits if limit not in self.known)

    def _row(self, limit: Limit) -> Row:
        problem = self.problem
        network = self.problem.network
        t = limit.period
        state = limit._replace(period=0)
        if state not in self._factors:
            self._factors[state] = self._factors_of(state)
        factors, buses, on_remote_buses, leverage = self._factors[state]
        positions = self.layout.injection[buses, t]
        row = -factors[buses]
        if np.isfinite(network.overflow_cost[limit.line]):
            positions = np.append(positions, self.layout.overflow[limit.line, t])
            row = np.append(row, 1)
        self.known[limit] = Label(self.kind, network.describe(limit), t + 1)
        return Row(
            self.known[limit],
            positions,
            row,
            bound=-network.room(limit) - float(factors @ problem.demand[:, t]),
            size=float(np.abs(problem.demand[:, t]).sum()),
            period=t,
            leverage=leverage,
            to_natural=1 / problem.hours,
            allowance=allowance(network.rating(limit)),
            on_remote_buses=on_remote_buses,
        )

    def _factors_of(self, limit: Limit) -> _Factors:
        factors, _ = self.problem.network.inequality(limit)
        is_remote = self.layout.remote_buses
        return _Factors(
            by_bus=factors,
            supplied_buses=np.flatnonzero(factors * ~is_remote),
            on_remote_buses=-factors[is_remote] if factors[is_remote].any() else None,
            leverage=self._leverage(factors),
        )

    def _leverage(self, factors: Array) -> float:
        """Only a shift between units moves a flow, so this goes by the spread of their factors."""
        size = self.problem.fleet.capacity + 1e-9
        seen = factors[self.problem.unit_bus]
        variance = np.average((seen - np.average(seen, weights=size)) ** 2, weights=size)
        # Factors of 0 and 1 on two like halves of the fleet count as 1.
        return max(4 * float(variance), _LEAST_LEVERAGE)

    def continuous(self) -> Iterator[Continuous]:
        problem = self.problem
        cost = self.problem.network.overflow_cost
        lines = np.flatnonzero(np.isfinite(cost))
        if len(lines):
            # Any amount that no flow can reach keeps the dual function finite and the bound valid.
            most = 100 * (problem.most_power + problem.network.most_loop_flow)
            positions = [self.layout.overflow[lines]]
            period = np.arange(problem.periods)
            cost = cost[lines, None] * problem.probability
            yield Continuous.shortfalls(self.layout, positions, most, cost, period)
