"""The rows that line limits give: what the supply behind them must make, or must not."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Array, BusMw, Flags
from ..problem.network import Limit
from ..problem.problem import Problem
from ..problem.restriction import Shortfalls
from .line_sums import Rows, tightest_multiples

_MOST_OTHER_LIMITS = 4  # in one sum
_LEAST_MULTIPLE = 1e-6


class Pocket(NamedTuple):
    """The units' output at the buses, times `weight`, plus the `shortfalls`, ≥ `needed`.

    It says how much the buses behind a line must make, since the line can bring in only so much.
    A bus that has a `slack_weight` counts with its true supply times that weight: see `Slack`.
    """

    period: int
    weight: Array
    needed: float
    origin: Mapping[str, Any]
    leeway: float
    shortfalls: Shortfalls
    slack_weight: Array | None = None
    slack_constant: float = 0.0  # minus the least that their resources add to that


class Pockets:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._network = problem.network
        self._bus_names = problem.case.bus_names
        self._known_factors: dict[Limit, Array] = {}
        self._of_one_limit: dict[Limit, list[Pocket]] = {}

    def behind(
        self, limits: Sequence[Limit], least: Array, most: Array, injection: BusMw
    ) -> Iterator[Pocket]:
        """`least` and `most` are what the units of a fractional solution can make, by period."""
        problem = self._problem
        lowest, highest = (
            problem.by_bus(problem.unit_bus, problem.spread(by_units)) + by_resources
            for by_units, by_resources in zip((least, most), self._resources, strict=True)
        )
        # Positive where a bus supplies nearly its most, and negative where nearly its least.
        leaning = np.sign(2 * injection - lowest - highest) * (highest > lowest)
        together = defaultdict(list)
        for limit in limits:
            together[limit.period, self._island_of(limit)].append(limit)
        for limit in limits:
            others = [own for own in together[limit.period, self._island_of(limit)] if own != limit]
            summed = self._tightest(limit, others[:_MOST_OTHER_LIMITS], lowest, highest)
            for pocket in (*self._of_limit(limit), *summed):
                yield pocket
                yield from self._with_slack(pocket, leaning[:, limit.period])

    @cached_property
    def _resources(self) -> tuple[BusMw, BusMw]:
        return self._problem.supply.range_by_bus()

    def _island_of(self, limit: Limit) -> int:
        return int(self._network.island[self._network.topology.ends[limit.line][0]])

    def _buses_around(self, limit: Limit) -> Flags:
        return np.asarray(self._network.island == self._island_of(limit))

    def _factors(self, limit: Limit) -> Array:
        state = limit._replace(period=0)
        if state not in self._known_factors:
            self._known_factors[state] = self._network.inequality(state)[0]
        return self._known_factors[state]

    def _of_limit(self, limit: Limit) -> list[Pocket]:
        """The balance may be added to a limit in any multiple. These leave the most units out."""
        if limit not in self._of_one_limit:
            buses = self._problem.unit_bus
            seen = self._factors(limit)[buses[self._buses_around(limit)[buses]]]
            balances = np.quantile(seen, [0, 0.5, 1], method="nearest") if len(seen) else seen
            self._of_one_limit[limit] = [
                self._sum_of({limit: 1.0}, balance) for balance in np.unique(balances).tolist()
            ]
        return self._of_one_limit[limit]

    def _tightest(
        self, leader: Limit, others: list[Limit], lowest: BusMw, highest: BusMw
    ) -> Iterator[Pocket]:
        """The `leader` plus those multiples of the `others` that leave the least room to spare."""
        if not others:
            return
        limits = [leader, *others]
        t = leader.period
        is_inside = self._buses_around(leader)
        weights = np.array([is_inside, *(-self._factors(limit) * is_inside for limit in limits)])
        rooms = np.array([0.0, *map(self._network.room, limits)])
        spare = weights @ (lowest[:, t] - self._problem.demand[:, t]) + rooms
        range_mw = highest[:, t] - lowest[:, t]
        can_move = range_mw > 0
        balance, *multiples = tightest_multiples(
            Rows(weights[:, can_move], spare, range_mw[can_move])
        ).tolist()
        summed = {
            limit: multiple
            for limit, multiple in zip(limits, multiples, strict=True)
            if multiple > _LEAST_MULTIPLE
        }
        if len(summed) > 1:
            yield self._sum_of(summed, balance)

    def _sum_of(self, multiples: Mapping[Limit, float], balance: float) -> Pocket:
        """The first limit leads, and counts once."""
        problem = self._problem
        network = self._network
        supply = problem.supply
        leader, *others = multiples
        t = leader.period
        weight = np.full(len(network.island), balance)
        room = 0.0
        leeway = abs(balance) * problem.leeway.of_period[t]
        overflows: dict[int, float] = defaultdict(float)
        for limit, multiple in multiples.items():
            weight -= multiple * self._factors(limit)
            room += multiple * network.room(limit)
            leeway += multiple * problem.leeway.of_line(limit)
            if np.isfinite(network.overflow_cost[limit.line]):
                overflows[limit.line] += multiple
        weight *= self._buses_around(leader)

        origin = {
            "row": "line",
            "island": problem.island_name(self._island_of(leader)),
            "balance": balance,
            "name": network.describe(leader),
        }
        if others:
            origin["plus"] = {network.describe(limit): multiples[limit] for limit in others}
        unserved = 0.0
        if supply.shortage.size:
            origin["keeps_shortfalls"] = True
            unserved = max(float(weight.max()), 0.0)
        needed = float(weight @ problem.demand[:, t] - supply.most_in(t, weight) - room)
        shortfalls = Shortfalls(unserved, lines=tuple(overflows.items()))
        return Pocket(t, weight, needed, origin, float(leeway), shortfalls)

    def _with_slack(self, pocket: Pocket, leaning: Array) -> Iterator[Pocket]:
        """The same row for buses that do the opposite of what it would have them do.

        Three units at their maximum behind a line's limit are an example. The row takes them at
        their least and is loose. Counted from their most, it says what a third unit can add.
        """
        is_contrary = pocket.weight * leaning < -_LEAST_MULTIPLE
        if not is_contrary.any():
            return
        problem = self._problem
        supply = problem.supply
        t = pocket.period
        slack_weight = pocket.weight * is_contrary
        weight = pocket.weight - slack_weight
        needed = pocket.needed + supply.most_in(t, pocket.weight) - supply.most_in(t, weight)
        unserved = 0.0
        if supply.shortage.size:
            unserved = max(float(weight.max()), 0.0) + max(float(-slack_weight.min()), 0.0)
        buses = [self._bus_names[bus] for bus in np.flatnonzero(is_contrary).tolist()]
        yield Pocket(
            period=t,
            weight=weight,
            needed=needed,
            origin={**pocket.origin, "slack_at": buses},
            leeway=pocket.leeway + np.abs(slack_weight).max() * problem.leeway.of_period[t],
            shortfalls=pocket.shortfalls._replace(unserved=unserved),
            slack_weight=slack_weight,
            slack_constant=supply.most_in(t, -slack_weight),
        )
