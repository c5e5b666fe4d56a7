"""The system's activity: one vector of everything that a coupling constraint can count.

A constraint is a row on that vector. So its violation is a matrix product, its price signal is
the transposed product, and its share of the dual value is its multiplier times its bound.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy import sparse

from ...models.case.constraints import SWITCH_TERMS
from ...models.common.arrays import Activity, Amounts, Array, Commitment, Flags, Indices
from ...models.common.tolerances import TOUCHING_MW
from ...models.problem.problem import Problem
from .exports import Excess
from .responses import Responses

# Positions, and what each unit adds to them. Positions that all units share lack the unit's axis.
Part = tuple[Indices, Array]


class Layout:
    """Positions in the activity vector. Those that no row could count are left out."""

    def __init__(
        self, problem: Problem, for_cuts: bool = False, limits_exports: bool = False
    ) -> None:
        self.size = 0
        self._problem = problem
        units = len(problem.fleet)
        periods = problem.periods
        tallies = problem.tallies
        products = len(problem.case.reserves)
        metered = problem.fleet.base.shape[1] - 1 - len(problem.case.caps)
        priced_lines = len(problem.case.lines) * np.isfinite(problem.network.overflow_cost).any()
        self.injection = self._take(*problem.demand.shape)  # MW made, by bus and period
        self.remote_buses = _remote_buses(problem)
        self.reserve = self._take(periods)
        self.product, self.product_shortfall = self._take(2, products, periods)
        self.cap = self._take(len(problem.case.caps), problem.scenarios)
        self.overflow = self._take(int(priced_lines), periods)
        self.excess = Excess(problem, self.overflow, limits_exports)
        self.unserved, self.unreserved = self._take(2, periods)
        self.violation = self._take(len(tallies.sides))
        self.supplied = self._take(len(problem.supply) * tallies.counts("supplied"))
        self.output = self._take(units * tallies.counts("output"), periods)
        self.rate = self._take(units, metered, periods)
        self.held = self._take(units * tallies.counts("held"), products, periods)
        # These come last, so that a layout for cuts begins as the plain one does.
        has_switches = for_cuts or tallies.counts(*SWITCH_TERMS)
        self.on, self.start, self.stop = self._take(3, units * has_switches, problem.horizon)

    def _take(self, *shape: int) -> Indices:
        positions = self.size + np.arange(np.prod(shape)).reshape(shape)
        self.size += positions.size
        return positions

    def positions_of(self, term: str) -> Indices:
        """Those that the columns of a constraint's factors stand for."""
        positions: Indices = getattr(self, term)
        return (self._problem.spread(positions) if term in SWITCH_TERMS else positions).ravel()

    def drift(self) -> Activity:
        """How far the units' allowances can move each entry."""
        problem = self._problem
        leeway = problem.leeway
        mw = np.repeat(leeway.of_unit[:, None], problem.periods, axis=1)
        caps = len(self.cap)
        drift = np.zeros(self.size)
        drift[self.injection] = problem.by_bus(problem.unit_bus, mw)
        drift[self.reserve] = drift[self.product] = mw.sum(axis=0)
        periods = problem.split(problem.cap_window).sum(axis=-1)
        drift[self.cap] = leeway.of_curve[:, 1 : 1 + caps].sum(axis=0)[:, None] * periods
        drift[self.rate] = leeway.of_curve[:, 1 + caps :, None]
        drift[self.output] = mw[: len(self.output)]
        drift[self.held] = mw[: len(self.held), None]
        return drift

    def switch_parts(self, on: Commitment) -> list[Part]:
        if not len(self.on):
            return []
        decisions = (1.0 * made for made in (on, *self._problem.fleet.switches(on)))
        return list(zip((self.on, self.start, self.stop), decisions, strict=True))

    def unit_parts(self, responses: Responses) -> list[Part]:
        parts = [
            (self.injection[self._problem.unit_bus], responses.output),
            (self.reserve, responses.reserve),
            (self.product, responses.held),
            (self.cap, responses.cap_amount),
            (self.output, responses.output),
            (self.rate, responses.rate),
            (self.held, responses.held),
            *self.excess.overflow_of(responses),
        ]
        return [part for part in parts if part[0].size] + self.switch_parts(responses.on)

    def total(self, parts: Sequence[Part]) -> Activity:
        activity = np.zeros(self.size)
        for positions, values in parts:
            added = values.sum(axis=0) if positions.ndim < values.ndim else values
            activity += np.bincount(positions.ravel(), added.ravel(), self.size)
        return activity

    def changes(self, new: Sequence[Part], old: Sequence[Part], group: Indices, count: int) -> Any:
        """A column for each of `count` groups of units: their `new` activity less the `old`."""
        parts = []
        for (positions, now), (_, before) in zip(new, old, strict=True):
            change = np.where(np.abs(now - before) > TOUCHING_MW, now - before, 0)
            parts.append((positions, group.reshape(-1, *[1] * (now.ndim - 1)), change))
        return self.columns(count, *parts)

    def of_output(self, unit: Indices, period: Indices, mw: Array | float, rates: Array) -> Any:
        """A column for each rise in a unit's output, which adds `rates` to the fleet's rates."""
        problem = self._problem
        new = np.arange(len(unit))
        caps = len(self.cap)
        return self.columns(
            len(new),
            (self.injection[problem.unit_bus[unit], period], new, mw),
            (self.reserve[period], new, -mw * problem.fleet.limits["holds_reserve"][unit]),
            (
                self.cap[:, period // problem.horizon],
                new,
                rates[:caps] * problem.cap_window[:, period],
            ),
            (self.rate[unit, :, period].T, new, rates[caps:]),
            *([(self.output[unit, period], new, mw)] if len(self.output) else []),
        )

    def columns(self, count: int, *parts: tuple[Indices, Indices, Array | float]) -> Any:
        """A sparse matrix with an activity a column, from (positions, columns, values) parts."""
        entries = []
        for part in parts:
            spread = np.broadcast_arrays(*part)
            entries.append([side[spread[2] != 0] for side in spread])
        position, column, value = (np.concatenate(side) for side in zip(*entries, strict=True))
        return sparse.csc_array((value.astype(float), (position, column)), (self.size, count))


def _remote_buses(problem: Problem) -> Flags:
    """Those with no unit and no resource."""
    supply = problem.supply
    by_resources = abs(supply.injection) @ ~supply.is_last_resort
    is_remote = ~by_resources.reshape(problem.demand.shape).any(axis=1)
    is_remote[problem.unit_bus] = False
    return np.asarray(is_remote)


class Label(NamedTuple):
    """Which constraint a multiplier belongs to. Periods count from 1; a total has none."""

    kind: str
    name: str
    period: int | None


@dataclass(frozen=True)
class Row:
    """`factors` · activity[`positions`] ≥ `bound`, or = where `is_equality`.

    Rows are scaled to MW, so that one step size and one penalty suit them all.
    """

    label: Label
    positions: Indices
    factors: Array
    bound: float
    size: float  # what a violation is measured against
    period: int  # from 0; for a total, any of its periods
    is_equality: bool = False
    step_weight: float = 1.0  # its multiplier's step, relative to that of the balance
    leverage: float = 1.0  # how far its price moves it, relative to the balance
    to_natural: float = 1.0  # turns its multiplier into $/MWh, or $ a unit of what it counts
    starts_at_merit_price: bool = False
    allowance: float = 0.0  # by which the checker lets it be missed for nothing
    origin: Mapping[str, Any] | None = None  # for a cut: how a proof derives it
    on_remote_buses: Array | None = None  # further factors, on their injections in its `period`


@dataclass(frozen=True)
class Continuous:
    """Continuous amounts that belong to no unit, each with an activity and a linear cost."""

    activity: Any  # a column for each
    lower: Amounts
    upper: Amounts
    cost: Amounts
    period: Indices
    is_last_resort: Flags  # a priced shortfall, which an LP takes in only once it pays

    @classmethod
    def shortfalls(
        cls,
        layout: Layout,
        positions: Sequence[Indices],
        most: Array | float,
        cost: Array,
        period: Indices,
    ) -> "Continuous":
        """Each adds to one of every array of `positions`."""
        first, most, cost, period = (
            a.ravel() for a in np.broadcast_arrays(positions[0], most, cost, period)
        )
        each = np.arange(len(first))
        activity = layout.columns(len(each), *((at.ravel(), each, 1.0) for at in positions))
        return cls(activity, np.zeros(len(each)), most, cost, period, np.ones(len(each), bool))

    @classmethod
    def joined(cls, parts: Sequence["Continuous"]) -> "Continuous":
        activities, *fields = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(sparse.hstack(activities, format="csc"), *map(np.concatenate, fields))


class Coupling:
    """One kind of coupling constraint. The iteration knows none of them by name."""

    kind: ClassVar[str]  # as a result's `multipliers` call it

    def __init__(self, problem: Problem, layout: Layout) -> None:
        self.problem = problem
        self.layout = layout

    def first_rows(self) -> Iterator[Row]:
        return iter(())

    def violated_rows(self, activity: Activity) -> Iterator[Row]:
        """Rows that were held back until an activity broke them."""
        return iter(())

    def listed_rows(self, names: Collection[str] | None) -> Iterator[Row]:
        """The rows still held back that a result's multipliers call by `names`, or all."""
        return iter(())

    def continuous(self) -> Iterator[Continuous]:
        return iter(())
