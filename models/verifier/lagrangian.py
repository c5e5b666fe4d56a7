"""The dual function of a case, at any multipliers that a proof gives."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ..case.case import Case
from ..common.tolerances import Allowance, no_allowance
from .cuts import Knapsacks, Row
from .multipliers import Reader
from .network import Network
from .prices import OPERATIONS, ROUNDING, Prices, System
from .proof import Cut, Multipliers, by_period
from .unit import Offer, UnitProblem

Fixed = Mapping[int, Mapping[int, int]]  # by unit and period: on (1) or off (0)


class Count(NamedTuple):
    """sign × how often `units` are on, start or stop in `periods` ≥ sign × `limit`."""

    term: str
    units: list[int]
    periods: slice
    sign: int
    limit: int


class Lagrangian:
    def __init__(
        self,
        case: Case,
        network: Network,
        cuts: Mapping[str, Cut],
        allowed: Allowance,
        on_unit: Callable[[], None] = lambda: None,
    ) -> None:
        """Each limit is eased by what is `allowed`. `on_unit` is called after each subproblem."""
        self._case = case
        self._cuts = cuts
        self._on_unit = on_unit
        self._systems = [System(outcome, network, allowed) for outcome in case.outcomes()]
        self._probabilities = case.probabilities().tolist()
        self._derived = cache(self._derive)
        self._eased_knapsacks = Knapsacks(case, allowed)
        self._knapsacks = Knapsacks(case, no_allowance)
        holders = [product.holders(case.units) for product in case.reserves]
        self._products = [
            [k for k, h in enumerate(holders) if h[i]] for i in range(len(case.units))
        ]
        # Identical units share a subproblem, and its answer where their prices are the same too.
        shared: dict[object, UnitProblem] = {}
        self._units = []
        for unit, own in zip(case.units, self._products, strict=True):
            key = unit.model_copy(update={"name": "", "bus": None}), tuple(own)
            if key not in shared:
                shared[key] = UnitProblem(case, unit, own, allowed)
            self._units.append(shared[key])
        self.ignored: set[tuple[str, str]] = set()  # multipliers of rows that the case lacks

    def _derive(self, name: str) -> tuple[int, Row] | None:
        """A cut's scenario and its row."""
        if (cut := self._cuts.get(name)) is None:
            return None
        scenario = (cut.period - 1) // self._systems[0].periods
        if scenario >= len(self._systems):
            return None
        row = self._knapsacks.row(cut, self._exact_systems[scenario])
        eased = self._eased_knapsacks.row(cut, self._systems[scenario])
        if row is None or eased is None:
            return None
        return scenario, row.cut(eased, cut)

    @cached_property
    def _exact_systems(self) -> list[System]:
        return [System(own.case, own.network, no_allowance) for own in self._systems]

    def at(self, given: Multipliers, counts: Iterable[tuple[Count, float]]) -> "Point":
        used: set[tuple[str, str]] = set()
        names = [scenario.name for scenario in self._case.scenarios] or [""]
        readers = [Reader(given, s, k, names[k], used) for k, s in enumerate(self._systems)]
        prices, hours = [reader.prices() for reader in readers], self._systems[0].hours
        for name, series in given.get("cut", {}).items():
            if derived := self._derived(name):
                (scenario, row), price = derived, by_period(series, self._cuts[name].period - 1, 1)
                row.add_to(prices[scenario], hours * max(float(price[0]), 0.0))
                used.add(("cut", name))
        for count, multiplier in counts:
            for own in prices:  # the probabilities add up to 1
                paid = count.sign * max(multiplier, 0.0)
                own.unit[count.term][count.units, count.periods] += paid
                own.charge(paid * count.limit)
                own.gross += abs(paid) * own.unit["on"].size

        value = gross = 0.0
        for probability, reader, own in zip(self._probabilities, readers, prices, strict=True):
            reader.add_export_limits(own)
            value += probability * own.value_without_units(reader.series_or_zeros)
            gross += probability * own.gross_amount
        self.ignored |= {(kind, name) for kind in given for name in given[kind]} - used
        return Point(self, prices, value, gross)

    def unit_value(
        self, i: int, prices: Sequence[Prices], fixed: Mapping[int, int], known: dict[object, float]
    ) -> float:
        unit = self._case.units[i]
        offers = [
            Offer(
                weight,
                weight * (own.energy[own.system.unit_bus[i]] + own.unit["output"][i]),
                weight * unit.reserve_eligible * own.reserve,
                weight * own.for_holding(unit.name)[self._products[i]],
                {name: weight * price[i] for name, price in own.rate.items()},
                [(weight * price, most_mw) for price, most_mw in own.excess.get(i, ())],
                *(weight * own.unit[term][i] for term in ("on", "start", "stop")),
            )
            for weight, own in zip(self._probabilities, prices, strict=True)
        ]
        own_prices = np.array([[o.output, *o[-3:], *o.product, *o.rate.values()] for o in offers])
        excess = tuple(np.array(offer.excess).tobytes() for offer in offers)
        key = id(self._units[i]), own_prices.tobytes(), excess, frozenset(fixed.items())
        if key not in known:
            known[key] = self._units[i].least_cost(offers, fixed)
        self._on_unit()
        return known[key]

    @property
    def units(self) -> range:
        return range(len(self._units))

    @property
    def periods(self) -> int:
        return int(self._systems[0].periods)


class Point:
    """The dual function at one set of multipliers, for any decisions that are held fixed."""

    def __init__(self, dual: Lagrangian, prices: list[Prices], value: float, gross: float) -> None:
        self._dual, self._prices, self._value, self._gross = dual, prices, value, gross
        self._known: dict[object, float] = {}

    def unit_value(self, unit: int, fixed: Mapping[int, int]) -> float:
        return self._dual.unit_value(unit, self._prices, fixed, self._known)

    def bound(self, unit_values: Sequence[float]) -> float:
        """The sum, less more than the rounding of floating point can have added to it."""
        if np.inf in unit_values:
            return np.inf
        gross = self._gross + abs(self._value) + sum(map(abs, unit_values))
        allowance = ROUNDING * (OPERATIONS + self._dual.periods) * gross
        return self._value + math.fsum(unit_values) - allowance
