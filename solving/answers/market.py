"""The money of one schedule at one list of prices.

Every array of money is in $, and weighted by its scenario's probability.
"""

from functools import cached_property

import numpy as np

from ...decomposition.dual.uplift import Conduct, unit_profits
from ...decomposition.master.exact_dual import is_too_slow, why_not_exact
from ...decomposition.relaxation.lagrangian import Relaxation
from ...decomposition.subproblem.exact import ExactSubproblems
from ...decomposition.subproblem.exact_resources import ExactResources
from ...decomposition.subproblem.provision import relaxed_rules
from ...decomposition.subproblem.subproblems import Subproblems
from ...models.common.arrays import Amounts, Array, RowValues
from ..rolling.roll import is_too_long
from .price_lists import PriceList
from .solved_case import SolvedCase


class Market:
    """Its *participants* are the units, and then the resources."""

    def __init__(self, solved: SolvedCase, prices: PriceList) -> None:
        problem = solved.problem
        self.solved = solved
        self.problem = problem
        self._is_too_slow = is_too_slow(problem) or is_too_long(solved.case, problem.horizon)
        relaxation = Relaxation(problem)
        if not (problem.supply.is_convex or self._is_too_slow):
            relaxation = relaxation.answered_by(ExactResources(problem, solved.run))
        self.relaxation = relaxation
        self.layout = relaxation.layout
        self.conduct = Conduct.of(relaxation, solved.schedule)
        self.multipliers = relaxation.multipliers_of(prices.limits)
        self.prices = relaxation.activity_prices(self.multipliers)
        self.prices[self.layout.injection] = prices.energy * problem.hours * problem.probability
        self.activity = relaxation.activity(*self.conduct)

        titles = [member.resource.title for member in problem.supply.members]
        self.resources = list(dict.fromkeys(titles))  # each stands once for all scenarios
        self.participants = [unit.name for unit in problem.case.units] + self.resources
        self._owner = problem.supply.owner % max(len(self.resources), 1)

    def _by_resource(self, money: Amounts) -> Array:
        """From an amount for each of the supply's variables, by resource and period."""
        supply = self.problem.supply
        own = np.flatnonzero(supply.owner >= 0)
        table = np.zeros((len(self.resources), self.problem.horizon))
        np.add.at(table, (self._owner[own], supply.period[own] % self.problem.horizon), money[own])
        return table

    def _of_all(self, of_units: Array, per_mw_of_supply: Amounts) -> Array:
        supplied = self.conduct.continuous[: len(per_mw_of_supply)]
        return np.append(of_units, self._by_resource(per_mw_of_supply * supplied).sum(axis=1))

    # What each participant is paid and spends

    def energy_revenue(self) -> Array:
        problem = self.problem
        price = self.prices[self.layout.injection]
        of_units = (price[problem.unit_bus] * self.conduct.responses.output).sum(axis=1)
        return self._of_all(of_units, price.ravel() @ problem.supply.injection)

    def reserve_revenue(self) -> Array:
        supply = self.problem.supply
        responses = self.conduct.responses
        of_products = self.prices[self.layout.product]
        of_units = responses.reserve @ self.prices[self.layout.reserve]
        of_units += (responses.held * of_products).sum(axis=(1, 2))
        holds = supply.held >= 0
        per_mw = np.zeros(len(supply))
        per_mw[supply.held[holds]] = np.broadcast_to(of_products, holds.shape)[holds]
        return self._of_all(of_units, per_mw)

    def cost(self) -> Array:
        return self._of_all(self.conduct.responses.cost, self.problem.supply.cost)

    # What the load pays, and what is left over

    def load_energy_payment(self) -> float:
        served = self.problem.demand - self.solved.schedule.shortage_mw
        return float((self.prices[self.layout.injection] * served).sum())

    def load_reserve_payment(self) -> float:
        """For what is asked of each kind of reserve, less what is short."""
        layout = self.layout
        is_product = self._is_of_kind("product")
        asked = self.prices[layout.reserve] @ self.problem.reserve
        asked += (
            self.multipliers.on(self.relaxation)[is_product] @ self.relaxation.bound[is_product]
        )
        short = self.prices[layout.reserve] @ self.activity[layout.unreserved]
        short += (self.prices * self.activity)[layout.product_shortfall].sum()
        return float(asked - short)

    def congestion_rent(self) -> float:
        """Each line's flow is bought at the price of one end, and sold at that of the other."""
        if not self.problem.case.lines:
            return 0.0
        price = self.prices[self.layout.injection]
        start, end = np.transpose(self.problem.network.topology.ends)
        return float((self.solved.verdict.flow_mw * (price[end] - price[start])).sum())

    def reserve_rent(self) -> float:
        """Minus what is paid for reserve beyond the requirement, which the load does not buy."""
        is_reserve = self._is_of_kind("reserve") | self._is_of_kind("product")
        return -float(self.value_of_slack()[is_reserve].sum())

    def _is_of_kind(self, kind: str) -> Array:
        return np.array([row.label.kind == kind for row in self.relaxation.rows])

    def value_of_slack(self) -> RowValues:
        """Each row's price, times the room that the schedule leaves in it."""
        violation = self.relaxation.violation(self.activity)
        return np.asarray(-self.multipliers.on(self.relaxation) * violation)

    # What each participant would rather do

    @property
    def can_find_best_conduct(self) -> bool:
        return bool(self.problem.fleet.is_convex().all())

    @cached_property
    def best_conduct(self) -> Conduct:
        problem = self.problem
        why = why_not_exact(problem)
        if why and self._is_too_slow:
            self.solved.warn(
                f"the lost opportunities may be too high, because {why}, and the exact ones would "
                "take too long"
            )
        is_exact = relaxed_rules(problem) and not self._is_too_slow
        subproblems = (ExactSubproblems if is_exact else Subproblems)(problem, self.solved.run)
        return Conduct.best_at(self.relaxation, subproblems, self.prices)

    def profit_forgone(self) -> Array:
        """By participant and period. It is negative where its own choice would earn less."""
        signal = self.relaxation.signal_at(self.prices)
        best = unit_profits(self.problem, self.best_conduct.responses, signal)
        actual = unit_profits(self.problem, self.conduct.responses, signal)
        return np.vstack([best - actual, self._by_resource(self._forgone_by_variable())])

    def forgone_by_shortfalls(self) -> Amounts:
        """A priced shortfall acts as a supplier too. This is 0 for the resources' own variables."""
        return np.where(self.relaxation.continuous.is_last_resort, self._forgone_by_variable(), 0.0)

    def _forgone_by_variable(self) -> Amounts:
        more = self.best_conduct.continuous - self.conduct.continuous
        return np.asarray(self.relaxation.profit_at(self.prices) * more)
