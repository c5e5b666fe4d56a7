"""From multipliers to prices (eq. 9), in one scenario.

Every coupling row reads "activity ≥ amount". Relaxed with a multiplier y ≥ 0, it pays y for the
activity and charges y times the amount. A schedule that keeps the row is paid at least what is
charged, so the least of cost less payments plus charges is a lower bound. The checker lets a row
be missed by its allowance, so the amount that is charged is less by that much.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..case.case import Case
from ..case.components import Line
from ..case.constraints import SWITCH_TERMS, Constraint, Entry
from ..case.curves import Curve
from ..case.fields import Component
from ..case.requirements import Cap, nesting, nesting_of_shortfalls
from ..case.resources.resource import Resource
from ..checker.resources.reserve import most_held, rooms_of
from ..common.arrays import Array, ByPeriod, Flags
from ..common.tolerances import Allowance
from .network import Flow, LineLimit, Network
from .resources import Power, Priced, least_cost, powers_of

# The relative error of one operation on doubles.
ROUNDING = 1.2e-16
# More operations than lie between a multiplier and any one term of the sum.
OPERATIONS = 32


class System:
    """What stays the same in one scenario, whatever the multipliers are."""

    def __init__(self, case: Case, network: Network, allowed: Allowance) -> None:
        self.allowed = allowed
        self.case, self.network, self.demand = case, network, case.bus_demand()
        self.periods, self.hours = self.demand.shape[1], case.period_minutes / 60
        self.unit = {unit.name: index for index, unit in enumerate(case.units)}
        self.unit_bus = np.array([network.bus(unit.bus) for unit in case.units])
        self.resources = [
            (row, {quantity: power.eased(allowed) for quantity, power in powers_of(row).items()})
            for kind in case.resource_kinds()
            for row in case.rows(kind)
        ]
        # By period, more than all injections and withdrawals come to.
        self.power = np.abs(self.demand).sum(axis=0)
        self.power += sum(unit.most_mw * (1 + unit.has_profile) + 1 for unit in case.units)
        self._sizes: dict[str, Any] = defaultdict(float)
        for row, powers in self.resources:
            for power in powers.values():
                size = np.maximum(np.abs(power.low), np.abs(power.high))
                self._sizes[row.title] += size * bool(power.buses)
                self.power += size * sum(np.abs(factor) for _, factor in power.buses)
        self.has_tolerance = bool(allowed(0.0))
        self.counts, self.credits = nesting(case.reserves), nesting_of_shortfalls(case.reserves)
        self.holders = {row.title for row in case.reserve_holders()[len(case.units) :]}

    def most_held(self, resource: Component) -> Any:
        """Of any one product. Its room is counted from several limits, and each may be missed."""
        most = most_held(resource)
        return most + 5 * self.allowed(2 * most + self._sizes[resource.title])

    def held_at_full_output(self, resource: Resource, powers: Mapping[str, Power]) -> Any:
        """How far its injection and all its upward reserve can pass its highest injection."""
        injected = {name: sum(k for _, k in power.buses) for name, power in powers.items()}
        injected = {name: factor for name, factor in injected.items() if np.any(factor)}
        for room in rooms_of(resource, self.hours):
            if room.direction == "up" and room.factors == injected and np.all(room.per_mw == 1):
                highest = sum(
                    np.maximum(factor * powers[name].low, factor * powers[name].high)
                    for name, factor in injected.items()
                )
                tolerated = self.most_held(resource) - most_held(resource)
                return np.maximum(room.limit - highest, 0) + tolerated
        return len(self.case.reserves) * self.most_held(resource)


class Excess(NamedTuple):
    """A unit is charged `price` for each MW of its output above `most_mw`."""

    price: ByPeriod
    most_mw: ByPeriod


class Prices:
    """What is paid for each activity, in $ for one over one period, and what is `charged`."""

    def __init__(self, system: System) -> None:
        self.system, self._case, periods = system, system.case, system.periods
        by_unit = len(system.unit), periods
        self.energy = np.zeros(system.demand.shape)  # for net injection, by bus
        self.reserve, self.unserved, self.unreserved = np.zeros((3, periods))
        self.product, self.product_shortfall = np.zeros((2, len(self._case.reserves), periods))
        self.held: dict[tuple[str, str], ByPeriod] = {}  # besides, by product and holder
        self.unit = {term: np.zeros(by_unit) for term in (*SWITCH_TERMS, "output")}
        self.rate: dict[str, Array] = defaultdict(lambda: np.zeros(by_unit))  # charged, not paid
        self.resource: dict[tuple[str | None, str], ByPeriod] = defaultdict(
            lambda: np.zeros(periods)
        )
        self.excess: dict[int, list[Excess]] = defaultdict(list)  # by unit
        self._paid_for_overflow: dict[str, ByPeriod] = defaultdict(lambda: np.zeros(periods))
        self.charged = 0.0
        # The sizes that rounding error is in proportion to: no sum here lets terms cancel.
        self.gross, self._gross_per_mw = 0.0, np.zeros(periods)

    def charge(self, amounts: Any) -> None:
        self.charged += float(np.sum(amounts))
        self.gross += float(np.sum(np.abs(amounts)))

    def forgive(self, price: Any, limit: Any) -> None:
        """A row that has no price for being missed may still be missed by its allowance."""
        self.charge(-np.abs(price) * self.system.allowed(limit))

    def forgive_balance(self) -> None:
        """This comes last. No flow moves with an island's first bus, so its price is eq. 2's."""
        for island in self.system.network.islands.values():
            self.forgive(self.energy[island.argmax()], self.system.demand[island].sum(axis=0))

    def pay_buses(self, factors: Array, price: ByPeriod) -> None:
        self.energy += np.outer(factors, price)
        self._gross_per_mw += np.abs(factors).max() * np.abs(price)

    def add_balance(self, island: Flags, price: ByPeriod) -> None:
        """Eq. 2. It is an equality, so its price may have either sign."""
        self.pay_buses(1.0 * island, price)

    def add_reserve(self, price: ByPeriod) -> None:
        """Eq. 3: all supply plus the reserve held covers the demand plus the requirement."""
        self.pay_buses(np.ones(len(self.energy)), price)
        self.reserve += price
        self.unreserved += price
        self.charge(price * self._case.reserve_mw)
        if self._case.reserve_shortfall_cost_per_mwh is None:
            self.forgive(price, self._case.reserve_mw)

    def add_product(self, index: int, price: ByPeriod) -> None:
        """It pays for the better products that count toward it, too."""
        self.product[self.system.counts[index]] += price
        self.product_shortfall[self.system.credits[index]] += price
        self._gross_per_mw += price
        product = self._case.reserves[index]
        self.charge(price * product.requirement_mw)
        if product.shortfall_cost_per_mwh is None:
            self.forgive(price, product.requirement_mw)

    def for_holding(self, holder: str) -> Array:
        """By product and period."""
        if not self.held:
            return self.product
        own = (self.held.get((product.name, holder), 0.0) for product in self._case.reserves)
        return np.array([price + more for price, more in zip(self.product, own, strict=True)])

    def add_line_limit(self, limit: LineLimit, price: ByPeriod) -> None:
        """Eq. 7: minus the flow is at least minus the limit."""
        self._pay_flow(limit.flow, -price)
        self.charge(-price * limit.most_mw)
        if limit.line.overflow_cost_per_mwh is None:
            self.forgive(price, limit.most_mw)

    def overflow_cost_left(self, line: Line) -> ByPeriod:
        """What its overflow can still be paid. All rows that count it share its cost."""
        if line.overflow_cost_per_mwh is None:
            return np.full(self.system.periods, np.inf)
        cost = self.system.hours * line.overflow_cost_per_mwh
        return np.asarray(cost - self._paid_for_overflow[line.name]).clip(min=0)

    def pay_overflow(self, line: Line, price: ByPeriod) -> ByPeriod:
        """As much of `price` as its cost still covers."""
        if line.overflow_cost_per_mwh is None:
            return price
        price = np.minimum(price, self.overflow_cost_left(line)).clip(min=0)
        self._paid_for_overflow[line.name] += price
        return price

    def add_cap(self, cap: Cap, sign: int, price: float) -> None:
        """Eq. 8. The sign is 1 for its minimum and −1 for its maximum."""
        for index, unit in enumerate(self._case.units):
            if cap.covers(unit):
                self.rate[cap.quantity][index, cap.window] -= sign * price
                size = _size_of_terms(unit.rates[cap.quantity], unit.most_mw)
                self.gross += price * size * self.system.hours * self.system.periods
        limit = (cap.min if sign > 0 else cap.max) or 0.0
        self.charge(sign * price * limit)
        self.forgive(price, limit)

    def add_constraint(self, row: Constraint, sign: int, price: ByPeriod) -> None:
        """For a total, `price` has the same value in every period."""
        system, within = self.system, np.zeros(self.system.periods)
        within[row.window] = sign * price[row.window]
        limit = np.array(row.min if sign > 0 else row.max)
        self.charge(sign * price[0] * limit if row.total else within * limit)
        if row.violation_cost is None:
            self.forgive(price[0] if row.total else within, limit)
        for entry in row.entries():
            paid = within * entry.factor * (system.hours if row.total and entry.lasts else 1.0)
            self._pay_entry(entry, np.append(paid[entry.lag :], np.zeros(entry.lag))[: len(paid)])

    def _pay_entry(self, entry: Entry, paid: ByPeriod) -> None:
        system, (term, of, name, *_) = self.system, entry
        if term == "flow":
            self._pay_flow(system.network.flow(name), paid)  # nothing, for a link
        if term == "rate":
            unit = self._case.units[system.unit[name]]
            self.rate[of][system.unit[name]] -= paid / system.hours
            self.gross += float(np.abs(paid).sum()) * _size_of_terms(unit.rates[of], unit.most_mw)
        elif term == "reserve":
            self.held[of, name] = self.held.get((of, name), 0.0) + paid
        elif term in self.unit and name in system.unit:
            self.unit[term][system.unit[name]] += paid
        else:
            self.resource[term, name] += paid
        if term in SWITCH_TERMS:
            self.gross += float(np.abs(paid).sum())
        else:
            self._gross_per_mw += np.abs(paid)

    def _pay_flow(self, flow: Flow, price: ByPeriod) -> None:
        self.pay_buses(flow.factors, price)
        self.charge(-price * flow.constant)
        if self.system.has_tolerance:  # the checker's flows and these differ by their errors
            most_mw = self.system.power + self.system.network.most_loop_flow
            self.charge(-np.abs(price) * flow.error * most_mw)

    def priced_powers(self, with_costs: bool) -> Iterator[tuple[Resource, dict[str, Priced]]]:
        """Each resource's decisions, with their cost less what they are paid."""
        system = self.system
        for resource, powers in system.resources:
            priced = {}
            for quantity, power in powers.items():
                cost = with_costs * system.hours * np.array(power.cost_per_mwh)
                paid = sum(self.energy[system.network.bus(bus)] * k for bus, k in power.buses)
                for term in [t for t, counted in resource.terms().items() if counted == quantity]:
                    paid = paid + self.resource.get((term, resource.name), 0.0)
                error = OPERATIONS * ROUNDING * (self._gross_per_mw + np.abs(cost))
                priced[quantity] = Priced(
                    np.array(power.low), np.array(power.high), cost - paid, error
                )
            yield resource, priced

    def value_without_units(self, given: Callable[[str, str], ByPeriod]) -> float:
        """The least of all terms that belong to no unit. A resource's own duals are `given`."""
        system, case = self.system, self._case
        value = self.charged + float((self.energy * system.demand).sum())
        for resource, powers in self.priced_powers(with_costs=True):
            if resource.title in system.holders:
                value += self._value_of_holding(resource, powers, given)
            own = given("level", resource.title)
            stored = Priced(0, 0, own, OPERATIONS * ROUNDING * np.abs(own))
            value += least_cost(resource, powers, stored, system.hours, system.allowed)
        for cost, paid, most in (
            (case.shortage_cost_per_mwh, self.energy + self.unserved, system.demand.clip(min=0)),
            (case.reserve_shortfall_cost_per_mwh, self.unreserved, np.array(case.reserve_mw)),
            *(
                (product.shortfall_cost_per_mwh, paid, np.array(product.requirement_mw))
                for product, paid in zip(case.reserves, self.product_shortfall, strict=True)
            ),
        ):
            if cost is not None:
                value += float((np.minimum(system.hours * np.array(cost) - paid, 0) * most).sum())
        return value

    def _value_of_holding(
        self, resource: Resource, powers: dict[str, Priced], given: Callable[[str, str], ByPeriod]
    ) -> float:
        """Each limit on its reserve is relaxed too, which moves the prices of its `powers`."""
        value, charged = 0.0, dict.fromkeys(("up", "down"), np.zeros(self.system.periods))
        allowed = self.system.allowed
        for room in rooms_of(resource, self.system.hours):
            price = given(room.name, resource.title).clip(min=0)
            error = OPERATIONS * ROUNDING * price
            # The room may be overdrawn, and so may each decision that it is counted from.
            size = np.abs(room.limit) + sum(powers[quantity].size for quantity in room.factors)
            limit = room.limit + (1 + len(room.factors)) * allowed(size)
            value -= float((price * limit + error * np.abs(limit)).sum())
            charged[room.direction] = charged[room.direction] + price * room.per_mw
            for quantity, factor in room.factors.items():
                own = powers[quantity]
                powers[quantity] = own._replace(
                    net=own.net + factor * price, error=own.error + error
                )
        for product, paid in zip(self._case.reserves, self.for_holding(resource.name), strict=True):
            if product.holders([resource])[0]:
                cost = charged[product.direction]
                error = OPERATIONS * ROUNDING * (self._gross_per_mw + cost)
                most = self.system.most_held(resource)
                value += float(Priced(0, most, cost - paid, error).least.sum())
        return value

    @property
    def gross_amount(self) -> float:
        return self.gross + float(self._gross_per_mw @ self.system.power)


def _size_of_terms(curve: Curve, mw: float) -> float:
    """More than the terms of a curve come to up to `mw`, if none of them cancels another."""
    mw += 1
    if curve.mw is None or curve.value is None:
        return (abs(curve.quadratic) * mw + abs(curve.linear)) * mw + abs(curve.constant)
    steepest = np.abs(np.diff(curve.value) / np.diff(curve.mw)).max(initial=0)
    return float(np.abs(curve.value).max() + 2 * steepest * mw)
