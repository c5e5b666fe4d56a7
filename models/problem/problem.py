"""A case as the solvers read it: arrays, with costs per period.

Scenarios lie end to end: `periods` counts those of all of them, and `horizon` those of one. Only a
commitment has `horizon` columns. Every cost is weighted by its scenario's probability.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..case.case import Case
from ..case.components import Unit
from ..case.requirements import disjoint_upward_products
from ..case.schedule import Schedule
from ..common.arrays import (
    Amounts,
    Array,
    BusMw,
    ByPeriod,
    Commitment,
    Flags,
    Indices,
    Provision,
    UnitMw,
)
from ..common.tolerances import allowance
from .constraints import Tallies
from .exports import ExportLimits
from .fleet import Fleet
from .network import Network
from .products import Products
from .supply import Supply
from .tolerance.easing import with_rows_eased, with_units_eased
from .tolerance.leeway import Leeway
from .tolerance.snapping import snapped

UnitConstraint = Callable[[Any, Unit], object]


@dataclass(frozen=True)
class Problem:
    case: Case
    horizon: int
    periods: int
    hours: float
    probability: ByPeriod
    fleet: Fleet
    network: Network
    unit_bus: Indices
    demand: BusMw
    reserve: ByPeriod
    reserve_shortfall_cost: ByPeriod | None
    products: Products
    supply: Supply
    tallies: Tallies
    cap_window: Flags  # whether each cap counts each period
    exports: ExportLimits
    has_snapped_units: bool = False
    unit_constraints: Mapping[int, UnitConstraint] = field(default_factory=dict)

    @classmethod
    def of(
        cls, case: Case, fleet: Fleet | None = None, check_clock: Callable[[], None] = lambda: None
    ) -> Self:
        horizon, hours = case.periods, case.period_minutes / 60
        probability = np.repeat(case.probabilities(), horizon)
        periods, demand = len(probability), np.hstack([c.bus_demand() for c in case.outcomes()])
        index = {bus.name: position for position, bus in enumerate(case.buses)}
        window = np.zeros((len(case.caps), horizon), bool)
        for row, cap in zip(window, case.caps, strict=True):
            row[cap.window] = True
        price = case.reserve_shortfall_cost_per_mwh
        supply, products = Supply(case, demand, probability), Products.of(case, probability)
        network = Network(case, probability, check_clock)
        as_solved = snapped(case)
        fleet = fleet or Fleet.of(as_solved, products.holds_upward)
        unit_bus = np.array([index.get(unit.bus or "", 0) for unit in case.units])
        return cls(
            case=case,
            horizon=horizon,
            periods=periods,
            hours=hours,
            probability=probability,
            fleet=fleet,
            network=network,
            unit_bus=unit_bus,
            demand=demand,
            reserve=np.resize(case.reserve_mw, periods),
            reserve_shortfall_cost=(
                None if price is None else hours * probability * np.resize(price, periods)
            ),
            products=products,
            supply=supply,
            tallies=Tallies(
                case, case.constraints, supply, network, demand, probability, check_clock
            ),
            cap_window=np.tile(window, periods // horizon),
            exports=ExportLimits.of(case, fleet, unit_bus, network, supply, demand),
            has_snapped_units=as_solved is not case,
        )

    def eased(self, rows: float, units: float) -> "Problem":
        """The coupling rows and the resources give way by one share, and the units by another."""
        case = with_rows_eased(self.case, rows)
        fleet = self.fleet
        if units:
            case = with_units_eased(case, units)
            fleet = Fleet.of(case, self.products.holds_upward)
        eased = Problem.of(case, fleet)
        imbalance = np.zeros(self.demand.shape)
        for island, bus in enumerate(self.network.topology.reference_buses):
            demand = self.demand[self.network.island == island].sum(axis=0)
            imbalance[bus] = rows * allowance(demand)
        supply = eased.supply.eased(rows).with_imbalance(imbalance)
        return replace(eased, supply=supply, unit_constraints=self.unit_constraints)

    @property
    def is_eased(self) -> bool:
        """Whether a limit has given way, so that only the checker can tell what passes."""
        return self.has_snapped_units or self.supply.is_eased

    @cached_property
    def leeway(self) -> Leeway:
        return Leeway(self.case, self.fleet, self.network, self.supply, self.demand)

    def without_constraints(self) -> Self:
        parts = self.supply, self.network, self.demand, self.probability
        return replace(self, tallies=Tallies(self.case, (), *parts))

    @property
    def needs_blocks(self) -> bool:
        """Whether a unit has rules that only its Pyomo block holds."""
        return bool(self.unit_constraints or self.products.has_range.any())

    @property
    def scenarios(self) -> int:
        return self.periods // self.horizon

    def spread(self, once: Array) -> Array:
        """Values by period of the horizon, repeated for each scenario."""
        return self.fleet.spread(once)

    def split(self, by_period: Array) -> Array:
        """The last axis as [scenario, period of the horizon]."""
        return by_period.reshape(*by_period.shape[:-1], self.scenarios, self.horizon)

    def when(self, period: int) -> str:
        """A period, counted from 0 over all scenarios, as a message names it."""
        scenario, t = divmod(period, self.horizon)
        return (
            f"{t + 1} of scenario '{self.case.scenarios[scenario].name}'"
            if self.case.scenarios
            else str(t + 1)
        )

    def island_name(self, island: int) -> str:
        reference = self.network.topology.reference_buses[island]
        return self.case.bus_names[reference] if self.network.islands > 1 else "system"

    def in_scenario(self, name: str, scenario: int) -> str:
        return f"{name} in {self.case.scenarios[scenario].name}" if self.case.scenarios else name

    @cached_property
    def counts_reach(self) -> bool:
        """Whether any reserve is asked of the units' headroom."""
        return bool(self.reserve.any() or self.products.holds_upward.any())

    @cached_property
    def most_power(self) -> float:
        """More MW than all injections and withdrawals can come to in one period."""
        supply = self.supply
        moved = abs(supply.injection) @ np.maximum(-supply.lower, supply.upper)
        others = (np.abs(self.demand) + moved.reshape(self.demand.shape)).sum(axis=0)
        return float((self.fleet.capacity + self.fleet.trajectories.most).sum() + others.max())

    @cached_property
    def net_demand(self) -> ByPeriod:
        """What is left to the units once the supply that has no state gives all that it can."""
        is_free = ~(self.supply.has_state | self.supply.is_last_resort)
        return np.asarray(self.demand.sum(axis=0) - self.supply.extremes(among=is_free)[1])

    @cached_property
    def thermal_range(self) -> tuple[ByPeriod, ByPeriod]:
        """The least capacity that must be on, and the most that the units' minimums may be."""
        demand, (least, most) = self.demand.sum(axis=0), self.supply.extremes()
        most = most + self.fleet.trajectories.most.sum()
        return demand + self.firm_reserve - most, demand - least

    @cached_property
    def firm_reserve(self) -> ByPeriod:
        """The headroom that the units which are on must have in all."""
        own = self.reserve * (self.reserve_shortfall_cost is None)
        return np.asarray(own + self.spinning_for(disjoint_upward_products(self.case.reserves)))

    def spinning_for(self, chosen: list[int]) -> ByPeriod:
        """What these products ask beyond all that resources and units that are off could hold."""
        products = self.products
        by_resources = np.append(self.supply.upper, 0)[self.supply.held].sum(axis=0)
        spinning = products.requirement - products.standing - products.counts @ by_resources
        return np.asarray(spinning[chosen].clip(min=0).sum(axis=0))

    def by_bus(self, buses: Indices, mw: Array) -> BusMw:
        cells = buses[:, None] * self.periods + np.arange(self.periods)
        total = np.bincount(cells.ravel(), mw.ravel(), self.demand.size)
        return total.astype(float).reshape(self.demand.shape)

    def net_injection(self, output_mw: UnitMw, supplied: Amounts) -> BusMw:
        made = self.by_bus(self.unit_bus, output_mw) + self.supply.by_bus(supplied)
        return np.asarray(made - self.demand)

    def least_output(self, on: Commitment) -> UnitMw:
        """What a commitment makes before any dispatch."""
        minimums = self.fleet.limits["p_min"][:, None] * self.spread(on)
        return np.asarray(minimums + self.fleet.output_while_off(on))

    def above(self, schedule: Schedule) -> UnitMw:
        return np.asarray(schedule.output_mw - self.least_output(schedule.on))

    def schedule(
        self,
        on: Commitment,
        above: UnitMw,
        supplied: Amounts,
        held: Provision | None = None,
    ) -> Schedule:
        """A solver's values as a schedule, with its rounding trimmed to the limits."""
        fleet = self.fleet
        above = above.clip(fleet.by_period["floor"], fleet.by_period["top"])
        output = self.least_output(on.astype(bool)) + np.where(self.spread(on), above, 0.0)
        if held is None:
            held = np.zeros((len(on), *self.products.requirement.shape))
        held = np.vstack([held, np.append(supplied, 0)[self.supply.held]])
        resources, shortage = self.supply.tables(supplied)
        return Schedule(on.astype(bool), output, resources, shortage, held.clip(min=0))

    def per_mwh(self, prices: Array) -> Array:
        """Weighted prices for a period, as $/MWh in their own scenario."""
        return np.asarray(prices / (self.hours * self.probability) + 0.0)
