"""By how much a schedule that passes the checker can miss each coupling row.

That is the row's own allowance, and what all that it counts can gain from their allowances.
"""

from functools import cached_property

import numpy as np

from ...case.case import Case
from ...checker.worth import drift_mw, price_of_tolerance, worth_of_tolerance
from ...common.arrays import Array, BusMw, ByPeriod
from ...common.tolerances import ample_allowance
from ..constraints import Tallies
from ..fleet import Fleet
from ..network import Limit, Network
from ..supply import Supply


class Leeway:
    def __init__(
        self, case: Case, fleet: Fleet, network: Network, supply: Supply, demand: BusMw
    ) -> None:
        self._case = case
        self._network = network
        self._supply = supply
        self._periods = demand.shape[1]
        self.of_unit = drift_mw(case)
        steepest = np.abs(fleet.slope).max(axis=2)
        steepest += 2 * np.abs(fleet.curvature) * fleet.limits["span"][:, None]
        # A unit with one output has no slope in the fleet, though its curve may have one.
        steepest += np.abs(fleet.base) / fleet.capacity.clip(min=1)[:, None]
        self.of_curve: Array = steepest * self.of_unit[:, None]  # by unit and curve, in one period

        # One figure in MW serves the balance, the reserve and each product.
        asked = [case.reserve_mw, *(product.requirement_mw for product in case.reserves)]
        rows = sum(ample_allowance(np.resize(mw, self._periods)) for mw in asked)
        rows += network.islands * ample_allowance(np.abs(demand).sum(axis=0))
        effect = abs(supply.injection).sum(axis=0).clip(min=1)
        resources = np.bincount(supply.period, effect * supply.drift, self._periods)
        self.of_period: ByPeriod = rows + self.of_unit.sum() + resources

    @cached_property
    def price(self) -> float:
        """At which an LP may buy one MW of leeway for one period."""
        return price_of_tolerance(self._case) * self._case.period_minutes / 60

    @cached_property
    def worth(self) -> float:
        return worth_of_tolerance(self._case)

    def of_sum(self, period: int, factors: Array, limit: float) -> float:
        """For a limit on a weighted sum of the power in one period."""
        return float(ample_allowance(limit) + np.abs(factors).max() * self.of_period[period])

    def of_line(self, limit: Limit) -> float:
        factors = self._network.inequality(limit)[0]
        return self.of_sum(limit.period, factors, self._network.rating(limit))

    def of_cap(self, index: int, limit: float) -> float:
        periods = len(range(self._case.periods)[self._case.caps[index].window])
        return float(ample_allowance(limit) + periods * self.of_curve[:, 1 + index].sum())

    def of_constraints(self, tallies: Tallies) -> Array:
        """For each of the `sides`."""
        total = ample_allowance(tallies.sides.limit)
        by_column = {
            "output": np.repeat(self.of_unit, self._periods),
            "held": np.repeat(self.of_unit, len(self._case.reserves) * self._periods),
            "rate": np.repeat(self.of_curve[:, 1 + len(self._case.caps) :], self._periods),
            "supplied": self._supply.drift,
            "flow": np.tile(2 * self.of_period, len(self._case.lines)),
        }
        for term in filter(tallies.counts, by_column):
            total += abs(tallies.factors[term]) @ by_column[term]
        return np.asarray(total)
