"""Find the row that each of a proof's multipliers belongs to, and force its sign."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..case.constraints import Constraint
from ..case.requirements import Cap
from ..common.arrays import ByPeriod
from .exports import charge_excess
from .prices import Prices, System
from .proof import Multipliers, by_period


def sides(row: Cap | Constraint) -> Iterator[tuple[str, int]]:
    """The name and the sign of each bound that the row has."""
    for side, sign in (("min", 1), ("max", -1)):
        if getattr(row, side) is not None:
            yield f"{row.name} ({side})", sign


class Reader:
    """One scenario's part of the multipliers. `used` gathers those for which the case has a row."""

    def __init__(
        self,
        given: Multipliers,
        system: System,
        scenario: int,
        name: str,
        used: set[tuple[str, str]],
    ) -> None:
        self._given, self._system, self._used = given, system, used
        self._first, self._in_scenario = scenario * system.periods, name and f" in {name}"

    def series(self, kind: str, name: str) -> ByPeriod | None:
        if (given := self._given.get(kind, {}).get(name)) is None:
            return None
        self._used.add((kind, name))
        return by_period(given, self._first, self._system.periods)

    def series_or_zeros(self, kind: str, name: str) -> ByPeriod:
        series = self.series(kind, name)
        return np.zeros(self._system.periods) if series is None else series

    def _at_most(self, price: ByPeriod, cost_per_mwh: Any) -> ByPeriod:
        """A row that may be missed at a cost is worth no more than that."""
        most = np.inf if cost_per_mwh is None else self._system.hours * np.array(cost_per_mwh)
        return np.asarray(np.minimum(price, most))

    def _hourly(self, kind: str, name: str) -> ByPeriod | None:
        """An inequality's multiplier, from $/MWh to $ for a period. It cannot be negative."""
        series = self.series(kind, name)
        return None if series is None else self._system.hours * series.clip(min=0)

    def _total(self, kind: str, name: str) -> float:
        series = self.series(kind, name + self._in_scenario)
        return 0.0 if series is None else max(float(series[0]), 0.0)

    def prices(self) -> Prices:
        system, case, prices = self._system, self._system.case, Prices(self._system)
        for name, island in system.network.islands.items():
            if (price := self.series("balance", name)) is not None:
                prices.add_balance(island, system.hours * price)
        if (price := self._hourly("reserve", "system")) is not None:
            prices.add_reserve(price)
        for index, product in enumerate(case.reserves):
            if (price := self._hourly("product", product.name)) is not None:
                prices.add_product(index, self._at_most(price, product.shortfall_cost_per_mwh))
        for cap in case.caps:
            for name, sign in sides(cap):
                prices.add_cap(cap, sign, self._total("cap", name))
        for row in case.constraints:
            self._add_constraint(prices, row)
        self._add_line_limits(prices)
        prices.forgive_balance()
        return prices

    def add_export_limits(self, prices: Prices) -> None:
        """They come last, and take what the other rows have left of an overflow's cost."""
        for name in self._given.get("export", {}):
            limit = self._system.network.limit(name)
            if limit and (price := self._hourly("export", name)) is not None:
                charge_excess(prices, limit, prices.pay_overflow(limit.line, price))

    def _add_constraint(self, prices: Prices, row: Constraint) -> None:
        most = np.inf if row.violation_cost is None else row.violation_cost
        for name, sign in sides(row):
            if row.total:
                total = min(self._total("constraint", name), most)
                prices.add_constraint(row, sign, np.full(self._system.periods, total))
            elif (price := self._hourly("constraint", name)) is not None:
                prices.add_constraint(row, sign, self._at_most(price, row.violation_cost))

    def _add_line_limits(self, prices: Prices) -> None:
        """One overflow serves all of a line's limits, so together they are worth no more."""
        by_line = defaultdict(list)
        for name in self._given.get("line", {}):
            limit = self._system.network.limit(name)
            if limit and (price := self._hourly("line", name)) is not None:
                by_line[limit.line.name].append((limit, price))
        for limits in by_line.values():
            share, cost = np.ones(self._system.periods), limits[0][0].line.overflow_cost_per_mwh
            if cost is not None:
                total, most = np.sum([price for _, price in limits], 0), self._system.hours * cost
                np.divide(most, total, out=share, where=total > most)
            for limit, price in limits:
                prices.add_line_limit(limit, prices.pay_overflow(limit.line, share * price))
