"""The coupling constraints of a case, relaxed with a multiplier each (eq. 9)."""

from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from ...models.case.schedule import LimitPrice
from ...models.common.arrays import (
    Activity,
    Amounts,
    Array,
    BusPrices,
    Flags,
    RowValues,
    dot,
)
from ...models.common.tolerances import LP_DOLLARS
from ...models.problem.network import Limit
from ...models.problem.problem import Problem
from .activity import Continuous, Coupling, Layout
from .by_row import Multipliers
from .constraints import Constraints
from .lines import Lines
from .merit_order import merit_prices, typical_price
from .responses import Responses, Signal
from .row_matrix import RowMatrix
from .rows import RelaxedRows
from .system_rows import Balance, Caps, Reserve, ReserveProducts
from .tied_resources import TiedResources


class Relaxation(RelaxedRows):
    """Rows only ever join at the end. To drop some, `for_cuts` makes another relaxation.

    Each row is weighted by its scenario's probability, so its multiplier is a price of that
    scenario.
    """

    def __init__(
        self, problem: Problem, for_cuts: bool = False, limits_exports: bool = False
    ) -> None:
        self.problem = problem
        self.layout = Layout(problem, for_cuts, limits_exports)
        self.excess = self.layout.excess
        self.lines = Lines(problem, self.layout)
        self.constraints = Constraints(problem, self.layout)
        fixed = (kind(problem, self.layout) for kind in (Balance, Reserve, ReserveProducts, Caps))
        self.couplings: list[Coupling] = [*fixed, self.constraints, self.lines]
        continuous = [part for kind in self.couplings for part in kind.continuous()]
        remote = self.layout.injection[self.layout.remote_buses]
        super().__init__(
            RowMatrix(self.layout.size, remote, problem.probability),
            Continuous.joined(continuous),
            problem.probability,
            least_size=1e-3 * problem.most_power + 1e-9,
        )
        self.tied = TiedResources(problem)
        self.hours = problem.hours
        self.main_rows = problem.horizon
        self.block_sizes = problem.fleet.capacity + 1e-9
        self.blocks_in_a_row = len(problem.fleet)
        self.price_scale = typical_price(problem)
        demand = np.abs(problem.demand).sum(axis=0)
        # The step by which missing the whole peak demand would double the price.
        self.natural_step = float(self.price_scale / (demand.max() or 1.0))
        self.cost_scale = float(self.price_scale * (demand @ problem.probability or 1.0))
        self.append(row for kind in self.couplings for row in kind.first_rows())

    def for_cuts(self, kept: Flags) -> "Relaxation":
        """A copy that can take cuts. Of the rows that joined later, it has those in `kept`."""
        return self._copy(kept, limits_exports=len(self.excess.units) > 0)

    def with_export_limits(self) -> "Relaxation":
        """A tighter copy. A pocket's line has rows again only if the units still break it."""
        lines = set(self.problem.exports.lines.tolist())
        implied = {label for limit, label in self.lines.known.items() if limit.line in lines}
        kept = np.array([row.label not in implied for row in self.rows])
        return self._copy(kept, limits_exports=True)

    def _copy(self, kept: Flags, limits_exports: bool) -> "Relaxation":
        copy = Relaxation(self.problem, for_cuts=True, limits_exports=limits_exports)
        copy.append(list(compress(self.rows, kept))[len(copy.rows) :])
        copy.serials = self.serials[kept]
        labels = {row.label for row in copy.rows}
        copy.lines.known = {k: label for k, label in self.lines.known.items() if label in labels}
        copy.in_master = self.in_master.copy()
        copy.constraints.is_listed = self.constraints.is_listed.copy()
        return copy

    def answered_by(self, tied: TiedResources) -> "Relaxation":
        """A copy with the same rows, in which `tied` gives the resources' answer to prices."""
        copy = self.for_cuts(np.ones(len(self.rows), bool))
        copy.tied = tied
        return copy

    @property
    def has_unlisted_rows(self) -> bool:
        """Whether any row may still be waiting for an activity to break it."""
        return bool(self.problem.network.has_limits or not self.constraints.is_listed.all())

    @property
    def most_rows_held_back(self) -> int:
        return self.problem.network.limit_count * self.problem.periods

    def add_violated_rows(self, activity: Activity) -> bool:
        return self.append(row for kind in self.couplings for row in kind.violated_rows(activity))

    def add_limits(self, names: Collection[str] | None = None) -> None:
        """List the rows of these names, or all, without waiting for them to be broken."""
        self.append(row for kind in self.couplings for row in kind.listed_rows(names))

    def binding_limits(self, multipliers: Multipliers) -> list[Limit]:
        """The line limits that have a price."""
        priced = set(self.priced(multipliers))
        return [limit for limit, label in self.lines.known.items() if label in priced]

    def merit_order_prices(self) -> RowValues:
        price = merit_prices(self.problem)
        return np.array([price[r.period] if r.starts_at_merit_price else 0.0 for r in self.rows])

    def bus_prices(self, multipliers: Multipliers) -> BusPrices:
        return np.asarray(self.activity_prices(multipliers)[self.layout.injection])

    def signal(self, multipliers: Multipliers) -> Signal:
        return self.signal_at(self.activity_prices(multipliers))

    def signal_at(self, prices: Activity) -> Signal:
        problem = self.problem
        layout = self.layout
        energy = prices[layout.injection][problem.unit_bus]
        energy += prices[layout.output] if len(layout.output) else 0
        cap_price = np.repeat(-prices[layout.cap], problem.horizon, axis=1) * problem.cap_window
        weight = np.vstack([problem.probability, cap_price])
        unpaid = np.zeros((len(energy), problem.horizon))
        on, start, stop = (
            prices[at] if len(at) else unpaid for at in (layout.on, layout.start, layout.stop)
        )
        product = np.tile(prices[layout.product], (len(energy), 1, 1))
        product += prices[layout.held] if len(layout.held) else 0
        return Signal(
            energy=energy,
            reserve=prices[layout.reserve],
            product=product,
            weight=weight,
            proximal_weight=np.zeros(energy.shape),
            excess=self.excess.net_price(prices),
            on=on,
            start=start,
            stop=stop,
            rate=-prices[layout.rate],
            at_reference=prices[layout.injection[problem.network.topology.reference_buses]],
        )

    def surplus(self, shortfall: RowValues) -> Array:
        """Each unit sees that of its own island, whose balance is the one equality."""
        problem = self.problem
        by_island = -shortfall[self.is_equality].reshape(-1, problem.periods)
        return np.asarray(by_island[problem.network.island[problem.unit_bus]])

    def continuous_rows(self) -> tuple[Any, Array, Array]:
        supply = self.problem.supply
        at_lower = supply.rows @ supply.lower
        return supply.rows, supply.row_lower - at_lower, supply.row_upper - at_lower

    def keep_own_rows(
        self, amounts: Amounts, before: Amounts, profit: Amounts, weight: Array
    ) -> Amounts:
        """A resource with rows of its own goes toward its best answer, as far as that pays."""
        tied = self.tied.variables
        if len(tied):
            way = self.tied.best(profit[tied]) - before[tied]
            owner = self.problem.supply.owner[tied]
            gain = np.bincount(owner, profit[tied] * way)
            bend = np.bincount(owner, weight[tied] * way**2)
            share = (gain / (bend + 1e-12)).clip(0, 1)
            amounts[tied] = before[tied] + share[owner] * way
        return amounts

    def best_for(self, profit: Amounts) -> Amounts:
        tied = self.tied.variables
        best = super().best_for(profit)
        best[tied] = self.tied.best(profit[tied])
        return best

    def tolerance_charge(self, multipliers: Multipliers) -> float:
        by_rows = np.abs(multipliers.on(self)) @ self.allowance
        prices = self.activity_prices(multipliers)
        by_units = dot(np.abs(prices), self._drift)
        profit = self.profit_at(prices)[: len(self.problem.supply)]
        return float(by_rows + by_units) + self.tied.tolerance_charge(profit)

    @property
    def ordinary_charge(self) -> float:
        return self.problem.leeway.worth / 2

    @cached_property
    def _drift(self) -> Activity:
        return self.layout.drift()

    def activity(self, responses: Responses, continuous: Amounts) -> Activity:
        by_units = self.layout.total(self.layout.unit_parts(responses))
        return np.asarray(by_units + self.continuous.activity @ continuous)

    def limit_prices(self, multipliers: Multipliers) -> tuple[LimitPrice, ...]:
        """Those of the inequalities that have a price."""
        values = multipliers.on(self)
        is_priced = ~self.is_equality & (values > LP_DOLLARS)
        rows = np.flatnonzero(is_priced).tolist()
        return tuple(self.limit_price(row, values[row]) for row in rows)

    def limit_price(self, row: int, multiplier: float) -> LimitPrice:
        problem = self.problem
        kind, name, period = self.rows[row].label
        scenario, t = divmod(int(self.rows[row].period), problem.horizon)
        price = float(multiplier * self.to_natural[row])
        if period is None:
            name = name.removesuffix(problem.in_scenario("", scenario))
        return LimitPrice(kind, name, scenario, period and t + 1, price)

    def multipliers_of(self, limits: Sequence[LimitPrice]) -> Multipliers:
        """The multipliers that give these `limit_prices`. Every other row gets no price."""
        self.add_limits({limit.name for limit in limits})
        given = {limit[:4]: limit.price for limit in limits}
        prices = [given.get(self.limit_price(row, 0.0)[:4], 0.0) for row in range(len(self.rows))]
        return self.by_row(prices / self.to_natural)

    def named(self, multipliers: Multipliers) -> dict[str, dict[str, Any]]:
        """Multipliers in their natural units by kind and name: a list by period, or one number."""
        named: dict[str, dict[str, Any]] = {}
        for row, value in zip(self.rows, multipliers.on(self) * self.to_natural, strict=True):
            kind, name, period = row.label
            if period is None:
                named.setdefault(kind, {})[name] = float(value)
            elif value or row.is_equality:
                by_period = named.setdefault(kind, {}).setdefault(
                    name, [0.0] * self.problem.periods
                )
                by_period[period - 1] = float(value)
        return named
