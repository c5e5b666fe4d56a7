"""All supply that needs no commitment, as one linear model: the resources and priced shortages."""

import copy
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from ..case.case import Case
from ..case.resources.resource import Resource
from ..case.schedule import ResourceValues, Schedule
from ..common.arrays import Amounts, Array, BusMw, ByPeriod, Flags, Indices
from ..common.discovery import import_all
from ..common.tolerances import LP_MW, allowance, ample_allowance
from .resources.resource import Algebra, formulate

_Entries = list[tuple[Array, Array, Array]]


class Member(NamedTuple):
    """One resource in one scenario."""

    resource: Resource
    first_period: int
    algebra: Algebra


class Supply:
    """Arrays by variable. A cost is for one period, times the probability of its scenario.

    The variables put `injection` @ values on the buses, by bus and period in one row. They keep
    `row_lower` ≤ `rows` @ values ≤ `row_upper`. That is convex; the rest is in `least` and in the
    pairs of `exclusive`.
    """

    def __init__(self, case: Case, demand: BusMw, probability: ByPeriod) -> None:
        self._shape, self._case = demand.shape, case
        self.members = list(_members(case))
        horizon, periods = case.periods, demand.shape[1]
        bounds = [part for member in self.members for part in member.algebra.bounds]
        firsts = [m.first_period for m in self.members for _ in m.algebra.bounds]
        owners = [k for k, m in enumerate(self.members) for _ in m.algebra.bounds]
        period = (np.array(firsts, int)[:, None] + np.arange(horizon)).ravel()

        price = case.shortage_cost_per_mwh
        short = demand.clip(min=0)[: 0 if price is None else None]
        self.shortage = len(period) + np.arange(short.size).reshape(short.shape)
        cost = np.resize(np.multiply(price or 0.0, case.period_minutes / 60), short.shape)
        bounds.append(np.array([0 * short, short, cost, 0 * short]).reshape(4, -1))
        self.lower, self.upper, cost, self.least = np.hstack(bounds)
        is_too_high = (self.least > self.upper) & (self.least > 0)
        is_a_hair = is_too_high & (self.least - self.upper <= 2 * ample_allowance(self.least))
        self.least[is_a_hair] = self.upper[is_a_hair]
        self.upper[is_too_high & ~is_a_hair] = 0
        self.is_eased = bool(is_a_hair.any())
        self.period = np.append(period, np.tile(np.arange(periods), len(short)))
        self.cost = cost * probability[self.period]
        self.owner = np.append(np.repeat(np.array(owners, int), horizon), np.full(short.size, -1))
        self.is_last_resort: Flags = self.owner < 0

        self.injection = self._injection()
        self.rows, self.row_lower, self.row_upper = self._rows()
        pairs = [pair for member in self.members for pair in member.algebra.exclusions]
        self.exclusive: Indices = np.hstack([np.zeros((2, 0), int), *pairs])
        # Whether a variable's resource has rows of its own, and so needs an LP to answer prices.
        self.is_tied: Flags = np.isin(self.owner, self.owner[self.rows.indices])
        with_state = [len(m.algebra.rows) > len(m.algebra.row_names) for m in self.members]
        self.has_state: Flags = np.append(with_state, False).astype(bool)[self.owner]
        self.variables, self.held = self._by_table(), self._held()

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def is_convex(self) -> bool:
        return not (self.exclusive.size or self.least.any())

    def owners_that_cannot_run(self, values: Amounts) -> Indices:
        """The resources whose `values` break a least power, or use two exclusive variables."""
        is_used = values > LP_MW
        is_broken = is_used & (values < self.least - LP_MW)
        is_broken[self.exclusive[0, is_used[self.exclusive].all(axis=0)]] = True
        return np.unique(self.owner[is_broken])

    @cached_property
    def drift(self) -> Amounts:
        """How far past its bounds the checker lets each variable go. A shortage is trimmed."""
        drift = ample_allowance(np.maximum(-self.lower, self.upper)) * ~self.is_last_resort
        drift[self.held[self.held >= 0]] *= 16  # a room is counted from several limits
        return np.asarray(drift)

    @cached_property
    def row_drift(self) -> Array:
        """By how much each row can be missed, itself or through the drift of its variables."""
        return np.asarray(2 * abs(self.rows) @ self.drift)

    def eased(self, share: float) -> Self:
        """Each limit gives way by this share of its allowance. From 1 on, by all that it could."""
        eased = copy.copy(self)
        is_own = ~self.is_last_resort
        eased.lower = self.lower - share * allowance(self.lower) * is_own * (self.lower != 0)
        eased.upper = self.upper + share * allowance(self.upper) * is_own * (self.upper != 0)
        eased.least = (self.least - share * allowance(0)).clip(min=0)
        by_row = self.row_drift if share >= 1 else share * allowance(0)
        eased.row_lower = self.row_lower - by_row
        eased.row_upper = self.row_upper + by_row
        eased.is_eased = True
        return eased

    def with_imbalance(self, most: BusMw) -> Self:
        """With further variables of no resource, which put up to `most` on a bus or take it off."""
        cells = np.flatnonzero(most)
        new = np.ones(len(cells))
        wider = copy.copy(self)
        added = {
            "lower": -most.ravel()[cells],
            "upper": most.ravel()[cells],
            "period": cells % most.shape[1],
            "owner": -new,
        }
        added |= dict.fromkeys(("cost", "least", "is_last_resort", "is_tied", "has_state"), 0 * new)
        for name, values in added.items():
            old = getattr(self, name)
            setattr(wider, name, np.append(old, values.astype(old.dtype)))
        at_buses = sparse.csr_array((new, (cells, np.arange(len(cells)))), (most.size, len(cells)))
        in_no_row = sparse.csr_array((self.rows.shape[0], len(cells)))
        wider.injection = sparse.hstack([self.injection, at_buses], format="csr")
        wider.rows = sparse.hstack([self.rows, in_no_row], format="csr")
        return wider

    def _matrix(self, entries: _Entries, rows: int) -> Any:
        nothing = np.zeros(0, int)
        row, column, value = map(np.concatenate, zip(*entries, (nothing,) * 3, strict=True))
        matrix = sparse.csr_array((value.astype(float), (row, column)), (rows, len(self)))
        matrix.eliminate_zeros()
        return matrix

    def _injection(self) -> Any:
        index, (buses, periods) = {b.name: k for k, b in enumerate(self._case.buses)}, self._shape
        entries: _Entries = [
            (index.get(bus or "", 0) * periods + self.period[variable], variable, factor)
            for member in self.members
            for bus, variable, factor in member.algebra.injections
        ]
        short = self.shortage.ravel()
        entries.append((np.arange(len(short)), short, np.ones(len(short))))
        return self._matrix(entries, buses * periods)

    def _rows(self) -> tuple[Any, Array, Array]:
        rows = [row for member in self.members for row in member.algebra.rows]
        each = np.arange(self._case.periods)
        entries: _Entries = [
            (k * len(each) + each, variable, factor)
            for k, (terms, _, _) in enumerate(rows)
            for factor, variable in terms
        ]
        lower, upper = (np.array([row[side] for row in rows]).ravel() for side in (1, 2))
        return self._matrix(entries, len(lower)), lower, upper

    def _by_table(self) -> dict[str, dict[str, Indices]]:
        """For each kind's table and quantity, the variables by [row, period]."""
        tables: dict[str, dict[str, Indices]] = {}
        for kind in self._case.resource_kinds():
            own = [m.algebra.variables for m in self.members if m.resource.table == kind.table]
            shape = len(self._case.probabilities()), -1, self._case.periods
            tables[kind.table] = {
                quantity: np.hstack(list(np.array([v[quantity] for v in own], int).reshape(shape)))
                for quantity in kind.quantities
            }
        return tables

    def _held(self) -> Indices:
        """The variables by [resource that holds reserve, product, period], or −1."""
        case, periods = self._case, self._shape[1]
        holders = [row.name for row in case.reserve_holders()[len(case.units) :]]
        held = np.full((len(holders), len(case.reserves), periods), -1)
        for resource, first, algebra in [m for m in self.members if m.algebra.held]:
            for k, product in enumerate(case.reserves):
                span = slice(first, first + algebra.periods)
                held[holders.index(resource.name), k, span] = algebra.held.get(product.name, -1)
        return held

    def by_bus(self, values: Amounts) -> BusMw:
        return np.asarray(self.injection @ values).reshape(self._shape)

    def extremes(
        self, weight: Array | float = 1, among: Flags | bool = True, besides: Array | float = 0
    ) -> tuple[ByPeriod, ByPeriod]:
        """The least and most that the injections can add up to, each bus times its `weight`.

        `besides` are further factors, on the variables themselves.
        """
        buses, periods = self._shape
        factor = (
            np.repeat(np.broadcast_to(weight, buses), periods) @ self.injection
        ) * among + besides
        ends = factor * self.lower, factor * self.upper
        least, most = (
            np.bincount(self.period, side(*ends), periods).astype(float)
            for side in (np.minimum, np.maximum)
        )
        return least, most

    def most_in(self, period: int, weight: Array) -> float:
        """The most that the resources inject in one period, each bus times its `weight`."""
        own, injection = self._by_period[period]
        factor = weight @ injection
        return float(np.maximum(factor * self.lower[own], factor * self.upper[own]).sum())

    @cached_property
    def _by_period(self) -> list[tuple[Indices, Any]]:
        """The resources' variables, and their injections by bus."""
        periods = self._shape[1]
        parts: list[tuple[Indices, Any]] = []
        for t in range(periods):
            own = np.flatnonzero((self.period == t) & ~self.is_last_resort)
            parts.append((own, self.injection[t::periods][:, own]))
        return parts

    def range_by_bus(self) -> tuple[BusMw, BusMw]:
        """The least and the most that the resources can put on each bus."""
        is_own = ~self.is_last_resort
        middle = self.injection @ ((self.upper + self.lower) / 2 * is_own)
        half = abs(self.injection) @ ((self.upper - self.lower) / 2 * is_own)
        return (middle - half).reshape(self._shape), (middle + half).reshape(self._shape)

    def most_with_reserve(self) -> ByPeriod:
        """The most that the resources' injections and their upward reserve can add up to."""
        holders = [k for k, member in enumerate(self.members) if member.algebra.reach is not None]
        most = self.extremes(among=~self.is_last_resort & ~np.isin(self.owner, holders))[1]
        for _, first, algebra in self.members:
            if algebra.reach is not None:
                most[first : first + algebra.periods] += algebra.reach
        return most

    def tables(self, values: Amounts) -> tuple[ResourceValues, BusMw]:
        """The resources' values and each bus's shortage, with a solver's rounding trimmed."""
        values = values.clip(self.lower, self.upper) + 0.0
        resources = {
            table: {quantity: values[variables] for quantity, variables in quantities.items()}
            for table, quantities in self.variables.items()
        }
        return resources, values[self.shortage] if self.shortage.size else np.zeros(self._shape)

    def values_of(self, schedule: Schedule) -> Amounts:
        values = self.lower.copy()
        for table, quantities in self.variables.items():
            for quantity, variables in quantities.items():
                values[variables] = schedule.resources[table][quantity]
        values[self.held[self.held >= 0]] = schedule.held_mw[len(schedule.on) :][self.held >= 0]
        values[self.shortage] = schedule.shortage_mw[: len(self.shortage)]
        return np.asarray(values)

    def tied_titles(self, buses: Sequence[str] | None = None) -> list[str]:
        """The resources with rows of their own, at any of `buses`."""
        titles = [
            member.resource.title
            for member in self.members
            if member.algebra.rows
            and (buses is None or any(bus in buses for bus, _, _ in member.algebra.injections))
        ]
        return list(dict.fromkeys(titles))


def _members(case: Case) -> Iterator[Member]:
    import_all(f"{__package__}.resources")
    count, horizon = 0, case.periods
    holders = {row.title for row in case.reserve_holders()[len(case.units) :]}
    for index, outcome in enumerate(case.outcomes()):
        for kind in case.resource_kinds():
            for resource in outcome.rows(kind):
                products = case.reserves if resource.title in holders else ()
                algebra = Algebra(
                    case, horizon, count, [p for p in products if p.holders([resource])[0]]
                )
                formulate(resource, algebra)
                count += horizon * len(algebra.variables)
                yield Member(resource, index * horizon, algebra)
